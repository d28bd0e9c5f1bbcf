//! The key `speeds`.

use num_rational::BigRational;
use num_traits::Signed;

use super::node::{Node, call, digest};
use super::values::{merge_shares, values_in_file, with_shares};
use crate::input::column::Entry;
use crate::input::files::{Files, label};
use crate::input::number::show;
use crate::input::problem::Problem;

/// Speeds are scaled so that the least is 1, and so equal laws have equal values.
pub(crate) enum SpeedsSpec {
    Cycle(Vec<BigRational>),
    /// Different speeds, ascending, and their shares in lowest terms.
    Choose(Vec<BigRational>, Vec<u64>),
    File {
        written: String,
        entries: Vec<Entry>,
    },
}

pub(crate) fn scaled(speeds: &[BigRational]) -> Vec<BigRational> {
    let least = speeds.iter().min();
    speeds.iter().filter_map(|speed| Some(speed / least?)).collect()
}

impl SpeedsSpec {
    pub(super) fn parse(node: Node, files: &mut Files) -> Result<Self, Problem> {
        if node.as_text().is_some() {
            return node.choice([("equal", Self::Cycle(vec![BigRational::from_integer(1.into())]))]);
        }
        let fields = node.fields(
            &["cycle", "choose", "shares", "file"],
            "\"equal\", or a table such as { cycle = [1, 2] }",
        )?;
        let leader = fields.form(node, &[&["cycle"], &["choose", "shares"], &["file"]])?;
        let speeds = || leader.each(|item| item.positive("speed"));
        match leader.key {
            "cycle" => Ok(Self::shortest_cycle(&speeds()?, usize::MAX)),
            "choose" => match merge_shares(speeds()?, fields.get("shares"), node)? {
                (speeds, _) if speeds.len() == 1 => Ok(Self::Cycle(scaled(&speeds))),
                (speeds, shares) => Ok(Self::Choose(scaled(&speeds), shares)),
            },
            _ => {
                let entries =
                    values_in_file(leader, files, &["speed", "speeds", "s", "capacity", "value"], |speed| {
                        (!speed.is_positive()).then_some("is not greater than 0")
                    })?;
                Ok(Self::File { written: leader.text()?.to_owned(), entries })
            }
        }
    }

    /// The shortest cycle that gives the same speeds on so many nodes.
    pub fn shortest_cycle(cycle: &[BigRational], nodes: usize) -> Self {
        let at = |node: usize| &cycle[node % cycle.len()];
        let repeats =
            |period: &usize| (*period..nodes.min(2 * cycle.len())).all(|node| at(node) == at(node - period));
        Self::Cycle(scaled(&cycle[..(1..cycle.len()).find(repeats).unwrap_or(cycle.len())]))
    }

    /// How it shows in tables, and what it means.
    pub fn names(&self) -> (String, String) {
        let (name, arguments) = match self {
            Self::Cycle(cycle) if cycle.len() == 1 => return ("equal".to_owned(), "equal".to_owned()),
            Self::Cycle(cycle) => ("cycle", cycle.iter().map(show).collect()),
            Self::Choose(speeds, shares) => ("choose", with_shares(speeds, shares)),
            Self::File { written, .. } => return (label(written), format!("file {written}")),
        };
        let meaning = format!("{name} {}", digest(arguments.join(" ")));
        (call(name, arguments), meaning)
    }
}
