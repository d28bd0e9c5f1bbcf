//! A sweep as a Slurm job array of shards, and a job that collects them.

mod client;
mod jobs;

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::Path;
use std::time::Duration;

use nashlab_records::internal::{Access, Folder, copy_experiment};
use nashlab_records::{Error, write_atomically};

use crate::cost::Cost;
use crate::experiment::Experiment;
use crate::run::inventory::Inventory;
use crate::run::{Observer, RunOptions, owners};
use client::{JobId, most_array_tasks};
use jobs::Jobs;
pub use jobs::SlurmOptions;
use nashlab_experiment::Definition;

/// By default a shard gets about this much estimated CPU time.
const SHARD_SECONDS: f64 = 600.0;
/// Options that would take the array apart.
const RESERVED: [&str; 4] = ["--array", "-a", "--wrap", "--wait"];

/// What became of a submission.
#[derive(Debug, PartialEq, Eq)]
pub enum Submission {
    /// The jobs have ended, and the folder has no pending work.
    Collected,
    /// No job is left, and there is pending work: all of the trials, or only some.
    Uncollected,
    /// These jobs wait or run.
    Queued(Vec<u64>),
}

/// Submits the shards that still lack a trial, unless an earlier submission is under way.
///
/// # Errors
/// If a local run would refuse the folder, or Slurm refuses a job.
pub fn submit(
    Experiment(experiment): &Experiment,
    out: &Path,
    run: &RunOptions,
    slurm: &SlurmOptions,
    observer: &dyn Observer,
) -> Result<Submission, Error> {
    let is_reserved = |option: &&OsString| {
        let option = option.to_string_lossy();
        RESERVED.contains(&option.split('=').next().unwrap_or_default()) || option.starts_with("-a")
    };
    if let Some(option) = slurm.sbatch.iter().find(is_reserved) {
        return Err(Error::BadInput(format!(
            "nashlab sets {} itself; use its --shards and --wait, before the `--`",
            option.display()
        )));
    }
    let out = &std::path::absolute(out)
        .map_err(|error| Error::Failed(format!("cannot find {}: {error}", out.display())))?;
    let folder = Folder::lock(out, Access::Shared)?;
    let work = folder.pending().join("slurm");
    let ended = || {
        if work.exists() {
            Submission::Uncollected
        } else {
            Submission::Collected
        }
    };
    let earlier: Vec<JobId> = std::fs::read_to_string(work.join(jobs::IDS))
        .unwrap_or_default()
        .lines()
        .filter_map(JobId::parse)
        .collect();
    if any_queued(&earlier)? {
        drop(folder);
        observer
            .note("an earlier submission for this folder is still in the queue, so nothing new is submitted");
        while slurm.wait && any_queued(&earlier)? {
            std::thread::sleep(Duration::from_secs(5));
        }
        return Ok(if slurm.wait {
            ended()
        } else {
            Submission::Queued(earlier.iter().map(|job| job.number).collect())
        });
    }

    let inventory = Inventory::read(experiment, out, run.fresh)?;
    if !run.prune {
        inventory.check_nothing_dropped(experiment, out)?;
    }
    // With the split of the last submission, only the shards that failed are submitted again.
    let last_count = std::fs::read_to_string(work.join("shards"))
        .ok()
        .and_then(|count| count.parse().ok());
    let count = shard_count(experiment, slurm.shards.or(last_count), observer);
    let lacking =
        owners(&experiment.points, count).filter(|&(point, trial, _)| !inventory.has(point, trial));
    let shards: Vec<u32> = lacking
        .map(|(.., shard)| shard)
        .collect::<BTreeSet<_>>()
        .into_iter()
        .collect();
    if shards.is_empty() {
        return Ok(Submission::Uncollected);
    }
    // The jobs read a copy, so that the user can go on editing.
    copy_experiment(&work, &experiment.bytes, &experiment.inputs)?;
    write_atomically(&work.join("shards"), count.to_string().as_bytes())?;
    drop(folder);

    let jobs = Jobs {
        out,
        work: &work,
        run,
        slurm,
    };
    let array = jobs.submit_array(&shards, count)?;
    observer.note(&format!(
        "submitted {} of {count} shards as job {}",
        shards.len(),
        array.number
    ));
    let collector = jobs.submit_collector(&array)?;
    Ok(if slurm.wait {
        ended()
    } else {
        Submission::Queued(vec![array.number, collector.number])
    })
}

fn any_queued(jobs: &[JobId]) -> Result<bool, Error> {
    jobs.iter()
        .try_fold(false, |queued, job| Ok(queued || job.is_queued()?))
}

fn shard_count(experiment: &Definition, wanted: Option<u32>, observer: &dyn Observer) -> u32 {
    let trials: u64 = experiment.points.iter().map(|point| point.trials).sum();
    let seconds: f64 = experiment
        .points
        .iter()
        .map(|point| point.trials as f64 * Cost::of(point).nanoseconds as f64 / 1e9)
        .sum();
    let most = most_array_tasks();
    if wanted.is_some_and(|wanted| wanted > most) {
        observer.note(&format!(
            "this cluster allows arrays of {most} tasks, so there are {most} shards"
        ));
    }
    wanted
        .unwrap_or(((seconds / SHARD_SECONDS) as u32).clamp(4, 1000))
        .min(most)
        .min(trials as u32)
        .max(1)
}
