//! A family with a size: its graph, and what is known of it in closed form.

use std::f64::consts::PI;
use std::fmt;

use crate::error::GraphError;
use crate::family::Family;
use crate::graph::{Graph, check_size, pairs};
use crate::random::{connected, erdos_renyi, geometric};
use crate::random_regular::random_regular;
use crate::spectrum::significant;

/// A family with a size that it can have. It is cheap: no edge exists before [`Shape::build`].
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Shape {
    family: Family,
    nodes: u64,
    /// Of the lattices: path, ring, mesh, torus and hypercube.
    sides: Vec<u64>,
}

impl Shape {
    pub(crate) fn new(family: Family, nodes: u64, sides: Vec<u64>) -> Result<Self, GraphError> {
        let shape = Self {
            family,
            nodes,
            sides,
        };
        let stored = if family == Family::Complete {
            0
        } else {
            shape.edges()
        };
        check_size(nodes.into(), stored.into()).map(|()| shape)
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

    /// The number of edges. Where that is random, it is about their mean.
    pub fn edges(&self) -> u64 {
        let n = self.nodes;
        match self.family {
            Family::Complete => pairs(n),
            Family::Star => n - 1,
            Family::Barbell => 2 * pairs(n / 2) + 1,
            Family::RandomRegular(degree) => n * u64::from(degree) / 2,
            Family::BinaryTree => n - 1,
            Family::Lollipop => pairs(n.div_ceil(2)) + n / 2,
            Family::ErdosRenyi(p) => (pairs(n) as f64 * p.get()) as u64,
            Family::RandomGeometric(radius) => {
                (pairs(n) as f64 * (PI * radius.get() * radius.get()).min(1.0)) as u64
            }
            Family::Ring | Family::Path | Family::Mesh | Family::Torus | Family::Hypercube => self
                .sides
                .iter()
                .map(|side| if self.wraps() { n } else { n - n / side })
                .sum(),
        }
    }

    /// λ₂ in closed form, rounded to 12 digits so that whole values are whole.
    /// `None` for a family that has none.
    pub fn lambda2(&self) -> Option<f64> {
        let n = self.nodes as f64;
        let value = match self.family {
            Family::Complete => n,
            Family::Star => 1.0,
            Family::Barbell => {
                let trace = n / 2.0 + 2.0;
                4.0 / (trace + (trace * trace - 8.0).sqrt())
            }
            Family::BinaryTree | Family::Lollipop => return None,
            Family::RandomRegular(_) | Family::ErdosRenyi(_) | Family::RandomGeometric(_) => {
                return None;
            }
            Family::Ring | Family::Path | Family::Mesh | Family::Torus | Family::Hypercube => {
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
            Family::Lollipop => Some(self.nodes / 2 + 1),
            // From the last node, which is among the deepest, into the other half of the tree.
            Family::BinaryTree => {
                let depth = u64::from(self.nodes.ilog2());
                Some(2 * depth - u64::from(self.nodes < 3 << (depth - 1)))
            }
            Family::RandomRegular(_) | Family::ErdosRenyi(_) | Family::RandomGeometric(_) => None,
            Family::Ring | Family::Path | Family::Mesh | Family::Torus | Family::Hypercube => Some(
                self.sides
                    .iter()
                    .map(|side| if self.wraps() { side / 2 } else { side - 1 })
                    .sum(),
            ),
        }
    }

    /// The graph. Only a random family calls `below`, for a uniform number under its argument.
    ///
    /// # Panics
    /// Where [`Self::try_build`] fails.
    pub fn build(&self, below: impl FnMut(u64) -> u64) -> Graph {
        self.try_build(below)
            .expect("the family gives a connected graph")
    }

    /// The same for a family that may be too thin to be connected.
    ///
    /// # Errors
    /// If no Erdős–Rényi or geometric graph is connected in 1000 draws, or fewer for a large one.
    pub fn try_build(&self, mut below: impl FnMut(u64) -> u64) -> Result<Graph, GraphError> {
        let n = self.nodes as u32;
        let half = n.div_ceil(2);
        let listed = |list: &dyn Fn(u32, &mut Vec<u32>)| {
            Graph::from_lists(n as usize, self.edges() as usize, list)
        };
        Ok(match self.family {
            Family::Complete => Graph::complete(n as usize),
            Family::RandomRegular(degree) => random_regular(n, degree, below),
            Family::ErdosRenyi(p) => connected(n, "p", || erdos_renyi(n, p.get(), &mut below))?,
            Family::RandomGeometric(radius) => {
                connected(n, "radius", || geometric(n, radius.get(), &mut below))?
            }
            Family::Star => listed(&|node, list| list.extend(if node == 0 { 1..n } else { 0..1 })),
            Family::Barbell => listed(&|node, list| {
                let clique = if node < half { 0..half } else { half..n };
                list.extend(clique.filter(|&other| other != node));
                list.extend((node + 1 == half || node == half).then_some(n - 1 - node));
            }),
            Family::BinaryTree => listed(&|node, list| {
                list.extend(node.checked_sub(1).map(|before| before / 2));
                list.extend(2 * node + 1..n.min(2 * node + 3));
            }),
            Family::Lollipop => listed(&|node, list| {
                let before = if node < half { 0..half } else { node - 1..node };
                list.extend(before.filter(|&other| other != node));
                list.extend((half..n).contains(&(node + 1)).then_some(node + 1));
            }),
            Family::Ring | Family::Path | Family::Mesh | Family::Torus | Family::Hypercube => {
                listed(&|node, list| self.lattice_neighbours(node, list))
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
            Family::ErdosRenyi(option) | Family::RandomGeometric(option) => {
                write!(f, "({})", option.get())
            }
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
