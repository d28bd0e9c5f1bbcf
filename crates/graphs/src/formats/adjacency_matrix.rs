//! Adjacency matrices: a square of numbers, with or without names above it and to its left.

use rustc_hash::FxHashMap;

use super::cells::{Cells, EMPTY, Kind, Word, WordRow};
use super::draft::{Draft, is_zero};
use crate::error::{GraphError, quoted};
use crate::graph::check_size;
use crate::read_options::{Format, ReadOptions, Suggestion};
use crate::table::is_spreadsheet_error;

/// The rows that may be titles.
const TOP: usize = 12;
/// An edge list may happen to be a square of numbers up to this size.
const SMALL: usize = 4;

/// A square of entries, which need not be numbers yet.
struct Square<'a> {
    cells: &'a Cells<'a>,
    header: Option<&'a WordRow>,
    rows: &'a [WordRow],
    /// Whether each row starts with its name.
    has_labels: bool,
}

/// Whether a cell is an edge; `None` if it is no entry of a matrix.
fn entry(cells: &Cells, word: Word) -> Option<bool> {
    let text = cells.text_of(word);
    match cells.kind(word) {
        Kind::Empty | Kind::Missing => Some(false),
        Kind::Whole | Kind::Fraction => Some(!is_zero(text)),
        Kind::Text => match text.to_lowercase().as_str() {
            "true" | "x" => Some(true),
            "false" | "inf" => Some(false),
            _ => None,
        },
    }
}

impl<'a> Square<'a> {
    /// Each way to see the last rows of the table as a square, the one with most rows and names first.
    fn all(cells: &'a Cells<'a>, options: &ReadOptions) -> impl Iterator<Item = Self> {
        let is_title = |row: &&WordRow| {
            row.width() <= 2 || row.words.iter().any(|&word| entry(cells, word).is_none())
        };
        let titles = cells.rows.iter().take(TOP).take_while(is_title).count();
        let wanted = options.header;
        let layouts = [(true, true), (false, false), (true, false), (false, true)];
        (0..=titles).flat_map(move |first| {
            let fitting = layouts
                .into_iter()
                .filter(move |(header, _)| wanted.is_none_or(|wanted| wanted == *header));
            fitting.filter_map(move |(has_header, has_labels)| {
                let header = if has_header {
                    Some(cells.rows.get(first)?)
                } else {
                    None
                };
                let rows = &cells.rows[first + usize::from(has_header)..];
                Some(Self {
                    cells,
                    header,
                    rows,
                    has_labels,
                })
                .filter(Self::is_square)
            })
        })
    }

    fn entries(&self, row: &'a WordRow) -> &'a [Word] {
        row.words
            .get(usize::from(self.has_labels)..)
            .unwrap_or_default()
    }

    /// The names above the columns, without the corner.
    fn column_names(&self) -> Option<&'a [Word]> {
        self.header
            .map(|header| &header.words[header.width().saturating_sub(self.rows.len())..])
    }

    fn is_square(&self) -> bool {
        let cells = self.cells;
        let n = self.rows.len();
        let widths = || self.rows.iter().map(|row| self.entries(row).len());
        let header_fits =
            |header: &WordRow| header.width() == n || self.has_labels && header.width() == n + 1;
        let is_triangle = || widths().eq(1..=n) || self.has_labels && widths().eq(0..n);
        // Empty cells at the end of a row are not kept.
        let may_be_short = cells.table.separator().is_some()
            && (self.header.is_some() || widths().any(|width| width == n));
        let names_differ = |names: &[Word]| {
            let mut sorted = names.to_vec();
            sorted.sort_unstable();
            sorted[0] != EMPTY && sorted.windows(2).all(|pair| pair[0] != pair[1])
        };
        n >= 2
            && self.header.is_none_or(header_fits)
            && widths().all(|width| width <= n)
            && (may_be_short || widths().all(|width| width == n) || is_triangle())
            && self.column_names().is_none_or(names_differ)
            && (!self.has_labels || cells.is_unique(self.rows, 0))
            && self
                .rows
                .iter()
                .flat_map(|row| self.entries(row))
                .all(|&word| entry(cells, word).is_some())
    }

