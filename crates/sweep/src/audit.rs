//! Holds the one-round lemmas against the states that an experiment's trials visit.

use nashlab_exact::{Check, Lemmas};
use nashlab_protocols::Instance;
use nashlab_protocols::rules::Motion;
use nashlab_records::PointRow;
use rayon::prelude::*;

use crate::experiment::Experiment;
use nashlab_experiment::Point;

/// Each evaluation visits every edge.
const MAX_EDGES: u64 = 10_000_000;
/// A sample has this many trials of a point. It takes their first `DENSE` states, and from then
/// on one whenever their number has grown by a `DENSE`th.
const SAMPLE_TRIALS: u64 = 10;
const DENSE: u64 = 200;

/// One lemma on one point.
#[non_exhaustive]
pub struct Finding<'a> {
    /// The point.
    pub row: &'a PointRow,
    /// The states to which the lemma applied.
    pub states: u64,
    /// The states on which the lemma failed.
    pub violations: u64,
    /// The evaluation with the smallest slack.
    pub tightest: Check,
    /// The trial in which the slack was least.
    pub trial: u64,
    /// The round in which the slack was least.
    pub round: u64,
    /// The weight on each node in that state, if the lemma failed.
    pub counterexample: Vec<f64>,
}

/// The findings, and for each point that was left out why.
pub fn audit(Experiment(experiment): &Experiment, all: bool) -> (Vec<Finding<'_>>, Vec<String>) {
    let obstacle = |point: &Point| match point.row.edges {
        _ if point.failure.is_some() => point
            .failure
            .as_ref()
            .map(|reason| format!("{}: {reason}", point.describe())),
        _ if point.traits.motion == Motion::Continuous => Some(format!(
            "{}: the lemmas are about whole tasks",
            point.describe()
        )),
        _ if !point.has_papers_rounds => Some(format!(
            "{}: the lemmas are about synchronous rounds in which no task arrives or leaves",
            point.describe()
        )),
        ..=MAX_EDGES => None,
        _ => Some(format!(
            "{}: its edges are past the audit's limit of {MAX_EDGES}",
            point.describe()
        )),
    };
    let of_point = |point| {
        let instance = Point::instance(point).expect("it has no obstacle");
        let trials = if all {
            point.trials
        } else {
            point.trials.min(SAMPLE_TRIALS)
        };
        let mut findings = (0..trials)
            .into_par_iter()
            .map(|trial| of_trial(point, &instance, trial, all))
            .reduce(Vec::new, |mut findings, later| {
                later
                    .into_iter()
                    .for_each(|finding| merge(&mut findings, finding));
                findings
            });
        findings.sort_by_key(|finding| {
            Lemmas::NAMES
                .iter()
                .position(|&name| name == finding.tightest.lemma)
        });
        findings
    };
    let findings = experiment
        .points
        .iter()
        .filter(|point| obstacle(point).is_none())
        .flat_map(of_point)
        .collect();
    (
        findings,
        experiment.points.iter().filter_map(obstacle).collect(),
    )
}

fn of_trial<'a>(point: &'a Point, instance: &Instance, number: u64, all: bool) -> Vec<Finding<'a>> {
    let lemmas = Lemmas::new(instance, point.row.lambda2);
    let mut trial = point.start(instance, number);
    let mut findings = Vec::new();
    let mut visited = 0;
    let mut next = 0;
    let mut moves = None;
    loop {
        if moves.replace(trial.moves()) != Some(trial.moves()) {
            visited += 1;
        }
        if let Some(state) = trial.state().filter(|_| visited > next) {
            next = visited + if all { 0 } else { visited / DENSE };
            for tightest in lemmas.evaluate(state) {
                let failed = !tightest.holds();
                let counterexample = (0..instance.nodes())
                    .take_while(|_| failed)
                    .map(|node| trial.weight(node))
                    .collect();
                let row = &point.row;
                let round = trial.round();
                merge(
                    &mut findings,
                    Finding {
                        row,
                        states: 1,
                        violations: failed.into(),
                        tightest,
                        trial: number,
                        round,
                        counterexample,
                    },
                );
            }
        }
        if trial.advance(point.row.max_rounds).is_some() {
            return findings;
        }
    }
}

/// Of equal slacks the earlier stays, so the threads do not matter.
fn merge<'a>(findings: &mut Vec<Finding<'a>>, later: Finding<'a>) {
    let Some(known) = findings
        .iter_mut()
        .find(|known| known.tightest.lemma == later.tightest.lemma)
    else {
        return findings.push(later);
    };
    let counts = (
        known.states + later.states,
        known.violations + later.violations,
    );
    if later.tightest.slack < known.tightest.slack {
        *known = later;
    }
    (known.states, known.violations) = counts;
}
