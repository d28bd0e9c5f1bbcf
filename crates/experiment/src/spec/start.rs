//! The key `start`.

use nashlab_protocols::Start;
use nashlab_records::internal::printable;

use super::node::{Node, call, digest};
use crate::input::problem::Problem;
use crate::input::text::composed;

#[derive(Clone)]
pub(crate) enum StartSpec {
    Given(Start),
    SlowestNode,
    /// The node that the graph's file calls this.
    Named(String),
}

impl StartSpec {
    pub(super) fn parse(node: Node) -> Result<Self, Problem> {
        if node.as_text().is_some() {
            let given = Self::Given;
            return node.choice([
                ("one-node", given(Start::Node(0))),
                ("slowest-node", Self::SlowestNode),
                ("random", given(Start::Random)),
            ]);
        }
        let fields = node.fields(
            &["node", "counts"],
            "\"one-node\", \"slowest-node\", \"random\", or a table such as { node = 3 }",
        )?;
        let leader = fields.form(node, &[&["node"], &["counts"]])?;
        Ok(match (leader.key, leader.as_text()) {
            ("node", Some(name)) => Self::Named(composed(name.to_owned())),
            ("node", None) => Self::Given(Start::Node(
                usize::try_from(leader.count()?).unwrap_or(usize::MAX),
            )),
            _ => Self::Given(Start::Counts(leader.each(Node::count)?.into())),
        })
    }

    /// m, if the start decides it.
    pub fn tasks(&self) -> Option<u64> {
        let Self::Given(Start::Counts(counts)) = self else {
            return None;
        };
        Some(counts.iter().copied().fold(0, u64::saturating_add))
    }

    /// How it shows in tables, and what it means.
    pub fn names(&self) -> (String, String) {
        let label = match self {
            Self::Given(Start::Counts(counts)) => {
                let counts: Vec<String> = counts.iter().map(u64::to_string).collect();
                return (
                    call("counts", counts.clone()),
                    format!("counts {}", digest(counts.join(" "))),
                );
            }
            Self::Given(Start::Node(0)) => "one-node".to_owned(),
            Self::Given(Start::Node(node)) => format!("node({node})"),
            Self::Given(_) => "random".to_owned(),
            Self::SlowestNode => "slowest-node".to_owned(),
            Self::Named(name) => call("node", [printable(name)]),
        };
        (label.clone(), label)
    }
}
