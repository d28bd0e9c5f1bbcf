//! Formulas that have a value at each node.

use std::collections::HashMap;

use nashlab_formula::number::on_grid;
use nashlab_formula::{Fraction, Value};
use nashlab_graphs::distances;
use num_rational::BigRational;
use num_traits::Signed;

use super::graph::Graph;
use crate::draft::Draft;
use crate::input::number::grid_note;
use crate::input::problem::{Problem, refuse};
use crate::parts::{ByNode, Machines};
use crate::spec::Number;

/// What such a formula may use. Only that of a start may use the last.
pub(crate) const NODE_NAMES: &[&str] = &["i", "degree", "distance", "speed"];

/// The value of `number` at each node. Without `machines` every speed is 1. With `to_grid`, positive values that are irrational are put on the grid.
pub(crate) fn by_node(
    draft: &Draft,
    number: &Number,
    machines: Option<&Machines>,
    to_grid: bool,
) -> Result<ByNode, Problem> {
    let formula = draft.substituted(number)?;
    let topology = draft.get::<Graph>()?;
    let graph = topology.graph();
    let hops = if number.uses("distance") {
        distances(&graph, 0)
    } else {
        Vec::new()
    };
    let speeds = machines.map(Machines::speeds);
    let slowest = speeds
        .as_ref()
        .map_or(1, |speeds| speeds.multiple(speeds.slowest_node()));
    let program = formula.compile(NODE_NAMES);
    let lifted: Vec<_> = program
        .lifted()
        .iter()
        .map(|part| Fraction::of(&part.value(&[]).ok()?))
        .collect();
    let uses: [bool; 2] = ["i", "degree"].map(|name| number.uses(name));
    let mut found = ByNode {
        values: Vec::new(),
        places: Vec::new(),
    };
    let mut by_result = HashMap::new();
    let mut by_input = HashMap::new();
    for node in 0..graph.nodes() {
        let inputs: [(u64, u64); 4] = [
            (if uses[0] { node as u64 } else { 0 }, 1),
            (
                if uses[1] {
                    graph.degree(node) as u64
                } else {
                    0
                },
                1,
            ),
            (hops.get(node).copied().unwrap_or(0).into(), 1),
            (
                speeds.as_ref().map_or(1, |speeds| speeds.multiple(node)),
                slowest,
            ),
        ];
        // Most formulas stay within small fractions, which is many times faster.
        let quick = program.exactly(
            &inputs.map(|(above, below)| Fraction::new(above.into(), below.into())),
            &lifted,
        );
        let next = found.values.len() as u32;
        let place = match quick {
            Some(value) => *by_result.entry(value.parts()).or_insert(next),
            None => *by_input.entry(inputs).or_insert(next),
        };
        found.places.push(place);
        if place < next {
            continue;
        }
        let named = |name: &String| {
            let (above, below) = inputs[NODE_NAMES
                .iter()
                .position(|known| known == name)
                .unwrap_or(0)];
            Value::exact(BigRational::new(above.into(), below.into()))
        };
        found.values.push(
            match formula.value(&Vec::from_iter(formula.names().iter().map(named))) {
                Err(mistake) => {
                    return refuse(
                        &number.span,
                        format!("at node {}, {}", topology.name(node), mistake.problem),
                        mistake.remedy,
                    );
                }
                Ok(value) if to_grid && !value.is_exact && value.number.is_positive() => {
                    draft.note(grid_note(&format!("{} {}", number.owner, number.text())));
                    on_grid(&value.number)
                }
                Ok(value) => value.number,
            },
        );
    }
    Ok(found)
}
