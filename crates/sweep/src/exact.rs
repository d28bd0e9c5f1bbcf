//! The exact law of an experiment's small points.

use nashlab_exact::{Law, Unsolvable, solve, worst_start};
use nashlab_experiment::{Definition, Point};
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
    solve_each(experiment, solve)
}

/// The same from each point's worst start, which is given as the tasks on each node.
///
/// # Errors
/// If no point can be solved.
pub fn worst_starts(
    Experiment(experiment): &Experiment,
) -> Result<Solved<'_, (Vec<u64>, Law)>, Error> {
    solve_each(experiment, worst_start)
}

fn solve_each<T: Send>(
    experiment: &Definition,
    solve: fn(&Instance, Goal) -> Result<T, Unsolvable>,
) -> Result<Solved<'_, T>, Error> {
    let attempt =
        |point: &Point| solve(&point.instance()?, point.goal).map_err(|error| error.to_string());
    let attempts: Vec<_> = experiment.points.par_iter().map(attempt).collect();
    let (mut solved, mut refusals) = (Vec::new(), Vec::new());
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
