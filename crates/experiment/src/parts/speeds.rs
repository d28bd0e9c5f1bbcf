//! Speeds, before it is known for which graph.

use nashlab_formula::number::{on_grid, show};
use num_rational::BigRational;

use super::by_node::ByNode;
use super::shares::{changed, with_shares};
use crate::input::column::Entry;
use crate::spec::{call, digest};

/// Speeds are scaled so that the least is 1, and so equal laws have equal values.
pub(crate) enum SpeedsLaw {
    Cycle(Vec<BigRational>),
    /// Different speeds, ascending, and their shares in lowest terms.
    Choose(Vec<BigRational>, Vec<u64>),
    /// The text of a formula, and what it gives on the graph at hand.
    Formula(String, ByNode),
    File {
        written: String,
        label: String,
        entries: Vec<Entry>,
        /// Whether the user chose the column, as for a table that was not made for this graph.
        has_column: bool,
    },
}

pub(crate) fn scaled(speeds: &[BigRational]) -> Vec<BigRational> {
    let least = speeds.iter().min();
    speeds
        .iter()
        .filter_map(|speed| Some(speed / least?))
        .collect()
}

impl SpeedsLaw {
    pub fn choice_of((speeds, shares): (Vec<BigRational>, Vec<u64>)) -> Self {
        if speeds.len() == 1 {
            Self::Cycle(scaled(&speeds))
        } else {
            Self::Choose(scaled(&speeds), shares)
        }
    }

    /// With each speed over the slowest on the grid.
    pub fn rounded(&self) -> Self {
        match self {
            Self::Cycle(cycle) => Self::Cycle(cycle.iter().map(on_grid).collect()),
            Self::Formula(text, speeds) => Self::Formula(
                text.clone(),
                ByNode {
                    values: scaled(&speeds.values).iter().map(on_grid).collect(),
                    places: speeds.places.clone(),
                },
            ),
            Self::Choose(speeds, shares) => Self::choice_of(changed(speeds, shares, on_grid)),
            Self::File {
                written,
                label,
                entries,
                has_column,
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
                    has_column: *has_column,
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
            Self::Formula(text, _) => {
                return (format!("formula({text})"), format!("formula {text}"));
            }
            Self::File { written, label, .. } => return (label.clone(), format!("file {written}")),
        };
        let meaning = format!("{name} {}", digest(arguments.join(" ")));
        (call(name, arguments), meaning)
    }
}
