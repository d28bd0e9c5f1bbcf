//! `index.json`: what a report needs of the experiment, and a checksum for each point.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::names::INDEX;
use crate::point::PointRow;

/// The experiment's words about itself.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct About {
    /// Empty if the file gives none.
    pub title: String,
    /// Empty if the file gives none.
    pub description: String,
    /// For archives.
    pub authors: Vec<String>,
    /// For archives.
    pub license: Option<String>,
}

/// What a series can run along.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[expect(missing_docs)]
pub enum Axis {
    N,
    Tasks,
    SMax,
    Granularity,
    Alpha,
    Epsilon,
    /// Δ/λ₂, across different graphs.
    DegreeOverLambda2,
}

impl Axis {
    /// The name in `index.json` and `fits.csv`.
    pub fn name(self) -> &'static str {
        match self {
            Self::N => "n",
            Self::Tasks => "tasks",
            Self::SMax => "s_max",
            Self::Granularity => "granularity",
            Self::Alpha => "alpha",
            Self::Epsilon => "epsilon",
            Self::DegreeOverLambda2 => "degree_over_lambda2",
        }
    }

    /// The point's place on the axis.
    pub fn of(self, point: &PointRow) -> f64 {
        match self {
            Self::N => point.n as f64,
            Self::Tasks => point.tasks as f64,
            Self::SMax => point.s_max,
            Self::Granularity => point.granularity,
            Self::Alpha => point.alpha,
            Self::Epsilon => point.epsilon.unwrap_or(0.0),
            Self::DegreeOverLambda2 => point.max_degree as f64 / point.lambda2,
        }
    }
}

/// The points along one swept key.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Series {
    /// The axis.
    pub against: Axis,
    /// The other keys, as written.
    pub fixed: BTreeMap<String, String>,
    /// Ascending along the axis.
    pub points: Vec<String>,
}

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Index {
    #[serde(flatten)]
    pub about: About,
    pub series: Vec<Series>,
    /// By point, over its rows in all three tables. Damage then costs that point and no other.
    pub checksums: BTreeMap<String, String>,
    /// Each point whose trials could not all be simulated, with the reason.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub failed: Vec<String>,
}

impl Index {
    pub fn read(folder: &Path) -> Option<Self> {
        serde_json::from_slice(&std::fs::read(folder.join(INDEX)).ok()?).ok()
    }
}
