//! The files that an experiment names.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use nashlab_graphs::{Network, ReadOptions};
use nashlab_records::text::printable;
use nashlab_records::{INPUTS, input_name};

use super::problem::{Complaint, complain, quoted};
use super::text::{self, Decoded, MAX_INPUT};

/// Where an experiment's files are looked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lookup {
    /// Where the paths point.
    AsWritten,
    /// Among the copies in a result folder, and then there.
    CopiesFirst,
    /// Among the copies alone: an archive must not reach into the machine.
    CopiesOnly,
}

/// Reads each file once, and keeps its bytes for the result folder.
pub(crate) struct Files {
    base: PathBuf,
    /// Files in memory, by [`input_name`]. They take the place of those on the disk.
    pub given: BTreeMap<String, Vec<u8>>,
    lookup: Lookup,
    /// By [`input_name`].
    pub read: BTreeMap<String, Vec<u8>>,
    /// What the user should know of them.
    pub notes: Vec<String>,
    /// Where the experiment or a file may not mean what was read.
    pub warnings: BTreeSet<String>,
    /// How each network was read.
    pub readings: Vec<String>,
    /// By the name of a file: what it has meant each time that it was labelled.
    meanings: BTreeMap<String, BTreeSet<String>>,
    /// The names that stand for different data, and so are not enough for a label.
    namesakes: BTreeSet<String>,
}

impl Files {
    pub fn new(base: &Path, lookup: Lookup) -> Self {
        Self {
            base: base.to_owned(),
            given: BTreeMap::new(),
            lookup,
            read: BTreeMap::new(),
            notes: Vec::new(),
            warnings: BTreeSet::new(),
            readings: Vec::new(),
            meanings: BTreeMap::new(),
            namesakes: BTreeSet::new(),
        }
    }

    pub fn in_memory(given: BTreeMap<String, Vec<u8>>) -> Self {
        Self {
            given,
            ..Self::new(Path::new(""), Lookup::CopiesOnly)
        }
    }

    pub fn text(&mut self, written: &str) -> Result<String, Complaint> {
        Ok(self.decoded(written)?.text)
    }

    fn decoded(&mut self, written: &str) -> Result<Decoded, Complaint> {
        let name = input_name(written);
        let mut copy = self.base.join(INPUTS).join(&name);
        // Release 1 took `~` for the name of a folder.
        if written.starts_with("~/") && !written.contains("..") && !copy.exists() {
            copy = self.base.join(INPUTS).join(written);
        }
        let path = match self.lookup {
            Lookup::CopiesOnly => copy,
            Lookup::CopiesFirst if copy.exists() => copy,
            _ if self.base.join(written).exists() => self.base.join(written),
            _ => self
                .base
                .join(with_home(Path::new(&written.replace('\\', "/")))),
        };
        if written.contains(char::is_control) && !path.exists() {
            let typed = written
                .escape_debug()
                .to_string()
                .replace("\\u{8}", "\\b")
                .replace("\\u{c}", "\\f")
                .replace("\\u{1b}", "\\e");
            return complain(
                format!(
                    "in double quotes a backslash starts an escape, so {} is no path",
                    quoted(&typed)
                ),
                format!(
                    "write forward slashes: \"{}\"",
                    typed.replace("\\\\", "/").replace('\\', "/")
                ),
            );
        }
        let in_file = |complaint: Complaint| complaint.in_file(&path.to_string_lossy(), None);
        self.read.extend(self.given.remove_entry(&name));
        if !self.read.contains_key(&name) {
            self.read
                .insert(name.clone(), text::read(&path, MAX_INPUT).map_err(in_file)?);
        }
        let Decoded { text, member } =
            text::decode(&self.read[&name], MAX_INPUT).map_err(in_file)?;
        Ok(Decoded {
            text: text::composed(text),
            member,
        })
    }

    pub fn network(&mut self, written: &str, options: &ReadOptions) -> Result<Network, Complaint> {
        let Decoded { text, member } = self.decoded(written)?;
        let name = member.map_or(written.to_owned(), |member| format!("{written}/{member}"));
        let network = Network::read(&text, &name, options).map_err(|error| {
            let line = error.line;
            Complaint::from(error).in_file(&name, line)
        })?;
        let reading = printable(&format!("{name}: {}", network.reading()));
        self.readings
            .extend((!self.readings.contains(&reading)).then_some(reading));
        network
            .notes()
            .iter()
            .for_each(|note| self.note(written, note));
        let warnings = network.warnings().iter();
        self.warnings
            .extend(warnings.map(|warning| printable(&format!("{name}: {warning}"))));
        Ok(network)
    }

    pub fn note(&mut self, written: &str, note: &str) {
        self.add_note(printable(&format!("{written}: {note}")));
    }

    pub fn add_note(&mut self, note: String) {
        self.notes
            .extend((!self.notes.contains(&note)).then_some(note));
    }

    /// How a file shows in a table: by its name, or with its folders and `options` where that would be
    /// the label of other data too. The prefix keeps a spreadsheet from taking it for a formula.
    pub fn label(&mut self, written: &str, options: &str, meaning: &str) -> String {
        let name = last_part(written);
        self.meanings
            .entry(name.to_owned())
            .or_default()
            .insert(meaning.to_owned());
        let told = match (self.namesakes.contains(name), options) {
            (false, _) => name.chars().take(255).collect(),
            (true, "") => written.to_owned(),
            (true, _) => format!("{written}{OPTIONS}{options}"),
        };
        format!("file({})", printable(&told))
    }

    /// Whether labels have come out the same for different data. Those that are made from now on differ.
    pub fn found_namesakes(&mut self) -> bool {
        let shared = self
            .meanings
            .iter()
            .filter(|(_, meanings)| meanings.len() > 1);
        self.namesakes = shared.map(|(name, _)| name.clone()).collect();
        !self.namesakes.is_empty()
    }
}

/// Stands between a path and its options in a label.
const OPTIONS: &str = " with ";

fn last_part(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or_default()
}

/// A label as release 1 stored it, which never had folders or options. Other text stays.
pub fn plain_label(label: &str) -> String {
    match label
        .strip_prefix("file(")
        .and_then(|rest| rest.strip_suffix(')'))
    {
        Some(told) => format!(
            "file({})",
            last_part(told.split(OPTIONS).next().unwrap_or_default())
        ),
        None => label.to_owned(),
    }
}

/// `path` with a leading `~` as the home folder, where no shell has seen to that.
pub fn with_home(path: &Path) -> PathBuf {
    match (path.strip_prefix("~"), std::env::home_dir()) {
        (Ok(rest), Some(home)) if !path.exists() => home.join(rest),
        _ => path.to_owned(),
    }
}
