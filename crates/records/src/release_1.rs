//! Fills in what the `index.json` of release 1 does not say. This describes the past, and never grows.

use crate::outcome::Outcome;
use crate::outline::{Axis, Facts, KeyLabel, Outline};
use crate::point::PointRow;

const KEYS: [[&str; 3]; 12] = [
    ["graph", "", ""],
    ["n", "n = ", ""],
    ["tasks", "m = ", ""],
    ["until", "until ", ""],
    ["epsilon", "ε = ", ""],
    ["protocol", "", "selfish"],
    ["speeds", "speeds ", "equal"],
    ["weights", "weights ", "unit"],
    ["start", "start ", "one-node"],
    ["alpha", "α = ", "4*s_max"],
    ["instance", "instance ", "0"],
    ["kernel", "kernel ", "auto"],
];
const AXES: [[&str; 3]; 7] = [
    ["n", "n", "nodes n"],
    ["tasks", "m", "tasks m"],
    ["s_max", "s_max", "largest speed s_max"],
    ["granularity", "g", "granularity g"],
    ["alpha", "α", "damping α"],
    ["epsilon", "ε", "ε"],
    [Axis::ACROSS_GRAPHS, "Δ/λ₂", "Δ/λ₂"],
];

const TRAJECTORY: [&str; 11] = [
    "seed", "graph", "n", "instance", "speeds", "tasks", "weights", "start", "protocol", "alpha",
    "kernel",
];

pub(crate) fn complete(outline: &mut Outline, points: &[(PointRow, Vec<Outcome>)]) {
    if !outline.keys.is_empty() {
        return;
    }
    outline.keys = KEYS
        .map(|[name, prefix, default]| KeyLabel::new(name, prefix, default))
        .into();
    outline.axes = AXES
        .map(|[name, symbol, label]| Axis::new(name, symbol, label))
        .into();
    let facts = |(row, outcomes): &(PointRow, Vec<Outcome>)| {
        let all_ones = || {
            outcomes
                .iter()
                .all(|outcome| outcome.total_weight == row.tasks as f64)
        };
        let unit_tasks = row.weights == "unit" || row.weights.starts_with("file") && all_ones();
        (
            row.point.clone(),
            Facts {
                unit_tasks,
                sides: sides(row),
                family: family(row).to_owned(),
                trajectory: row.cells(&TRAJECTORY).join(" "),
                is_deterministic: unit_tasks
                    && row.start != "random"
                    && ["diffusion-rounded", "diffusion-continuous"]
                        .contains(&row.protocol.as_str()),
                ..Facts::default()
            },
        )
    };
    outline.facts = points.iter().map(facts).collect();
}

fn sides(row: &PointRow) -> Vec<u64> {
    match row.graph.trim_end_matches(')').split_once('(') {
        Some(("mesh" | "torus", sides)) => sides
            .split('x')
            .filter_map(|side| side.parse().ok())
            .collect(),
        None if ["mesh", "torus"].contains(&row.graph.as_str()) => vec![row.n.isqrt(); 2],
        None if ["ring", "path"].contains(&row.graph.as_str()) => vec![row.n],
        _ => Vec::new(),
    }
}

fn family(row: &PointRow) -> &str {
    match row.graph.split_once('(') {
        Some((name, _)) if name != "file" => name,
        _ => &row.graph,
    }
}
