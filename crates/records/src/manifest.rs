//! `manifest.json`: versions, checksums and provenance.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::checksums::Checksums;
use crate::error::Error;
use crate::names::MANIFEST;

/// The newest layout of a folder. One that needs nothing of it is written in format 2.
pub(crate) const FORMAT_VERSION: u64 = 3;
pub(crate) const PROGRAM: &str = "nashlab";

/// The fields are the keys of the file, which `docs/results.md` explains.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Manifest {
    pub program: String,
    pub format_version: u64,
    pub stream_version: u64,
    #[serde(flatten)]
    pub provenance: Provenance,
    pub finished: String,
    pub sha256: Checksums,
}

/// Who made the results. None of it changes a number.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[expect(missing_docs)]
pub struct Provenance {
    pub program_version: String,
    pub git_commit: Option<String>,
    pub git_dirty: Option<bool>,
    pub hardware: Hardware,
    pub timings: Timings,
}

/// The machine that wrote the manifest.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Hardware {
    pub cpu: String,
    pub system: String,
    pub instructions: String,
    pub threads: usize,
}

/// Of the run that wrote the manifest.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Timings {
    pub wall_seconds: f64,
    pub trials_simulated: u64,
    pub trials_reused: u64,
}

impl Manifest {
    /// `None` if it is missing, damaged or another program's.
    ///
    /// # Errors
    /// If it is of a newer format, whose other keys may mean anything.
    pub fn read(folder: &Path) -> Result<Option<Self>, Error> {
        let path = folder.join(MANIFEST);
        let json: serde_json::Value =
            serde_json::from_slice(&std::fs::read(&path).unwrap_or_default()).unwrap_or_default();
        match json["format_version"]
            .as_u64()
            .filter(|_| json["program"] == PROGRAM)
        {
            Some(1..=FORMAT_VERSION) => Ok(serde_json::from_value(json).ok()),
            Some(version @ 1..) => Err(Error::BadInput(format!(
                "{} has format version {version}, and this nashlab reads up to {FORMAT_VERSION}; \
                 install a newer nashlab",
                path.display()
            ))),
            _ => Ok(None),
        }
    }
}
