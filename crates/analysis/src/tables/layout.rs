//! Fits a table to the page of LaTeX's `article`: wraps its cells, and splits it where that is not enough.
//!
//! Lengths are in ems of `\footnotesize`, 8 points. Widths of text are estimates that err on the wide side.

use std::collections::HashSet;

use super::table::{Cell, Table};

/// The text is 345 points wide.
const PAGE_WIDTH: f64 = 43.0;
/// Of 9.5 points each. The text is 550 points high, and a caption needs some of them.
const PAGE_LINES: usize = 48;
const COLUMN_GAP: f64 = 0.75;
/// A longer word may be broken.
const LONGEST_WORD: f64 = 9.0;
/// A longer cell is cut.
const CELL_LINES: usize = 30;

/// What goes on one page.
pub(super) struct Part {
    pub table: Table,
    pub widths: Vec<f64>,
}

fn width_of(text: &str) -> f64 {
    let of = |c: char| match c {
        'i' | 'j' | 'l' | '.' | ',' | ':' | ';' | '[' | ']' => 0.33,
        ' ' | '-' | 'f' | 'r' | 's' | 't' | '(' | ')' => 0.43,
        '0'..='9' | 'a' | 'c' | 'e' | 'g' | 'o' | '/' => 0.54,
        '⁰' | '¹' | '²' | '³' | '⁴'..='⁹' | '₀' | '₂' | 'ₐ' | 'ₓ' => 0.55,
        'm' | 'w' | '·' | '−' | '⁻' | 'ₘ' | 'α' | 'β' | 'γ' | 'ε' | 'λ' | 'τ' => 0.9,
        'a'..='z' => 0.64,
        'M' | 'W' | '+' | '≥' | '≤' | '…' | 'Æ' => 1.35,
        'Ð' | 'Þ' | 'ð' | 'þ' => 5.0,
        '!'..='~' | 'À'..='ÿ' | 'Δ' | 'Ψ' | '√' => 0.92,
        // It is printed as its code point.
        _ => 5.6,
    };
    text.chars().map(of).sum()
}

/// Mathematics has wider letters, and room around its operators.
fn cell_width(cell: &Cell) -> f64 {
    let text = cell.text();
    let extra = if let Cell::Formula(_) = cell {
        text.matches(['-', '+', 'l', 'r', 's', 't', 'f', 'i', 'j'])
            .map(|c| if c == "-" { 0.9 } else { 0.15 })
            .sum()
    } else {
        0.0
    };
    width_of(&text) + extra
}

/// The pieces between which a line may end.
fn words(cell: &Cell) -> Vec<String> {
    let text = cell.text();
    match cell {
        Cell::Interval(_) | Cell::Exponent(_) => text.splitn(2, ' ').map(str::to_owned).collect(),
        _ if cell.is_numeric() => vec![text],
        _ => text
            .split_inclusive([' ', '-', '·', ','])
            .map(str::to_owned)
            .collect(),
    }
}

/// The cell's text on lines of at most this width.
pub(super) fn lines(cell: &Cell, width: f64) -> Vec<String> {
    if cell_width(cell) <= width {
        return vec![cell.text()];
    } else if cell.is_numeric() {
        return words(cell);
    }
    let pieces = words(cell).into_iter().flat_map(|word| {
        if width_of(word.trim_end()) <= width {
            vec![word]
        } else {
            word.chars().map(String::from).collect()
        }
    });
    let mut lines: Vec<String> = Vec::new();
    for piece in pieces {
        // A formula that fits only as plain text is broken too.
        let room = if lines.len() == 1 {
            width - (cell_width(cell) - width_of(&cell.text()))
        } else {
            width
        };
        match lines
            .last_mut()
            .filter(|line| width_of(line) + width_of(piece.trim_end()) <= room)
        {
            Some(line) => *line += &piece,
            None => lines.push(piece),
        }
    }
    if lines.len() > CELL_LINES {
        lines.truncate(CELL_LINES - 1);
        lines.push("…".to_owned());
    }
    lines
        .iter()
        .map(|line| line.trim_end().to_owned())
        .collect()
}

/// The least width of a column, and the one at which nothing in it is wrapped.
fn width_range(table: &Table, column: usize) -> (f64, f64) {
    let heading = Cell::Text(table.headings[column].clone());
    let cells = || table.rows.iter().map(|row| &row[column]);
    let least = |cell: &Cell| {
        let longest = words(cell)
            .iter()
            .map(|word| width_of(word.trim_end()))
            .fold(0.0, f64::max);
        if cell.is_numeric() {
            longest
        } else {
            longest.min(LONGEST_WORD)
        }
    };
    let least = cells().chain([&heading]).map(least).fold(0.0, f64::max);
    (least, cells().map(cell_width).fold(least, f64::max))
}

