//! A sweep as a Slurm job array of shards, and a job that collects them.

mod jobs;
mod user_options;

use std::collections::BTreeSet;
use std::path::Path;
use std::time::Duration;

use nashlab_experiment::Definition;
use nashlab_records::internal::{Access, Folder, copy_experiment};
use nashlab_records::{Error, write_atomically};

use crate::cost::Cost;
use crate::experiment::Experiment;
use crate::plan::{peak_bytes, report_bytes};
use crate::queue::{JobId, Refusal, most_array_tasks, submitted_jobs, work_folder};
use crate::run::RunOptions;
use crate::run::inventory::Inventory;
use crate::trials::Observer;
use jobs::Jobs;
use user_options::UserOptions;

pub use jobs::SlurmOptions;

/// By default a shard gets about this much estimated CPU time.
const SHARD_SECONDS: f64 = 600.0;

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
    let user = UserOptions::new(slurm.sbatch)?;
    let out = &std::path::absolute(out)
        .map_err(|error| Error::Failed(format!("cannot find {}: {error}", out.display())))?;
    let folder = Folder::lock(out, Access::Shared)?;
    let turn = folder.wait_for_turn_to_submit()?;
    let work = work_folder(&folder);
    let outcome = |jobs: &[JobId]| {
        if !slurm.wait {
            return Ok(Submission::Queued(
                jobs.iter().map(|job| job.number).collect(),
            ));
        }
        wait_for(jobs, observer);
        Ok(if work.exists() {
            Submission::Uncollected
        } else {
            Submission::Collected
        })
    };
    let earlier = submitted_jobs(&work);
    if any_queued(&earlier)? {
        drop((folder, turn));
        observer
            .note("an earlier submission for this folder is still in the queue, so nothing new is submitted");
        return outcome(&earlier);
    }
    let inventory = Inventory::read(experiment, out, run.fresh)?;
    if !run.prune {
        inventory.check_nothing_dropped(experiment, out)?;
    }
    // With the split of the last submission, only the shards that failed are submitted again.
    let last_count: Option<u32> = std::fs::read_to_string(work.join("shards"))
        .ok()
        .and_then(|count| count.parse().ok());
    let mut count = shard_count(experiment, slurm.shards.or(last_count), &user, observer);
    let lacking = |count| {
        let trials = inventory.missing(experiment, count);
        Vec::from_iter(BTreeSet::from_iter(trials.map(|(.., shard)| shard)))
    };
    let mut shards = lacking(count);
    if shards.is_empty() {
        return Ok(Submission::Uncollected);
    }
    // The jobs read a copy, so that the user can go on editing.
    copy_experiment(&work, &experiment.bytes, &experiment.inputs)?;
    drop(folder);

    let threads = run
        .threads
        .map(usize::from)
        .or(user.cpus_per_task())
        .unwrap_or(1);
    let jobs = Jobs {
        out,
        work: &work,
        run,
        slurm,
        user: &user,
        bytes: peak_bytes(&experiment.points, threads),
        report_bytes: report_bytes(&experiment.points),
        observer,
    };
    // Which limit on submitted jobs applies, and how much of it is used up, only Slurm can tell.
    let wanted = shards.len();
    let [array, collector] = loop {
        write_atomically(&work.join("shards"), count.to_string().as_bytes())?;
        match submit_both(&jobs, &shards, count)? {
            Ok(both) => break both,
            Err(refusal) if refusal.is_too_many_jobs() && shards.len() > 1 => {
                count = (shards.len() - shards.len().div_ceil(8)) as u32;
                shards = lacking(count);
            }
            Err(refusal) => {
                // A split that no job has used must not bind the next submission.
                let _ = match last_count {
                    Some(count) => std::fs::write(work.join("shards"), count.to_string()),
                    None => std::fs::remove_file(work.join("shards")),
                };
                let remedy = if refusal.is_too_many_jobs() {
                    "a run needs room for two jobs under your limits; wait for your other jobs"
                } else {
                    "mend the options after `--`"
                };
                return Err(Error::Failed(format!(
                    "sbatch submitted no job, and none is left in the queue\n{}\n{remedy}, and run the same command again",
                    refusal.0
                )));
            }
        }
    };
    drop(turn);
    if shards.len() < wanted {
        observer.note(&format!("your limit on submitted jobs has no room for {wanted} shards and the collecting job, so there are {count} shards"));
    }
    observer.note(&format!(
        "submitted {} of {count} shards as job {1}\nwatch it with `squeue{3} --jobs={1},{2}`, or stop it with `scancel{3} {2} {1}`",
        shards.len(), array.number, collector.number, array.cluster_option()
    ));
    outcome(&[array, collector])
}

/// The array and its collecting job, or neither.
fn submit_both(
    jobs: &Jobs,
    shards: &[u32],
    count: u32,
) -> Result<Result<[JobId; 2], Refusal>, Error> {
    let array = match jobs.submit_array(shards, count) {
        Ok(array) => array,
        Err(refusal) => return Ok(Err(refusal)),
    };
    let collector = match jobs
        .remember(&[&array])
        .map(|()| jobs.submit_collector(&array))
    {
        Ok(Ok(collector)) => collector,
        Ok(Err(refusal)) => return array.cancel().map(|()| Err(refusal)),
        Err(error) => return array.cancel().and(Err(error)),
    };
    // A collector that has already ended has removed the folder, which must not come back.
    if jobs.work.exists()
        && let Err(error) = jobs.remember(&[&array, &collector])
        && jobs.work.exists()
    {
        return collector.cancel().and(array.cancel()).and(Err(error));
    }
    Ok(Ok([array, collector]))
}

/// Asks ever less often, up to every half minute. A Slurm that does not answer is asked again.
fn wait_for(jobs: &[JobId], observer: &dyn Observer) {
    let mut pause = Duration::from_millis(500);
    let mut has_warned = false;
    loop {
        match any_queued(jobs) {
            Ok(false) => return,
            Err(error) if !std::mem::replace(&mut has_warned, true) => {
                observer.warn(&format!("still waiting, though {error}"))
            }
            _ => {}
        }
        std::thread::sleep(pause);
        pause = pause.mul_f64(1.1).min(Duration::from_secs(30));
    }
}

fn any_queued(jobs: &[JobId]) -> Result<bool, Error> {
    jobs.iter()
        .try_fold(false, |queued, job| Ok(queued || job.is_queued()?))
}

fn shard_count(
    experiment: &Definition,
    wanted: Option<u32>,
    user: &UserOptions,
    observer: &dyn Observer,
) -> u32 {
    let trials: u64 = experiment.points.iter().map(|point| point.trials).sum();
    let seconds: f64 = experiment
        .points
        .iter()
        .map(|point| point.trials as f64 * Cost::of(point).nanoseconds as f64 / 1e9)
        .sum();
    let most = match user.clusters() {
        Some(names) => names
            .split(',')
            .map(|name| most_array_tasks(Some(name)))
            .min()
            .unwrap_or(1),
        None => most_array_tasks(None),
    };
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
