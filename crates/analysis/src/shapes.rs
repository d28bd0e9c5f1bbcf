//! The growth rates of the paper's Table 1, which come without constants.

use nashlab_formula::Formula;
use nashlab_records::Axis;

use crate::point::Measured;
use nashlab_statistics::variables::in_columns;

/// The graphs, then the paper's shape and the earlier bound's for an approximate and for an exact equilibrium.
const TABLE_1: [(&[&str], [[&str; 2]; 2]); 4] = [
    (&["complete"], [["ln(m/n)", "n^2*ln(m)"], ["n^2", "n^6"]]),
    (
        &["ring", "path"],
        [["n^2*ln(m/n)", "n^3*ln(m)"], ["n^3", "n^5"]],
    ),
    (
        &["mesh", "torus"],
        [["n*ln(m/n)", "n^2*ln(m)"], ["n^2", "n^4"]],
    ),
    (
        &["hypercube"],
        [
            ["ln(n)*ln(m/n)", "n*ln(n)^3*ln(m)"],
            ["n*ln(n)^2", "n^3*ln(n)^5"],
        ],
    ),
];
/// The paper's shapes for any graph.
const GENERAL: [&str; 2] = ["max_degree/lambda2*ln(m/n)", "n*max_degree^2/lambda2"];

#[derive(Clone)]
pub(crate) struct Shape {
    /// The `model` of `fits.csv`.
    pub name: String,
    pub formula: Formula,
    /// `paper` or `earlier`.
    pub source: &'static str,
}

/// The paper's shape, then that of the earlier bound, for a series of `selfish` through `point`.
pub(crate) fn of_the_paper(against: &Axis, point: &Measured) -> Vec<Shape> {
    let row = &point.row;
    let column = match row.until.as_str() {
        _ if !point.facts.is_papers_process(row) => return Vec::new(),
        "potential" | "approx-nash" => 0,
        "nash" if point.facts.unit_tasks => 1,
        _ => return Vec::new(),
    };
    let of_graph = TABLE_1
        .iter()
        .find(|(graphs, _)| graphs.contains(&row.graph.as_str()));
    let texts = match (against.name.as_str(), column, of_graph) {
        (Axis::ACROSS_GRAPHS, ..) => &GENERAL[column..=column],
        ("n", _, Some((_, shapes))) | ("tasks", 0, Some((_, shapes))) => &shapes[column],
        _ => &[],
    };
    let shape = |(text, source): (&&str, _)| Shape {
        name: (*text).to_owned(),
        formula: in_columns(text).expect("Table 1 is in the formula language"),
        source,
    };
    texts.iter().zip(["paper", "earlier"]).map(shape).collect()
}