    /// The row of each column's node, if the names of the columns are those of the rows.
    fn rows_by_name(&self) -> Option<Vec<usize>> {
        let places: FxHashMap<_, usize> = self
            .rows
            .iter()
            .map(|row| self.cells.value(row.get(0)))
            .zip(0..)
            .collect();
        let names = self.column_names().filter(|_| self.has_labels)?;
        names
            .iter()
            .map(|&name| places.get(&self.cells.value(name)).copied())
            .collect()
    }

    fn at(&self, i: usize, j: usize) -> Word {
        self.rows[i].get(j + usize::from(self.has_labels))
    }

    fn is_edge(&self, i: usize, j: usize) -> bool {
        entry(self.cells, self.at(i, j)) == Some(true)
    }

    fn pairs(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.rows.len()).flat_map(|i| (0..i).map(move |j| (i, j)))
    }

    /// Whether the entries are those of a graph, in a way that an edge list's would not be.
    fn looks_like_a_graph(&self) -> bool {
        let n = self.rows.len();
        let no_loops = !self.has_loops();
        let symmetric = || self.is_symmetric();
        let triangular = || {
            self.pairs().all(|(i, j)| !self.is_edge(i, j))
                || self.pairs().all(|(i, j)| !self.is_edge(j, i))
        };
        let is_bit = |&word: &Word| {
            self.cells.whole(word) == Some(1) || entry(self.cells, word) == Some(false)
        };
        let binary = || {
            self.rows
                .iter()
                .flat_map(|row| self.entries(row))
                .all(is_bit)
        };
        match n {
            _ if self
                .pairs()
                .all(|(i, j)| !self.is_edge(i, j) && !self.is_edge(j, i)) =>
            {
                false
            }
            2 => {
                no_loops
                    && self.has_labels
                    && symmetric()
                    && self.cells.is_mostly(self.rows, 0, Kind::Text)
                    || no_loops && self.rows_by_name().is_some()
            }
            ..=SMALL => {
                binary()
                    || no_loops && (symmetric() || triangular() || self.rows_by_name().is_some())
            }
            _ => no_loops || binary() || symmetric() || self.rows_by_name().is_some(),
        }
    }

    /// Whether what is taken for names cannot well be entries, or the ends of edges.
    fn has_plain_names(&self) -> bool {
        let cells = self.cells;
        let n = self.rows.len();
        let are_plain = |names: &[Word]| {
            let count_from = |first| {
                names
                    .iter()
                    .zip(first..)
                    .all(|(&word, number)| cells.whole(word) == Some(number))
            };
            n > SMALL
                || names.iter().all(|&word| cells.kind(word) == Kind::Text)
                || count_from(0)
                || count_from(1)
        };
        match (self.column_names(), self.has_labels) {
            (Some(names), false) => are_plain(names),
            (None, true) => are_plain(&self.rows.iter().map(|row| row.get(0)).collect::<Vec<_>>()),
            _ => true,
        }
    }

    /// Whether the names show that rows and columns are the same nodes. R writes `X1` or `V1` above row `1`.
    fn names_agree(&self) -> bool {
        let letters = |word: Word| {
            self.cells
                .text_of(word)
                .trim_end_matches(|c: char| c.is_ascii_digit())
        };
        let plain = |word: Word| crate::table::heading(self.cells.text_of(word));
        let numbered = |names: &[Word]| {
            let rows = self
                .rows
                .iter()
                .map(|row| self.cells.kind(row.get(0)) == Kind::Whole);
            names.iter().all(|&name| letters(name) == letters(names[0]))
                && rows.into_iter().all(|whole| whole)
        };
        let alike = |names: &[Word]| {
            names
                .iter()
                .zip(self.rows)
                .all(|(&name, row)| plain(name) == plain(row.get(0)))
        };
        match self.column_names() {
            Some(names) if self.has_labels => {
                self.rows_by_name().is_some() || numbered(names) || alike(names)
            }
            _ => true,
        }
    }

    fn check_entries(&self) -> Result<(), GraphError> {
        let mut cells = self
            .rows
            .iter()
            .flat_map(|row| row.words.iter().zip(1..).map(move |cell| (row, cell)));
        match cells.find(|(_, (word, _))| is_spreadsheet_error(self.cells.text_of(**word))) {
            Some((row, (&word, column))) => Err(no_entry(self.cells, word, column).at(row.line)),
            None => Ok(()),
        }
    }

    fn is_symmetric(&self) -> bool {
        self.pairs()
            .all(|(i, j)| self.cells.value(self.at(i, j)) == self.cells.value(self.at(j, i)))
    }

    fn has_loops(&self) -> bool {
        (0..self.rows.len()).any(|i| self.is_edge(i, i))
    }

    fn two_mode_doubt(&self) -> Option<GraphError> {
        let problem =
            "the rows of this matrix have other names than its columns, as in a two-mode table";
        let error = || {
            GraphError::new(problem, "name them alike if they are the same nodes")
                .at(self.rows[0].line)
        };
        (!self.names_agree() && !self.is_symmetric()).then(error)
    }

    fn into_draft(self) -> Result<Draft, GraphError> {
        self.check_entries()?;
        let n = self.rows.len();
        let node_of = self.rows_by_name().unwrap_or_else(|| (0..n).collect());
        let mut draft = Draft {
            nodes: n,
            doubts: Vec::from_iter(self.two_mode_doubt().filter(|_| self.has_loops())),
            ..Draft::default()
        };
        for (i, row) in self.rows.iter().enumerate() {
            let entries = self.entries(row).iter().zip(&node_of);
            for (&word, &j) in entries.filter(|&(&word, _)| entry(self.cells, word) == Some(true)) {
                draft.edges.push((i as u32, j as u32));
                draft.weighted +=
                    usize::from(self.cells.is_number(word) && self.cells.whole(word) != Some(1));
            }
            check_size(n as u128, draft.edges.len() as u128)?;
        }
        draft.merge_mirrored_edges();
        let name = |word: Word| self.cells.text_of(word).to_owned();
        draft.names = match self.column_names() {
            _ if self.has_labels => self.rows.iter().map(|row| name(row.get(0))).collect(),
            Some(names) => names.iter().copied().map(name).collect(),
            None => (0..n).map(|node| node.to_string()).collect(),
        };
        draft.details.extend(
            self.header
                .map(|header| format!("header on line {}", header.line)),
        );
        draft
            .details
            .extend(self.has_labels.then(|| "names in column 1".to_owned()));
        draft
            .details
            .push(format!("{n} rows from line {}", self.rows[0].line));
        Ok(draft)
    }
}

