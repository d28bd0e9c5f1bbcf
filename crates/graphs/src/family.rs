//! The graph families, and what is known of them in closed form.

use std::f64::consts::PI;
use std::fmt;

use crate::error::GraphError;
use crate::graph::{Graph, check_size, pairs};
use crate::random_regular::random_regular;
use crate::spectrum::significant;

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
}

/// A family with a size that it can have. It is cheap: no edge exists before [`Shape::build`].
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Shape {
    family: Family,
    nodes: u64,
    /// Of the lattices: path, ring, mesh, torus and hypercube.
    sides: Vec<u64>,
}

impl Family {
    /// Every family; the random regular graphs with their default degree.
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
        }
    }

    /// The member with `n` nodes. A mesh or torus is square.
    ///
    /// # Errors
    /// If there is none, or it is past a limit.
    pub fn with_nodes(self, n: u64) -> Result<Shape, GraphError> {
        check_size(n.into(), 0)?;
        let name = self.name();
        let least = match self {
            Self::Complete | Self::Path | Self::Hypercube => 2,
            Self::Ring | Self::Star => 3,
            Self::Mesh => 4,
            Self::Barbell => 6,
            Self::Torus => 9,
            Self::RandomRegular(degree) => u64::from(degree) + 1,
        };
        let refuse = |need: &str, remedy: String| {
            Err(GraphError::new(
                format!("a {name} needs {need}, and {n} is not one"),
                remedy,
            ))
        };
        let sides = match self {
            Self::RandomRegular(..3) => {
                let problem = "a random regular graph needs a degree of at least 3";
                return Err(GraphError::new(
                    problem,
                    "raise `degree`, or use a ring for degree 2",
                ));
            }
            _ if n < least => {
                let problem =
                    format!("the smallest {name} graph has {least} nodes, and {n} is less");
                return Err(GraphError::new(problem, format!("use {least} or more")));
            }
            Self::Mesh | Self::Torus if n.isqrt().pow(2) != n => {
                let mut remedy = format!("use {} or {}", n.isqrt().pow(2), (n.isqrt() + 1).pow(2));
                if let Some(side) =
                    (least.isqrt()..=n.isqrt()).rfind(|side| n.is_multiple_of(*side))
                {
                    remedy += &format!(
                        ", or graph = {{ family = \"{name}\", sides = [{side}, {}] }}",
                        n / side
                    );
                }
                return refuse("a square number of nodes", remedy);
            }
            Self::Hypercube if !n.is_power_of_two() => {
                let remedy = format!(
                    "use {} or {}",
                    n.next_power_of_two() / 2,
                    n.next_power_of_two()
                );
                return refuse("a number of nodes that is a power of two", remedy);
            }
            Self::Barbell if n % 2 == 1 => {
                return refuse(
                    "an even number of nodes",
                    format!("use {} or {}", n - 1, n + 1),
                );
            }
            Self::RandomRegular(degree) if n % 2 == 1 && degree % 2 == 1 => {
                let problem = format!(
                    "no graph has an odd degree ({degree}) and an odd number of nodes ({n})"
                );
                return Err(GraphError::new(
                    problem,
                    format!("use {} nodes, or an even degree", n + 1),
                ));
            }
            Self::Ring | Self::Path => vec![n],
            Self::Mesh | Self::Torus => vec![n.isqrt(); 2],
            Self::Hypercube => vec![2; n.ilog2() as usize],
            Self::Complete | Self::Star | Self::Barbell | Self::RandomRegular(_) => Vec::new(),
        };
        Shape {
            family: self,
            nodes: n,
            sides,
        }
        .within_limits()
    }

    /// The mesh or torus with these side lengths. The last side varies fastest in the numbering.
    ///
    /// # Errors
    /// For another family, a side that is too short, or a graph past a limit.
    pub fn with_sides(self, sides: &[u64]) -> Result<Shape, GraphError> {
        let least = match self {
            Self::Mesh => 1,
            Self::Torus => 3,
            _ => {
                return Err(GraphError::new(
                    format!("a {} has no sides", self.name()),
                    "give `n` instead",
                ));
            }
        };
        if let Some(side) = sides.iter().find(|&&side| side < least) {
            let problem = format!("a {} cannot have a side of {side}", self.name());
            return Err(GraphError::new(
                problem,
                format!("make every side at least {least}"),
            ));
        }
        let nodes = sides
            .iter()
            .fold(1u128, |nodes, &side| nodes.saturating_mul(side.into()));
        check_size(nodes, 0)?;
        if nodes < 2 {
            return Err(GraphError::new(
                "these sides give a single node",
                "a graph needs at least 2",
            ));
        }
        let sides = sides.iter().copied().filter(|&side| side > 1).collect();
        Shape {
            family: self,
            nodes: nodes as u64,
            sides,
        }
        .within_limits()
    }
}

