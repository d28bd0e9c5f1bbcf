//! Work that is not yet in `runs.csv`: journals of finished trials, and checkpoints of running ones.
//!
//! Each process appends to a journal of its own. A record is a line of JSON behind its CRC-32.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::error::{At, Error};
use crate::files::{entries, parent, sync_folder, unique_file, write_atomically};
use crate::manifest::FORMAT_VERSION;
use crate::names::PENDING;
use crate::outcome::Outcome;

const JOURNAL: &str = ".journal";
const FRESH: &str = "fresh-";

#[derive(Serialize, Deserialize)]
struct Record<Point, Definitions, Outcome> {
    stream: u64,
    point: Point,
    /// What each further value of the trial means: see [`Facts::definitions`](crate::Facts::definitions).
    #[serde(default)]
    definitions: Definitions,
    outcome: Outcome,
}

/// The pending work of a folder, as one run sees it.
#[derive(Clone, Debug)]
pub struct Pending {
    path: PathBuf,
    /// A fresh run sees only the work of fresh runs, so it can resume and still reuse nothing old.
    prefix: &'static str,
    stream_version: u64,
}

impl Pending {
    /// Touches no file.
    pub fn new(folder: &Path, fresh: bool, stream_version: u64) -> Self {
        Self {
            path: folder.join(PENDING),
            prefix: if fresh { FRESH } else { "" },
            stream_version,
        }
    }

    /// Passes each sound record to `found`, with its point and the definitions of its further values.
    /// Returns the journals that hold others too.
    /// A last record that was cut off is no loss, since its trial was never reported as kept.
    pub fn read(
        &self,
        mut found: impl FnMut(&str, &[String], Outcome),
    ) -> Result<Vec<PathBuf>, Error> {
        let mut not_understood = Vec::new();
        for path in entries(&self.path) {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            if !(name.starts_with(self.prefix) && name.ends_with(JOURNAL)) {
                continue;
            }
            let mut reader = BufReader::new(File::open(&path).at("read", &path)?);
            let mut line = Vec::new();
            while reader.read_until(b'\n', &mut line).at("read", &path)? > 0 {
                match decode(line.trim_ascii_end()) {
                    Some(record) if record.stream == self.stream_version => {
                        found(record.point, &record.definitions, record.outcome)
                    }
                    _ if line.ends_with(b"\n") => not_understood.push(path.clone()),
                    _ => {}
                }
                line.clear();
            }
        }
        not_understood.dedup();
        Ok(not_understood)
    }

    /// Starts a new journal.
    pub fn journal(&self) -> Result<Journal, Error> {
        let made = unique_file(&self.path, &format!("{}trials-", self.prefix), JOURNAL);
        let (file, path) = made
            .and_then(|file| file.keep().map_err(Into::into))
            .at("write to", &self.path)?;
        sync_folder(&self.path);
        Ok(Journal {
            file,
            path,
            stream_version: self.stream_version,
        })
    }

    fn checkpoint_path(&self, point: &str, trial: u64) -> PathBuf {
        self.path
            .join(format!("{}{point}-{trial}.checkpoint", self.prefix))
    }

    /// Covers the trial's name and the program's version too: the encoding is private to a version.
    fn seal(&self, point: &str, trial: u64, bytes: &[u8]) -> [u8; 32] {
        let name = format!(
            "{} {FORMAT_VERSION} {} {point} {trial}\n",
            env!("CARGO_PKG_VERSION"),
            self.stream_version
        );
        Sha256::new_with_prefix(name)
            .chain_update(bytes)
            .finalize()
            .into()
    }

    /// Replaces the checkpoint of a trial.
    pub fn save_checkpoint(
        &self,
        point: &str,
        trial: u64,
        mut bytes: Vec<u8>,
    ) -> Result<(), Error> {
        check_not_deleted(parent(&self.path))?;
        bytes.extend(self.seal(point, trial, &bytes));
        write_atomically(&self.checkpoint_path(point, trial), &bytes)
    }

    /// `None` if there is none, or it is damaged.
    pub fn load_checkpoint(&self, point: &str, trial: u64) -> Option<Vec<u8>> {
        let mut bytes = fs::read(self.checkpoint_path(point, trial)).ok()?;
        let seal = bytes.split_off(bytes.len().checked_sub(32)?);
        (seal == self.seal(point, trial, &bytes)).then_some(bytes)
    }

