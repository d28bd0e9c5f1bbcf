//! The graph families, and the sizes that they can have.

use crate::random::Density;

/// A kind of graph, before its size is chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Family {
    /// Every node is a neighbour of every other.
    Complete,
    /// A cycle, numbered in order.
    Ring,
    /// A line, numbered from one end.
    Path,
    /// A grid, numbered row by row from a corner.
    Mesh,
    /// A grid whose opposite borders are joined.
    Torus,
    /// Nodes are neighbours if their numbers differ in one bit.
    Hypercube,
    /// Node 0 is the centre.
    Star,
    /// Two equal cliques joined by one edge, between the nodes `n/2 − 1` and `n/2`.
    Barbell,
    /// A random connected graph in which every node has this degree.
    RandomRegular(u32),
    /// The parent of node `i` is `⌊(i − 1)/2⌋`.
    BinaryTree,
    /// A clique of the first `⌈n/2⌉` nodes, and from its last node a path through the others.
    Lollipop,
    /// Each pair of nodes is an edge with this probability, given that the graph is connected.
    ErdosRenyi(Density),
    /// Uniform points of the unit square, joined within this radius, given that the graph is connected.
    RandomGeometric(Density),
}

impl Family {
    /// Every family; the random ones with some value of their option.
    pub const ALL: &[Self] = &[
        Self::Complete,
        Self::Ring,
        Self::Path,
        Self::Mesh,
        Self::Torus,
        Self::Hypercube,
        Self::Star,
        Self::Barbell,
        Self::RandomRegular(4),
        Self::BinaryTree,
        Self::Lollipop,
        Self::ErdosRenyi(Density::new(0.5)),
        Self::RandomGeometric(Density::new(0.5)),
    ];

    /// The name in experiment files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Complete => "complete",
            Self::Ring => "ring",
            Self::Path => "path",
            Self::Mesh => "mesh",
            Self::Torus => "torus",
            Self::Hypercube => "hypercube",
            Self::Star => "star",
            Self::Barbell => "barbell",
            Self::RandomRegular(_) => "random-regular",
            Self::BinaryTree => "binary-tree",
            Self::Lollipop => "lollipop",
            Self::ErdosRenyi(_) => "erdos-renyi",
            Self::RandomGeometric(_) => "random-geometric",
        }
    }
}
