//! A sweep as a Slurm job array of shards, and a job that collects them.

mod client;

use std::collections::BTreeSet;
use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::process::Child;
use std::time::Duration;

use nashlab_records::Error;
use nashlab_records::internal::{Access, At, EXPERIMENT, Folder, copy_experiment, write_atomically};

use crate::experiment::Experiment;
use crate::run::ledger::Ledger;
use crate::run::{Observer, RunOptions, owners};
use client::{JobId, array_indices, most_array_tasks, sbatch};

/// By default a shard gets about this much estimated CPU time.
const SHARD_SECONDS: f64 = 600.0;
/// Options that would take the array apart.
const RESERVED: [&str; 4] = ["--array", "-a", "--wrap", "--wait"];

/// How to submit.
pub struct SlurmOptions<'a> {
    /// The nashlab that the jobs run.
    pub program: &'a Path,
    /// The user's options for both jobs.
    pub sbatch: &'a [OsString],
    /// The number of shards; by default it follows from the estimated cost.
    pub shards: Option<u32>,
    /// Whether the collecting job writes the report.
    pub report: bool,
    /// Whether to return only when the jobs have ended.
    pub wait: bool,
}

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
    experiment: &Experiment,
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
    let out = &std::path::absolute(out).at("find", out)?;
    let folder = Folder::lock(out, Access::Shared)?;
    let work = folder.pending().join("slurm");
    let ended = || if work.exists() { Submission::Uncollected } else { Submission::Collected };
    let earlier: Vec<JobId> = std::fs::read_to_string(work.join("jobs"))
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

    let ledger = Ledger::read(experiment, out, run.fresh)?;
    if !run.prune {
        ledger.check_nothing_dropped(experiment, out)?;
    }
    // With the split of the last submission, only the shards that failed are submitted again.
    let last_count = std::fs::read_to_string(work.join("shards")).ok().and_then(|count| count.parse().ok());
    let count = shard_count(experiment, slurm.shards.or(last_count), observer);
    let lacking = owners(&experiment.points, count).filter(|&(point, trial, _)| !ledger.has(point, trial));
    let shards: Vec<u32> = lacking.map(|(.., shard)| shard).collect::<BTreeSet<_>>().into_iter().collect();
    if shards.is_empty() {
        return Ok(Submission::Uncollected);
    }
    // The jobs read a copy, so that the user can go on editing.
    copy_experiment(&work, &experiment.bytes, &experiment.inputs)?;
    write_atomically(&work.join("shards"), count.to_string().as_bytes())?;
    drop(folder);

    let jobs = Jobs { out, work: &work, run, slurm };
    let array = jobs.submit_array(&shards, count)?;
    observer.note(&format!("submitted {} of {count} shards as job {}", shards.len(), array.number));
    let (collector, mut process) = jobs.submit_collector(&array)?;
    let _ = process.wait();
    Ok(if slurm.wait { ended() } else { Submission::Queued(vec![array.number, collector.number]) })
}

fn any_queued(jobs: &[JobId]) -> Result<bool, Error> {
    jobs.iter().try_fold(false, |queued, job| Ok(queued || job.is_queued()?))
}

fn shard_count(experiment: &Experiment, wanted: Option<u32>, observer: &dyn Observer) -> u32 {
    let trials: u64 = experiment.points.iter().map(|point| point.trials).sum();
    let seconds: f64 = experiment
        .points
        .iter()
        .map(|point| point.trials as f64 * point.cost().nanoseconds as f64 / 1e9)
        .sum();
    let most = most_array_tasks();
    if wanted.is_some_and(|wanted| wanted > most) {
        observer.note(&format!("this cluster allows arrays of {most} tasks, so there are {most} shards"));
    }
    wanted.unwrap_or(((seconds / SHARD_SECONDS) as u32).clamp(4, 1000)).min(most).min(trials as u32).max(1)
}