    /// The point and trial of each checkpoint.
    pub fn checkpoints(&self) -> Vec<(String, u64)> {
        let parse = |path: &PathBuf| {
            let name = path
                .file_name()?
                .to_str()?
                .strip_prefix(self.prefix)?
                .strip_suffix(".checkpoint")?;
            let (point, trial) = name.split_once('-')?;
            Some((point.to_owned(), trial.parse().ok()?))
        };
        entries(&self.path).iter().filter_map(parse).collect()
    }

    /// Frees the space of a checkpoint whose trial is in a journal.
    pub fn remove_checkpoint(&self, point: &str, trial: u64) {
        let _ = fs::remove_file(self.checkpoint_path(point, trial));
    }
}

/// Writing to a deleted file succeeds, so a run would otherwise end well and leave nothing.
fn check_not_deleted(path: &Path) -> Result<(), Error> {
    if path.exists() {
        return Ok(());
    }
    Err(Error::Failed(format!(
        "{} was deleted or moved during the run, so its trials cannot be kept; run the experiment again",
        path.display()
    )))
}

fn decode(line: &[u8]) -> Option<Record<&str, Vec<String>, Outcome>> {
    let (checksum, json) = line.split_at_checked(9)?;
    (checksum == format!("{:08x} ", crc32fast::hash(json)).as_bytes())
        .then(|| serde_json::from_slice(json).ok())?
}

/// The file to which this process adds its finished trials.
pub struct Journal {
    file: File,
    path: PathBuf,
    stream_version: u64,
}

impl Journal {
    /// Appends trials with their points. They then outlive the process.
    pub fn append<'a>(
        &mut self,
        trials: impl IntoIterator<Item = (&'a str, &'a [String], &'a Outcome)>,
    ) -> Result<(), Error> {
        check_not_deleted(&self.path)?;
        let mut text = String::new();
        for (point, definitions, outcome) in trials {
            let record = Record {
                stream: self.stream_version,
                point,
                definitions,
                outcome,
            };
            let json = serde_json::to_string(&record).expect("keys are strings");
            text += &format!("{:08x} {json}\n", crc32fast::hash(json.as_bytes()));
        }
        self.file.write_all(text.as_bytes()).at("write", &self.path)
    }

    /// Makes them outlive the machine too.
    pub fn sync(&mut self) -> Result<(), Error> {
        self.file.sync_data().at("write", &self.path)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_flipped_bit_and_no_cut_gives_a_wrong_record() {
        let folder = tempfile::tempdir().unwrap();
        let pending = Pending::new(folder.path(), false, 1);
        let outcome = Outcome {
            trial: 7,
            rounds: 120,
            moves: 1 << 70,
            psi0: 0.1 + 0.2,
            ..Outcome::default()
        };
        let mut journal = pending.journal().unwrap();
        journal.append([("p1", &[][..], &outcome)]).unwrap();
        let line = fs::read(&journal.path).unwrap().trim_ascii_end().to_vec();
        assert_eq!(decode(&line).unwrap().outcome, outcome);
        for bit in 0..8 * line.len() {
            let mut flipped = line.clone();
            flipped[bit / 8] ^= 1 << (bit % 8);
            assert!(decode(&flipped).is_none() && decode(&line[..bit / 8]).is_none());
        }
    }

    #[test]
    fn a_checkpoint_serves_only_its_own_trial_and_stream() {
        let folder = tempfile::tempdir().unwrap();
        let pending = Pending::new(folder.path(), false, 1);
        pending.save_checkpoint("p1", 3, vec![1, 2, 3]).unwrap();
        assert_eq!(pending.checkpoints(), [("p1".to_owned(), 3)]);
        assert_eq!(pending.load_checkpoint("p1", 3), Some(vec![1, 2, 3]));
        assert_eq!(
            Pending::new(folder.path(), false, 2).load_checkpoint("p1", 3),
            None
        );
        assert_eq!(
            Pending::new(folder.path(), true, 1).load_checkpoint("p1", 3),
            None
        );
        fs::copy(
            pending.checkpoint_path("p1", 3),
            pending.checkpoint_path("p1", 4),
        )
        .unwrap();
        assert_eq!(pending.load_checkpoint("p1", 4), None);
    }
}