fn span(widths: impl Iterator<Item = f64>) -> f64 {
    widths.map(|width| width + COLUMN_GAP).sum::<f64>() - COLUMN_GAP
}

/// Widens the columns as far as the page allows, the nearly sufficient ones first.
fn widths(ranges: &[(f64, f64)]) -> Vec<f64> {
    let mut widths: Vec<f64> = ranges.iter().map(|range| range.0).collect();
    let mut order: Vec<usize> = (0..ranges.len()).collect();
    let lack = |column: usize| ranges[column].1 - ranges[column].0;
    order.sort_by(|&a, &b| lack(a).total_cmp(&lack(b)));
    for (done, &column) in order.iter().enumerate() {
        let spare = (PAGE_WIDTH - span(widths.iter().copied())).max(0.0);
        let left = (order.len() - done) as f64;
        let can_be_whole =
            lack(column) <= spare && lack(column) <= (spare / left).max(LONGEST_WORD / 2.0);
        widths[column] = if can_be_whole {
            ranges[column].1
        } else {
            widths[column] + spare / left
        };
    }
    widths
}

/// Sets of columns that fit the page. Each begins with the `keys` first ones.
fn column_sets(ranges: &[(f64, f64)], keys: usize) -> Vec<Vec<usize>> {
    let mut sets: Vec<Vec<usize>> = vec![(0..keys).collect()];
    for column in keys..ranges.len() {
        let last = sets.len() - 1;
        if span(
            sets[last]
                .iter()
                .chain([&column])
                .map(|&column| ranges[column].0),
        ) <= PAGE_WIDTH
        {
            sets[last].push(column);
        } else {
            sets.push((0..keys).chain([column]).collect());
        }
    }
    sets
}

/// The pages of a table. If its columns need several, each repeats those that tell the rows apart,
/// or else numbers the rows.
pub(super) fn parts(table: &Table) -> Vec<Part> {
    let mut table = table.clone();
    let mut ranges: Vec<_> = (0..table.headings.len())
        .map(|column| width_range(&table, column))
        .collect();
    let least_span = |columns: usize| span(ranges[..columns].iter().map(|range| range.0));
    let tell_apart = |&keys: &usize| {
        let mut seen = HashSet::new();
        table
            .rows
            .iter()
            .all(|row| seen.insert(Vec::from_iter(row[..keys].iter().map(Cell::text))))
    };
    let keys = (1..=ranges.len())
        .take_while(|&keys| least_span(keys) <= PAGE_WIDTH * 0.72)
        .find(tell_apart);
    if keys.is_none() && least_span(ranges.len()) > PAGE_WIDTH {
        table.headings.insert(0, "row".to_owned());
        table
            .rows
            .iter_mut()
            .zip(1..)
            .for_each(|(row, number)| row.insert(0, Cell::Count(number)));
        ranges.insert(0, width_range(&table, 0));
    }
    let mut parts: Vec<Part> = Vec::new();
    for columns in column_sets(&ranges, keys.unwrap_or(1).min(ranges.len())) {
        let widths = widths(&Vec::from_iter(
            columns.iter().map(|&column| ranges[column]),
        ));
        let headings: Vec<String> = columns
            .iter()
            .map(|&column| table.headings[column].clone())
            .collect();
        let height = |row: &[Cell]| {
            row.iter()
                .zip(&widths)
                .map(|(cell, &width)| lines(cell, width).len())
                .max()
                .unwrap_or(1)
        };
        let of_headings = height(&Vec::from_iter(headings.iter().cloned().map(Cell::Text)));
        let mut used = PAGE_LINES;
        for row in &table.rows {
            let row: Vec<Cell> = columns.iter().map(|&column| row[column].clone()).collect();
            used += height(&row);
            match parts.last_mut().filter(|_| used <= PAGE_LINES) {
                Some(part) => part.table.rows.push(row),
                None => {
                    used = of_headings + height(&row);
                    parts.push(Part {
                        table: Table {
                            headings: headings.clone(),
                            rows: vec![row],
                        },
                        widths: widths.clone(),
                    });
                }
            }
        }
    }
    parts
}
