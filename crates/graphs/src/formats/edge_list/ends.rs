//! In which two columns the ends of the edges stand.

use super::header::Header;
use super::headings;
use super::likeness::{LIKE_ENDS, could_be_ends, follow_a_row_number};
use super::top::Top;
use crate::error::{GraphError, quoted};
use crate::formats::cells::{Cells, EMPTY, Kind, WordRow, usual_width};
use crate::read_options::{Column, ReadOptions, Suggestion};

/// What people write between the two ends, and the usual relations of SIF.
const ARROWS: [&str; 11] = [
    "pp", "pd", "-", "--", "->", "-->", "<->", "<-", "=>", "→", "↔",
];

/// The columns, from 0, and whether they are a guess that the user should check.
pub(super) fn find(
    cells: &Cells,
    top: &Top,
    options: &ReadOptions,
    is_marked: bool,
) -> Result<([usize; 2], bool), GraphError> {
    let rows = &cells.rows[top.first_edge..];
    let header = top.header.as_ref();
    if let Some(columns) = &options.columns {
        return Ok((chosen(columns, header, rows)?, false));
    } else if rows.is_empty() {
        return Ok(([0, 1], false));
    }
    let ends = likeliest(cells, rows, header, is_marked)?;
    let look_like_ends =
        |pair| cells.overlap(rows, pair) >= LIKE_ENDS && could_be_ends(cells, rows, pair);
    let names = |pair: [usize; 2]| {
        pair.map(|column| cells.values(rows, column).len())
            .iter()
            .sum::<usize>()
    };
    let other_pair = (1..usual_width(rows).min(16))
        .map(|j| [j - 1, j])
        .find(|&pair| {
            !is_marked
                && !pair.iter().any(|column| ends.contains(column))
                && !cells.is_unique(rows, pair[0])
                && look_like_ends(pair)
                && 2 * names(pair) > names(ends)
        });
    let is_named =
        header.is_some_and(|header| headings::usual_ends(&header.headings) == Some(ends));
    let passes_over_data = header.is_some_and(|header| {
        header
            .headings
            .iter()
            .take(ends[0])
            .any(|heading| !heading.is_empty() && !headings::is_attribute(heading))
    });
    match other_pair {
        Some(other) if !is_named && passes_over_data && !look_like_ends(ends) => {
            ask(cells, &rows[0], other, ends)
        }
        _ => Ok((ends, other_pair.is_some() || passes_over_data && !is_named)),
    }
}

fn ask<T>(
    cells: &Cells,
    row: &WordRow,
    one: [usize; 2],
    other: [usize; 2],
) -> Result<T, GraphError> {
    let problem = format!(
        "the ends of the edges may stand in two pairs of columns, as in {}",
        cells.show(row)
    );
    let error = GraphError::new(problem, "").at(row.line);
    Err(error
        .suggest(Suggestion::Columns(one), "for one pair")
        .suggest(Suggestion::Columns(other), "for the other"))
}

/// Without a sign to the contrary, the ends are the first two columns.
fn likeliest(
    cells: &Cells,
    rows: &[WordRow],
    header: Option<&Header>,
    is_marked: bool,
) -> Result<[usize; 2], GraphError> {
    let width = usual_width(rows);
    // A table in a spreadsheet need not start in the first column.
    let margin = (0..width)
        .take_while(|&column| rows.iter().all(|row| row.get(column) == EMPTY))
        .count();
    let first_two = [margin, margin + 1];
    let ask = |one, other| ask(cells, &rows[0], one, other);
    if let Some(Header { headings, .. }) = header {
        let first_two_are_ends = || {
            !headings
                .iter()
                .skip(margin)
                .take(2)
                .any(|heading| headings::is_attribute(heading))
                && !cells.is_unique(rows, margin)
                && cells.overlap(rows, first_two) >= LIKE_ENDS
        };
        let paired = headings::paired_ends(headings);
        match headings::usual_ends(headings) {
            // In `person1, person2, start, end` the usual words are times.
            Some(ends)
                if ends[0].min(ends[1]) > margin + 1
                    && headings::may_be_attribute(&headings[ends[0]]) =>
            {
                return match (first_two_are_ends(), paired == Some(first_two)) {
                    (true, true) => Ok(first_two),
                    (false, false) => Ok(ends),
                    _ => ask(first_two, ends),
                };
            }
            Some(ends) => return Ok(ends),
            None => {}
        }
        let has_row_names =
            headings.get(margin).is_some_and(String::is_empty) && cells.is_unique(rows, margin);
        let skipped = margin + usize::from(has_row_names && width > margin + 2);
        let others: Vec<usize> = (skipped..headings.len())
            .filter(|&column| !headings::is_attribute(&headings[column]))
            .collect();
        match (paired, &others[..]) {
            (Some(ends), _) if ends == first_two => return Ok(ends),
            (Some(ends), _) if !first_two_are_ends() && could_be_ends(cells, rows, ends) => {
                return Ok(ends);
            }
            (_, &[i, j]) if [i, j] != first_two => return Ok([i, j]),
            (_, &[i, j, ..]) if [i, j] != first_two => {
                return if cells.overlap(rows, [i, j]) > 0.0 {
                    Ok([i, j])
                } else {
                    ask([i, j], first_two)
                };
            }
            _ => {}
        }
    }
    if width < margin + 3 || is_marked {
        return Ok(first_two);
    } else if rows
        .iter()
        .all(|row| ARROWS.contains(&cells.text_of(row.get(margin + 1))))
    {
        return Ok([margin, margin + 2]);
    }
    match rival(cells, rows, margin, width) {
        Some(other) => ask(other, first_two),
        None => Ok(first_two),
    }
}

