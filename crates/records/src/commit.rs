//! Replacing a folder's results, all or nothing.
//!
//! The new files are written aside, and one rename makes them [`READY`]. From then on whoever
//! locks the folder can move them to their places, however often that is cut off.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::checksums::{Checksums, has_checksum, mismatches, sha256_of_file};
use crate::derived::write_derived;
use crate::error::{At, Error};
use crate::files::{entries, parent, remove, sync_folder, walk, write_atomically};
use crate::folder::Folder;
use crate::index::Index;
use crate::manifest::{Manifest, PROGRAM, Provenance};
use crate::names::{
    EXPERIMENT, INDEX, INPUTS, KEPT, LOCK, MANIFEST, READY, RUNS, SNAPSHOTS, TABLES, TRACES,
    is_enclosed,
};
use crate::results::{Inspection, Results};
use crate::rows;

/// How the name of a folder of new files begins.
const STAGE: &str = "stage-";

/// All that a finished run stores.
pub struct Contents<'a> {
    /// The bytes of the experiment file.
    pub experiment: &'a [u8],
    /// The bytes of each input, by [`input_name`](crate::names::input_name).
    pub inputs: &'a BTreeMap<String, Vec<u8>>,
    /// The trials.
    pub results: &'a Results,
    /// The version of the stream from which the trials come.
    pub stream_version: u64,
    /// Who made them.
    pub provenance: Provenance,
    /// Whether some of the stored rows could not be understood.
    pub was_damaged: bool,
    /// The journals of which the same is true.
    pub damaged_journals: &'a [PathBuf],
}

/// What a commit did.
pub struct Committed {
    /// To `runs.csv`.
    pub change: Change,
    /// The copies that it made of what it replaced.
    pub kept: Vec<PathBuf>,
}

/// How a new `runs.csv` compares with the one that the folder had.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Change {
    /// The folder had no `runs.csv`.
    New,
    /// The same bytes, or but for the columns that its older format lacked.
    Same,
    /// Other bytes.
    Different,
}

fn write_experiment(
    folder: &Path,
    experiment: &[u8],
    inputs: &BTreeMap<String, Vec<u8>>,
) -> Result<(), Error> {
    inputs
        .iter()
        .try_for_each(|(name, bytes)| write_atomically(&folder.join(INPUTS).join(name), bytes))?;
    write_atomically(&folder.join(EXPERIMENT), experiment)
}

/// Writes a copy of an experiment that reads its inputs from beside it, as in a result folder.
pub fn copy_experiment(
    folder: &Path,
    experiment: &[u8],
    inputs: &BTreeMap<String, Vec<u8>>,
) -> Result<(), Error> {
    write_atomically(&folder.join(LOCK), b"")?;
    write_experiment(folder, experiment, inputs)
}

fn write_json(path: &Path, value: &impl serde::Serialize) -> Result<(), Error> {
    let text = serde_json::to_string_pretty(value).expect("keys are strings") + "\n";
    write_atomically(path, text.as_bytes())
}

