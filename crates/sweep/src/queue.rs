//! Talks to Slurm through its commands.

use std::ffi::OsString;
use std::fmt;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use nashlab_records::Error;
use nashlab_records::internal::Folder;

/// The file in a [`work_folder`] that lists the jobs of the last submission.
pub(crate) const IDS: &str = "jobs";

/// Slurm's default `MaxArraySize`.
const DEFAULT_ARRAY_SIZE: u32 = 1001;

/// One of Slurm's commands, without the user's variables that would change what it selects or prints,
/// or when it returns.
fn command(name: &str, cluster: Option<&str>) -> Command {
    let mut command = Command::new(name);
    let interferes = |variable: &str| {
        ["SQUEUE_", "SCANCEL_", "SCONTROL_"]
            .iter()
            .any(|prefix| variable.starts_with(prefix))
            || ["SBATCH_WAIT", "SBATCH_ARRAY_INX"].contains(&variable)
    };
    for (variable, _) in
        std::env::vars_os().filter(|(variable, _)| variable.to_str().is_some_and(interferes))
    {
        command.env_remove(variable);
    }
    command.args(cluster.map(|cluster| format!("--clusters={cluster}")));
    command
}

/// A job as `sbatch --parsable` names it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct JobId {
    pub number: u64,
    pub cluster: Option<String>,
}

impl JobId {
    pub fn parse(line: &str) -> Option<Self> {
        let mut parts = line.trim().splitn(2, ';');
        Some(Self {
            number: parts.next()?.parse().ok()?,
            cluster: parts.next().map(str::to_owned),
        })
    }

    /// Whether it, or a task of it, still waits or runs.
    pub fn is_queued(&self) -> Result<bool, Error> {
        let selection = [
            "--noheader",
            "--format=%F",
            &format!("--jobs={}", self.number),
        ];
        let output = command("squeue", self.cluster.as_deref())
            .args(selection)
            .output();
        let output = output.map_err(|error| {
            Error::Failed(format!(
                "cannot start squeue: {error}; use --slurm on a cluster's login node"
            ))
        })?;
        let complaint = String::from_utf8_lossy(&output.stderr);
        // Slurm forgets a job some minutes after its end.
        if !output.status.success() && !complaint.contains("Invalid job id") {
            return Err(Error::Failed(format!(
                "squeue failed: {}; try again when Slurm answers",
                complaint.trim()
            )));
        }
        Ok(String::from_utf8_lossy(&output.stdout)
            .lines()
            .any(|line| line.trim() == self.number.to_string()))
    }

    /// Returns when it has left the queue, where it counts against the user's limits, or after a minute.
    pub fn cancel(&self) -> Result<(), Error> {
        let cancelled = command("scancel", self.cluster.as_deref())
            .arg(self.number.to_string())
            .output();
        if !cancelled.is_ok_and(|output| output.status.success()) && self.is_queued() != Ok(false) {
            return Err(Error::Failed(format!(
                "job {0} could not be cancelled; do it with `scancel{1} {0}`",
                self.number,
                self.cluster_option()
            )));
        }
        for _ in (0..120).take_while(|_| self.is_queued() == Ok(true)) {
            std::thread::sleep(Duration::from_millis(500));
        }
        Ok(())
    }

    /// What a user must add to Slurm's commands, with a blank before it.
    pub fn cluster_option(&self) -> String {
        self.cluster
            .iter()
            .map(|cluster| format!(" --clusters={cluster}"))
            .collect()
    }
}

impl fmt::Display for JobId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.number)?;
        self.cluster
            .iter()
            .try_for_each(|cluster| write!(f, ";{cluster}"))
    }
}

/// Holds a submission's copy of the experiment, its job ids and the logs of its shards.
pub(crate) fn work_folder(folder: &Folder) -> PathBuf {
    folder.pending().join("slurm")
}

/// The jobs of the last submission that used this [`work_folder`].
pub(crate) fn submitted_jobs(work: &Path) -> Vec<JobId> {
    let listed = std::fs::read_to_string(work.join(IDS)).unwrap_or_default();
    listed.lines().filter_map(JobId::parse).collect()
}

