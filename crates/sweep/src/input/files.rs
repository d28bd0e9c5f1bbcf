//! The files that an experiment names.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use nashlab_graphs::{Network, ReadOptions};
use nashlab_records::internal::{INPUTS, input_name, printable};

use super::problem::Complaint;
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
    lookup: Lookup,
    /// By [`input_name`].
    pub read: BTreeMap<String, Vec<u8>>,
    /// What the user should know of them.
    pub notes: Vec<String>,
    /// How each network was read.
    pub readings: Vec<String>,
}

impl Files {
    pub fn new(base: &Path, lookup: Lookup) -> Self {
        Self { base: base.to_owned(), lookup, read: BTreeMap::new(), notes: Vec::new(), readings: Vec::new() }
    }

    pub fn text(&mut self, written: &str) -> Result<String, Complaint> {
        Ok(self.decoded(written)?.text)
    }

    fn decoded(&mut self, written: &str) -> Result<Decoded, Complaint> {
        let name = input_name(written);
        let copy = self.base.join(INPUTS).join(&name);
        let path = match self.lookup {
            Lookup::CopiesOnly => copy,
            Lookup::CopiesFirst if copy.exists() => copy,
            _ if self.base.join(written).exists() => self.base.join(written),
            _ => self.base.join(written.replace('\\', "/")),
        };
        let in_file = |complaint: Complaint| complaint.in_file(&path.to_string_lossy(), None);
        if !self.read.contains_key(&name) {
            self.read.insert(name.clone(), text::read(&path, MAX_INPUT).map_err(in_file)?);
        }
        let Decoded { text, member } = text::decode(&self.read[&name], MAX_INPUT).map_err(in_file)?;
        Ok(Decoded { text: text::composed(text), member })
    }

    pub fn network(&mut self, written: &str, options: &ReadOptions) -> Result<Network, Complaint> {
        let Decoded { text, member } = self.decoded(written)?;
        let name = member.map_or(written.to_owned(), |member| format!("{written}/{member}"));
        let network = Network::read(&text, &name, options).map_err(|error| {
            let line = error.line;
            Complaint::from(error).in_file(&name, line)
        })?;
        let reading = printable(&format!("{name}: {}", network.reading()));
        self.readings.extend((!self.readings.contains(&reading)).then_some(reading));
        network.notes().iter().for_each(|note| self.note(written, note));
        Ok(network)
    }

    pub fn note(&mut self, written: &str, note: &str) {
        let note = printable(&format!("{written}: {note}"));
        self.notes.extend((!self.notes.contains(&note)).then_some(note));
    }
}

/// How a file shows in a table. The prefix keeps a spreadsheet from taking its name for a formula.
pub(crate) fn label(written: &str) -> String {
    let name: String = written.rsplit(['/', '\\']).next().unwrap_or_default().chars().take(255).collect();
    format!("file({})", printable(&name))
}
