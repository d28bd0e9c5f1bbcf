//! What a run would do and cost, and what may disappoint.

use std::collections::BTreeMap;
use std::path::Path;

use nashlab_experiment::{Definition, Point};
use nashlab_protocols::Goal;
use nashlab_protocols::rules::{Motion, NoMoves, Printed, Rule};
use nashlab_records::internal::Folder;
use nashlab_records::{Error, PointRow};

use crate::cost::{Cost, stream_hint};
use crate::experiment::Experiment;
use crate::run::RunOptions;
use crate::run::inventory::Inventory;
use crate::trials::side_by_side_bytes;

const DAY: f64 = 86_400.0;
/// The memory and the disk space of a finished trial, in bytes.
const OUTCOME_BYTES: f64 = 400.0;

/// The memory of a point in a run, and what the report adds to it, in bytes.
const POINT_BYTES: f64 = 13e3;
const REPORT_BYTES: f64 = 27e3;

/// A point with what is left to do.
#[non_exhaustive]
pub struct PlannedPoint<'a> {
    /// The point's cells in the result tables.
    pub row: &'a PointRow,
    /// The trials wanted.
    pub trials: u64,
    /// The trials that the folder already has.
    pub done: u64,
    /// The estimated CPU time of the rest.
    pub seconds: f64,
}

/// The estimates are usually right within a factor of 3.
#[non_exhaustive]
pub struct Plan<'a> {
    /// In the order of `runs.csv`.
    pub points: Vec<PlannedPoint<'a>>,
    /// The threads that the estimates are for.
    pub threads: usize,
    /// The wall time.
    pub seconds: f64,
    /// The peak memory.
    pub bytes: f64,
    /// How each network file was read.
    pub readings: &'a [String],
    /// For the user to read.
    pub warnings: Vec<String>,
}

/// Writes nothing.
///
/// # Errors
/// If the folder `out` cannot be read.
pub fn plan<'a>(
    Experiment(experiment): &'a Experiment,
    out: &Path,
    options: &RunOptions,
) -> Result<Plan<'a>, Error> {
    let inventory = Inventory::read(experiment, out, options.fresh)?;
    let threads = options.thread_count();
    let mut by_trajectory = BTreeMap::new();
    let mut points = Vec::new();
    let mut longest = 0.0;
    for (place, point) in experiment.points.iter().enumerate() {
        let cost = Cost::of(point);
        let done = inventory.done_of(place);
        // Until a point is precise enough, it may take all the trials that it is allowed.
        let is_done = inventory.needed(experiment, place) <= done;
        let trials = if is_done { done } else { point.trials };
        let left = (trials - done) as f64;
        let each = cost.nanoseconds as f64 / 1e9;
        let dearest = by_trajectory.entry(point.trajectory()).or_insert(0.0);
        *dearest = f64::max(*dearest, each * left);
        longest = f64::max(longest, each * left.min(1.0));
        points.push(PlannedPoint {
            row: &point.row,
            trials,
            done,
            seconds: each * left,
        });
    }
    let seconds = (by_trajectory.values().sum::<f64>() / threads as f64).max(longest);
    let bytes = peak_bytes(&experiment.points, threads) + report_bytes(&experiment.points);
    let mut warnings = warnings(experiment);
    if seconds > DAY {
        warnings.push(format!(
            "this sweep would take about {:.0} days here; use smaller sizes, fewer trials or --slurm",
            seconds / DAY
        ));
    }
    let left = points
        .iter()
        .map(|point| (point.trials - point.done) as usize);
    warnings.extend(stream_hint(experiment, left.enumerate()));
    let refusals = [
        Folder::check(out),
        inventory.check_nothing_dropped(experiment, out),
    ];
    warnings.extend(
        refusals
            .into_iter()
            .filter_map(Result::err)
            .map(|error| error.to_string())
            .chain(inventory.notes),
    );
    Ok(Plan {
        points,
        threads,
        seconds,
        bytes,
        readings: &experiment.readings,
        warnings,
    })
}

/// The memory of a run of these points.
pub(crate) fn peak_bytes(points: &[Point], threads: usize) -> f64 {
    let running = |point: &Point| {
        let side_by_side = side_by_side_bytes(point).filter(|_| point.trials > 1);
        let each = side_by_side.unwrap_or(point.round_cost.trial_bytes);
        point.round_cost.shared_bytes + each * point.trials.min(threads as u64) as f64
    };
    let trials: f64 = points.iter().map(|point| point.trials as f64).sum();
    let kept = POINT_BYTES * points.len() as f64 + OUTCOME_BYTES * trials;
    1e7 + kept + points.iter().map(running).fold(0.0, f64::max)
}

/// The memory that a report of these points adds to [`peak_bytes`].
pub(crate) fn report_bytes(points: &[Point]) -> f64 {
    REPORT_BYTES * points.len() as f64
}

impl Experiment {
    /// The goals that trials are likely to miss, each with the number of its points.
    pub fn warnings(&self) -> Vec<String> {
        warnings(&self.0)
    }
}

fn warnings(Definition { points: all, .. }: &Definition) -> Vec<String> {
    let mut doubts = BTreeMap::new();
    all.iter()
        .filter_map(doubt)
        .for_each(|doubt| *doubts.entry(doubt).or_insert(0) += 1);
    let failure = |point: &Point| {
        Some(format!(
            "{} cannot run: {}",
            point.describe(),
            point.failure.as_ref()?
        ))
    };
    doubts
        .iter()
        .map(|(doubt, points)| format!("{points} of {} points: {doubt}", all.len()))
        .chain(all.iter().filter_map(failure))
        .collect()
}

fn doubt(point: &Point) -> Option<String> {
    let traits = point.traits;
    let PointRow {
        protocol, until, ..
    } = &point.row;
    let reason = if matches!(point.goal, Goal::Round(_)) {
        return None;
    } else if point.is_open {
        "with tasks that come and go it may hold in round 0, or never; `until = { round = … }` with `average` measures a steady state"
    } else if protocol == NoMoves.name() {
        "nothing moves"
    } else if traits.motion == Motion::RoundedDown {
        "it stalls once every flow is below 1"
    } else if protocol == Printed.name() && point.row.s_max > 1.0 {
        "with unequal speeds it stalls; `selfish` is the rule that the paper analyses"
    } else if point.goal == Goal::Nash
        && !point.weights.are_unit()
        && !traits.own_threshold
        && traits.motion == Motion::Independent
    {
        "with weights it stalls at `threshold`; use that goal, or `selfish-own-weight`"
    } else if Cost::of(point).rounds > point.row.max_rounds as f64 {
        "the trials are likely to be censored; raise `max_rounds`"
    } else {
        return None;
    };
    Some(format!("`{protocol}` may not reach `{until}`: {reason}"))
}
