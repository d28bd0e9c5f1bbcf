//! Delimited text as people save it: any usual separator, quotes, comments and empty rows.
//!
//! Edge lists and the files of speeds and weights are all split here.

use std::borrow::Cow;

use crate::error::GraphError;

/// The lines that decide the separator.
const SAMPLE: usize = 200;
const OPENING: [char; 3] = ['(', '[', '{'];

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
    /// Whether `(0, 1)` and `{'a': 1, 'b': 2}` are one field each.
    has_brackets: bool,
    /// Whether each line is one tuple, as Python prints edges.
    is_wrapped: bool,
}

impl<'a> Table<'a> {
    /// Finds the separator. `names` is the number of columns that come before any decimal number.
    pub fn new(text: &'a str, names: usize) -> Self {
        Self::with_found_separator(text, names, false)
    }

    /// A table of nodes, whose names may be tuples and whose attributes may be dictionaries.
    pub(crate) fn of_network(text: &'a str) -> Self {
        let table = Self::with_found_separator(text, 2, true);
        let lines = || content(text).take(SAMPLE).map(|(_, line)| line.trim());
        if lines().all(|line| unwrapped(line).is_some()) {
            return Self {
                separator: Some(','),
                is_wrapped: true,
                ..table
            };
        } else if table.separator.is_some()
            || lines().any(|line| line.contains(char::is_whitespace))
        {
            return table;
        }
        // The last lines of an adjacency list may hold a single name each.
        let separator = [';', ',', '|']
            .into_iter()
            .find(|&separator| lines().any(|line| line.contains(separator)));
        Self { separator, ..table }
    }

    pub(crate) fn with_separator(text: &'a str, separator: char) -> Self {
        Self {
            text,
            separator: Some(separator),
            has_brackets: false,
            is_wrapped: false,
        }
    }

    /// The words of a line, some of which may be in quotes. `None` if one is left open.
    pub(crate) fn words(line: &'a str) -> Option<Vec<Cow<'a, str>>> {
        Self {
            text: line,
            separator: None,
            has_brackets: false,
            is_wrapped: false,
        }
        .split(line)
    }

    fn with_found_separator(text: &'a str, names: usize, has_brackets: bool) -> Self {
        let declared = text.lines().next().and_then(declared_separator);
        let sample: Vec<&str> = content(text).map(|(_, line)| line).take(SAMPLE).collect();
        // Titles stand at the top, so the later half is the better witness.
        let sample = &sample[sample.len() / 2..];
        let mostly = |holds: &dyn Fn(&str) -> bool| {
            2 * sample.iter().filter(|line| holds(line)).count() > sample.len()
        };
        let separates = |separator: char| {
            let outside_quotes = |line: &str| {
                let outside = |text: &str| {
                    text.split('"')
                        .step_by(2)
                        .any(|part| part.contains(separator))
                };
                if has_brackets {
                    outside(&without_brackets(line))
                } else {
                    outside(line)
                }
            };
            // In `1 2 0,5` and `1 2<tab>7` it is the blanks that separate.
            let blanks_separate = |line: &str| match separator {
                ',' => {
                    let words: Vec<&str> = line.split_whitespace().collect();
                    words.len() > names
                        && words[..names].iter().all(|word| !word.contains(','))
                        && words
                            .iter()
                            .all(|word| !word.contains(',') || is_number(word))
                }
                '\t' => line.trim().contains(' ') && line.split_whitespace().all(is_number),
                _ => false,
            };
            mostly(&outside_quotes) && !sample.iter().all(|line| blanks_separate(line))
        };
        let separator = declared.or_else(|| {
            ['\t', ';', ',', '|']
                .into_iter()
                .find(|&separator| separates(separator))
        });
        Self {
            text,
            separator,
            has_brackets,
            is_wrapped: false,
        }
    }

    /// The separator; `None` is white space.
    pub fn separator(self) -> Option<char> {
        self.separator
    }

    /// The table that the same text gives when it is split at white space.
    pub fn by_blanks(self) -> Self {
        Self {
            separator: None,
            ..self
        }
    }

    /// The rows, without comments and empty ones.
    pub fn rows(self) -> impl Iterator<Item = Result<Row<'a>, GraphError>> {
        let row = move |(line, text)| {
            self.split(text)
                .map(|fields| Row { line, fields })
                .ok_or_else(|| Self::unclosed_quote(line))
        };
        content(self.text)
            .map(row)
            .filter(|row| !row.as_ref().is_ok_and(|row| row.fields.is_empty()))
    }

    pub(crate) fn unclosed_quote(line: usize) -> GraphError {
        GraphError::new(
            "a quotation mark is not closed",
            "close it on the same line",
        )
        .at(line)
    }

    /// Whether the rows that decide the separator all have as many fields.
    pub(crate) fn has_constant_width(self) -> bool {
        let widths: Vec<_> = self
            .rows()
            .take(SAMPLE)
            .map(|row| row.map_or(0, |row| row.fields.len()))
            .collect();
        widths[widths.len() / 2..]
            .windows(2)
            .all(|pair| pair[0] == pair[1])
    }

