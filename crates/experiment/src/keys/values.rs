//! What speeds and weights share: values with shares, and values from a file.

use std::collections::BTreeMap;

use nashlab_formula::number::{on_grid, show, whole};
use nashlab_records::text::counted;
use num_rational::BigRational;
use num_traits::Signed;

use crate::draft::{Draft, FileKey, Setting};
use crate::input::column::{self, Entry};
use crate::input::files::Files;
use crate::input::number::{are_doubles, grid_note, in_lowest_terms};
use crate::input::problem::{Blame, Problem, Span, refuse};
use crate::spec::{Fields, Node, Number};

/// One share for each value, or none if they are equal.
pub(crate) struct Shares {
    numbers: Vec<Number>,
    span: Span,
}

/// Each different value with the sum of its shares, if that is not 0.
fn merged(
    pairs: impl Iterator<Item = (BigRational, BigRational)>,
) -> BTreeMap<BigRational, BigRational> {
    let mut merged: BTreeMap<BigRational, BigRational> = BTreeMap::new();
    pairs
        .filter(|(_, share)| share.is_positive())
        .for_each(|(value, share)| *merged.entry(value).or_default() += share);
    merged
}

impl Shares {
    /// The field `shares` beside `values`.
    pub fn read(values: Node, fields: &Fields) -> Result<Self, Problem> {
        let Some(node) = fields.get("shares") else {
            return Ok(Self {
                numbers: Vec::new(),
                span: values.span(),
            });
        };
        let numbers = node.each(Node::formula)?;
        let values = values.items()?.len();
        if numbers.len() != values {
            let problem = format!("{} shares do not suit {values} values", numbers.len());
            return node.refuse(problem, "give one share for each value");
        }
        Ok(Self {
            numbers,
            span: node.span(),
        })
    }

    pub fn numbers(&self) -> std::slice::Iter<'_, Number> {
        self.numbers.iter()
    }

    /// The values that have a share, with those shares in lowest terms.
    pub fn merged(
        &self,
        values: &[BigRational],
        draft: &Draft,
    ) -> Result<(Vec<BigRational>, Vec<u64>), Problem> {
        let mut shares: Vec<_> = self
            .numbers()
            .map(|share| draft.rational(share))
            .collect::<Result<_, _>>()?;
        shares.resize(values.len(), whole(1));
        if shares.iter().any(Signed::is_negative) || !shares.iter().any(Signed::is_positive) {
            return refuse(
                &self.span,
                "the shares are negative or all 0",
                "use positive numbers",
            );
        }
        let fitting = |shares: &[BigRational]| {
            let merged = merged(values.iter().cloned().zip(shares.iter().cloned()));
            let shares = in_lowest_terms(merged.values())?;
            shares.iter().copied().try_fold(0, u64::checked_add)?;
            Some((merged.into_keys().collect(), shares))
        };
        if fitting(&shares).is_none() && are_doubles(&shares) {
            let sum: BigRational = shares.iter().sum();
            for share in shares.iter_mut().filter(|share| share.is_positive()) {
                *share = on_grid(&(&*share / &sum));
            }
            draft.note(grid_note(&format!(
                "the shares of `{}`",
                self.numbers[0].owner
            )));
        }
        let too_fine = || {
            refuse(
                &self.span,
                "the shares are past the limit of 63 bits",
                "round them to fewer digits",
            )
        };
        fitting(&shares).map_or_else(too_fine, Ok)
    }
}

/// The schema of `column`.
pub(crate) fn column_form() -> serde_json::Value {
    serde_json::json!({ "type": ["string", "integer"] })
}

/// The speeds or weights in a file.
pub(crate) struct ValuesFile<'a> {
    file: Node<'a>,
    /// What one value is called.
    what: &'static str,
    pub entries: Vec<Entry>,
    /// How the file was read, for a label that has to tell two readings apart.
    pub options: String,
}

impl<'a> ValuesFile<'a> {
    /// Takes the `column` among `fields`, or else the one with any of `headings`, the usual name first.
    pub fn read(
        file: Node<'a>,
        fields: &Fields,
        files: &mut Files,
        headings: &[&'static str],
    ) -> Result<Self, Problem> {
        let written = file.text()?;
        let chosen = fields.get("column").map(Node::column).transpose()?;
        let (entries, notes) = files
            .text(written)
            .and_then(|text| column::read(&text, written, headings, chosen.as_ref()))
            .blame(&file.span())?;
        notes.iter().for_each(|note| files.note(written, note));
        let options = chosen
            .map(|column| format!("column {column}"))
            .unwrap_or_default();
        Ok(Self {
            file,
            what: headings[0],
            entries,
            options,
        })
    }

    /// Leaves out the values of 0 or less, and divides the others by the largest.
    pub fn normalize(&mut self, files: &mut Files) -> Result<(), Problem> {
        let written = self.file.text()?;
        let left_out: Vec<Entry> = self
            .entries
            .extract_if(.., |entry| !entry.value.is_positive())
            .collect();
        let Some(largest) = self.entries.iter().map(|entry| &entry.value).max().cloned() else {
            let problem = format!("{written}: no {} is greater than 0", self.what);
            return self.file.refuse(problem, "choose another `column`");
        };
        if let Some(Entry { line, .. }) = left_out.first() {
            let rows = counted(left_out.len(), "row");
            files.note(
                written,
                &format!("left out {rows} of 0 or less, from line {line} on"),
            );
        }
        self.entries
            .iter_mut()
            .for_each(|entry| entry.value /= &largest);
        self.options = format!("{} normalize", self.options).trim().to_owned();
        Ok(())
    }

    /// Refuses the first value that is not valid, of which the message says `fault`.
    pub fn check(
        &self,
        is_valid: fn(&BigRational) -> bool,
        fault: &str,
        remedy: &str,
    ) -> Result<(), Problem> {
        let Some(Entry { line, value, .. }) =
            self.entries.iter().find(|entry| !is_valid(&entry.value))
        else {
            return Ok(());
        };
        let problem = format!(
            "{}:{line}: the {} {} {fault}",
            self.file.text()?,
            self.what,
            show(value)
        );
        self.file.refuse(problem, remedy)
    }
}

/// The value of `number`, which must lie from 0 to 1.
pub(super) fn probability(number: &Number, draft: &Draft) -> Result<BigRational, Problem> {
    match draft.rational(number)? {
        chance if (whole(0)..=whole(1)).contains(&chance) => Ok(chance),
        other => refuse(
            &number.span,
            format!(
                "`{}` is a probability, and cannot be {}",
                number.key,
                show(&other)
            ),
            "use a value from 0 to 1, such as 0.9 for 90%",
        ),
    }
}

/// A file from before the key `K` may have a parameter of its name. That keeps the column, so the key must stay unset.
pub(super) fn unless_hidden<K: FileKey>(
    setting: Setting<K::Value>,
    draft: &Draft,
) -> Result<Setting<K::Value>, Problem> {
    let name = K::ABOUT.name;
    if !draft.experiment.hides(name) {
        Ok(setting)
    } else if draft.span::<K>() == (0..0) {
        Ok(Setting::named(setting.value, ""))
    } else {
        refuse(
            &draft.span::<K>(),
            format!("the key `{name}` and a parameter would share a column"),
            "rename the parameter",
        )
    }
}
