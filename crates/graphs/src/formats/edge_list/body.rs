//! Checks that reading a table as an edge list accounts for every row and every cell.

use rustc_hash::{FxHashMap, FxHashSet};

use super::top::Top;
use crate::error::GraphError;
use crate::formats::adjacency_list::IF_LISTS;
use crate::formats::adjacency_matrix;
use crate::formats::cells::{Cells, Kind, Word, WordRow};
use crate::read_options::{Format, ReadOptions, Suggestion};
use crate::table::{heading, is_summary};

/// A footer is looked for in this many rows.
const BOTTOM: usize = 3;

struct Body<'a> {
    cells: &'a Cells<'a>,
    rows: &'a [&'a WordRow],
    columns: [usize; 2],
    /// How many ends have each name.
    uses: FxHashMap<Word, usize>,
}

/// A row with why it is no edge.
type Doubt<'a> = Option<(&'a WordRow, &'static str)>;

/// Refuses a table with evidence against it. Evidence that an option overrules is returned instead.
pub(super) fn check(
    cells: &Cells,
    rows: &[&WordRow],
    columns: [usize; 2],
    top: &Top,
    options: &ReadOptions,
) -> Result<Option<GraphError>, GraphError> {
    let mut body = Body {
        cells,
        rows,
        columns,
        uses: FxHashMap::default(),
    };
    rows.iter()
        .flat_map(|row| columns.map(|column| row.get(column)))
        .for_each(|word| *body.uses.entry(word).or_default() += 1);
    let error = |(row, cause): (&WordRow, &str), remedy| {
        GraphError::new(format!("{} {cause}", cells.show(row)), remedy).at(row.line)
    };
    let is_named = top
        .header
        .as_ref()
        .is_some_and(|header| super::headings::usual_ends(&header.headings).is_some());
    let of_nodes = body.list_of_nodes().map(|(line, row)| {
        let doubt = (row, "seems to begin a list of nodes above the edges");
        error(doubt, "remove that list").suggest(Suggestion::Skip(line), "to pass over it")
    });
    let of_table = (!is_named).then(|| {
        body.matrix(top)
            .or_else(|| body.other_table(top.header.is_some()))
    });
    let of_table = of_table.flatten().map(|doubt| {
        let has_rows_of_one_length = rows.iter().all(|row| row.width() == doubt.0.width());
        match error(doubt, "") {
            error if has_rows_of_one_length => error,
            error => error.suggest(Suggestion::Format(Format::AdjacencyList), IF_LISTS),
        }
    });
    let lone_row = || body.lone_row().filter(|_| !options.largest_component_only);
    let of_row = body
        .missing_end()
        .or_else(|| body.total())
        .or_else(lone_row);
    let of_row = of_row.map(|doubt| error(doubt, "remove each such line, or begin it with `#`"));

    let has_columns = options.columns.is_some();
    let doubts = [
        (of_nodes, has_columns),
        (of_table, has_columns || options.format.is_some()),
        (of_row, has_columns),
    ];
    let mut overruled = None;
    for (doubt, is_overruled) in doubts {
        match doubt {
            Some(doubt) if !is_overruled => return Err(doubt),
            doubt => overruled = overruled.or(doubt),
        }
    }
    Ok(overruled)
}

impl<'a> Body<'a> {
    fn ends(&self, row: &WordRow) -> [Word; 2] {
        self.columns.map(|column| row.get(column))
    }

    fn is_numbered(&self, row: &WordRow) -> bool {
        self.ends(row)
            .iter()
            .all(|&word| self.cells.kind(word) == Kind::Whole)
    }

    fn count(&self, holds: impl Fn(&WordRow) -> bool) -> usize {
        self.rows.iter().filter(|row| holds(row)).count()
    }

    fn mostly(&self, holds: impl Fn(&WordRow) -> bool) -> bool {
        2 * self.count(holds) > self.rows.len()
    }

