//! What is kept of one trial.

use serde::{Deserialize, Serialize};

/// How a trial ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    /// The goal held.
    #[default]
    Reached,
    /// It did not, and nothing could move any more.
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
    /// If the experiment asks for one.
    pub trace: Option<Box<Trace>>,
}

/// The course of a trial.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Trace {
    /// Its rows of `traces.csv`.
    pub marks: Vec<Mark>,
    /// Its rows of `snapshots.csv`.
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
}

/// The loads in one round.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Snapshot {
    /// The round.
    pub round: u64,
    /// By node.
    pub loads: Vec<f64>,
}

pub(crate) fn optional_cell(value: Option<impl std::fmt::Debug>) -> String {
    value.map(|value| format!("{value:?}")).unwrap_or_default()
}

/// `None` if the cell is neither empty nor a value.
pub(crate) fn parse_optional<T: std::str::FromStr>(cell: &str) -> Option<Option<T>> {
    // Spreadsheets, R and pandas write `TRUE` or `True`.
    if cell.is_empty() {
        Some(None)
    } else {
        cell.to_lowercase().parse().ok().map(Some)
    }
}

impl Outcome {
    pub(crate) const COLUMNS: &str =
        "trial,status,rounds,moves,psi0,state,max_load_difference,total_weight";

    /// Those that format 2 has added.
    pub(crate) const LATER_COLUMNS: &str = "discrepancy,min_load,cut";

    pub(crate) fn later_cells(&self) -> String {
        [
            optional_cell(self.discrepancy),
            optional_cell(self.min_load),
            optional_cell(self.cut),
        ]
        .join(",")
    }

    /// The digest starts with a letter, so that no reader takes it for a number.
    pub(crate) fn to_csv(&self) -> String {
        let Self {
            trial,
            status,
            rounds,
            moves,
            psi0,
            state,
            max_load_difference,
            total_weight,
            ..
        } = self;
        let status = status.name();
        format!(
            "{trial},{status},{rounds},{moves},{psi0:?},s{state:016x},{max_load_difference:?},{total_weight:?}"
        )
    }

    /// From the cells of [`Self::COLUMNS`] and [`Self::LATER_COLUMNS`].
    pub(crate) fn from_cells(cells: &[&str]) -> Option<Self> {
        let [
            trial,
            status,
            rounds,
            moves,
            psi0,
            state,
            max_load_difference,
            total_weight,
            discrepancy,
            min_load,
            cut,
        ] = *cells
        else {
            return None;
        };
        let statuses = [Status::Reached, Status::Stalled, Status::Censored];
        Some(Self {
            trial: trial.parse().ok()?,
            status: statuses.into_iter().find(|known| known.name() == status)?,
            rounds: rounds.parse().ok()?,
            moves: moves.parse().ok()?,
            psi0: psi0.parse().ok()?,
            state: u64::from_str_radix(state.strip_prefix('s')?, 16).ok()?,
            max_load_difference: max_load_difference.parse().ok()?,
            total_weight: total_weight.parse().ok()?,
            discrepancy: parse_optional(discrepancy)?,
            min_load: parse_optional(min_load)?,
            cut: parse_optional(cut)?,
            trace: None,
        })
    }

    /// The first column or file in which this stored trial differs from its replay. What its format
    /// did not record is no difference.
    pub fn difference(&self, replayed: &Self) -> Option<String> {
        let is_recorded = self.discrepancy.is_some();
        let cells = |outcome: &Self| {
            if is_recorded {
                format!("{},{}", outcome.to_csv(), outcome.later_cells())
            } else {
                outcome.to_csv()
            }
        };
        let (stored, again) = (cells(self), cells(replayed));
        let columns = Self::COLUMNS
            .split(',')
            .chain(Self::LATER_COLUMNS.split(','));
        let mut cells = columns.zip(stored.split(',').zip(again.split(',')));
        if let Some((column, (stored, again))) = cells.find(|(_, (stored, again))| stored != again)
        {
            return Some(format!(
                "runs.csv has {column} = {stored}, and the replay gives {again}"
            ));
        }
        let [stored, mut again] =
            [self, replayed].map(|outcome| outcome.trace.clone().unwrap_or_default());
        for mark in &mut again.marks {
            mark.discrepancy = mark.discrepancy.filter(|_| is_recorded);
        }
        let file = if stored.marks == again.marks {
            "snapshots.csv"
        } else {
            "traces.csv"
        };
        (stored != again).then(|| format!("{file} differs from the replay"))
    }
}
