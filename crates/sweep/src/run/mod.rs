//! Simulates the trials that a result folder lacks, and stores them.

mod checkpoints;
pub(crate) mod inventory;
mod options;
mod provenance;
mod shard;

use std::path::Path;
use std::time::{Duration, Instant};

use nashlab_experiment::Definition;
use nashlab_records::internal::{Access, Contents, Folder, Pending, Reusable, stored_search};
use nashlab_records::{Change, Error};

use crate::cost::stream_hint;
use crate::experiment::Experiment;
use crate::queue::check_no_jobs_wait;
use crate::trials::{Ended, Failures, Job, Observer, Pool};
use checkpoints::Checkpoints;
use inventory::Inventory;

pub use options::RunOptions;
pub use shard::Shard;

/// Finished trials reach the disk at least this often.
const SYNC_EVERY: Duration = Duration::from_secs(1);

/// What a run did.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct RunSummary {
    /// The trials that it simulated.
    pub simulated: u64,
    /// The trials that were there already.
    pub reused: u64,
    /// `None` for a shard, which leaves `runs.csv` alone.
    pub change: Option<Change>,
}

/// Brings the result folder `out` up to date with `experiment`. It writes no report.
///
/// # Errors
/// If `out` is not ours or is in use, stored trials would be dropped, a write fails, or the
/// observer asks to stop. Finished trials are kept in every case. If some points fail, the others
/// are finished and stored, and the error is [`Error::Incomplete`].
pub fn run(
    Experiment(experiment): &Experiment,
    out: &Path,
    options: &RunOptions,
    observer: &dyn Observer,
) -> Result<RunSummary, Error> {
    let began = Instant::now();
    let stream = experiment.stream.number();
    let folder = Folder::lock(
        out,
        if options.shard.is_some() {
            Access::Shared
        } else {
            Access::Alone
        },
    )?;
    if options.shard.is_none() {
        check_no_jobs_wait(&folder)?;
    }
    let mut inventory = Inventory::read(experiment, out, options.fresh)?;
    inventory.notes.iter().for_each(|note| observer.note(note));
    if options.shard.is_none() && !options.prune {
        inventory.check_nothing_dropped(experiment, out)?;
    }
    let jobs = inventory.jobs(experiment, options.shard);
    let missing = jobs.iter().map(|job| job.trials.len() as u64).sum();
    let reused = inventory.done();
    let can_run = |job: &Job| experiment.points[job.point].failure.is_none();
    let failures = if options.collect && jobs.iter().any(can_run) {
        return Err(Error::Failed(describe_missing(experiment, &jobs, missing)));
    } else if missing > 0 {
        if let Some(hint) = stream_hint(
            experiment,
            jobs.iter().map(|job| (job.point, job.trials.len())),
        ) {
            observer.note(&hint);
        }
        inventory.complete(experiment, options.shard, |jobs, inventory| {
            let pending = Pending::new(out, options.fresh, stream);
            simulate_jobs(experiment, jobs, inventory, pending, options, observer)
        })?
    } else {
        Failures::new()
    };
    let simulated = inventory.done() - reused;
    let failed = describe_failures(experiment, &failures);
    match failed.clone() {
        Some(failed) if options.shard.is_some() => return Err(Error::Failed(failed)),
        Some(failed) if failures.len() == experiment.points.len() => {
            return Err(Error::Incomplete(failed));
        }
        None if options.shard.is_some() => {
            return Ok(RunSummary {
                simulated,
                reused,
                change: None,
            });
        }
        _ => {}
    }
    let mut summary = RunSummary {
        simulated,
        reused,
        change: None,
    };
    inventory
        .warnings(experiment)
        .iter()
        .for_each(|warning| observer.warn(warning));
    let stored = if failures.is_empty() {
        Reusable::default()
    } else {
        Reusable::of(out, stream)?
    };
    let was_damaged = inventory.was_damaged;
    let damaged_journals = std::mem::take(&mut inventory.damaged_journals);
    let mut results = inventory.into_results(experiment, &failures, stored);
    if let [only] = &experiment.points[..]
        && results.outline.search.is_none()
    {
        // Running the folder's own experiment again must not lose how its point was found.
        results.outline.search = stored_search(out).filter(|search| search.point == only.row.point);
    }
    let committed = folder.commit(Contents {
        experiment: &experiment.bytes,
        inputs: &experiment.inputs,
        stream_version: stream,
        provenance: provenance::of(options, [simulated, reused], began.elapsed()),
        was_damaged,
        damaged_journals: &damaged_journals,
        results: &results,
    })?;
    summary.change = Some(committed.change);
    for copy in committed.kept {
        observer.note(&format!(
            "a stored file was edited or damaged, and is kept as {}",
            copy.display()
        ));
    }
    match failed {
        Some(failed) => Err(Error::Incomplete(format!(
            "{failed}\nthe other points are finished, and stored in {}",
            out.display()
        ))),
        None => Ok(summary),
    }
}