    /// Rows that each declare a node with a label or a position, above edges between those nodes.
    /// Returns the last line before the edges, and the first row.
    fn list_of_nodes(&self) -> Option<(usize, &'a WordRow)> {
        let mut declared = FxHashSet::default();
        let mut is_new = |row: &WordRow| {
            let [id, label] = self.ends(row);
            let is_label = self.cells.kind(label) != self.cells.kind(id)
                || self.uses[&label] == 1
                || id == label;
            is_label && declared.insert(id)
        };
        let (nodes, edges) = self
            .rows
            .split_at(self.rows.iter().take_while(|row| is_new(row)).count());
        let are_declared = edges
            .iter()
            .all(|row| self.ends(row).iter().all(|end| declared.contains(end)));
        // A tree with a leaf on each node reads the same, so something has to set the two parts apart.
        let set_apart = |first: &WordRow, last: &WordRow, edge: &WordRow| {
            edge.line > last.line + 1
                || first.width() != edge.width()
                || self.cells.kind(self.ends(first)[1]) != self.cells.kind(self.ends(edge)[1])
        };
        let first = nodes.first()?;
        let last = nodes.get(1..)?.last()?;
        let edge = edges.first()?;
        (are_declared && set_apart(first, last, edge)).then_some((edge.line - 1, first))
    }

