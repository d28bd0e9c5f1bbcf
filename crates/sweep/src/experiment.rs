//! An experiment file, read and expanded into points.

use std::collections::BTreeMap;
use std::path::Path;

use nashlab_records::internal::{About, EXPERIMENT, Series, holds_results, printable};
use nashlab_records::{Error, PointRow};

use crate::input::files::{Files, Lookup};
use crate::input::text::{self, MAX_EXPERIMENT};
use crate::points::{self, Point};
use crate::spec::layer::Spec;

/// An experiment whose every point has been checked.
pub struct Experiment {
    /// The path, for messages.
    pub(crate) name: String,
    /// The file and those that it names, as they were read.
    pub(crate) bytes: Vec<u8>,
    pub(crate) inputs: BTreeMap<String, Vec<u8>>,
    pub(crate) about: About,
    /// In the order of `runs.csv`.
    pub(crate) points: Vec<Point>,
    pub(crate) series: Vec<Series>,
    notes: Vec<String>,
    /// How each network file was read.
    pub(crate) readings: Vec<String>,
}

impl Experiment {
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
    pub(crate) fn stored_in(folder: &Path) -> Result<Self, Error> {
        Self::read(&folder.join(EXPERIMENT), Lookup::CopiesOnly)
    }

    fn read(path: &Path, lookup: Lookup) -> Result<Self, Error> {
        let name = printable(&path.to_string_lossy());
        let decoded = text::read(path, MAX_EXPERIMENT)
            .and_then(|bytes| Ok((text::decode(&bytes, MAX_EXPERIMENT)?.text, bytes)));
        let (text, bytes) = decoded.map_err(|complaint| complaint.in_file(&name, None))?;
        let mut files = Files::new(path.parent().unwrap_or(path), lookup);
        let expanded = Spec::parse(&text, &mut files)
            .and_then(|spec| Ok((points::expand(&spec, &mut files.notes)?, spec.about)));
        let ((points, series), about) = expanded.map_err(|problem| problem.show(&name, &text))?;
        Ok(Self {
            name,
            bytes,
            inputs: files.read,
            about,
            points,
            series,
            notes: files.notes,
            readings: files.readings,
        })
    }

    /// The points, in the order of `runs.csv`.
    pub fn points(&self) -> impl Iterator<Item = &PointRow> {
        self.points.iter().map(|point| &point.row)
    }

    /// What was dropped or skipped in the input files.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}
