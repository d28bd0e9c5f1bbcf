//! Keeps the measurements of an unfinished search.
//!
//! A search is deterministic, so after an interruption it starts again and finds its measurements here.

use std::collections::HashMap;
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use nashlab_records::Error;
use nashlab_sampling::Key;

use super::measurement::Measurement;

/// Names a measurement by all that it depends on.
pub(super) type MeasurementName = [u8; 32];

pub(super) struct MeasurementLog {
    path: PathBuf,
    known: HashMap<MeasurementName, Measurement>,
}

fn checksum(record: &str) -> String {
    hex::encode(&Key::new(0).with(record).bytes()[..8])
}

impl MeasurementLog {
    /// A line that is torn or damaged is passed over, and its measurement is made again.
    pub fn open(pending: &Path) -> Self {
        let path = pending.join("search.log");
        let bytes = std::fs::read(&path).unwrap_or_default();
        let read = |line: &str| {
            let (record, _) = line
                .split_once(' ')
                .filter(|(record, sum)| checksum(record) == *sum)?;
            postcard::from_bytes(&hex::decode(record).ok()?).ok()
        };
        let known = String::from_utf8_lossy(&bytes)
            .lines()
            .filter_map(read)
            .collect();
        Self { path, known }
    }

    pub fn get(&self, name: &MeasurementName) -> Option<&Measurement> {
        self.known.get(name)
    }

    pub fn append<'a>(
        &self,
        records: impl Iterator<Item = (MeasurementName, &'a Measurement)>,
    ) -> Result<(), Error> {
        let line = |record| {
            let record =
                hex::encode(postcard::to_stdvec(&record).expect("numbers and texts encode"));
            format!("\n{record} {}", checksum(&record))
        };
        let text = String::from_iter(records.map(line));
        let write = || {
            std::fs::create_dir_all(self.path.with_file_name(""))?;
            File::options()
                .create(true)
                .append(true)
                .open(&self.path)?
                .write_all(text.as_bytes())
        };
        write().map_err(|error| {
            Error::Failed(format!("cannot write to {}: {error}", self.path.display()))
        })
    }
}