fn describe_failures(experiment: &Definition, failures: &Failures) -> Option<String> {
    let listed: String = failures
        .values()
        .take(10)
        .map(|failure| format!("\n  {failure}"))
        .collect();
    let failed = failures.len();
    let all = experiment.points.len();
    (failed > 0).then(|| {
        format!(
            "{}: {failed} of {all} points failed:{listed}",
            experiment.name
        )
    })
}

fn simulate_jobs(
    experiment: &Definition,
    jobs: &[Job],
    inventory: &mut Inventory,
    pending: Pending,
    options: &RunOptions,
    observer: &dyn Observer,
) -> Result<Ended, Error> {
    let mut journal = pending.journal()?;
    let checkpoints = Checkpoints::new(pending, options.checkpoint_every);
    let id = |place: usize| experiment.points[place].row.point.as_str();
    let mut synced = Instant::now();
    let pool = Pool {
        points: &experiment.points,
        threads: options.thread_count(),
        checkpoints: Some(&checkpoints),
        observer,
    };
    let ended = pool.run(jobs, |finished| {
        journal.append(finished.iter().map(|(place, outcome)| {
            (
                id(*place),
                &experiment.points[*place].definitions[..],
                outcome,
            )
        }))?;
        for (place, outcome) in finished {
            inventory.add(place, outcome);
        }
        if synced.elapsed() >= SYNC_EVERY {
            synced = Instant::now();
            journal.sync()?;
        }
        Ok(())
    });
    let ended = ended?;
    journal.sync()?;
    if ended.interrupted {
        return Err(Error::Failed(format!(
            "interrupted with {} trials finished and kept; run the same command again to go on",
            inventory.done()
        )));
    }
    Ok(ended)
}

fn describe_missing(experiment: &Definition, jobs: &[Job], missing: u64) -> String {
    let line = |job: &Job| {
        format!(
            "\n  {} of {}, from trial {}",
            job.trials.len(),
            experiment.points[job.point].describe(),
            job.trials[0]
        )
    };
    let more = if jobs.len() > 10 {
        format!("\n  and some of {} more points", jobs.len() - 10)
    } else {
        String::new()
    };
    let listed: String = jobs.iter().take(10).map(line).collect();
    format!(
        "{missing} trials are missing:{listed}{more}\nrun the experiment again, with or without --slurm, to simulate only these"
    )
}

#[cfg(test)]
mod tests {
    use nashlab_records::Results;

    use super::*;
    use crate::trials::Silent;

    #[test]
    fn points_that_fail_keep_their_stored_trials_and_stop_no_other() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("e.toml");
        let out = folder.path().join("out");
        let load = |keys: &str| {
            std::fs::write(&file, format!("graph = 'ring'\ntasks = 99\n{keys}")).unwrap();
            Experiment::load(&file).unwrap()
        };
        run(
            &load("n = 4\ntrials = 2"),
            &out,
            &RunOptions::default(),
            &Silent,
        )
        .unwrap();
        let mut experiment = load("n = [4, 5, 6]\ntrials = 5");
        experiment.0.points[0].failure = Some("no flow".to_owned());
        experiment.0.points[1].failure = Some("no λ₂".to_owned());
        let Err(Error::Incomplete(message)) =
            run(&experiment, &out, &RunOptions::default(), &Silent)
        else {
            panic!()
        };
        assert!(
            ["n = 4", "no flow", "n = 5", "no λ₂"]
                .iter()
                .all(|part| message.contains(part)),
            "{message}"
        );
        let stored = Results::open(&out).unwrap().points;
        assert_eq!(
            Vec::from_iter(stored.iter().map(|(row, trials)| (row.n, trials.len()))),
            [(4, 2), (6, 5)]
        );
    }
}
