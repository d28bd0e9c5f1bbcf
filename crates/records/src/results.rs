//! Three ways to read a folder: trusting it only whole, inspecting it, and saving what can be saved.

use std::path::Path;

use crate::checksums::{mismatches, read_list};
use crate::error::Error;
use crate::folder::holds_results;
use crate::index::Index;
use crate::manifest::Manifest;
use crate::names::{
    DERIVED, EXPERIMENT, INDEX, INPUTS, MANIFEST, PENDING, READY, RUNS, SNAPSHOTS, TABLES, TRACES,
};
use crate::outcome::Outcome;
use crate::outline::Outline;
use crate::point::PointRow;
use crate::release_1;
use crate::rows::Rows;

/// The trials of a finished run.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Results {
    /// In the order of `runs.csv`.
    pub points: Vec<(PointRow, Vec<Outcome>)>,
    /// What the experiment was.
    pub outline: Outline,
    /// Each point whose trials could not all be simulated, with the reason.
    pub failed: Vec<String>,
}

impl Results {
    /// Whether both have the same points, and trials that ended alike.
    pub fn has_the_trials_of(&self, other: &Self) -> bool {
        let agree = |(ours, theirs): (&Outcome, &Outcome)| ours.ended_like(theirs);
        self.points.len() == other.points.len()
            && self.points.iter().zip(&other.points).all(|(ours, theirs)| {
                ours.0 == theirs.0
                    && ours.1.len() == theirs.1.len()
                    && ours.1.iter().zip(&theirs.1).all(agree)
            })
    }

    /// Reads a result folder.
    ///
    /// # Errors
    /// If it is none, is unfinished or of a newer format, or a data file fails its checksum.
    pub fn open(folder: &Path) -> Result<Self, Error> {
        Inspection::of(folder)?
            .into_sound(folder)
            .map(|inspection| inspection.results)
    }
}

/// A folder as it stands, with all that is wrong with its data files.
pub struct Inspection {
    /// The manifest.
    pub manifest: Manifest,
    /// Every row that could be read.
    pub results: Results,
    /// Each names a file or a point.
    pub faults: Vec<String>,
    /// The tables that were edited, and still hold the trials that were stored.
    pub edited: Vec<String>,
}

impl Inspection {
    /// # Errors
    /// If there is no manifest that this version can read.
    pub fn of(folder: &Path) -> Result<Self, Error> {
        let manifest = finished_manifest(folder)?;
        let mut faults = Vec::new();
        let needed =
            |name: &&str| [EXPERIMENT, RUNS, INDEX].contains(name) || folder.join(name).exists();
        let unlisted = [EXPERIMENT, RUNS, INDEX, TRACES, SNAPSHOTS]
            .into_iter()
            .filter(needed);
        let unlisted = unlisted.filter(|name| !manifest.sha256.contains_key(*name));
        faults.extend(unlisted.map(|name| format!("{MANIFEST} has no checksum for {name}")));
        let index = Index::read(folder);
        let Rows {
            points,
            checksums,
            faults: lines,
            ..
        } = Rows::read(folder, manifest.stream_version, index.as_ref())?;
        faults.extend(lines);
        let Index {
            mut outline,
            checksums: mut expected,
            failed,
        } = index.unwrap_or_default();
        release_1::complete(&mut outline, &points);
        for ((point, _), checksum) in points.iter().zip(checksums) {
            if expected.remove(&point.point) != Some(checksum) {
                faults.push(format!(
                    "the rows of point {} do not match their checksum in {INDEX}",
                    point.point
                ));
            }
        }
        faults.extend(
            expected
                .keys()
                .map(|point| format!("{RUNS} has no row of point {point}")),
        );
        let changed = mismatches(folder, &manifest.sha256);
        let is_table =
            |name: &String| TABLES.contains(&name.as_str()) && folder.join(name).exists();
        let (edited, changed): (Vec<_>, Vec<_>) = changed
            .into_iter()
            .partition(|(name, _)| faults.is_empty() && is_table(name));
        let faults = changed
            .iter()
            .map(|(name, reason)| format!("{name} {reason}"))
            .chain(faults)
            .collect();
        let edited = edited.into_iter().map(|(name, _)| name).collect();
        Ok(Self {
            manifest,
            results: Results {
                points,
                outline,
                failed,
            },
            faults,
            edited,
        })
    }

