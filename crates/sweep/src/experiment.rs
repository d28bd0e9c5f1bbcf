//! An experiment, ready to run.

use std::path::Path;
use std::str::FromStr;

use nashlab_experiment::Definition;
use nashlab_records::{Error, Outline, PointRow};

/// An experiment whose every point has been checked. [`str::parse`] makes one from the text of a file.
pub struct Experiment(pub(crate) Definition);

impl Experiment {
    /// Reads an experiment file, and the files that it names.
    ///
    /// # Errors
    /// [`Error::BadInput`], which shows the line and the remedy.
    pub fn load(path: &Path) -> Result<Self, Error> {
        Definition::load(path).map(Self)
    }

    /// The points, in the order of `runs.csv`.
    pub fn points(&self) -> impl Iterator<Item = &PointRow> {
        self.0.points.iter().map(|point| &point.row)
    }

    /// The experiment's keys, columns and series.
    pub fn outline(&self) -> &Outline {
        &self.0.outline
    }

    /// What was dropped or skipped in the input files.
    pub fn notes(&self) -> &[String] {
        &self.0.notes
    }

    /// Where the experiment or an input file may not mean what was read.
    pub fn doubts(&self) -> &[String] {
        &self.0.warnings
    }
}

impl FromStr for Experiment {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Definition::parse(text).map(Self)
    }
}
