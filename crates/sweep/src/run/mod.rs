//! Simulates the trials that a result folder lacks, and stores them.

mod hardware;
pub(crate) mod ledger;
mod observer;
mod options;
pub(crate) mod pool;
mod shard;
pub(crate) mod simulate;

use std::path::Path;
use std::time::{Duration, Instant};

use nashlab_records::Error;
use nashlab_records::internal::{Access, Change, Contents, Folder, Pending, Provenance, Timings};

use crate::experiment::Experiment;
use ledger::Ledger;
pub(crate) use ledger::STREAM_VERSION;
pub use observer::{Observer, Progress, Silent};
pub use options::RunOptions;
use pool::{Job, Pool};
pub use shard::Shard;
pub(crate) use shard::owners;
use simulate::Checkpoints;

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
    #[doc(hidden)]
    pub change: Option<Change>,
}

/// Brings the result folder `out` up to date with `experiment`. It writes no report.
///
/// # Errors
/// If `out` is not ours or is in use, stored trials would be dropped, a write fails, or the
/// observer asks to stop. Finished trials are kept in every case.
pub fn run(
    experiment: &Experiment,
    out: &Path,
    options: &RunOptions,
    observer: &dyn Observer,
) -> Result<RunSummary, Error> {
    let began = Instant::now();
    let folder = Folder::lock(out, if options.shard.is_some() { Access::Shared } else { Access::Alone })?;
    let mut ledger = Ledger::read(experiment, out, options.fresh)?;
    ledger.notes.iter().for_each(|note| observer.note(note));
    if options.shard.is_none() && !options.prune {
        ledger.check_nothing_dropped(experiment, out)?;
    }
    let jobs = ledger.jobs(experiment, options.shard);
    let (simulated, reused) = (jobs.iter().map(|job| job.trials.len() as u64).sum(), ledger.done());
    if simulated > 0 && options.collect {
        return Err(Error::Failed(describe_missing(experiment, &jobs, simulated)));
    } else if simulated > 0 {
        simulate_jobs(
            experiment,
            &jobs,
            &mut ledger,
            Pending::new(out, options.fresh, STREAM_VERSION),
            options,
            observer,
        )?;
    }
    if options.shard.is_some() {
        return Ok(RunSummary { simulated, reused, change: None });
    }
    let provenance = Provenance {
        program_version: env!("CARGO_PKG_VERSION").to_owned(),
        git_commit: options.git.as_ref().map(|git| git.0.clone()),
        git_dirty: options.git.as_ref().map(|git| git.1),
        hardware: hardware::describe(options.thread_count()),
        timings: Timings {
            wall_seconds: began.elapsed().as_millis() as f64 / 1e3,
            trials_simulated: simulated,
            trials_reused: reused,
        },
    };
    let change = folder.commit(Contents {
        experiment: &experiment.bytes,
        inputs: &experiment.inputs,
        results: &ledger.into_results(experiment),
        stream_version: STREAM_VERSION,
        provenance,
    })?;
    Ok(RunSummary { simulated, reused, change: Some(change) })
}

fn simulate_jobs(
    experiment: &Experiment,
    jobs: &[Job],
    ledger: &mut Ledger,
    pending: Pending,
    options: &RunOptions,
    observer: &dyn Observer,
) -> Result<(), Error> {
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
        journal.append(finished.iter().map(|(place, outcome)| (id(*place), outcome)))?;
        for (place, outcome) in finished {
            checkpoints.discard(id(place), outcome.trial);
            ledger.add(place, outcome);
        }
        if synced.elapsed() >= SYNC_EVERY {
            synced = Instant::now();
            journal.sync()?;
        }
        Ok(())
    });
    match (ended?, journal.sync()?) {
        (true, ()) => Ok(()),
        (false, ()) => Err(Error::Failed(format!(
            "interrupted with {} trials finished and kept; run the same command again to go on",
            ledger.done()
        ))),
    }
}

fn describe_missing(experiment: &Experiment, jobs: &[Job], missing: u64) -> String {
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
