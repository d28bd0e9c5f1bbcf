//! An experiment file, read and expanded into points.

use std::collections::BTreeMap;
use std::path::Path;

use nashlab_protocols::{BigRational, StreamVersion};
use nashlab_records::text::printable;
use nashlab_records::{EXPERIMENT, Error, Outline, holds_results};
use toml::de::DeValue;

use crate::draft::{Draft, Shared};
use crate::input::files::{Files, Lookup};
use crate::input::problem::Problem;
use crate::input::text::{self, MAX_EXPERIMENT};
use crate::keys::KEYS;
use crate::points::{self, Point, Spelled};
use crate::read::known_names;
use crate::spec::{Context, Node, Spec, inline};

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

    /// From the text of a file and the files that it names, by [`input_name`](nashlab_records::input_name).
    #[doc(hidden)]
    pub fn with_inputs(
        name: &str,
        text: String,
        inputs: BTreeMap<String, Vec<u8>>,
    ) -> Result<Self, Error> {
        Self::new(name.to_owned(), text.into(), Files::in_memory(inputs))
    }

    /// Each point as an experiment of its own, with the bound of this name if the file has one.
    #[doc(hidden)]
    pub fn spell_out(&self, bound: &str) -> Result<Vec<Spelled>, Error> {
        self.with_drafts(|_, drafts| {
            let spelled = drafts.iter().map(|draft| Spelled::of(draft, bound));
            spelled
                .collect::<Result<_, _>>()
                .map_err(|problem| problem.show(&self.name, ""))
        })
    }

    /// The value of `formula` at each point. `flag` names it in messages.
    #[doc(hidden)]
    pub fn values_of(&self, flag: &'static str, formula: &str) -> Result<Vec<BigRational>, Error> {
        let text = inline::text(formula);
        let shown = |problem: Problem| problem.show(flag, &text);
        self.with_drafts(|spec, drafts| {
            let toml = DeValue::parse(&text).expect("a quoted text is TOML");
            let context = Context::new(Some(&text), known_names(&spec.parameters), &[]);
            let node = Node {
                key: flag,
                owner: flag,
                toml: &toml,
                context: &context,
            };
            let number = node.whole_formula().map_err(shown)?;
            let value = |draft: &Draft| {
                draft
                    .value(&number)
                    .map(|value| value.number)
                    .map_err(shown)
            };
            drafts.iter().map(value).collect()
        })
    }

    /// Reads the file again from memory, since a point does not keep how it was written.
    fn with_drafts<T>(
        &self,
        work: impl FnOnce(&Spec, &[Draft]) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let text = decoded(&self.name, &self.bytes)?;
        let shown = |problem: Problem| problem.show(&self.name, &text);
        let spec = Spec::parse(&text, &mut Files::in_memory(self.inputs.clone())).map_err(shown)?;
        let shared = Shared::new(KEYS);
        let drafts = self
            .points
            .iter()
            .map(|point| points::draft_of(point, &spec, &shared));
        work(
            &spec,
            &drafts.collect::<Result<Vec<_>, _>>().map_err(shown)?,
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
        let text = decoded(&name, &bytes)?;
        let shown = |problem: Problem| problem.show(&name, &text);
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

fn decoded(name: &str, bytes: &[u8]) -> Result<String, Error> {
    let decoded = text::decode(bytes, MAX_EXPERIMENT);
    Ok(decoded
        .map_err(|complaint| complaint.in_file(name, None))?
        .text)
}