impl Shape {
    fn within_limits(self) -> Result<Self, GraphError> {
        let stored = if self.family == Family::Complete {
            0
        } else {
            self.edges()
        };
        check_size(self.nodes.into(), stored.into()).map(|()| self)
    }

    fn wraps(&self) -> bool {
        matches!(self.family, Family::Ring | Family::Torus)
    }

    /// The family.
    pub fn family(&self) -> Family {
        self.family
    }

    /// n.
    pub fn nodes(&self) -> u64 {
        self.nodes
    }

    /// The lengths of a path, ring, mesh, torus or hypercube. Other families have none.
    pub fn sides(&self) -> &[u64] {
        &self.sides
    }

    /// The number of edges.
    pub fn edges(&self) -> u64 {
        let n = self.nodes;
        match self.family {
            Family::Complete => pairs(n),
            Family::Star => n - 1,
            Family::Barbell => 2 * pairs(n / 2) + 1,
            Family::RandomRegular(degree) => n * u64::from(degree) / 2,
            _ => self
                .sides
                .iter()
                .map(|side| if self.wraps() { n } else { n - n / side })
                .sum(),
        }
    }

    /// λ₂ in closed form, rounded to 12 digits so that whole values are whole.
    /// `None` for a random graph.
    pub fn lambda2(&self) -> Option<f64> {
        let n = self.nodes as f64;
        let value = match self.family {
            Family::Complete => n,
            Family::Star => 1.0,
            Family::Barbell => {
                let trace = n / 2.0 + 2.0;
                4.0 / (trace + (trace * trace - 8.0).sqrt())
            }
            Family::RandomRegular(_) => return None,
            _ => {
                let longest = *self.sides.iter().max()? as f64;
                let sine = libm::sin(if self.wraps() {
                    PI / longest
                } else {
                    PI / (2.0 * longest)
                });
                4.0 * sine * sine
            }
        };
        Some(significant(value, 12))
    }

    /// The diameter in closed form. `None` for a random graph.
    pub fn diameter(&self) -> Option<u64> {
        match self.family {
            Family::Complete => Some(1),
            Family::Star => Some(2),
            Family::Barbell => Some(3),
            Family::RandomRegular(_) => None,
            _ => Some(
                self.sides
                    .iter()
                    .map(|side| if self.wraps() { side / 2 } else { side - 1 })
                    .sum(),
            ),
        }
    }

    /// The graph. Only a random family calls `below`, for a uniform number under its argument.
    pub fn build(&self, below: impl FnMut(u64) -> u64) -> Graph {
        let n = self.nodes as u32;
        let half = n / 2;
        match self.family {
            Family::Complete => return Graph::complete(n as usize),
            Family::RandomRegular(degree) => return random_regular(n, degree, below),
            _ => {}
        }
        Graph::from_lists(n as usize, self.edges() as usize, |node, list| {
            match self.family {
                Family::Star => list.extend(if node == 0 { 1..n } else { 0..1 }),
                Family::Barbell => {
                    let clique = if node < half { 0..half } else { half..n };
                    list.extend(clique.filter(|&other| other != node));
                    list.extend((node + 1 == half || node == half).then_some(n - 1 - node));
                }
                _ => self.lattice_neighbours(node, list),
            }
        })
    }

    /// Direction by direction, so that consecutive nodes have consecutive neighbours in a slot.
    fn lattice_neighbours(&self, node: u32, list: &mut Vec<u32>) {
        let mut stride = 1;
        for side in self.sides.iter().rev().map(|&side| side as u32) {
            let position = node / stride % side;
            let across = (side - 1) * stride;
            list.extend(if position > 0 {
                Some(node - stride)
            } else {
                self.wraps().then(|| node + across)
            });
            list.extend(if position < side - 1 {
                Some(node + stride)
            } else {
                self.wraps().then(|| node - across)
            });
            stride *= side;
        }
    }
}

/// The family's name, with its options if `n` does not imply them: `ring`, `torus(4x8x8)`.
impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.family.name())?;
        match self.family {
            Family::RandomRegular(degree) => write!(f, "({degree})"),
            Family::Mesh | Family::Torus if !matches!(self.sides[..], [a, b] if a == b) => {
                write!(
                    f,
                    "({})",
                    self.sides
                        .iter()
                        .map(u64::to_string)
                        .collect::<Vec<_>>()
                        .join("x")
                )
            }
            _ => Ok(()),
        }
    }
}
