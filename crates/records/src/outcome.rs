//! What is kept of one trial.

use serde::{Deserialize, Serialize};

use crate::cells::{Cell, Column, MeasuredRow, column_of};

/// How a trial ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    /// The goal held.
    #[default]
    Reached,
    /// The trial did not reach its goal, and nothing could move any more.
    Stalled,
    /// Neither had happened by `max_rounds`.
    Censored,
}

impl Status {
    /// The word in `runs.csv`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Reached => "reached",
            Self::Stalled => "stalled",
            Self::Censored => "censored",
        }
    }
}

/// A row of `runs.csv`, without the columns of its point.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outcome {
    /// From 0.
    pub trial: u64,
    /// How it ended.
    pub status: Status,
    /// The round in which it ended.
    pub rounds: u64,
    /// The migrations in all.
    pub moves: u128,
    /// Ψ₀ at the end.
    pub psi0: f64,
    /// A digest of the final state.
    pub state: u64,
    /// `L_Δ` at the end.
    pub max_load_difference: f64,
    /// W.
    pub total_weight: f64,
    /// The largest load less the smallest, at the end. Format 1 did not record it.
    #[serde(default)]
    pub discrepancy: Option<f64>,
    /// Under second-order diffusion: the lowest load in any round.
    #[serde(default)]
    pub min_load: Option<f64>,
    /// Under a protocol from a formula: whether a flow had to be cut.
    #[serde(default)]
    pub cut: Option<bool>,
    /// The values of [`Outline::further_columns`](crate::Outline::further_columns).
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub further: Vec<Option<f64>>,
    /// The trial's course, if the experiment asks for a trace.
    pub trace: Option<Box<Trace>>,
}

/// The course of a trial.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Trace {
    /// The trial's rows of `traces.csv`.
    pub marks: Vec<Mark>,
    /// The trial's rows of `snapshots.csv`.
    pub snapshots: Vec<Snapshot>,
}

/// The potentials in one round. The fields are the columns of `traces.csv`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[expect(missing_docs)]
#[non_exhaustive]
pub struct Mark {
    pub round: u64,
    pub psi0: f64,
    pub psi1: f64,
    pub max_load_difference: f64,
    pub active_arcs: u64,
    pub moves: u128,
    /// Format 1 did not record it.
    #[serde(default)]
    pub discrepancy: Option<f64>,
    /// The values of [`Outline::measures`](crate::Outline::measures).
    #[serde(default)]
    pub further: Vec<Option<f64>>,
}

/// The loads in one round.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Snapshot {
    /// The round.
    pub round: u64,
    /// By node.
    pub loads: Vec<f64>,
}

impl Cell for Status {
    fn show(&self) -> String {
        self.name().to_owned()
    }

    fn parse(text: &str) -> Option<Self> {
        [Self::Reached, Self::Stalled, Self::Censored]
            .into_iter()
            .find(|known| known.name() == text)
    }
}

impl MeasuredRow for Outcome {
    const COLUMNS: &[Column<Self>] = &[
        column_of!(trial),
        column_of!(status),
        column_of!(rounds),
        column_of!(moves),
        column_of!(psi0),
        // The digest starts with a letter, so that no reader takes it for a number.
        Column {
            show: |row| format!("s{:016x}", row.state),
            parse: |row, text| {
                u64::from_str_radix(text.strip_prefix('s')?, 16)
                    .ok()
                    .map(|state| row.state = state)
            },
            ..column_of!(state)
        },
        column_of!(max_load_difference),
        column_of!(total_weight),
        column_of!(discrepancy),
        column_of!(min_load),
        column_of!(cut),
    ];

    fn further(&self) -> &[Option<f64>] {
        &self.further
    }

    fn further_mut(&mut self) -> &mut Vec<Option<f64>> {
        &mut self.further
    }
}

impl MeasuredRow for Mark {
    const COLUMNS: &[Column<Self>] = &[
        column_of!(round),
        column_of!(psi0),
        column_of!(psi1),
        column_of!(max_load_difference),
        column_of!(active_arcs),
        column_of!(moves),
        column_of!(discrepancy),
    ];

    fn further(&self) -> &[Option<f64>] {
        &self.further
    }

    fn further_mut(&mut self) -> &mut Vec<Option<f64>> {
        &mut self.further
    }
}

/// The first column in which a stored row differs from its replay, with the two cells. An optional
/// column that was left empty is no difference.
fn differing_cell<T: MeasuredRow>(
    stored: &T,
    replayed: &T,
) -> Option<(&'static str, String, String)> {
    let names = T::COLUMNS
        .iter()
        .map(|column| column.name)
        .chain(std::iter::repeat("a measure"));
    let [stored, replayed] = [stored, replayed].map(|row| row.cells(stored.further().len()));
    let cells = names
        .zip(stored)
        .zip(replayed)
        .map(|((name, stored), replayed)| (name, stored, replayed));
    cells
        .into_iter()
        .find(|(_, stored, replayed)| stored != replayed && !stored.is_empty())
}

impl Outcome {
    /// With the round, the moves and the measures of `mark`.
    #[doc(hidden)]
    pub fn ending_at(mark: &Mark) -> Self {
        Self {
            rounds: mark.round,
            moves: mark.moves,
            psi0: mark.psi0,
            max_load_difference: mark.max_load_difference,
            discrepancy: mark.discrepancy,
            further: mark.further.clone(),
            ..Self::default()
        }
    }

    /// Whether both agree in the columns that every format has.
    pub(crate) fn ended_like(&self, other: &Self) -> bool {
        let agrees = |column: &Column<Self>| {
            column.is_optional || (column.show)(self) == (column.show)(other)
        };
        Self::COLUMNS.iter().all(agrees)
    }

    /// The first column or file in which this stored trial differs from its replay. What its format
    /// did not record is no difference.
    pub fn difference(&self, replayed: &Self) -> Option<String> {
        if let Some((column, stored, again)) = differing_cell(self, replayed) {
            return Some(format!(
                "runs.csv has {column} = {stored}, and the replay gives {again}"
            ));
        }
        let [stored, again] =
            [self, replayed].map(|outcome| outcome.trace.clone().unwrap_or_default());
        let mut marks = stored.marks.iter().zip(&again.marks);
        if stored.marks.len() != again.marks.len()
            || marks.any(|(stored, again)| differing_cell(stored, again).is_some())
        {
            return Some("traces.csv differs from the replay".to_owned());
        }
        (stored.snapshots != again.snapshots)
            .then(|| "snapshots.csv differs from the replay".to_owned())
    }
}
