//! The key `speeds`.

use std::sync::Arc;

use num_rational::BigRational;
use num_traits::Signed;

use super::node::{Node, call, digest};
use super::values::{changed, merge_shares, values_in_file, with_shares};
use crate::input::column::Entry;
use crate::input::files::Files;
use crate::input::number::{are_doubles, on_grid, show, whole};
use crate::input::problem::Problem;

/// Speeds are scaled so that the least is 1, and so equal laws have equal values.
pub(crate) enum SpeedsSpec {
    Cycle(Vec<BigRational>),
    /// Different speeds, ascending, and their shares in lowest terms.
    Choose(Vec<BigRational>, Vec<u64>),
    File {
        written: String,
        label: String,
        entries: Vec<Entry>,
    },
}

/// Values as they were written, and on a grid if they are doubles that may prove too fine.
pub(crate) struct Roundable<T> {
    pub exact: Arc<T>,
    pub rounded: Option<Arc<T>>,
}

pub(crate) fn scaled(speeds: &[BigRational]) -> Vec<BigRational> {
    let least = speeds.iter().min();
    speeds
        .iter()
        .filter_map(|speed| Some(speed / least?))
        .collect()
}

impl SpeedsSpec {
    pub(super) fn parse(node: Node, files: &mut Files) -> Result<Roundable<Self>, Problem> {
        if node.as_text().is_some() {
            return node.choice([(
                "equal",
                Roundable {
                    exact: Self::Cycle(vec![whole(1)]).into(),
                    rounded: None,
                },
            )]);
        }
        let fields = node.fields(
            &["cycle", "choose", "shares", "file"],
            "\"equal\", or a table such as { cycle = [1, 2] }",
        )?;
        let leader = fields.form(node, &[&["cycle"], &["choose", "shares"], &["file"]])?;
        let (spec, are_doubles) = if leader.key == "file" {
            let headings = ["speed", "speeds", "s", "capacity", "value"];
            let fault =
                |speed: &BigRational| (!speed.is_positive()).then_some("is not greater than 0");
            let (written, entries) = (
                leader.text()?.to_owned(),
                values_in_file(leader, files, &headings, fault)?,
            );
            let content: String = entries
                .iter()
                .map(|entry| format!("{:?} {} ", entry.name, entry.value))
                .collect();
            let (label, are_doubles) = (
                files.label(&written, "", &digest(content)),
                are_doubles(entries.iter().map(|entry| &entry.value)),
            );
            (
                Self::File {
                    written,
                    label,
                    entries,
                },
                are_doubles,
            )
        } else {
            let speeds = leader.each(|item| item.positive("speed"))?;
            let spec = if leader.key == "cycle" {
                Self::shortest_cycle(&speeds, usize::MAX)
            } else {
                Self::choice_of(merge_shares(
                    speeds.clone(),
                    fields.get("shares"),
                    node,
                    files,
                )?)
            };
            (spec, are_doubles(&speeds))
        };
        Ok(Roundable {
            rounded: are_doubles.then(|| spec.rounded().into()),
            exact: spec.into(),
        })
    }

    fn choice_of((speeds, shares): (Vec<BigRational>, Vec<u64>)) -> Self {
        if speeds.len() == 1 {
            Self::Cycle(scaled(&speeds))
        } else {
            Self::Choose(scaled(&speeds), shares)
        }
    }

    /// With each speed over the slowest on the grid.
    fn rounded(&self) -> Self {
        match self {
            Self::Cycle(cycle) => Self::Cycle(cycle.iter().map(on_grid).collect()),
            Self::Choose(speeds, shares) => Self::choice_of(changed(speeds, shares, on_grid)),
            Self::File {
                written,
                label,
                entries,
            } => {
                let speeds = scaled(
                    &entries
                        .iter()
                        .map(|entry| entry.value.clone())
                        .collect::<Vec<_>>(),
                );
                let entry = |(entry, speed): (&Entry, _)| Entry {
                    value: on_grid(speed),
                    name: entry.name.clone(),
                    ..*entry
                };
                let entries = entries.iter().zip(&speeds).map(entry).collect();
                Self::File {
                    written: written.clone(),
                    label: label.clone(),
                    entries,
                }
            }
        }
    }

    /// The shortest cycle that gives the same speeds on so many nodes.
    pub fn shortest_cycle(cycle: &[BigRational], nodes: usize) -> Self {
        let at = |node: usize| &cycle[node % cycle.len()];
        let repeats = |period: &usize| {
            (*period..nodes.min(2 * cycle.len())).all(|node| at(node) == at(node - period))
        };
        Self::Cycle(scaled(
            &cycle[..(1..cycle.len()).find(repeats).unwrap_or(cycle.len())],
        ))
    }

    /// How it shows in tables, and what it means.
    pub fn names(&self) -> (String, String) {
        let (name, arguments) = match self {
            Self::Cycle(cycle) if cycle.len() == 1 => {
                return ("equal".to_owned(), "equal".to_owned());
            }
            Self::Cycle(cycle) => ("cycle", cycle.iter().map(show).collect()),
            Self::Choose(speeds, shares) => ("choose", with_shares(speeds, shares)),
            Self::File { written, label, .. } => return (label.clone(), format!("file {written}")),
        };
        let meaning = format!("{name} {}", digest(arguments.join(" ")));
        (call(name, arguments), meaning)
    }
}
