//! Checks that the rows are edges from top to bottom, and not some other table with two columns.

use rustc_hash::{FxHashMap, FxHashSet};

use super::top::Top;
use crate::error::GraphError;
use crate::formats::ReadOptions;
use crate::formats::cells::{Cells, Kind, Row, Word};
use crate::table::{heading, is_summary};

/// A footer is looked for in this many rows.
const BOTTOM: usize = 3;

struct Body<'a> {
    cells: &'a Cells<'a>,
    rows: &'a [&'a Row],
    columns: [usize; 2],
    /// How many ends have each name.
    uses: FxHashMap<Word, usize>,
}

/// A row with why it is no edge.
type Doubt<'a> = Option<(&'a Row, &'static str)>;

pub(super) fn check(
    cells: &Cells,
    rows: &[&Row],
    columns: [usize; 2],
    top: &Top,
    options: &ReadOptions,
) -> Result<(), GraphError> {
    let mut body = Body {
        cells,
        rows,
        columns,
        uses: FxHashMap::default(),
    };
    rows.iter()
        .flat_map(|row| columns.map(|column| row.get(column)))
        .for_each(|word| *body.uses.entry(word).or_default() += 1);
    let settle = format!("`columns = [{}, {}]`", columns[0] + 1, columns[1] + 1);
    let refuse = |(row, cause): (&Row, &str), remedy: String| {
        Err(GraphError::new(format!("{} {cause}", cells.show(row)), remedy).at(row.line))
    };
    if let Some((line, row)) = body.list_of_nodes() {
        let remedy =
            format!("set `skip = {line}` to pass over it, or {settle} if all rows are edges");
        return refuse(
            (row, "seems to begin a list of nodes above the edges"),
            remedy,
        );
    }
    let is_named = top
        .header
        .as_ref()
        .is_some_and(|header| super::headings::usual_ends(&header.headings).is_some());
    if let Some(doubt) = body
        .labelled_matrix(top)
        .or_else(|| body.other_table(top.header.is_some()))
        .filter(|_| options.format.is_none() && !is_named)
    {
        let remedy = format!(
            "if it is another kind of file, set `format = \"adjacency-list\"`, \"sif\", \"metis\" or the like; \
             put names with blanks in quotes; or set {settle} if these are the ends"
        );
        return refuse(doubt, remedy);
    }
    let lone_row = || body.lone_row().filter(|_| !options.largest_component_only);
    match body
        .missing_end()
        .or_else(|| body.total())
        .or_else(lone_row)
    {
        Some(doubt) => refuse(
            doubt,
            format!("remove the line or begin it with `#`, or set {settle} if it is an edge"),
        ),
        None => Ok(()),
    }
}

impl<'a> Body<'a> {
    fn ends(&self, row: &Row) -> [Word; 2] {
        self.columns.map(|column| row.get(column))
    }

    fn is_numbered(&self, row: &Row) -> bool {
        self.ends(row)
            .iter()
            .all(|&word| self.cells.kind(word) == Kind::Whole)
    }

    fn count(&self, holds: impl Fn(&Row) -> bool) -> usize {
        self.rows.iter().filter(|row| holds(row)).count()
    }

    fn mostly(&self, holds: impl Fn(&Row) -> bool) -> bool {
        2 * self.count(holds) > self.rows.len()
    }

    /// Rows that each declare a node with a label or a position, above edges between those nodes.
    /// Returns the last line before the edges, and the first row.
    fn list_of_nodes(&self) -> Option<(usize, &'a Row)> {
        let mut declared = FxHashSet::default();
        let mut is_new = |row: &Row| {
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
        let set_apart = |first: &Row, last: &Row, edge: &Row| {
            edge.line > last.line + 1
                || first.width() != edge.width()
                || self.cells.kind(self.ends(first)[1]) != self.cells.kind(self.ends(edge)[1])
        };
        let (first, last, edge) = (nodes.first()?, nodes.get(1..)?.last()?, edges.first()?);
        (are_declared && set_apart(first, last, edge)).then_some((edge.line - 1, first))
    }

    /// A table whose rows are named like its columns, and that no reader of matrices has claimed.
    fn labelled_matrix(&self, top: &Top) -> Doubt<'a> {
        let first = *self.rows.first()?;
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
        let (cells, first) = (self.cells, *self.rows.first()?);
        let kind = |row: &Row, side: usize| cells.kind(self.ends(row)[side]);
        let further = |row: &'a Row| {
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
        let no_name_recurs = self.rows.len() > 2 && self.uses.len() == 2 * self.rows.len();
        let is_name = |word: &Word| cells.kind(*word) == Kind::Text && self.uses.contains_key(word);
        let is_attributes = |word: &Word| {
            cells.text_of(*word).starts_with('{')
                && cells.text_of(*word).ends_with('}')
                && (cells.text_of(*word).len() == 2 || cells.text_of(*word).contains(':'))
        };

        if left != right {
            Some((first, "has a decimal number where an edge has a node"))
        } else if no_name_recurs && (left || self.mostly(|row| kind(row, 0) != kind(row, 1))) {
            Some((
                first,
                "begins a table in which no name comes twice, as in a list of nodes",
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

    /// `NA` among numbered nodes.
    fn missing_end(&self) -> Doubt<'a> {
        let lacks_an_end = |row: &Row| {
            self.ends(row)
                .iter()
                .any(|&word| self.cells.kind(word) == Kind::Missing)
        };
        let row = self.rows.iter().find(|row| lacks_an_end(row))?;
        let named = self.count(|row| !lacks_an_end(row) && !self.is_numbered(row));
        (named == 0 && self.count(|row| self.is_numbered(row)) > 0)
            .then_some((row, "lacks one of its ends"))
    }

    fn total(&self) -> Doubt<'a> {
        let is_total = |row: &&&Row| {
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
        let is_lone = |row: &Row| match self.ends(row) {
            [from, to] if from == to => self.uses[&from] == 2,
            ends => ends.iter().all(|end| self.uses[end] == 1),
        };
        let joined: Vec<&Row> = self
            .rows
            .iter()
            .copied()
            .filter(|row| !is_lone(row))
            .collect();
        let all_numbered = joined.iter().all(|row| self.is_numbered(row));
        let widths: FxHashSet<usize> = joined.iter().map(|row| row.width()).collect();
        let stands_out = |(from_end, row): &(usize, &&Row)| {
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
