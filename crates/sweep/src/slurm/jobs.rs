//! The scripts and the `sbatch` options of a submission's two jobs.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use nashlab_records::{EXPERIMENT, Error, write_atomically};

use super::user_options::UserOptions;
use crate::queue::{IDS, JobId, Refusal, array_indices, sbatch};
use crate::run::RunOptions;
use crate::trials::Observer;

/// How to submit.
#[derive(Default)]
#[non_exhaustive]
pub struct SlurmOptions<'a> {
    /// The nashlab that the jobs run.
    pub program: PathBuf,
    /// The user's options for both jobs.
    pub sbatch: &'a [OsString],
    /// The number of shards; by default it follows from the estimated cost.
    pub shards: Option<u32>,
    /// Whether the collecting job writes the report.
    pub report: bool,
    /// Whether to return only when the jobs have ended.
    pub wait: bool,
}

pub(super) struct Jobs<'a> {
    pub out: &'a Path,
    /// Holds the copy of the experiment, the job ids and the shards' logs.
    pub work: &'a Path,
    pub run: &'a RunOptions,
    pub slurm: &'a SlurmOptions<'a>,
    pub user: &'a UserOptions,
    /// The memory that `plan` expects of a shard, and what the report adds to it.
    pub bytes: f64,
    pub report_bytes: f64,
    pub observer: &'a dyn Observer,
}

/// What sets one of the two jobs apart. All of it is our own text.
struct JobScript<'a> {
    name: &'a str,
    /// The folder of its log, and the file's name with `%a` for the array index.
    log: (&'a Path, &'a str),
    /// For sbatch, after the user's options.
    options: Vec<String>,
    /// For nashlab.
    flags: String,
    /// What it needs besides the trials.
    spare_megabytes: f64,
}

fn quoted(path: &Path) -> Vec<u8> {
    shlex::bytes::try_quote(path.as_os_str().as_encoded_bytes())
        .unwrap_or_default()
        .into_owned()
}

impl Jobs<'_> {
    fn submit(
        &self,
        JobScript {
            name,
            log,
            options: last,
            flags,
            spare_megabytes,
        }: JobScript,
    ) -> Result<JobId, Refusal> {
        let mut script = b"#!/bin/sh\n".to_vec();
        let mut output = OsString::from("--output=");
        // Slurm takes `%` and `\` in the path of a log for patterns, so then the shell opens it.
        if log.0.to_string_lossy().contains(['%', '\\']) && !self.user.names_the_log() {
            let file = format!(
                "/\"{}\" 2>&1\n",
                log.1.replace("%a", "${SLURM_ARRAY_TASK_ID}")
            );
            script.extend([&b"exec >>"[..], &quoted(log.0), file.as_bytes()].concat());
            output.push("/dev/null");
        } else {
            output.push(log.0.join(log.1));
        }
        let fresh = if self.run.fresh { " --fresh" } else { "" };
        let every = self.run.checkpoint_every.as_secs_f64();
        let threads = self.run.threads.map_or(
            "\"${SLURM_CPUS_ON_NODE:-${SLURM_CPUS_PER_TASK:-1}}\"".to_owned(),
            |threads| threads.to_string(),
        );
        let rest = format!("{fresh} --threads {threads} --checkpoint-every {every} {flags}\n");
        // With `exec`, Slurm's SIGTERM reaches nashlab, which then checkpoints.
        let [program, experiment, out] =
            [&*self.slurm.program, &self.work.join(EXPERIMENT), self.out].map(quoted);
        script.extend(
            [
                &b"exec "[..],
                &program,
                b" run ",
                &experiment,
                b" --out ",
                &out,
                rest.as_bytes(),
            ]
            .concat(),
        );

        // The user's options come later, and so count. A variable would not, unless ours is left out.
        let defaults: [(OsString, &str); 4] = [
            (format!("--job-name={name}").into(), "SBATCH_JOB_NAME"),
            (output, "SBATCH_OUTPUT"),
            ("--requeue".into(), "SBATCH_NO_REQUEUE"),
            ("--open-mode=append".into(), "SBATCH_OPEN_MODE"),
        ];
        let unless_set =
            |(option, variable)| std::env::var_os(variable).is_none().then_some(option);
        let mut options = Vec::from_iter(defaults.into_iter().filter_map(unless_set));
        options.extend(
            self.run
                .threads
                .map(|threads| format!("--cpus-per-task={threads}").into()),
        );
        options.extend(self.user.passed_on.iter().cloned());
        options.extend(last.into_iter().map(OsString::from));

        // To Slurm, 0 is all the memory of a node.
        let megabytes = if self.user.is_exclusive() {
            0.0
        } else {
            2.0 * self.bytes / 1e6 + spare_megabytes
        };
        let memory = (!self.user.asks_for_memory()).then(|| format!("--mem={megabytes:.0}M"));
        let with_memory = Vec::from_iter(memory.iter().map(OsString::from).chain(options.clone()));
        let (job, said) = match (sbatch(&with_memory, &script), memory) {
            (Err(refusal), Some(memory)) if refusal.is_about_memory() => {
                self.observer.warn(&format!(
                    "Slurm refuses {memory}, so {name} gets the cluster's default memory"
                ));
                sbatch(&options, &script)?
            }
            (submitted, _) => submitted?,
        };
        said.lines().for_each(|line| self.observer.note(line));
        let only_cluster = self
            .user
            .clusters()
            .filter(|names| !names.contains(',') && names != "all");
        Ok(JobId {
            cluster: job.cluster.or(only_cluster),
            ..job
        })
    }

    pub fn remember(&self, jobs: &[&JobId]) -> Result<(), Error> {
        write_atomically(
            &self.work.join(IDS),
            jobs.iter()
                .map(|job| format!("{job}\n"))
                .collect::<String>()
                .as_bytes(),
        )
    }

    pub fn submit_array(&self, shards: &[u32], count: u32) -> Result<JobId, Refusal> {
        self.submit(JobScript {
            name: "nashlab",
            log: (self.work, "shard-%a.log"),
            options: vec![format!("--array={}", array_indices(shards))],
            flags: format!("--shard \"$SLURM_ARRAY_TASK_ID/{count}\""),
            spare_megabytes: 200.0,
        })
    }

    /// It runs after any end of the array: `afterok` would wait for ever behind a failed task.
    pub fn submit_collector(&self, array: &JobId) -> Result<JobId, Refusal> {
        let mut options = vec![format!("--dependency=afterany:{}", array.number)];
        // Of several clusters, Slurm might choose another one this time.
        options.extend(
            array
                .cluster
                .iter()
                .map(|cluster| format!("--clusters={cluster}")),
        );
        let flags = [
            ("--collect", true),
            ("--prune", self.run.prune),
            ("--no-report", !self.slurm.report),
        ];
        let flags = flags
            .into_iter()
            .filter_map(|(flag, set)| set.then_some(flag))
            .collect::<Vec<_>>()
            .join(" ");
        self.submit(JobScript {
            name: "nashlab-collect",
            log: (self.out, "slurm.log"),
            options,
            flags,
            spare_megabytes: 800.0 + 2.0 * self.report_bytes / 1e6,
        })
    }
}
