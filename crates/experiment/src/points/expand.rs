//! From blocks to points: crossed, merged, sorted and checked.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use nashlab_records::PointRow;
use nashlab_records::internal::Series;

use super::choice::{Choice, Shared};
use super::point::Point;
use super::series::{self, Spelling};
use crate::input::problem::{Problem, refuse};
use crate::spec::keys::MAX_TRIALS;
use crate::spec::layer::Spec;

/// The cheap checks come first, so that a refusal comes before any graph is built.
pub(crate) fn expand(
    spec: &Spec,
    notes: &mut Vec<String>,
) -> Result<(Vec<Point>, Vec<Series>), Problem> {
    let choices: Vec<Choice> = spec
        .blocks
        .iter()
        .flat_map(|block| (0..block.choices()).map(|number| block.choice(number)))
        .collect();
    choices
        .iter()
        .try_for_each(|choice| choice.topology(spec.seed).map(drop))?;

    let (mut shared, mut spellings) = (Shared::default(), Vec::new());
    let mut merged: BTreeMap<String, (Point, &Choice)> = BTreeMap::new();
    for choice in &choices {
        let point = choice.point(spec.seed, &mut shared)?;
        spellings.push(Spelling::new(choice, &point));
        match merged.entry(point.row.point.clone()) {
            Entry::Occupied(mut known) => merge(&mut known.get_mut().0, point),
            Entry::Vacant(place) => drop(place.insert((point, choice))),
        }
    }
    notes.extend(shared.notes);
    let mut points: Vec<_> = merged.into_values().collect();
    let trials: u64 = points.iter().map(|(point, _)| point.trials).sum();
    if trials > MAX_TRIALS {
        let problem = format!("{trials} trials in all are past the limit of {MAX_TRIALS}");
        return refuse(
            &choices[0].graph.span,
            problem,
            "use fewer trials or points",
        );
    }

    points.sort_by(|(a, _), (b, _)| order(&a.row).cmp(&order(&b.row)));
    // The last instance keeps its graph and speeds alive for the next point.
    let mut _last = None;
    for (point, choice) in &mut points {
        _last = Some(choice.complete(point)?);
    }
    let points: Vec<Point> = points.into_iter().map(|(point, _)| point).collect();
    let series = series::find(&spellings, &points);
    Ok((points, series))
}

/// Neither point wins, so the order of the file does not matter.
fn merge(known: &mut Point, mut other: Point) {
    known.trials = known.trials.max(other.trials);
    known.trace |= other.trace;
    other.row.max_rounds = known.row.max_rounds.max(other.row.max_rounds);
    known.row.max_rounds = other.row.max_rounds;
    // Files of equal content can have different names.
    if order(&other.row) < order(&known.row) {
        known.row = other.row;
    }
}

/// The canonical order. Positive floats sort as their bits do.
fn order(row: &PointRow) -> impl Ord + '_ {
    let instance = (
        &row.graph,
        row.n,
        row.instance,
        row.s_max.to_bits(),
        &row.speeds,
        row.tasks,
        &row.weights,
        &row.start,
    );
    (
        instance,
        &row.protocol,
        row.alpha.to_bits(),
        &row.kernel,
        &row.until,
        row.epsilon.map(f64::to_bits),
        &row.point,
    )
}
