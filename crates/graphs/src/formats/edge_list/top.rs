//! What stands above the first edge: titles, a header, a line of counts.

use std::ops::Range;

use super::counts;
use super::header::Header;
use super::headings;
use crate::error::{GraphError, quoted};
use crate::formats::adjacency_list::IF_LISTS;
use crate::formats::cells::{Cells, EMPTY, Kind, Word, WordRow, usual_width};
use crate::read_options::{Column, Format, ReadOptions, Suggestion};
use crate::table::heading;

/// The rows that may be titles or the header.
const TOP: usize = 24;

#[derive(Default)]
pub(super) struct Top {
    /// The index of its row.
    pub first_edge: usize,
    pub header: Option<Header>,
    /// The last line of the titles.
    title: Option<usize>,
    /// The line of the counts.
    counts: Option<usize>,
    /// The nodes that the counts announce.
    pub counted_nodes: Range<i64>,
}

/// Weighs the first rows against the rest.
struct Evidence<'a> {
    cells: &'a Cells<'a>,
    /// The later half of the rows, which shows what an edge looks like.
    later: &'a [WordRow],
    width: usize,
}

impl Evidence<'_> {
    /// Whether a word of row `index` is a name in a later row, copies of that row aside.
    fn recurs(&self, index: usize, word: Word) -> bool {
        let rows = &self.cells.rows;
        let is_copy =
            |row: &WordRow| row.words == rows[index].words && self.cells.kind(word) == Kind::Text;
        word != EMPTY
            && rows[index + 1..]
                .iter()
                .any(|row| (row.get(0) == word || row.get(1) == word) && !is_copy(row))
    }

    fn ends_recur(&self, index: usize) -> [bool; 2] {
        [0, 1].map(|column| self.recurs(index, self.cells.rows[index].get(column)))
    }

    fn has_text_above_numbers(&self, row: &WordRow, columns: usize) -> bool {
        let holds_numbers = |column| {
            let sample = self.later.iter().take(1000);
            2 * sample
                .clone()
                .filter(|below| self.cells.is_number(below.get(column)))
                .count()
                > sample.count()
        };
        let mut words = row.words.iter().take(columns.min(self.width)).enumerate();
        words.any(|(column, &word)| self.cells.kind(word) == Kind::Text && holds_numbers(column))
    }

    /// `node1` or `u` can be a node's name too, but then it comes again.
    fn is_known_header(&self, index: usize) -> bool {
        let rows = &self.cells.rows;
        let header = Header::of_row(self.cells, &self.cells.rows[index]);
        let row = &rows[index];
        let usual = headings::usual_ends(&header.headings);
        let paired = || {
            headings::paired_ends(&header.headings)
                .filter(|&[end, _]| !self.is_like_the_names(row.get(end)))
        };
        let Some(ends) = usual.or_else(paired) else {
            return false;
        };
        let is_edge = |above: &WordRow| {
            above.width() > 1 && above.width() == self.width && self.recurs(index, above.get(0))
        };
        let fits = usual.is_some()
            || self.cells.table.separator().is_some()
            || row.width().abs_diff(self.width) <= 1;
        fits && !rows[..index].iter().any(is_edge)
            && (ends.iter().all(|&end| !self.recurs(index, row.get(end)))
                || usual.is_some() && self.has_text_above_numbers(row, usize::MAX))
    }

    /// Whether a word such as `n1` has the letters of the names below it, and only another number.
    fn is_like_the_names(&self, word: Word) -> bool {
        let letters = |word| {
            self.cells
                .text_of(word)
                .replace(|c: char| c.is_ascii_digit(), "")
        };
        let own = letters(word);
        let mut names = self
            .later
            .iter()
            .take(1000)
            .flat_map(|row| [row.get(0), row.get(1)]);
        own.len() < self.cells.text_of(word).len()
            && names.any(|name| name != word && letters(name) == own)
    }

    /// A row is none of the edges if it differs in kind from them, and its names appear nowhere else.
    fn is_title(&self, index: usize) -> bool {
        let cells = self.cells;
        let row = &self.cells.rows[index];
        if row.width() < 2 || row.get(0) == EMPTY && self.later[0].get(0) != EMPTY {
            return true;
        }
        let numbered = [0, 1]
            .iter()
            .all(|&end| cells.kind(row.get(end)) == Kind::Whole);
        let other_width = row.width() != self.width && !numbered;
        if !other_width && !self.has_text_above_numbers(row, usize::MAX) {
            return false;
        }
        // In `Graph 3 of 5` and `Nodes 7` the number is a node's by chance.
        let has_count = row
            .words
            .iter()
            .any(|&word| headings::is_count(&heading(cells.text_of(word))));
        let by_chance = (other_width || has_count) && self.has_text_above_numbers(row, 2);
        let mut ends = row.words.iter().zip(self.ends_recur(index));
        ends.all(|(&word, recurs)| !recurs || by_chance && cells.is_number(word))
    }

    /// Whether the last title can be the header. R writes none above the names of the rows.
    fn fits_as_header(&self, row: &WordRow) -> bool {
        let wider = row.width() > self.width && self.cells.table.separator().is_some();
        row.width() >= 2 && (wider || row.width() == self.width || row.width() + 1 == self.width)
    }

    /// Whether row `index`, the first that looks like an edge, is a header after all.
    fn is_unknown_header(&self, index: usize, options: &ReadOptions) -> Result<bool, GraphError> {
        let cells = self.cells;
        let row = &self.cells.rows[index];
        let rest = &self.cells.rows[index + 1..];
        let ask = |what: &str, setting: Suggestion| {
            let problem = format!("{} may be a {what} or an edge", cells.show(row));
            Err(GraphError::new(problem, "")
                .at(row.line)
                .suggest(setting, "if it is no edge")
                .suggest(Suggestion::Header(false), "if it is one"))
        };
        let recur = self.ends_recur(index);
        if rest.len() < 2 {
            Ok(false)
        } else if row
            .words
            .iter()
            .zip(0..)
            .all(|(&word, number)| cells.text_of(word) == format!("{number}"))
        {
            // pandas numbers the columns that have no name, but `0,1` is a likely first edge too.
            let names_follow = [0, 1].iter().all(|&end| {
                rest.iter()
                    .all(|row| cells.kind(row.get(end)) == Kind::Text)
            });
            let is_table = cells.table.separator().is_some() && row.width() == self.width;
            let only_fractions = row.width() > 2
                && rest
                    .iter()
                    .all(|row| cells.text_of(row.get(2)).contains('.'));
            if names_follow || is_table && only_fractions {
                Ok(true)
            } else if is_table && !recur[0] && row.width() > 3 {
                ask("header", Suggestion::Header(true))
            } else {
                Ok(false)
            }
        } else if recur == [false; 2]
            && [0, 1]
                .iter()
                .all(|&end| cells.kind(row.get(end)) == Kind::Text)
        {
            let is_edge = options.largest_component_only || self.is_like_the_names(row.get(0));
            if is_edge {
                Ok(false)
            } else {
                ask("header", Suggestion::Header(true))
            }
        } else if recur != [true; 2]
            && rest.iter().all(|other| other.width() < row.width())
            && row.words.iter().all(|&word| cells.kind(word) == Kind::Text)
        {
            ask("title", Suggestion::Skip(row.line))
        } else {
            Ok(false)
        }
    }
}

