//! Trials without a folder.

use nashlab_records::internal::Reusable;
use nashlab_records::{Error, Results};

use crate::experiment::Experiment;
use crate::run::RunOptions;
use crate::run::inventory::Inventory;
use crate::trials::{Observer, Pool};

/// Simulates every trial, and touches no file. The trials are those that [`run`](crate::run()) would store.
///
/// # Errors
/// If the observer asks to stop. A point that fails is left out, and named in [`Results::failed`].
pub fn simulate(
    Experiment(experiment): &Experiment,
    options: &RunOptions,
    observer: &dyn Observer,
) -> Result<Results, Error> {
    let mut inventory = Inventory::empty(experiment);
    let pool = Pool {
        points: &experiment.points,
        threads: options.thread_count(),
        checkpoints: None,
        observer,
    };
    let failures = inventory.complete(experiment, None, |jobs, inventory| {
        let ended = pool.run(jobs, |finished| {
            finished
                .into_iter()
                .for_each(|(place, outcome)| inventory.add(place, outcome));
            Ok(())
        })?;
        if ended.interrupted {
            return Err(Error::Failed(
                "interrupted before all trials were simulated".to_owned(),
            ));
        }
        Ok(ended)
    })?;
    inventory
        .warnings(experiment)
        .iter()
        .for_each(|warning| observer.warn(warning));
    Ok(inventory.into_results(experiment, &failures, Reusable::default()))
}