    /// `None` if a quotation mark is left open.
    pub(crate) fn split(self, line: &'a str) -> Option<Vec<Cow<'a, str>>> {
        let ends_field = |c: char| {
            self.separator
                .map_or(c.is_whitespace(), |separator| c == separator)
        };
        let mut fields = Vec::new();
        let line = unwrapped(line).filter(|_| self.is_wrapped).unwrap_or(line);
        let mut rest = line;
        let mut has_brackets = self.has_brackets;
        loop {
            rest =
                rest.trim_start_matches(|c: char| c.is_whitespace() && Some(c) != self.separator);
            let quoted_length = if rest.starts_with('"') {
                closing_quote(rest)? + 1
            } else {
                0
            };
            let mut enclosed = quoted_length;
            if has_brackets && rest.starts_with(OPENING) {
                // After a bracket that never closes, searching again would take quadratic time.
                enclosed = bracket_length(rest).unwrap_or(0);
                has_brackets = enclosed > 0;
            }
            let end = rest[enclosed..]
                .find(ends_field)
                .map_or(rest.len(), |at| enclosed + at);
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

/// The length of the text from the bracket at the start to the one that closes it.
fn bracket_length(text: &str) -> Option<usize> {
    let mut depth = 0;
    let closes = |c: char| {
        depth += i64::from(OPENING.contains(&c)) - i64::from(")]}".contains(c));
        depth == 0
    };
    text.find(closes).map(|at| at + 1)
}

/// What stands in `(a, b)` or `[a, b],` if that is the whole line.
fn unwrapped(line: &str) -> Option<&str> {
    let line = line.trim().trim_end_matches(',');
    (line.starts_with(['(', '[']) && bracket_length(line)? == line.len())
        .then(|| &line[1..line.len() - 1])
}

fn without_brackets(mut line: &str) -> String {
    let mut outside = String::new();
    while let Some((start, length)) = line
        .find(OPENING)
        .and_then(|at| Some((at, bracket_length(&line[at..])?)))
    {
        outside += &line[..start];
        line = &line[start + length..];
    }
    outside + line
}

/// Excel's `sep=;`.
fn declared_separator(line: &str) -> Option<char> {
    line.trim_matches('"').strip_prefix("sep=")?.parse().ok()
}

/// Only a whole line is a comment: `C#` is a name.
pub(crate) fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with(['#', '%']) && !is_spreadsheet_error(line.trim_start())
}

/// Whether `text` begins with what a spreadsheet shows for a formula that has failed.
pub(crate) fn is_spreadsheet_error(text: &str) -> bool {
    ["#DIV/0!", "#REF!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!"]
        .iter()
        .any(|error| text.starts_with(error))
}

/// The lines that are neither empty nor comments, with their numbers.
pub(crate) fn content(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let empty = |line: &str| line.chars().all(|c| c.is_whitespace() || ",;|".contains(c));
    (1..).zip(text.lines()).filter(move |(_, line)| {
        !empty(line) && !is_comment(line) && declared_separator(line).is_none()
    })
}

/// Whether `word` is a decimal number, with a point or a comma.
pub fn is_number(word: &str) -> bool {
    word.contains(|c: char| c.is_ascii_digit()) && word.replacen(',', ".", 1).parse::<f64>().is_ok()
}

/// The integer in `7`, `007` or `7.0`, as spreadsheets and data frames write node numbers.
pub fn whole_number(word: &str) -> Option<i64> {
    let (digits, fraction) = word.split_once(['.', ',']).unwrap_or((word, ""));
    // `1.000` might be a thousand.
    digits
        .parse()
        .ok()
        .filter(|_| matches!(fraction, "" | "0" | "00"))
}

/// The same, and also the integer in `7.000000000000000000e+00`, as NumPy writes it.
pub fn whole_value(word: &str) -> Option<i64> {
    let scientific = || {
        word.parse::<f64>().ok().filter(|value| {
            word.contains(['e', 'E'])
                && word.contains('.')
                && value.fract() == 0.0
                && value.abs() < 1e15
        })
    };
    whole_number(word).or_else(|| Some(scientific()? as i64))
}

/// Whether a [`heading`] labels a row that sums up the others.
pub fn is_summary(heading: &str) -> bool {
    let words = [
        "total",
        "totals",
        "subtotal",
        "sum",
        "mean",
        "average",
        "avg",
        "summe",
        "gesamt",
        "mittelwert",
        "somme",
        "suma",
        "totale",
        "totaal",
    ];
    let rest = heading
        .trim_start_matches("grand")
        .trim_end_matches("weight")
        .trim_end_matches("size");
    words.contains(&rest)
}

/// A column heading without case, blanks or punctuation.
pub fn heading(field: &str) -> String {
    field
        .chars()
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}
