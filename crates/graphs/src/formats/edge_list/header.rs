//! The header of an edge list.

use super::likeness::follow_a_row_number;
use crate::formats::cells::{Cells, Kind, Word, WordRow, usual_width};
use crate::table::{heading, is_comment};

pub(super) struct Header {
    pub line: usize,
    /// As written, and without case and punctuation.
    pub written: Vec<String>,
    pub headings: Vec<String>,
}

impl Header {
    pub fn new(line: usize, written: Vec<String>) -> Self {
        Self {
            line,
            headings: written.iter().map(|text| heading(text)).collect(),
            written,
        }
    }

    pub fn of_row(cells: &Cells, row: &WordRow) -> Self {
        // TNTP marks its header with `~`, which between blanks would count as a column.
        let mark =
            usize::from(cells.table.separator().is_none() && cells.text_of(row.get(0)) == "~");
        Self::new(
            row.line,
            row.words[mark..]
                .iter()
                .map(|&word| cells.text_of(word).to_owned())
                .collect(),
        )
    }

    /// The last comment above `row`, if it has a word for each column.
    pub fn of_comment(cells: &Cells, row: &WordRow) -> Option<Self> {
        let above = (1..row.line)
            .zip(cells.text.lines())
            .filter(|(_, text)| !text.trim().is_empty());
        let (line, text) = above.last().filter(|(_, text)| is_comment(text))?;
        let with_mark = cells.table.split(text.trim_start());
        let without = cells.table.split(
            text.trim_start()
                .trim_start_matches(['#', '%'])
                .trim_start(),
        );
        let fields = [without, with_mark]
            .into_iter()
            .flatten()
            .find(|fields| fields.len() == row.width())?;
        Some(Self::new(
            line,
            fields.into_iter().map(String::from).collect(),
        ))
    }

    /// R's `write.table` starts each row with a name of its own, and writes no heading above those.
    pub fn aligned(mut self, cells: &Cells, rows: &[WordRow]) -> Self {
        let is_quoted = |row: &WordRow| {
            cells
                .text
                .lines()
                .nth(row.line - 1)
                .is_some_and(|line| line.starts_with('"'))
        };
        let are_row_names = || {
            let numbered = cells.is_mostly(rows, 0, Kind::Whole);
            let above_names = numbered
                && cells.is_mostly(rows, 1, Kind::Text)
                && cells.is_mostly(rows, 2, Kind::Text);
            numbered && is_quoted(&rows[0]) || above_names || follow_a_row_number(cells, rows)
        };
        // Then it is the last column that has no heading.
        let ends_with_separator = || {
            let line = cells.text.lines().nth(self.line - 1).unwrap_or_default();
            cells.table.separator().is_some() && line.ends_with([',', ';', '\t', '|'])
        };
        if usual_width(rows) == self.written.len() + 1
            && cells.is_unique(rows, 0)
            && !cells.is_mostly(rows, 0, Kind::Fraction)
            && !ends_with_separator()
            && are_row_names()
        {
            self.written.insert(0, String::new());
            self.headings.insert(0, String::new());
        }
        self
    }

    pub fn column(&self, name: &str) -> Option<usize> {
        let loosely = || {
            self.headings
                .iter()
                .position(|other| !other.is_empty() && *other == heading(name))
        };
        self.written
            .iter()
            .position(|written| written == name)
            .or_else(loosely)
    }

    pub fn is_repeated_by(&self, cells: &Cells, row: &WordRow) -> bool {
        let is_text = |&word: &Word| cells.kind(word) == Kind::Text;
        row.words
            .iter()
            .map(|&word| cells.text_of(word))
            .eq(&self.written)
            && row.words.iter().any(is_text)
    }
}