    /// A table with the entries of a matrix, or whose rows are named like its columns.
    fn matrix(&self, top: &Top) -> Doubt<'a> {
        let first = *self.rows.first()?;
        if adjacency_matrix::is_matrix(self.cells) {
            return Some((first, "is a row of a matrix, by the pattern of its cells"));
        }
        let headings: FxHashSet<&str> = top
            .header
            .as_ref()?
            .written
            .iter()
            .map(String::as_str)
            .collect();
        let names_rows = |column: usize| {
            self.cells.kind(first.get(column)) == Kind::Text
                && first.get(column) != self.rows[1].get(column)
                && self.mostly(|row| headings.contains(self.cells.text_of(row.get(column))))
        };
        let has_row_names =
            self.rows.len() > 2 && [0, first.width() - 1].into_iter().any(names_rows);
        has_row_names.then_some((
            first,
            "is named like a column, as in a matrix with a column too many or out of place",
        ))
    }

    /// Signs that the whole table is of another kind.
    fn other_table(&self, has_header: bool) -> Doubt<'a> {
        let cells = self.cells;
        let first = *self.rows.first()?;
        let kind = |row: &WordRow, side: usize| cells.kind(self.ends(row)[side]);
        let further = |row: &'a WordRow| {
            row.words
                .iter()
                .skip(self.columns[0].max(self.columns[1]) + 1)
        };
        let widths: FxHashSet<usize> = self.rows.iter().map(|row| row.width()).collect();
        let all_whole = || {
            self.count(|row| {
                row.words
                    .iter()
                    .all(|&word| cells.kind(word) == Kind::Whole)
            }) == self.rows.len()
        };
        let by_blanks = cells.table.separator().is_none();
        let [left, right] = [0, 1].map(|side| self.mostly(|row| kind(row, side) == Kind::Fraction));
        let is_lone = |row: &WordRow, side: usize| self.uses[&self.ends(row)[side]] == 1;
        // Each row then describes a node of its own, and the rows make no connected graph.
        let lists_nodes = self.rows.len() > 2
            && self.uses.len() > self.rows.len() + 1
            && self.count(|row| is_lone(row, 0)) == self.rows.len();
        let hides_columns = |row: &WordRow| {
            cells
                .text_of(self.ends(row)[0])
                .matches(['#', '|', '='])
                .count()
                > 1
        };
        // A short row whose cells are of other kinds than those of a full row is no edge with gaps.
        let full = self.rows[self.rows.len() / 2..]
            .iter()
            .max_by_key(|row| row.width())?;
        let has_other_shape = |row: &&&'a WordRow| {
            let differ = |(&own, &usual): (&Word, &Word)| {
                cells.is_number(own) && cells.kind(usual) == Kind::Text
            };
            row.width() < full.width() && further(row).zip(further(full)).any(differ)
        };
        let is_name = |word: &Word| cells.kind(*word) == Kind::Text && self.uses.contains_key(word);
        let is_attributes = |word: &Word| {
            cells.text_of(*word).starts_with('{')
                && cells.text_of(*word).ends_with('}')
                && (cells.text_of(*word).len() == 2 || cells.text_of(*word).contains(':'))
        };

        if left != right {
            Some((first, "has a decimal number where an edge has a node"))
        } else if lists_nodes && self.mostly(hides_columns) {
            Some((
                first,
                "seems to have columns with a separator that nashlab does not know",
            ))
        } else if lists_nodes && (left || self.mostly(|row| kind(row, 0) != kind(row, 1))) {
            Some((
                first,
                "begins a table in which no name comes twice in the first column, as in a list of nodes",
            ))
        } else if self.mostly(|row| {
            cells.text_of(self.ends(row)[0]).ends_with(':')
                && !cells.text_of(self.ends(row)[1]).ends_with(':')
        }) {
            Some((
                first,
                "has a colon after its first word, as in an adjacency list",
            ))
        } else if let Some(row) = self
            .rows
            .iter()
            .find(|row| self.ends(row).iter().any(is_attributes))
        {
            Some((row, "has attributes where an edge has a node"))
        } else if has_header {
            None
        } else if let Some(row) = self.rows.iter().find(has_other_shape) {
            Some((
                row,
                "has another shape than the edges, as in a file of several sections",
            ))
        } else if widths.len() > 2 && (by_blanks || widths.len() > 3) && all_whole() {
            Some((
                self.rows.iter().max_by_key(|row| row.width())?,
                "is one of many rows of different lengths",
            ))
        } else if first.width() > 4.max(2 * self.rows.len()) && all_whole() {
            Some((
                first,
                "is one of a few long rows, as if each column were an edge",
            ))
        } else if self.rows.len() == 1
            && further(first)
                .filter(|&&word| cells.kind(word) == Kind::Text)
                .count()
                > 2
        {
            Some((first, "is the only row, and looks like a header"))
        } else if widths.len() > 1 {
            let row = self.rows.iter().find(|row| further(row).any(is_name))?;
            Some((row, "names more than two nodes, or has names with blanks"))
        } else {
            None
        }
    }

    /// A word for "no value" at an end. Among names, `Nan` may be a person and `NA` a country's code.
    fn missing_end(&self) -> Doubt<'a> {
        let text = |word: Word| self.cells.text_of(word);
        let is_missing = |word: &Word| self.cells.kind(*word) == Kind::Missing;
        let others = || self.uses.keys().filter(|word| !is_missing(word));
        let are_numbers = others().all(|&word| self.cells.is_number(word));
        let are_codes = others().all(|&word| {
            text(word).len() <= 3 && text(word).bytes().all(|byte| byte.is_ascii_uppercase())
        });
        let may_be_name = |word: Word| match text(word) {
            "NA" => are_codes,
            "NaN" | "nan" | "NULL" | "null" | "None" | "N/A" => false,
            other => !other.starts_with('#'),
        };
        let lacks_an_end = |row: &&&WordRow| {
            self.ends(row)
                .iter()
                .any(|word| is_missing(word) && (are_numbers || !may_be_name(*word)))
        };
        Some((
            self.rows.iter().find(lacks_an_end)?,
            "lacks one of its ends",
        ))
    }

    fn total(&self) -> Doubt<'a> {
        let is_total = |row: &&&WordRow| {
            let [label, value] = self.ends(row);
            let name = heading(self.cells.text_of(label));
            (is_summary(&name) || super::headings::is_count(&name))
                && self.uses[&label] == 1
                && self.cells.is_number(value)
        };
        Some((
            self.rows.iter().skip(1).rev().take(BOTTOM).find(is_total)?,
            "looks like a total, and not like an edge",
        ))
    }

    /// A row that shares no name with any other, and is unlike them all: a footer, a second header or an end mark.
    fn lone_row(&self) -> Doubt<'a> {
        let is_lone = |row: &WordRow| match self.ends(row) {
            [from, to] if from == to => self.uses[&from] == 2,
            ends => ends.iter().all(|end| self.uses[end] == 1),
        };
        let joined: Vec<&WordRow> = self
            .rows
            .iter()
            .copied()
            .filter(|row| !is_lone(row))
            .collect();
        let all_numbered = joined.iter().all(|row| self.is_numbered(row));
        let widths: FxHashSet<usize> = joined.iter().map(|row| row.width()).collect();
        let stands_out = |(from_end, row): &(usize, &&WordRow)| {
            let [from, to] = self.ends(row);
            let is_end_mark =
                *from_end == 0 && from == to && self.cells.whole(from).is_some_and(|id| id <= 0);
            let is_footer =
                *from_end < BOTTOM && !self.is_numbered(row) && !widths.contains(&row.width());
            is_lone(row) && (is_end_mark || is_footer || all_numbered && !self.is_numbered(row))
        };
        let (_, row) = self
            .rows
            .iter()
            .rev()
            .enumerate()
            .filter(|_| joined.len() > 1)
            .rfind(stands_out)?;
        Some((row, "is unlike the edges, and shares no name with them"))
    }
}