/// Refuses to finish a folder while jobs other than this process's own still need its pending work.
/// Where Slurm does not answer, as on a laptop with a copy of the folder, nothing is refused.
pub(crate) fn check_no_jobs_wait(folder: &Folder) -> Result<(), Error> {
    let jobs = submitted_jobs(&work_folder(folder));
    let own = std::env::var("SLURM_JOB_ID").unwrap_or_default();
    let is_ours = |job: &JobId| job.number.to_string() == own;
    if jobs.iter().any(is_ours) || !jobs.iter().any(|job| job.is_queued() == Ok(true)) {
        return Ok(());
    }
    let numbers = Vec::from_iter(jobs.iter().rev().map(|job| job.number.to_string())).join(" ");
    Err(Error::Failed(format!(
        "Slurm jobs for {} are still in the queue, and a run here would break them; wait for them, or stop them with `scancel{} {numbers}`",
        folder.path().display(),
        jobs[0].cluster_option()
    )))
}

/// The most tasks, numbered from 1, that an array may have here.
pub(crate) fn most_array_tasks(cluster: Option<&str>) -> u32 {
    let config = command("scontrol", cluster)
        .args(["show", "config"])
        .output()
        .map(|output| output.stdout)
        .unwrap_or_default();
    let config = String::from_utf8_lossy(&config);
    let setting = |name: &str| {
        let value = config.split_once(name)?.1.trim_start_matches([' ', '=']);
        value
            .split(|c: char| !c.is_ascii_digit())
            .next()?
            .parse::<u32>()
            .ok()
    };
    // One job is the collector.
    let limits = [
        Some(setting("MaxArraySize").unwrap_or(DEFAULT_ARRAY_SIZE)),
        setting("MaxJobCount"),
    ];
    limits
        .into_iter()
        .flatten()
        .map(|limit| limit.saturating_sub(1))
        .chain(setting("max_array_tasks"))
        .min()
        .unwrap_or(1)
        .max(1)
}

/// Why a job was not submitted, in Slurm's words.
pub(crate) struct Refusal(pub String);

impl Refusal {
    /// Such as `AssocMaxSubmitJobLimit` or `QOSMaxSubmitJobPerUserLimit`. Without such a reason, Slurm
    /// has one message for all limits.
    pub fn is_too_many_jobs(&self) -> bool {
        let names_a_reason = ["Assoc", "QOSM", "QOSG"]
            .iter()
            .any(|start| self.0.contains(start));
        self.0.contains("SubmitJob") || !names_a_reason && self.0.contains("job submit limit")
    }

    pub fn is_about_memory(&self) -> bool {
        self.0.to_lowercase().contains("memory")
    }
}

/// Submits `script`, and returns its job and what else `sbatch` has said.
pub(crate) fn sbatch(options: &[OsString], script: &[u8]) -> Result<(JobId, String), Refusal> {
    let mut sbatch = command("sbatch", None);
    sbatch
        .arg("--parsable")
        .args(options)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    // Ctrl-C must not end it between making a job and naming it.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut sbatch, 0);
    let output = sbatch.spawn().and_then(|mut child| {
        // If sbatch has already given up, it says why.
        let _ = child.stdin.take().map(|mut stdin| stdin.write_all(script));
        child.wait_with_output()
    });
    let output = output.map_err(|error| {
        Refusal(format!(
            "cannot start sbatch: {error}; use --slurm on a cluster's login node"
        ))
    })?;
    let said = String::from_utf8_lossy(&output.stderr).trim().to_owned();
    match String::from_utf8_lossy(&output.stdout)
        .lines()
        .find_map(JobId::parse)
    {
        Some(job) => Ok((job, said)),
        None => Err(Refusal(said)),
    }
}

/// Ascending numbers as Slurm's list of array indices, such as `1-3,7`.
pub(crate) fn array_indices(numbers: &[u32]) -> String {
    let run = |run: &[u32]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    numbers
        .chunk_by(|a, b| a + 1 == *b)
        .map(run)
        .collect::<Vec<_>>()
        .join(",")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_and_indices_are_in_slurms_notation() {
        assert_eq!(
            JobId::parse("42;north\n").map(|id| (id.number, id.to_string())),
            Some((42, "42;north".to_owned()))
        );
        assert_eq!(JobId::parse("sbatch: your quota is low"), None);
        assert_eq!(array_indices(&[1, 2, 3, 7, 9, 10]), "1-3,7,9-10");
    }
}
