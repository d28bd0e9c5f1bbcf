//! An experiment file, read and expanded into points.

use std::collections::BTreeMap;
use std::path::Path;

use nashlab_protocols::StreamVersion;
use nashlab_records::text::printable;
use nashlab_records::{EXPERIMENT, Error, Outline, holds_results};

use crate::input::files::{Files, Lookup};
use crate::input::text::{self, MAX_EXPERIMENT};
use crate::points::{self, Point};
use crate::spec::Spec;

/// An experiment whose every point has been checked.
#[non_exhaustive]
pub struct Definition {
    /// The path, for messages.
    pub name: String,
    /// The file, as it was read.
    pub bytes: Vec<u8>,
    /// The files that it names, by [`input_name`](nashlab_records::input_name).
    pub inputs: BTreeMap<String, Vec<u8>>,
    /// Which numbers its seed gives.
    pub stream: StreamVersion,
    /// In the order of `runs.csv`.
    pub points: Vec<Point>,
    /// What a report needs.
    pub outline: Outline,
    /// What was dropped, skipped or rounded.
    pub notes: Vec<String>,
    /// Where the experiment or one of its files may not mean what was read.
    pub warnings: Vec<String>,
    /// How each network file was read.
    pub readings: Vec<String>,
}

impl Definition {
    /// Reads an experiment file, and the files that it names.
    ///
    /// # Errors
    /// [`Error::BadInput`], which shows the line and the remedy.
    pub fn load(path: &Path) -> Result<Self, Error> {
        let is_copy = path.ends_with(EXPERIMENT) && holds_results(&path.with_file_name("."));
        Self::read(
            path,
            if is_copy {
                Lookup::CopiesFirst
            } else {
                Lookup::AsWritten
            },
        )
    }

    /// The copy in a result folder, which reads nothing outside of it.
    ///
    /// # Errors
    /// As for [`Self::load`].
    pub fn stored_in(folder: &Path) -> Result<Self, Error> {
        Self::read(&folder.join(EXPERIMENT), Lookup::CopiesOnly)
    }

    /// From the text of a file. Its paths are relative to the working directory.
    ///
    /// # Errors
    /// As for [`Self::load`].
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::new(
            "experiment".to_owned(),
            text.into(),
            Files::new(Path::new(""), Lookup::AsWritten),
        )
    }

    fn read(path: &Path, lookup: Lookup) -> Result<Self, Error> {
        let name = printable(&path.to_string_lossy());
        let bytes =
            text::read(path, MAX_EXPERIMENT).map_err(|complaint| complaint.in_file(&name, None))?;
        Self::new(
            name,
            bytes,
            Files::new(path.parent().unwrap_or(path), lookup),
        )
    }

    fn new(name: String, bytes: Vec<u8>, mut files: Files) -> Result<Self, Error> {
        let decoded = text::decode(&bytes, MAX_EXPERIMENT);
        let text = decoded
            .map_err(|complaint| complaint.in_file(&name, None))?
            .text;
        let shown = |problem: crate::input::problem::Problem| problem.show(&name, &text);
        let spec = Spec::parse(&text, &mut files).map_err(shown)?;
        let (points, outline) = points::expand(&spec, &mut files.notes).map_err(shown)?;
        Ok(Self {
            name,
            bytes,
            inputs: files.read,
            stream: spec.stream,
            points,
            outline,
            notes: files.notes,
            warnings: files.warnings.into_iter().collect(),
            readings: files.readings,
        })
    }
}
