//! Delimited text as people save it: any usual separator, quotes, comments and empty rows.
//!
//! Edge lists and the files of speeds and weights are all split here.

use std::borrow::Cow;

use crate::error::GraphError;

/// The lines that decide the separator.
const SAMPLE: usize = 200;

/// A line that holds something.
#[derive(Clone, Debug)]
pub struct Row<'a> {
    /// From 1.
    pub line: usize,
    /// Trimmed and unquoted, without empty ones at the end.
    pub fields: Vec<Cow<'a, str>>,
}

/// A text with its separator.
#[derive(Clone, Copy, Debug)]
pub struct Table<'a> {
    text: &'a str,
    /// `None` is any run of white space.
    separator: Option<char>,
}

impl<'a> Table<'a> {
    /// Finds the separator. `names` is the number of columns that come before any decimal number.
    pub fn new(text: &'a str, names: usize) -> Self {
        let declared = text.lines().next().and_then(declared_separator);
        let sample: Vec<&str> = content(text).map(|(_, line)| line).take(SAMPLE).collect();
        // Titles stand at the top, so the later half is the better witness.
        let sample = &sample[sample.len() / 2..];
        let mostly = |holds: &dyn Fn(&str) -> bool| {
            2 * sample.iter().filter(|line| holds(line)).count() > sample.len()
        };
        let separates = |separator: char| {
            let outside_quotes = |line: &str| line.split('"').step_by(2).any(|part| part.contains(separator));
            // In `1 2 0,5` and `1 2<tab>7` it is the blanks that separate.
            let blanks_separate = |line: &str| match separator {
                ',' => {
                    let words: Vec<&str> = line.split_whitespace().collect();
                    words.len() > names
                        && words[..names].iter().all(|word| !word.contains(','))
                        && words.iter().all(|word| !word.contains(',') || is_number(word))
                }
                '\t' => line.trim().contains(' ') && line.split_whitespace().all(is_number),
                _ => false,
            };
            mostly(&outside_quotes) && !sample.iter().all(|line| blanks_separate(line))
        };
        let separator =
            declared.or_else(|| ['\t', ';', ',', '|'].into_iter().find(|&separator| separates(separator)));
        Self { text, separator }
    }

    /// The separator; `None` is white space.
    pub fn separator(self) -> Option<char> {
        self.separator
    }

    /// The same text split at white space.
    pub fn by_blanks(self) -> Self {
        Self { separator: None, ..self }
    }

    /// The rows, without comments and empty ones.
    pub fn rows(self) -> impl Iterator<Item = Result<Row<'a>, GraphError>> {
        let row = move |(line, text)| {
            let unclosed =
                || GraphError::new("a quotation mark is not closed", "close it on the same line").at(line);
            self.split(text).map(|fields| Row { line, fields }).ok_or_else(unclosed)
        };
        content(self.text).map(row).filter(|row| !row.as_ref().is_ok_and(|row| row.fields.is_empty()))
    }

    /// `None` if a quotation mark is left open.
    pub(crate) fn split(self, line: &'a str) -> Option<Vec<Cow<'a, str>>> {
        let ends_field = |c: char| self.separator.map_or(c.is_whitespace(), |separator| c == separator);
        let mut fields = Vec::new();
        let mut rest = line;
        loop {
            rest = rest.trim_start_matches(|c: char| c.is_whitespace() && Some(c) != self.separator);
            let quoted_length = if rest.starts_with('"') { closing_quote(rest)? + 1 } else { 0 };
            let end = rest[quoted_length..].find(ends_field).map_or(rest.len(), |at| quoted_length + at);
            let field = rest[..end].trim();
            fields.push(if quoted_length == field.len() && quoted_length > 0 {
                Cow::Owned(field[1..quoted_length - 1].trim().replace("\"\"", "\""))
            } else {
                Cow::Borrowed(field)
            });
            let mut after = rest[end..].chars();
            if after.next().is_none() {
                break;
            }
            rest = after.as_str();
        }
        while fields.last().is_some_and(|field| field.is_empty()) {
            fields.pop();
        }
        Some(fields)
    }
}

/// The position of the quote that closes the one at the start; a doubled quote is text.
fn closing_quote(text: &str) -> Option<usize> {
    let mut at = 1;
    loop {
        at += text[at..].find('"')?;
        if !text[at + 1..].starts_with('"') {
            return Some(at);
        }
        at += 2;
    }
}

/// Excel's `sep=;`.
fn declared_separator(line: &str) -> Option<char> {
    line.trim_matches('"').strip_prefix("sep=")?.parse().ok()
}

/// Only a whole line is a comment: `C#` is a name.
pub(crate) fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with(['#', '%'])
}

fn content(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let empty = |line: &str| line.chars().all(|c| c.is_whitespace() || ",;|".contains(c));
    (1..)
        .zip(text.lines())
        .filter(move |(_, line)| !empty(line) && !is_comment(line) && declared_separator(line).is_none())
}

/// Whether `word` is a decimal number, with a point or a comma.
pub fn is_number(word: &str) -> bool {
    word.contains(|c: char| c.is_ascii_digit()) && word.replacen(',', ".", 1).parse::<f64>().is_ok()
}

/// The integer in `7`, `007` or `7.0`, as spreadsheets and data frames write node numbers.
pub fn whole_number(word: &str) -> Option<i64> {
    let (digits, fraction) = word.split_once(['.', ',']).unwrap_or((word, ""));
    // `1.000` might be a thousand.
    digits.parse().ok().filter(|_| matches!(fraction, "" | "0" | "00"))
}

/// A column heading without case, blanks or punctuation.
pub fn heading(field: &str) -> String {
    field.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}
