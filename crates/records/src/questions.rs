//! The `[[bound]]` and `[[figure]]` blocks of an experiment, checked. They change no trial.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::outcome::Outcome;

/// The names of the bounds that every report has.
pub const PAPER_BOUNDS: &[&str] = &[
    "approx-printed",
    "approx-repaired",
    "nash-printed",
    "nash-repaired",
];

/// A number that each trial has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[expect(missing_docs)]
#[non_exhaustive]
pub enum Measure {
    #[default]
    Rounds,
    Moves,
    Discrepancy,
    Psi0,
    MaxLoadDifference,
}

impl Measure {
    /// Every one.
    pub const ALL: &[Self] = &[
        Self::Rounds,
        Self::Moves,
        Self::Discrepancy,
        Self::Psi0,
        Self::MaxLoadDifference,
    ];

    /// The measure's column in `runs.csv`, and its name in formulas.
    pub fn name(self) -> &'static str {
        match self {
            Self::Rounds => "rounds",
            Self::Moves => "moves",
            Self::Discrepancy => "discrepancy",
            Self::Psi0 => "psi0",
            Self::MaxLoadDifference => "max_load_difference",
        }
    }

    /// `None` if it was not recorded.
    pub fn of(self, trial: &Outcome) -> Option<f64> {
        match self {
            Self::Rounds => Some(trial.rounds as f64),
            Self::Moves => Some(trial.moves as f64),
            Self::Discrepancy => trial.discrepancy,
            Self::Psi0 => Some(trial.psi0),
            Self::MaxLoadDifference => Some(trial.max_load_difference),
        }
    }
}

/// How a measure is said to compare with a formula.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[expect(missing_docs)]
#[non_exhaustive]
pub enum Relation {
    #[default]
    AtMost,
    AtLeast,
    /// The mean grows like the formula, times some constant.
    Shape,
}

/// A formula, with the names in it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[expect(missing_docs)]
#[non_exhaustive]
pub struct FormulaText {
    pub text: String,
    pub names: Vec<String>,
}

impl FormulaText {
    /// From its fields.
    pub fn new(text: &str, names: &[String]) -> Self {
        Self {
            text: text.to_owned(),
            names: names.to_vec(),
        }
    }
}

/// A `[[bound]]`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[expect(missing_docs)]
#[non_exhaustive]
pub struct UserBound {
    pub name: String,
    pub of: Measure,
    /// The name of a further measure or an average. It counts in place of `of`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub of_further: Option<String>,
    pub relation: Relation,
    pub formula: FormulaText,
    /// With it the bound is on a single trial, and without on the mean.
    pub probability: Option<FormulaText>,
    /// The ids of the points that its `where` admits; `None` for all.
    pub points: Option<Vec<String>>,
    /// The key whose values get one verdict together.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pool: Option<String>,
}

/// A `[[figure]]`. What is `None` is left to the report.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[expect(missing_docs)]
#[non_exhaustive]
pub struct UserFigure {
    pub name: String,
    pub caption: Option<String>,
    pub x: FigureAxis,
    pub y: FigureAxis,
    /// Columns of the points.
    pub by: Option<String>,
    pub panels: Option<String>,
    /// The ids of the points that its `where` admits; `None` for all.
    pub points: Option<Vec<String>>,
    pub bounds: Vec<String>,
    /// Whether it is as wide as a page, and not as a column.
    pub is_wide: Option<bool>,
    /// Whether the page over several experiments opens with it.
    pub leads: bool,
    /// The key whose values get one marker together.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pool: Option<String>,
    /// The points by whose `y` that of the others is divided.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub relative_to: Option<Reference>,
    /// What to print for the value of a key, or for a bound.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub labels: BTreeMap<String, String>,
}

/// The points that have one value of a key.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Reference {
    /// The key's column.
    pub key: String,
    /// The ids of the points to which the figure's values are relative.
    pub points: Vec<String>,
}

impl Reference {
    /// Without points.
    pub fn new(key: &str) -> Self {
        Self {
            key: key.to_owned(),
            points: Vec::new(),
        }
    }
}

impl UserFigure {
    /// Whether it uses what a reader of format 2 would draw wrongly.
    pub(crate) fn needs_format_3(&self) -> bool {
        let folds = |axis: &FigureAxis| {
            ["median(", "quantile("]
                .iter()
                .any(|fold| axis.formula.text.contains(fold))
        };
        self.pool.is_some()
            || self.relative_to.is_some()
            || self.x.uses_round()
            || folds(&self.x)
            || folds(&self.y)
    }
}

impl FigureAxis {
    /// The name for the round of a trace.
    pub const ROUND: &str = "round";

    /// Whether it runs along the rounds of the traces.
    pub fn uses_round(&self) -> bool {
        self.formula.names.iter().any(|name| name == Self::ROUND)
    }
}

/// An axis of a `[[figure]]`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[expect(missing_docs)]
#[non_exhaustive]
pub struct FigureAxis {
    pub formula: FormulaText,
    pub label: Option<String>,
    pub is_log: Option<bool>,
}
