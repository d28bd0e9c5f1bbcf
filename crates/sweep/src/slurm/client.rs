//! Talks to Slurm through its commands.

use std::ffi::OsString;
use std::fmt;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};

use nashlab_records::Error;

/// Slurm's default `MaxArraySize`.
const DEFAULT_ARRAY_SIZE: u32 = 1001;

/// A job as `sbatch --parsable` names it.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct JobId {
    pub number: u64,
    cluster: Option<String>,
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
        let mut squeue = Command::new("squeue");
        squeue.args([
            "--noheader",
            "--format=%F",
            &format!("--jobs={}", self.number),
        ]);
        let Ok(output) = squeue
            .args(
                self.cluster
                    .iter()
                    .map(|cluster| format!("--clusters={cluster}")),
            )
            .output()
        else {
            return Ok(false);
        };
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
}

impl fmt::Display for JobId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.number)?;
        self.cluster
            .iter()
            .try_for_each(|cluster| write!(f, ";{cluster}"))
    }
}

/// The most tasks, numbered from 1, that an array may have here.
pub(super) fn most_array_tasks() -> u32 {
    let config = Command::new("scontrol")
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

/// Submits `script`. With `--wait` among the options, the returned process lasts as long as the job.
pub(super) fn sbatch(options: &[OsString], script: &[u8]) -> Result<(JobId, Child), Error> {
    let spawned = Command::new("sbatch")
        .arg("--parsable")
        .args(options)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn();
    let mut child = spawned.map_err(|error| {
        Error::Failed(format!(
            "cannot start sbatch: {error}; use --slurm on a cluster's login node"
        ))
    })?;
    // If sbatch has already given up, it has said why.
    let _ = child.stdin.take().map(|mut stdin| stdin.write_all(script));
    let lines = child
        .stdout
        .as_mut()
        .map(BufReader::new)
        .into_iter()
        .flat_map(BufRead::lines);
    match lines
        .map_while(Result::ok)
        .find_map(|line| JobId::parse(&line))
    {
        Some(id) => Ok((id, child)),
        None => {
            let _ = child.wait();
            Err(Error::Failed(
                "sbatch submitted no job; mend the options after `--`, and run the same command again"
                    .to_owned(),
            ))
        }
    }
}

/// Such as `1-3,7`, from ascending numbers.
pub(super) fn array_indices(numbers: &[u32]) -> String {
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