impl Top {
    /// `is_marked` says that the comments have shown it to be an edge list without counts.
    pub fn find(cells: &Cells, options: &ReadOptions, is_marked: bool) -> Result<Self, GraphError> {
        let rows = &cells.rows[..];
        let Some(last) = rows.len().checked_sub(1) else {
            return Ok(Self::default());
        };
        let later = &rows[rows.len() / 2..];
        let evidence = Evidence {
            cells,
            later,
            width: usual_width(later),
        };
        let with_header = |index: usize| Self {
            first_edge: index + 1,
            header: Some(Header::of_row(cells, &rows[index]).aligned(cells, &rows[index + 1..])),
            title: index.checked_sub(1).map(|above| rows[above].line),
            ..Self::default()
        };
        if let Some(Column::Named(name)) = options
            .columns
            .iter()
            .flatten()
            .find(|c| matches!(c, Column::Named(_)))
        {
            let has_name = |header: &Header| header.column(name).is_some();
            if let Some(index) = rows
                .iter()
                .take(TOP)
                .position(|row| has_name(&Header::of_row(cells, row)))
            {
                return Ok(with_header(index));
            } else if let Some(header) = Header::of_comment(cells, &rows[0]).filter(has_name) {
                return Ok(Self {
                    header: Some(header),
                    ..Self::default()
                });
            }
            let first = &rows[(0..last.min(TOP))
                .find(|&index| rows[index].width() > 1)
                .unwrap_or(0)];
            let problem = format!(
                "no column is called {}; the table begins {}",
                quoted(name),
                cells.show(first)
            );
            return Err(GraphError::new(
                problem,
                "mend the name, or give numbers: `columns = [1, 2]`",
            )
            .at(first.line));
        }
        if options.header != Some(false)
            && let Some(index) =
                (0..rows.len().min(TOP)).find(|&index| evidence.is_known_header(index))
        {
            return Ok(with_header(index));
        }

        let is_title = |&index: &usize| {
            evidence.is_title(index)
                && (options.header != Some(false) || rows[index].width() != evidence.width)
        };
        let titles = (0..last.min(TOP)).take_while(is_title).count();
        if titles > 2 && titles > rows.len() - titles && options.header.is_none() {
            let problem = format!("most lines are no edges, from {} on", cells.show(&rows[0]));
            let error = GraphError::new(problem, "").at(rows[0].line);
            return Err(error.suggest(Suggestion::Format(Format::AdjacencyList), IF_LISTS));
        }
        let above = titles.checked_sub(1).map(|index| &rows[index]);
        let mut top = Self {
            first_edge: titles,
            title: above.map(|row| row.line),
            ..Self::default()
        };
        if options.header == Some(false) {
            return Ok(top);
        }
        let counts = if is_marked || options.header.is_some() {
            None
        } else {
            counts::find(cells, &rows[titles..])?
        };
        if let Some(counts) = counts {
            (top.counts, top.counted_nodes) = (Some(rows[titles].line), counts.nodes);
            top.first_edge += counts.rows;
        } else if above.is_some_and(|row| evidence.fits_as_header(row)) {
            top = with_header(titles - 1);
        } else if options.header == Some(true)
            || !is_marked && evidence.is_unknown_header(titles, options)?
        {
            top = with_header(titles);
        } else if let Some((row, nodes)) = rows[..titles]
            .iter()
            .find_map(|row| Some((row, counts::nodes_counted_by(cells, row, &rows[titles..])?)))
        {
            top = Self {
                title: top.title.filter(|&line| line != row.line),
                counts: Some(row.line),
                counted_nodes: nodes,
                ..top
            };
        } else {
            // A comment counts as the header only if it moves the ends, since it may be any remark.
            let moves_the_ends = |header: &Header| {
                headings::usual_ends(&header.headings).is_some_and(|ends| ends[0].max(ends[1]) > 1)
            };
            top.header = Header::of_comment(cells, &rows[titles]).filter(moves_the_ends);
        }
        Ok(top)
    }

    /// How the top was read, such as `header on line 3` and `columns From and To`.
    pub fn describe(&self, columns: [usize; 2]) -> Vec<String> {
        let name = |column: usize| {
            let written = self
                .header
                .as_ref()
                .and_then(|header| header.written.get(column));
            let written = written.filter(|written| written.contains(char::is_alphabetic));
            written.map_or_else(
                || (column + 1).to_string(),
                |written| written.chars().take(40).collect(),
            )
        };
        let parts = [
            self.title.map(|line| format!("title down to line {line}")),
            self.counts.map(|line| format!("counts on line {line}")),
            Some(
                self.header
                    .as_ref()
                    .map_or("no header".to_owned(), |header| {
                        format!("header on line {}", header.line)
                    }),
            ),
            Some(format!(
                "columns {} and {}",
                name(columns[0]),
                name(columns[1])
            )),
        ];
        parts.into_iter().flatten().collect()
    }
}
