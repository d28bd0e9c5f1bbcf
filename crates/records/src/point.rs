//! The columns that describe a point.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::cells::Cell;

/// A point of an experiment, as every table starts. `docs/results.md` explains each column.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[non_exhaustive]
pub struct PointRow {
    /// A hash of the seed and of what the point means.
    pub point: String,
    /// The experiment's seed.
    pub seed: i128,
    /// Which random graph and speeds.
    pub instance: u64,
    /// `auto` or `per-task`.
    pub kernel: String,
    /// The round at which a trial is censored.
    pub max_rounds: u64,
    /// The label of the graph, such as `ring` or `file(net.csv)`.
    pub graph: String,
    /// The number of nodes.
    pub n: u64,
    /// m.
    pub tasks: u64,
    /// The label of the speeds, such as `equal` or `cycle(1 2)`.
    pub speeds: String,
    /// The label of the weights, such as `unit` or `uniform(0.1 1)`.
    pub weights: String,
    /// The label of the start, such as `one-node`.
    pub start: String,
    /// The name of the protocol, such as `selfish`.
    pub protocol: String,
    /// α.
    pub alpha: f64,
    /// The goal.
    pub until: String,
    /// ε, for `approx-nash`.
    pub epsilon: Option<f64>,
    /// λ₂.
    pub lambda2: f64,
    /// Δ.
    pub max_degree: u64,
    /// The number of edges.
    pub edges: u64,
    /// The largest speed, the smallest being 1.
    pub s_max: f64,
    /// S.
    pub s_sum: f64,
    /// The greatest common divisor of the speeds.
    pub granularity: f64,
    /// For `approx-nash`: `8δ·s_max·S·n²`, the total weight from which the paper's bound covers it.
    pub weight_needed: Option<f64>,
    /// The cells of the further columns that an experiment has, unless they are empty.
    #[serde(skip)]
    further: BTreeMap<String, String>,
}

macro_rules! columns {
    ($($field:ident)*) => {
        impl PointRow {
            /// The columns that every experiment has. [`Outline::columns`](crate::Outline::columns) has all of one.
            pub const COLUMNS: &[&str] = &[$(stringify!($field)),*];

            /// As `runs.csv` has it; empty if the point has no such column.
            pub fn cell(&self, column: &str) -> String {
                match column {
                    $(stringify!($field) => self.$field.show(),)*
                    _ => self.further.get(column).cloned().unwrap_or_default(),
                }
            }

            /// Sets a cell, and says whether the text suits its column.
            #[must_use]
            pub fn set(&mut self, column: &str, text: &str) -> bool {
                match column {
                    $(stringify!($field) => return Cell::parse(text).map(|value| self.$field = value).is_some(),)*
                    _ if text.is_empty() => self.further.remove(column),
                    _ => self.further.insert(column.to_owned(), text.to_owned()),
                };
                true
            }
        }
    };
}

columns! {
    point seed instance kernel max_rounds graph n tasks speeds weights start protocol alpha until
    epsilon lambda2 max_degree edges s_max s_sum granularity weight_needed
}

impl PointRow {
    /// The cell of a column, if it is a number.
    pub fn number(&self, column: &str) -> Option<f64> {
        self.cell(column).parse().ok()
    }

    /// The cells of these columns.
    pub fn cells(&self, columns: &[&str]) -> Vec<String> {
        columns.iter().map(|column| self.cell(column)).collect()
    }

    pub(crate) fn to_csv(&self, columns: &[&str]) -> String {
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer
            .write_record(self.cells(columns))
            .expect("memory takes a row");
        String::from_utf8_lossy(&writer.into_inner().expect("memory takes a row"))
            .trim_end()
            .to_owned()
    }

    pub(crate) fn from_cells(columns: &[&str], cells: &[&str]) -> Option<Self> {
        let mut row = Self::default();
        columns
            .iter()
            .zip(cells)
            .all(|(column, cell)| row.set(column, cell))
            .then_some(row)
    }
}
