//! Which sizes each family can have.

use crate::error::GraphError;
use crate::family::Family;
use crate::graph::check_size;
use crate::shape::Shape;

impl Family {
    /// The member with `n` nodes. A mesh or torus is square.
    ///
    /// # Errors
    /// If there is none, or it is past a limit.
    pub fn with_nodes(self, n: u64) -> Result<Shape, GraphError> {
        check_size(n.into(), 0)?;
        let name = self.name();
        let least = match self {
            Self::Complete | Self::Path | Self::Hypercube | Self::BinaryTree => 2,
            Self::ErdosRenyi(_) | Self::RandomGeometric(_) => 2,
            Self::Ring | Self::Star | Self::Lollipop => 3,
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
            Self::ErdosRenyi(p) if !(p.get() > 0.0 && p.get() <= 1.0) => {
                let problem = format!("p = {} for n = {n} is no probability above 0", p.get());
                return Err(GraphError::new(
                    problem,
                    "keep it in (0, 1], for example with min(1, …)",
                ));
            }
            Self::RandomGeometric(radius) if !(radius.get() > 0.0 && radius.get().is_finite()) => {
                return Err(GraphError::new(
                    format!("the radius {} is not greater than 0", radius.get()),
                    "use one such as 0.2",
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
            Self::BinaryTree | Self::Lollipop | Self::ErdosRenyi(_) | Self::RandomGeometric(_) => {
                Vec::new()
            }
        };
        Shape::new(self, n, sides)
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
        Shape::new(self, nodes as u64, sides)
    }
}
