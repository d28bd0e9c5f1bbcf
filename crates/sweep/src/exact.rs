//! The exact law of an experiment's small points.

use nashlab_exact::{Law, solve};
use nashlab_records::{Error, PointRow};
use rayon::prelude::*;

use crate::experiment::Experiment;
use nashlab_experiment::Point;

type Solved<'a> = (&'a PointRow, Law);

/// The law of each point that can be solved, and for each other point why not.
///
/// # Errors
/// If no point can.
pub fn exact_laws(
    Experiment(experiment): &Experiment,
) -> Result<(Vec<Solved<'_>>, Vec<String>), Error> {
    let law = |point: &Point| {
        point
            .instance()
            .and_then(|instance| solve(&instance, point.goal).map_err(|error| error.to_string()))
            .map_err(|reason| format!("{}: {reason}", point.describe()))
    };
    let laws: Vec<_> = experiment.points.par_iter().map(law).collect();
    let refusals: Vec<String> = laws.iter().filter_map(|law| law.clone().err()).collect();
    if refusals.len() == laws.len() {
        return Err(Error::BadInput(format!(
            "{}: {}",
            experiment.name, refusals[0]
        )));
    }
    Ok((
        experiment
            .points
            .iter()
            .map(|point| &point.row)
            .zip(laws)
            .filter_map(|(row, law)| Some((row, law.ok()?)))
            .collect(),
        refusals,
    ))
}