pub(super) fn read(cells: &Cells, options: &ReadOptions) -> Result<Draft, GraphError> {
    Square::all(cells, options)
        .next()
        .ok_or_else(|| not_square(cells))?
        .into_draft()
}

/// The network, if the table is an adjacency matrix.
///
/// # Errors
/// If it may be one, or is a matrix of another kind.
pub(super) fn claim(cells: &Cells, options: &ReadOptions) -> Result<Option<Draft>, GraphError> {
    let mut doubtful = None;
    for square in Square::all(cells, options) {
        // Without names, the rows above the square must not be more of its kind.
        let above = &cells.rows
            [..cells.rows.len() - square.rows.len() - usize::from(square.header.is_some())];
        let is_cut_out = above.len() > 1
            && above.iter().all(|row| row.width() >= 2)
            && square.rows.len() <= SMALL;
        let is_like_rows = |row: &WordRow| {
            row.width() == square.rows[0].width()
                && cells.kind(row.get(0)) == cells.kind(square.rows[0].get(0))
                && row
                    .words
                    .last()
                    .is_some_and(|&word| entry(cells, word).is_some())
        };
        let corner = square
            .header
            .filter(|header| header.width() > square.rows.len())
            .map(|header| header.get(0));
        if is_cut_out
            || above.last().is_some_and(is_like_rows)
            || corner.is_some_and(|word| cells.is_number(word))
        {
            continue;
        }
        square.check_entries()?;
        if square.looks_like_a_graph()
            && square.two_mode_doubt().is_none()
            && square.has_plain_names()
        {
            return square.into_draft().map(Some);
        }
        let is_unnamed = square.header.is_none() && !square.has_labels;
        let is_full = square
            .rows
            .iter()
            .all(|row| square.entries(row).len() == square.rows.len());
        if is_unnamed && is_full && square.rows.len() > SMALL {
            let problem = "this square of numbers may be an adjacency matrix or another table";
            doubtful.get_or_insert(GraphError::new(problem, "").at(square.rows[0].line));
        } else if let Some(doubt) = square
            .two_mode_doubt()
            .filter(|_| square.looks_like_a_graph())
        {
            doubtful = Some(doubt);
            break;
        }
    }
    if let Some(error) = doubtful {
        Err(error
            .suggest(
                Suggestion::Format(Format::AdjacencyMatrix),
                "if it is such a matrix",
            )
            .suggest(Suggestion::Format(Format::EdgeList), "if it lists edges"))
    } else if is_some_matrix(cells) {
        Err(not_square(cells))
    } else {
        Ok(None)
    }
}