    /// The tables, figures and report that were changed. Those that were deleted are no loss.
    pub fn report_faults(folder: &Path) -> Vec<String> {
        let mut listed = read_list(&folder.join(DERIVED));
        listed.retain(|name, _| folder.join(name).exists());
        let faults = mismatches(folder, &listed);
        faults
            .iter()
            .map(|(name, reason)| format!("{name} {reason}; `nashlab report` writes it again"))
            .collect()
    }

    pub(crate) fn into_sound(self, folder: &Path) -> Result<Self, Error> {
        match self.faults.first() {
            None => Ok(self),
            Some(fault) => Err(Error::Failed(format!(
                "{}: {fault}; `nashlab run` on the experiment simulates again what is damaged",
                folder.display()
            ))),
        }
    }
}

fn finished_manifest(folder: &Path) -> Result<Manifest, Error> {
    let name = folder.display();
    match Manifest::read(folder)? {
        Some(manifest) if !folder.join(READY).exists() => Ok(manifest),
        _ if folder.join(PENDING).exists() && holds_results(folder) => Err(Error::Failed(format!(
            "the run in {name} is not finished; `nashlab run` on its experiment completes it"
        ))),
        _ if holds_results(folder) => Err(Error::Failed(format!(
            "{name}: {MANIFEST} is missing or damaged; `nashlab run` on the experiment writes it again"
        ))),
        _ => Err(Error::BadInput(format!(
            "{name} is no result folder, since it has no {MANIFEST} of nashlab; name a folder that `nashlab run` wrote"
        ))),
    }
}

/// The stored trials that a new run can build on.
#[derive(Default)]
pub struct Reusable {
    /// The points whose rows a checksum vouches for.
    pub points: Vec<(PointRow, Vec<Outcome>)>,
    /// What the experiment was; empty unless the index is sound.
    pub outline: Outline,
    /// Whether there were other rows.
    pub damaged: bool,
    /// Whether there is a `runs.csv` at all.
    pub has_runs: bool,
    /// The stream version of the rows.
    pub stream_version: u64,
    /// The points that were stored, if the index is sound, whatever has become of their rows.
    pub listed: Vec<String>,
    /// Whether the copies of the experiment and its inputs are as they were stored, as far as is known.
    pub has_sound_copies: bool,
}

impl Reusable {
    /// Without a manifest, only rows of `stream_version` can match their checksums.
    ///
    /// # Errors
    /// If the folder cannot be read, or is of a newer format.
    pub fn of(folder: &Path, stream_version: u64) -> Result<Self, Error> {
        let manifest = Manifest::read(folder)?;
        let stream_version = manifest
            .as_ref()
            .map_or(stream_version, |manifest| manifest.stream_version);
        let index = Index::read(folder);
        let rows = Rows::read(folder, stream_version, index.as_ref())?;
        let index = index.unwrap_or_default();
        let matches =
            |point: &PointRow, checksum| index.checksums.get(&point.point) == Some(checksum);
        let listed = index.checksums.len().max(rows.points.len());
        let sound = rows
            .points
            .iter()
            .zip(&rows.checksums)
            .filter(|((point, _), sum)| matches(point, sum))
            .count();
        let changed: Vec<String> = manifest
            .iter()
            .flat_map(|manifest| mismatches(folder, &manifest.sha256))
            .map(|(name, _)| name)
            .collect();
        // If the index alone is damaged, the manifest still vouches for the tables.
        let vouched = changed == [INDEX] && rows.faults.is_empty();
        let kept = rows
            .points
            .into_iter()
            .zip(&rows.checksums)
            .filter(|((point, _), sum)| vouched || matches(point, sum));
        let has_sound_index = manifest.is_some() && !changed.iter().any(|name| name == INDEX);
        Ok(Self {
            points: kept.map(|(point, _)| point).collect(),
            damaged: (sound < listed || !rows.faults.is_empty()) && !vouched,
            has_runs: folder.join(RUNS).exists(),
            stream_version,
            listed: index
                .checksums
                .keys()
                .filter(|_| has_sound_index)
                .cloned()
                .collect(),
            has_sound_copies: !changed
                .iter()
                .any(|name| name == EXPERIMENT || name.starts_with(INPUTS)),
            outline: if has_sound_index {
                index.outline
            } else {
                Outline::default()
            },
        })
    }
}
