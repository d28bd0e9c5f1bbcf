//! A whole table in memory, each different word stored once, so that readers can weigh all of it.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::GraphError;
use crate::table::{Table, content, is_number, is_spreadsheet_error, whole_value};

/// Stands for all cells with the same text.
pub(super) type Word = u32;
pub(super) const EMPTY: Word = 0;

/// What programs write for "no value", in lower case.
const MISSING: [&str; 8] = ["na", "n/a", "#n/a", "nan", "null", "none", "-", "."];
/// The rows that decide between two separators.
const SAMPLE: usize = 2000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Empty,
    Missing,
    Whole,
    Fraction,
    Text,
}

/// A line that holds something. It has no words if a quotation mark is left open.
pub(super) struct WordRow {
    pub line: usize,
    pub words: Box<[Word]>,
}

pub(super) struct Cells<'a> {
    pub text: &'a str,
    pub table: Table<'a>,
    pub rows: Vec<WordRow>,
    texts: Vec<Cow<'a, str>>,
    kinds: Vec<Kind>,
}

/// A word as evidence, for which `7` and `7.0` are the same.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Value {
    Whole(i64),
    Other(Word),
}

impl WordRow {
    pub fn get(&self, column: usize) -> Word {
        self.words.get(column).copied().unwrap_or(EMPTY)
    }

    pub fn width(&self) -> usize {
        self.words.len()
    }

    pub fn check_quotes(&self) -> Result<(), GraphError> {
        if self.words.is_empty() {
            Err(Table::unclosed_quote(self.line))
        } else {
            Ok(())
        }
    }
}

impl<'a> Cells<'a> {
    /// Finds the separator. In `Ada,+B Cy,+D` it is the blank, since only then do names come again.
    pub fn new(text: &'a str) -> Self {
        let table = Table::of_network(text);
        let names_recur = |table| {
            let sample = Self::first_rows(text, table, SAMPLE);
            sample.overlap(&sample.rows, [0, 1]) > 0.0
        };
        let is_in_a_name = |separator: char| {
            let mut first_words = content(text)
                .take(SAMPLE)
                .filter_map(|(_, line)| line.split_whitespace().next());
            separator != '\t' && first_words.any(|word| word.contains(separator))
        };
        let by_blanks = table.separator().is_some_and(is_in_a_name)
            && !names_recur(table)
            && table.by_blanks().has_constant_width()
            && names_recur(table.by_blanks());
        Self::first_rows(
            text,
            if by_blanks { table.by_blanks() } else { table },
            usize::MAX,
        )
    }

    pub fn separated_by_tabs(text: &'a str) -> Self {
        Self::first_rows(text, Table::with_separator(text, '\t'), usize::MAX)
    }

    fn first_rows(text: &'a str, table: Table<'a>, most: usize) -> Self {
        let mut cells = Self {
            text,
            table,
            rows: Vec::new(),
            texts: vec!["".into()],
            kinds: vec![Kind::Empty],
        };
        let mut known: FxHashMap<Cow<str>, Word> = FxHashMap::from_iter([("".into(), EMPTY)]);
        for row in table.rows().take(most) {
            let (line, mut fields) = row.map_or_else(
                |error| (error.line.unwrap_or(0), Vec::new()),
                |row| (row.line, row.fields),
            );
            // A line of counts may have blanks where the edges have tabs or commas.
            if let [Cow::Borrowed(only)] = fields[..]
                && cells.rows.is_empty()
                && only.split(' ').all(|word| word.parse::<u64>().is_ok())
            {
                fields = only.split(' ').map(Cow::from).collect();
            }
            let remark = fields
                .iter()
                .skip(2)
                .position(|field| field == "#" || field == "//");
            fields.truncate(remark.map_or(usize::MAX, |at| at + 2));
            let word = |field: Cow<'a, str>| {
                *known.entry(field).or_insert_with_key(|field| {
                    cells.kinds.push(kind_of(field));
                    cells.texts.push(field.clone());
                    cells.texts.len() as Word - 1
                })
            };
            let words = fields.into_iter().map(word).collect();
            cells.rows.push(WordRow { line, words });
        }
        cells
    }

    pub fn text_of(&self, word: Word) -> &str {
        &self.texts[word as usize]
    }

    pub fn kind(&self, word: Word) -> Kind {
        self.kinds[word as usize]
    }

    pub fn is_number(&self, word: Word) -> bool {
        matches!(self.kind(word), Kind::Whole | Kind::Fraction)
    }

    pub fn whole(&self, word: Word) -> Option<i64> {
        (self.kind(word) == Kind::Whole).then(|| whole_value(self.text_of(word)))?
    }

    pub fn value(&self, word: Word) -> Value {
        self.whole(word).map_or(Value::Other(word), Value::Whole)
    }

    /// The different values of a column, without the empty one.
    pub fn values(&self, rows: &[WordRow], column: usize) -> FxHashSet<Value> {
        let words: FxHashSet<Word> = rows.iter().map(|row| row.get(column)).collect();
        words
            .into_iter()
            .filter(|&word| word != EMPTY)
            .map(|word| self.value(word))
            .collect()
    }

    /// Whether every row has a value of its own in this column.
    pub fn is_unique(&self, rows: &[WordRow], column: usize) -> bool {
        let mut seen = FxHashSet::default();
        rows.iter()
            .all(|row| row.get(column) != EMPTY && seen.insert(self.value(row.get(column))))
    }

    /// The share of the two columns' values that stand in both.
    pub fn overlap(&self, rows: &[WordRow], columns: [usize; 2]) -> f64 {
        let [first, second] = columns.map(|column| self.values(rows, column));
        let shared = first.intersection(&second).count();
        shared as f64 / (first.len() + second.len() - shared).max(1) as f64
    }

    /// Whether more than half of a column is of this kind.
    pub fn is_mostly(&self, rows: &[WordRow], column: usize, kind: Kind) -> bool {
        2 * rows
            .iter()
            .filter(|row| self.kind(row.get(column)) == kind)
            .count()
            > rows.len()
    }

    /// A row as a message shows it.
    pub fn show(&self, row: &WordRow) -> String {
        let words: Vec<&str> = row
            .words
            .iter()
            .take(12)
            .map(|&word| self.text_of(word))
            .collect();
        crate::error::quoted(words.join(" ").trim())
    }
}

fn kind_of(text: &str) -> Kind {
    if whole_value(text).is_some() {
        Kind::Whole
    } else if is_number(text) {
        Kind::Fraction
    } else if is_spreadsheet_error(text)
        || MISSING
            .iter()
            .any(|missing| text.eq_ignore_ascii_case(missing))
    {
        Kind::Missing
    } else {
        Kind::Text
    }
}

/// The number of fields that most rows have; of equally common ones, the largest.
pub(super) fn usual_width(rows: &[WordRow]) -> usize {
    let mut counts: FxHashMap<usize, usize> = FxHashMap::default();
    rows.iter()
        .for_each(|row| *counts.entry(row.width()).or_default() += 1);
    counts
        .into_iter()
        .max_by_key(|&(width, count)| (count, width))
        .map_or(0, |(width, _)| width)
}