/// Whether the table is a matrix, square or not.
pub(super) fn is_matrix(cells: &Cells) -> bool {
    let options = ReadOptions::default();
    let is_two_mode =
        |square: Square| square.two_mode_doubt().is_some() && square.looks_like_a_graph();
    is_some_matrix(cells)
        || Square::all(cells, &options).any(is_two_mode)
        || matches!(claim(cells, &options), Ok(Some(_)))
}

/// Whether the second and later columns hold only 0 and 1, or are many and mostly 0.
fn is_some_matrix(cells: &Cells) -> bool {
    let is_data = |row: &&WordRow| {
        row.width() > 2
            && row.words[1..]
                .iter()
                .all(|&word| entry(cells, word).is_some())
    };
    let top = cells
        .rows
        .iter()
        .take(TOP)
        .take_while(|row| !is_data(row))
        .count();
    let rows = &cells.rows[top..];
    // The first row may be a header of numbers.
    let Some(rows) = rows
        .get(1..)
        .filter(|rows| rows.len() > 1 && rows.iter().all(|row| is_data(&row)))
    else {
        return false;
    };
    let is_zero = |word: Word| word != EMPTY && entry(cells, word) == Some(false);
    let entries = || rows.iter().flat_map(|row| &row.words[1..]).copied();
    let is_star = cells.values(rows, 1).len() == 1 && rows[0].width() <= SMALL;
    let binary = entries().all(|word| is_zero(word) || cells.whole(word) == Some(1))
        && entries().any(is_zero);
    let zero_in_first_two = rows
        .iter()
        .filter(|row| is_zero(row.get(1)) && is_zero(row.get(2)))
        .count();
    !is_star && (binary || rows[0].width() > SMALL && 3 * zero_in_first_two > rows.len())
}

fn no_entry(cells: &Cells, word: Word, column: usize) -> GraphError {
    let problem = format!(
        "{} in column {column} is no entry of an adjacency matrix",
        quoted(cells.text_of(word))
    );
    GraphError::new(problem, "write a number, with 0 for no edge")
}

fn not_square(cells: &Cells) -> GraphError {
    let body = cells.rows.iter().skip(1);
    let stray = body
        .flat_map(|row| {
            row.words
                .iter()
                .zip(1..)
                .skip(1)
                .map(move |(&word, column)| (row.line, word, column))
        })
        .find(|&(_, word, _)| entry(cells, word).is_none());
    if let Some((line, word, column)) = stray.filter(|_| !is_some_matrix(cells)) {
        return no_entry(cells, word, column).at(line);
    }
    let widest = cells.rows.iter().map(WordRow::width).max().unwrap_or(0);
    let problem = format!(
        "this looks like a matrix, but {} rows of up to {widest} fields make no square, as in a two-mode table",
        cells.rows.len()
    );
    GraphError::new(problem, "give each node one row and one column")
        .suggest(Suggestion::Format(Format::EdgeList), "if it lists edges")
}
