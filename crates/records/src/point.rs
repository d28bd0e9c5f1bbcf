//! The columns that describe a point.

use serde::Deserialize;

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
    /// Such as `ring` or `file(net.csv)`.
    pub graph: String,
    /// The number of nodes.
    pub n: u64,
    /// m.
    pub tasks: u64,
    /// Such as `equal` or `cycle(1 2)`.
    pub speeds: String,
    /// Such as `unit` or `uniform(0.1 1)`.
    pub weights: String,
    /// Such as `one-node`.
    pub start: String,
    /// Such as `selfish`.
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
}

impl PointRow {
    /// The headings of [`Self::cells`].
    #[doc(hidden)]
    pub const COLUMNS: &str = "point,seed,instance,kernel,max_rounds,graph,n,tasks,speeds,weights,start,\
        protocol,alpha,until,epsilon,lambda2,max_degree,edges,s_max,s_sum,granularity,weight_needed";

    /// Floats always have a point or an exponent, so that a column's type does not depend on its values.
    #[doc(hidden)]
    pub fn cells(&self) -> Vec<String> {
        let float = |value: f64| format!("{value:?}");
        vec![
            self.point.clone(),
            self.seed.to_string(),
            self.instance.to_string(),
            self.kernel.clone(),
            self.max_rounds.to_string(),
            self.graph.clone(),
            self.n.to_string(),
            self.tasks.to_string(),
            self.speeds.clone(),
            self.weights.clone(),
            self.start.clone(),
            self.protocol.clone(),
            float(self.alpha),
            self.until.clone(),
            self.epsilon.map(float).unwrap_or_default(),
            float(self.lambda2),
            self.max_degree.to_string(),
            self.edges.to_string(),
            float(self.s_max),
            float(self.s_sum),
            float(self.granularity),
            self.weight_needed.map(float).unwrap_or_default(),
        ]
    }

    pub(crate) fn to_csv(&self) -> String {
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer
            .write_record(self.cells())
            .expect("memory takes a row");
        String::from_utf8_lossy(&writer.into_inner().expect("memory takes a row"))
            .trim_end()
            .to_owned()
    }

    /// From the cells of [`Self::COLUMNS`].
    pub(crate) fn from_cells(cells: &[&str]) -> Option<Self> {
        csv::StringRecord::from(cells).deserialize(None).ok()
    }
}