impl Folder {
    /// Replaces the results, and removes the pending work unless a point has failed. If no data would
    /// change, the files stay as they are. What was edited or not understood is copied aside first.
    pub fn commit(&self, contents: Contents) -> Result<Committed, Error> {
        let Contents {
            experiment,
            inputs,
            results,
            stream_version,
            provenance,
            was_damaged,
            damaged_journals,
        } = contents;
        let pending = self.pending();
        fs::create_dir_all(&pending).at("write to", &pending)?;
        // What a killed commit has left may be taking the room that this one needs.
        let is_stage = |path: &PathBuf| {
            path.file_name()
                .is_some_and(|name| name.to_string_lossy().starts_with(STAGE))
        };
        entries(&pending)
            .into_iter()
            .filter(is_stage)
            .for_each(|stale| drop(fs::remove_dir_all(stale)));
        let stage = tempfile::Builder::new()
            .prefix(STAGE)
            .tempdir_in(&pending)
            .at("write to", &pending)?;
        write_experiment(stage.path(), experiment, inputs)?;
        let checksums = rows::write(
            stage.path(),
            stream_version,
            &results.outline,
            &results.points,
        )?;
        let index = Index {
            outline: results.outline.clone(),
            checksums,
            failed: results.failed.clone(),
        };
        write_json(&stage.path().join(INDEX), &index)?;
        let hash = |name: String| {
            let path = stage.path().join(&name);
            Ok((name, sha256_of_file(&path).at("read", &path)?))
        };
        let sha256: Checksums = walk(stage.path())
            .into_iter()
            .map(hash)
            .collect::<Result<_, Error>>()?;

        let old = Inspection::of(self.path()).ok();
        let old_sums = old
            .as_ref()
            .map(|old| old.manifest.sha256.clone())
            .unwrap_or_default();
        let old = old
            .filter(|old| old.faults.is_empty() && old.manifest.stream_version == stream_version);
        let is_sound = old.is_some();
        let is_migrated = old.is_some_and(|old| {
            old.manifest.format_version == 1 && old.results.has_the_trials_of(results)
        });
        let is_listed_in = |sums: &Checksums, name: &str| {
            sums.get(name)
                .is_some_and(|sum| has_checksum(&self.path().join(name), sum).unwrap_or(false))
        };
        let change = match self.path().join(RUNS).exists() {
            false => Change::New,
            true if is_migrated => Change::Same,
            true if is_sound && old_sums[RUNS] == sha256[RUNS] || is_listed_in(&sha256, RUNS) => {
                Change::Same
            }
            true => Change::Different,
        };
        let mut kept: Vec<PathBuf> = damaged_journals
            .iter()
            .map(|path| self.keep(path))
            .collect::<Result<_, _>>()?;
        if !(is_sound
            && old_sums.len() == sha256.len()
            && mismatches(stage.path(), &old_sums).is_empty())
        {
            for name in TABLES
                .into_iter()
                .filter(|name| self.path().join(name).is_file())
            {
                if (was_damaged || !is_listed_in(&old_sums, name)) && !is_listed_in(&sha256, name) {
                    kept.push(self.keep(&self.path().join(name))?);
                }
            }
            let manifest = Manifest {
                program: PROGRAM.to_owned(),
                format_version: results.outline.format_version(),
                stream_version,
                provenance,
                finished: humantime::format_rfc3339_seconds(SystemTime::now()).to_string(),
                sha256,
            };
            write_json(&stage.path().join(MANIFEST), &manifest)?;
            sync_folder(stage.path());
            fs::rename(stage.path(), self.path().join(READY)).at("write to", &pending)?;
            sync_folder(&pending);
            self.complete_commit()?;
        }
        drop(stage);
        // What stays behind, such as a file that NFS still holds open, does no harm.
        if results.failed.is_empty() {
            let _ = fs::remove_dir_all(&pending);
        }
        Ok(Committed { change, kept })
    }

    /// Copies a file aside, under a name that only the same content shares.
    fn keep(&self, path: &Path) -> Result<PathBuf, Error> {
        let name = path.file_name().unwrap_or_default();
        let checksum = sha256_of_file(path).at("read", path)?;
        let copy = self
            .path()
            .join(KEPT)
            .join(format!("{}-{}", &checksum[..8], name.display()));
        write_atomically(&copy, &fs::read(path).at("read", path)?).map(|()| copy)
    }

    pub(crate) fn complete_commit(&self) -> Result<(), Error> {
        let root = self.path();
        let ready = self.path().join(READY);
        if let Some(new) = Manifest::read(&ready)? {
            // A report of the old trials must not stand beside the new ones.
            write_derived(root, &[])?;
            let old = Manifest::read(root)?
                .map(|old| old.sha256)
                .unwrap_or_default();
            let inputs = old
                .keys()
                .map(String::as_str)
                .filter(|name| name.starts_with(INPUTS) && is_enclosed(name));
            let mut outdated = inputs
                .chain([TRACES, SNAPSHOTS])
                .filter(|name| !new.sha256.contains_key(*name));
            outdated.try_for_each(|name| remove(root, name))?;
            for name in walk(&ready)
                .iter()
                .map(String::as_str)
                .filter(|&name| name != MANIFEST)
                .chain([MANIFEST])
            {
                let place = root.join(name);
                fs::create_dir_all(parent(&place))
                    .and_then(|()| fs::rename(ready.join(name), &place))
                    .at("write", &place)?;
            }
            sync_folder(root);
        }
        if ready.exists() {
            fs::remove_dir_all(&ready).at("remove", &ready)
        } else {
            Ok(())
        }
    }
}
