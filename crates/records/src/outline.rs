//! What a report needs of an experiment besides its trials. It is stored in `index.json`.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::point::PointRow;
use crate::questions::{UserBound, UserFigure};
use crate::search::SearchRecord;

/// An experiment as data, so that nobody has to read its file or its labels again.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outline {
    /// Empty if the file gives none.
    pub title: String,
    /// Empty if the file gives none.
    pub description: String,
    /// For archives.
    pub authors: Vec<String>,
    /// For archives.
    pub license: Option<String>,
    /// The keys that tell points apart, in the order in which they are told.
    #[serde(default)]
    pub keys: Vec<KeyLabel>,
    /// What a series can run along.
    #[serde(default)]
    pub axes: Vec<Axis>,
    /// The series.
    pub series: Vec<Series>,
    /// The names of the measures of a state that have no field in [`Outcome`](crate::Outcome).
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub measures: Vec<String>,
    /// The names of the averages over rounds, such as `average_psi0`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub averages: Vec<String>,
    /// The experiment's own bounds.
    #[serde(default)]
    pub bounds: Vec<UserBound>,
    /// The experiment's own figures.
    #[serde(default)]
    pub figures: Vec<UserFigure>,
    /// By point.
    #[serde(default)]
    pub facts: BTreeMap<String, Facts>,
    /// The search that chose the experiment's point, if one did.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub search: Option<SearchRecord>,
}

/// How people are told the value of a key.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct KeyLabel {
    /// The name of the key, and of its column.
    pub name: String,
    /// What stands before a value, such as `m = `.
    pub prefix: String,
    /// The value that goes without saying, as it is written; empty if there is none.
    pub default: String,
}

/// A quantity along which a series can run.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Axis {
    /// For [`PointRow::number`], and the `against` of `fits.csv`.
    pub name: String,
    /// The short name in headings, such as `m`.
    pub symbol: String,
    /// The label of a figure's axis, such as `tasks m`.
    pub label: String,
}

/// The points along one axis.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Series {
    /// The name of the axis.
    pub against: String,
    /// The other keys, as written.
    pub fixed: BTreeMap<String, String>,
    /// Ascending along the axis.
    pub points: Vec<String>,
}

/// What is known of a point and has no column.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Facts {
    /// Whether every task weighs 1.
    pub unit_tasks: bool,
    /// Of a path, ring, mesh or torus. The last varies fastest in the numbering of the nodes.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub sides: Vec<u64>,
    /// The graph without its size and options, such as `torus` or `file(net.csv)`.
    pub family: String,
    /// The keys that are written otherwise than their cells, such as `8*n^3`.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub written: BTreeMap<String, String>,
    /// Points with the same one look at the same trajectories.
    pub trajectory: String,
    /// Whether all trials are the same.
    pub is_deterministic: bool,
    /// Whether its schedule is not synchronous, or tasks arrive or leave.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub has_other_rounds: bool,
    /// Whether the goal is a round.
    pub has_horizon: bool,
    /// The relaxation time, unless it costs too much.
    pub tau: Option<f64>,
    /// The round in which the idealised process meets the goal, if that applies and does not cost too much.
    pub predicted: Option<f64>,
    /// The variables and parameters of the bounds and figures, as fractions. A `~` marks a rounded one.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub variables: BTreeMap<String, String>,
    /// For each of [`Outline::further_columns`]: a hash of what it means here, or nothing if the
    /// point lacks it. Stored values are reused by this, whatever the column is called.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub definitions: Vec<String>,
}

impl Facts {
    /// Whether the point with this `row` runs what the paper's results are about.
    pub fn is_papers_process(&self, row: &PointRow) -> bool {
        row.protocol == "selfish" && !self.has_other_rounds
    }
}

impl KeyLabel {
    /// From its fields.
    pub fn new(name: &str, prefix: &str, default: &str) -> Self {
        Self {
            name: name.to_owned(),
            prefix: prefix.to_owned(),
            default: default.to_owned(),
        }
    }
}

impl Axis {
    /// The name of Δ/λ₂, the one axis that runs across different graphs.
    pub const ACROSS_GRAPHS: &str = "degree_over_lambda2";

    /// From its fields.
    pub fn new(name: &str, symbol: &str, label: &str) -> Self {
        Self {
            name: name.to_owned(),
            symbol: symbol.to_owned(),
            label: label.to_owned(),
        }
    }

    /// The point's place on the axis.
    pub fn of(&self, point: &PointRow) -> f64 {
        match self.name.as_str() {
            Self::ACROSS_GRAPHS => point.max_degree as f64 / point.lambda2,
            column => point.number(column).unwrap_or(0.0),
        }
    }
}

impl Outline {
    /// The oldest format whose readers understand all of it.
    pub(crate) fn format_version(&self) -> u64 {
        let is_newer = self.further_columns().next().is_some()
            || self.search.is_some()
            || self.facts.values().any(|facts| facts.has_other_rounds)
            || self.bounds.iter().any(|bound| bound.pool.is_some())
            || self.figures.iter().any(UserFigure::needs_format_3);
        if is_newer { 3 } else { 2 }
    }
    /// The columns with which every table of points starts.
    pub fn columns(&self) -> Vec<&str> {
        let names = self.keys.iter().map(|key| key.name.as_str());
        let further = names.filter(|name| !PointRow::COLUMNS.contains(name));
        PointRow::COLUMNS.iter().copied().chain(further).collect()
    }
}