fn chosen(
    columns: &[Column; 2],
    header: Option<&Header>,
    rows: &[WordRow],
) -> Result<[usize; 2], GraphError> {
    let width = rows.iter().map(WordRow::width).max().unwrap_or(usize::MAX);
    let [from, to] = columns.each_ref().map(|column| match column {
        Column::Numbered(number) if (1..=width).contains(number) => Ok(number - 1),
        Column::Numbered(number) => Err(GraphError::new(
            format!("there is no column {number}"),
            format!("use 1 to {width} in `columns`"),
        )),
        Column::Named(name) => header
            .and_then(|header| header.column(name))
            .ok_or_else(|| {
                let known: Vec<String> = header
                    .iter()
                    .flat_map(|header| &header.written)
                    .take(12)
                    .map(|name| quoted(name))
                    .collect();
                GraphError::new(
                    format!("no column is called {}", quoted(name)),
                    format!("use two of {}", known.join(", ")),
                )
            }),
    });
    match [from?, to?] {
        [from, to] if from == to => Err(GraphError::new(
            "both ends are in the same column",
            "name two columns",
        )),
        ends => Ok(ends),
    }
}

/// Two other columns that look more like the ends than the first two do.
fn rival(cells: &Cells, rows: &[WordRow], margin: usize, width: usize) -> Option<[usize; 2]> {
    let first = margin;
    let second = margin + 1;
    let third = margin + 2;
    if margin == 0 && cells.is_unique(rows, 0) && follow_a_row_number(cells, rows) {
        return Some([second, third]);
    }
    let all_alike = rows.len() > 2
        && [first, second]
            .iter()
            .all(|&column| cells.values(rows, column).len() == 1);
    let only_numbers = (first..=third).all(|column| cells.is_number(rows[0].get(column)));
    if all_alike && !only_numbers {
        return Some([first, third]);
    }
    // Names with blanks take two columns or more each, and their parts may overlap in any way.
    let may_be_split = width > 3
        && cells.table.separator().is_none()
        && (0..4).all(|column| cells.is_mostly(rows, column, Kind::Text));
    let overlap = if may_be_split {
        0.0
    } else {
        cells.overlap(rows, [first, second])
    };
    let is_numbered = |column| cells.is_mostly(rows, column, Kind::Whole);
    let is_star = |hub, leaves| cells.values(rows, hub).len() == 1 && cells.is_unique(rows, leaves);
    let beats_the_first_two = |&[i, j]: &[usize; 2]| {
        // Small whole weights overlap with the numbers of nodes by chance.
        let by_chance = is_numbered(j)
            && is_numbered(first) == is_numbered(second)
            && (i != second || is_star(first, second));
        !by_chance
            && cells.overlap(rows, [i, j]) >= LIKE_ENDS.max(8.0 * overlap)
            && could_be_ends(cells, rows, [i, j])
    };
    let last = if overlap < 1.0 / 8.0 {
        width.min(margin + 8)
    } else {
        0
    };
    (third..last)
        .flat_map(|j| (first..j).map(move |i| [i, j]))
        .find(beats_the_first_two)
}