/// The two jobs of a submission.
struct Jobs<'a> {
    out: &'a Path,
    /// Holds the copy of the experiment, the job ids and the shards' logs.
    work: &'a Path,
    run: &'a RunOptions,
    slurm: &'a SlurmOptions<'a>,
}

impl Jobs<'_> {
    /// `flags` are ours, and go in as they are; paths are quoted.
    fn script(&self, flags: &str) -> Vec<u8> {
        let quoted = |path: &Path| {
            shlex::bytes::try_quote(path.as_os_str().as_encoded_bytes()).unwrap_or_default().into_owned()
        };
        let fresh = if self.run.fresh { " --fresh" } else { "" };
        let every = self.run.checkpoint_every.as_secs_f64();
        let threads = self
            .run
            .threads
            .map_or("\"${SLURM_CPUS_PER_TASK:-1}\"".to_owned(), |threads| threads.to_string());
        let rest = format!("{fresh} --threads {threads} --checkpoint-every {every} {flags}\n");
        // With `exec`, Slurm's SIGTERM reaches nashlab, which then checkpoints.
        let parts: [&[u8]; 7] = [
            b"#!/bin/sh\nexec ",
            &quoted(self.slurm.program),
            b" run ",
            &quoted(&self.work.join(EXPERIMENT)),
            b" --out ",
            &quoted(self.out),
            rest.as_bytes(),
        ];
        parts.concat()
    }

    /// The user's options override `defaults`, and `ours` override theirs.
    fn options(&self, defaults: &[String], ours: &[String]) -> Vec<OsString> {
        // Logs are named relative to the folder, since Slurm would expand a `%` in its path.
        let mut options = vec![[OsStr::new("--chdir="), self.out.as_os_str()].join(OsStr::new(""))];
        options.extend(["--requeue", "--open-mode=append"].map(OsString::from));
        options.extend(self.run.threads.map(|threads| format!("--cpus-per-task={threads}").into()));
        let strings = |options: &[String]| options.iter().map(OsString::from).collect::<Vec<_>>();
        [options, strings(defaults), self.slurm.sbatch.to_vec(), strings(ours)].concat()
    }

    fn remember(&self, jobs: &[&JobId]) -> Result<(), Error> {
        write_atomically(
            &self.work.join("jobs"),
            jobs.iter().map(|job| format!("{job}\n")).collect::<String>().as_bytes(),
        )
    }

    fn submit_array(&self, shards: &[u32], count: u32) -> Result<JobId, Error> {
        let logs = self.work.strip_prefix(self.out).unwrap_or(self.work).display();
        let defaults = ["--job-name=nashlab".to_owned(), format!("--output={logs}/shard-%a.log")];
        let options = self.options(&defaults, &[format!("--array={}", array_indices(shards))]);
        let (array, mut process) =
            sbatch(&options, &self.script(&format!("--shard \"$SLURM_ARRAY_TASK_ID/{count}\"")))?;
        let _ = process.wait();
        self.remember(&[&array]).map(|()| array)
    }

    /// It runs after any end of the array: `afterok` would wait for ever behind a failed task.
    fn submit_collector(&self, array: &JobId) -> Result<(JobId, Child), Error> {
        let defaults = ["--job-name=nashlab-collect", "--output=slurm.log"].map(str::to_owned);
        let mut ours = vec![format!("--dependency=afterany:{}", array.number)];
        ours.extend(self.slurm.wait.then(|| "--wait".to_owned()));
        let flags = [("--collect", true), ("--prune", self.run.prune), ("--no-report", !self.slurm.report)];
        let flags: Vec<&str> = flags.into_iter().filter_map(|(flag, set)| set.then_some(flag)).collect();
        let (collector, process) = sbatch(&self.options(&defaults, &ours), &self.script(&flags.join(" ")))?;
        // A collector that has already ended has removed the folder, which must not come back.
        if self.work.exists() {
            self.remember(&[array, &collector])?;
        }
        Ok((collector, process))
    }
}
