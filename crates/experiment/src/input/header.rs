//! Finds where the data begin in a table of values, and which columns hold names and values.

use std::collections::HashSet;

use nashlab_graphs::Column;
use nashlab_graphs::table::{heading, is_number, whole_value};

use super::problem::{Complaint, complain, quoted};

/// A header is looked for in this many rows.
const MAX_TITLE_ROWS: usize = 20;
const NAME_HEADINGS: &[&str] = &[
    "node", "nodeid", "nodename", "id", "name", "label", "vertex", "host", "machine",
];

/// The number of a line, and its fields.
pub(super) type Line = (usize, Vec<String>);

/// Where the data are.
pub(super) struct Columns {
    /// The index of their first row, and how many rows above it are no header.
    pub first: usize,
    pub titles: usize,
    /// No row may have more fields.
    pub width: usize,
    pub name: Option<usize>,
    pub value: usize,
}

/// Whether a word is meant as a number, even if it is mistyped.
pub(super) fn is_numeric(word: &str) -> bool {
    word.trim_start_matches(['+', '-', '.'])
        .starts_with(|c: char| c.is_ascii_digit())
        || matches!(
            word.to_lowercase().as_str(),
            "nan" | "na" | "n/a" | "inf" | "null"
        )
}

/// The column that has the first of `names` as its heading. A unit in brackets does not count.
fn named(fields: &[String], names: &[&str]) -> Option<usize> {
    let bare = |field: &String| heading(field.split(['(', '[']).next().unwrap_or_default());
    names
        .iter()
        .find_map(|name| fields.iter().position(|field| bare(field) == *name))
}

/// The number of fields that most rows have; of equally common ones, the largest.
fn usual_width(rows: &[Line]) -> usize {
    let mut widths: Vec<usize> = rows.iter().map(|(_, fields)| fields.len()).collect();
    widths.sort_unstable();
    widths
        .chunk_by(PartialEq::eq)
        .max_by_key(|run| run.len())
        .map_or(0, |run| run[0])
}

/// Finds the data in the column that the user has chosen.
pub(super) fn find_chosen(rows: &[Line], chosen: &Column) -> Result<Columns, Complaint> {
    let mut top = rows
        .iter()
        .take(MAX_TITLE_ROWS)
        .map(|(_, fields)| fields)
        .enumerate();
    let found = top.find_map(|(row, fields)| match chosen {
        Column::Named(name) => {
            let exactly = fields.iter().position(|field| field == name);
            Some((
                row + 1,
                exactly.or_else(|| named(fields, &[&heading(name)]))?,
            ))
        }
        Column::Numbered(number) => {
            let column = number.checked_sub(1)?;
            is_numeric(fields.get(column)?).then_some((row, column))
        }
    });
    let Some((first, value)) = found.filter(|&(first, _)| first < rows.len()) else {
        let widest = rows
            .iter()
            .take(MAX_TITLE_ROWS)
            .rev()
            .max_by_key(|(_, fields)| fields.len());
        let cells = widest
            .iter()
            .flat_map(|(_, fields)| fields)
            .take(12)
            .map(|cell| quoted(cell));
        return complain(
            format!(
                "there is no column {} with numbers in it",
                quoted(&chosen.to_string())
            ),
            format!(
                "give a heading or a number from 1; the table begins {}",
                Vec::from_iter(cells).join(", ")
            ),
        );
    };
    let header = first
        .checked_sub(1)
        .map(|above| &rows[above].1)
        .filter(|fields| fields.len() > value);
    let width = header.map_or(0, Vec::len).max(usual_width(&rows[first..]));
    let mut seen = HashSet::new();
    let first_holds_names = value > 0
        && rows[first..]
            .iter()
            .all(|(_, fields)| seen.insert(&fields[0]));
    let name = header.and_then(|fields| named(fields, NAME_HEADINGS));
    Ok(Columns {
        first,
        titles: first - usize::from(header.is_some()),
        width,
        name: name.or(first_holds_names.then_some(0)),
        value,
    })
}

/// Finds the data under a header that names the column, or else under whatever holds no number.
pub(super) fn find_columns(rows: &[Line], headings: &[&str]) -> Result<Columns, Complaint> {
    let what = headings[0];
    let width = usual_width(&rows[rows.len() / 3..]);
    let is_data = |fields: &[String]| {
        let numeric = fields.iter().filter(|field| is_numeric(field)).count();
        numeric == fields.len() || width > 1 && fields.len() <= width && numeric > 0
    };
    let is_header = |(_, fields): &Line| {
        named(fields, headings).is_some() && !fields.iter().any(|field| is_number(field))
    };
    let header = rows.iter().take(MAX_TITLE_ROWS).rposition(is_header);
    let first = header
        .map(|at| at + 1)
        .or_else(|| rows.iter().position(|(_, fields)| is_data(fields)));
    let Some(first) = first.filter(|&first| first < rows.len()) else {
        return complain(
            format!("the file holds no {what}"),
            "check that it is the right file",
        );
    };
    let is_decimal =
        |(_, fields): &Line| is_number(&fields[0]) && whole_value(&fields[0]).is_none();
    let ends_in_a_number =
        |(_, fields): &Line| fields.get(1).is_some_and(|field| is_numeric(field));
    match (header.map(|at| &rows[at].1), width) {
        (Some(fields), _) if fields.len() > 1 => {
            let value = named(fields, headings).unwrap_or(0);
            let name = named(fields, NAME_HEADINGS).unwrap_or(usize::from(value == 0));
            Ok(Columns {
                first,
                titles: first - 1,
                width: fields.len(),
                name: Some(name),
                value,
            })
        }
        (header, 1) => Ok(Columns {
            first,
            titles: first - usize::from(header.is_some()),
            width,
            name: None,
            value: 0,
        }),
        (_, 2)
            if !rows[first..].iter().any(is_decimal)
                && rows[first..].iter().any(ends_in_a_number) =>
        {
            Ok(Columns {
                first,
                titles: first,
                width,
                name: Some(0),
                value: 1,
            })
        }
        _ => {
            let problem = format!("the table has {width} columns, and none is called `{what}`");
            complain(
                problem,
                "add `column = \"HEADING\"`, or `column = 2` with its number from 1",
            )
        }
    }
}
