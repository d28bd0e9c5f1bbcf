//! The exact law of an experiment's small points.

use nashlab_exact::{Law, Unsolvable, beyond, solve, worst_start};
use nashlab_experiment::{Definition, Point};
use nashlab_formula::number::float;
use nashlab_protocols::{Goal, Instance};
use nashlab_records::{Error, PointRow};
use rayon::prelude::*;

use crate::experiment::Experiment;

/// What was found for each point that can be solved, and for each other point why not.
type Solved<'a, T> = (Vec<(&'a PointRow, T)>, Vec<String>);

/// The law of each point that can be solved, and for each other point why not.
///
/// # Errors
/// If no point can.
pub fn exact_laws(Experiment(experiment): &Experiment) -> Result<Solved<'_, Law>, Error> {
    solve_each(experiment, |_, instance, goal| solve(instance, goal))
}

/// The law from each point's worst start, which is given as the tasks on each node.
///
/// # Errors
/// If no point can be solved.
pub fn worst_starts(
    Experiment(experiment): &Experiment,
) -> Result<Solved<'_, (Vec<u64>, Law)>, Error> {
    solve_each(experiment, |_, instance, goal| worst_start(instance, goal))
}

/// What [`solve_exactly`] has found at one point.
#[non_exhaustive]
pub struct ExactAnswer {
    /// The law of the last round.
    pub law: Law,
    /// The tasks on each node in the worst start, if that was asked for.
    pub worst_start: Option<Vec<u64>>,
    /// The probability that the goal is not reached by the round that was asked for.
    pub p_beyond: Option<f64>,
}

/// The law of each point, from its own start or its worst. `round` is a formula for [`ExactAnswer::p_beyond`].
///
/// # Errors
/// If the formula has a mistake or is negative, or no point can be solved.
pub fn solve_exactly<'a>(
    Experiment(experiment): &'a Experiment,
    from_worst_start: bool,
    round: Option<&str>,
) -> Result<Solved<'a, ExactAnswer>, Error> {
    let rounds = round
        .map(|formula| experiment.values_of("--beyond", formula))
        .transpose()?;
    if rounds.iter().flatten().any(|round| float(round) < 0.0) {
        return Err(Error::BadInput(
            "--beyond is negative at some point; keep it at 0 or above, for example with max(0, …)"
                .to_owned(),
        ));
    }
    solve_each(experiment, |place, instance, goal| {
        let (counts, law) = if from_worst_start {
            worst_start(instance, goal).map(|(counts, law)| (Some(counts), law))?
        } else {
            (None, solve(instance, goal)?)
        };
        let round = rounds
            .as_ref()
            .map(|rounds| u64::try_from(rounds[place].to_integer()).unwrap_or(u64::MAX));
        let p_beyond = round
            .map(|round| beyond(instance, goal, counts.as_deref(), round))
            .transpose()?;
        Ok(ExactAnswer {
            law,
            worst_start: counts,
            p_beyond,
        })
    })
}

/// `solve` also gets the place of the point.
fn solve_each<T: Send>(
    experiment: &Definition,
    solve: impl Fn(usize, &Instance, Goal) -> Result<T, Unsolvable> + Sync,
) -> Result<Solved<'_, T>, Error> {
    let attempt = |(place, point): (usize, &Point)| {
        solve(place, &point.instance()?, point.goal).map_err(|error| error.to_string())
    };
    let attempts: Vec<_> = experiment
        .points
        .par_iter()
        .enumerate()
        .map(attempt)
        .collect();
    let mut solved = Vec::new();
    let mut refusals = Vec::new();
    for (point, attempt) in experiment.points.iter().zip(attempts) {
        match attempt {
            Ok(found) => solved.push((&point.row, found)),
            Err(reason) => refusals.push(format!("{}: {reason}", point.describe())),
        }
    }
    if solved.is_empty() {
        return Err(Error::BadInput(format!(
            "{}: {}",
            experiment.name, refusals[0]
        )));
    }
    Ok((solved, refusals))
}
