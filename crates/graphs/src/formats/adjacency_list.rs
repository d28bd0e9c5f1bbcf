//! Adjacency lists: on each line a node and then its neighbours, as `a b c` or `a: b, c`.

use rustc_hash::FxHashSet;

use super::cells::{Cells, EMPTY, Kind, Value, Word, WordRow};
use super::draft::Draft;
use super::named::NamedEdges;
use crate::error::{GraphError, quoted};
use crate::read_options::{Format, ReadOptions, Suggestion};
use crate::table::{content, heading};

/// When a suggestion of this format applies.
pub(super) const IF_LISTS: &str = "if each line is a node with its neighbours";
/// The headings of the first column.
const NODE_HEADINGS: [&str; 6] = ["node", "nodes", "nodeid", "vertex", "id", "source"];

/// The rows of a table, seen as lists.
struct Lists<'a> {
    cells: &'a Cells<'a>,
    rows: &'a [WordRow],
    /// The column of the first neighbour: 2 where the degree stands before them.
    first_neighbour: usize,
    /// The nodes that begin a line.
    heads: FxHashSet<Value>,
}

impl<'a> Lists<'a> {
    fn new(cells: &'a Cells<'a>, options: &ReadOptions) -> Self {
        let mut rows = &cells.rows[..];
        if let Some((first, rest)) = rows.split_first() {
            let head = cells.value(first.get(0));
            let is_head = || rest.iter().any(|row| cells.value(row.get(0)) == head);
            let is_mentioned = || {
                rest.iter()
                    .flat_map(|row| &row.words)
                    .any(|&word| cells.value(word) == head)
            };
            let is_heading = NODE_HEADINGS.contains(&heading(cells.text_of(first.get(0))).as_str());
            let is_count = first.width() <= 2 && head == Value::Whole(rest.len() as i64);
            if options.header.unwrap_or_else(|| {
                is_heading && !is_mentioned() || is_count && (is_head() || !is_mentioned())
            }) {
                rows = rest;
            }
        }
        let gives_degree = |row: &WordRow| {
            cells
                .whole(row.get(1))
                .is_some_and(|degree| degree == row.width() as i64 - 2)
        };
        let has_degrees = rows.len() > 3 && rows.iter().all(gives_degree);
        Self {
            cells,
            rows,
            first_neighbour: 1 + usize::from(has_degrees),
            heads: cells.values(rows, 0),
        }
    }

    fn neighbours(&self, row: &'a WordRow) -> impl Iterator<Item = Word> + 'a {
        row.words
            .iter()
            .skip(self.first_neighbour)
            .copied()
            .filter(|&word| word != EMPTY)
    }

    fn is_head(&self, word: Word) -> bool {
        self.heads.contains(&self.cells.value(word))
    }

    /// Whether each edge stands in the lines of both its ends.
    fn is_symmetric(&self) -> bool {
        let value = |word| self.cells.value(word);
        let arcs = self.rows.iter().flat_map(|row| {
            self.neighbours(row)
                .map(|word| (value(row.get(0)), value(word)))
        });
        let arcs: FxHashSet<_> = arcs.collect();
        arcs.iter().all(|&(from, to)| arcs.contains(&(to, from)))
    }

    /// A node that begins a second line, or a neighbour that is written unlike the nodes.
    fn doubt(&self) -> Option<GraphError> {
        let mut seen = FxHashSet::default();
        let row = self.rows.iter().find(|row| {
            let is_foreign = |word| {
                !self.is_head(word)
                    && ![self.cells.kind(row.get(0)), Kind::Missing]
                        .contains(&self.cells.kind(word))
            };
            !seen.insert(row.get(0)) || self.neighbours(row).any(is_foreign)
        })?;
        let problem = format!(
            "{} is no new node with its neighbours",
            self.cells.show(row)
        );
        Some(GraphError::new(problem, "").at(row.line))
    }

    fn into_draft(self) -> Result<Draft, GraphError> {
        let cells = self.cells;
        let mut named = NamedEdges::default();
        for row in self.rows {
            row.check_quotes()?;
            if row.get(0) == EMPTY {
                return Err(GraphError::new(
                    "the line names no node first",
                    "begin it with the node",
                )
                .at(row.line));
            }
            named.add_node(cells.text_of(row.get(0)));
            for word in self.neighbours(row) {
                let text = cells.text_of(word);
                let is_weight =
                    cells.kind(word) == Kind::Fraction || text.contains(['{', '(', ':', '=']);
                match cells.kind(word) {
                    _ if self.is_head(word) => {}
                    Kind::Missing => continue,
                    _ if is_weight => {
                        let problem = format!(
                            "{} looks like a weight, and not like a neighbour",
                            quoted(text)
                        );
                        let remedy =
                            "list the neighbours alone, or save the network as an edge list";
                        return Err(GraphError::new(problem, remedy).at(row.line));
                    }
                    _ => {}
                }
                named.add_edge(cells.text_of(row.get(0)), text, row.line)?;
            }
        }
        let mut draft = named.into_draft(0..0);
        draft.merge_mirrored_edges();
        draft.doubts.extend(self.doubt());
        let degrees = if self.first_neighbour > 1 {
            ", its degree"
        } else {
            ""
        };
        let line = self.rows.first().map_or(1, |row| row.line);
        draft.details.push(format!(
            "a node{degrees} and its neighbours on each line from line {line}"
        ));
        Ok(draft)
    }
}

/// The names in a list such as `b c`, `b, c` or `['b', 'c']`.
fn names_in(list: &str) -> Vec<&str> {
    let list = list
        .trim()
        .trim_end_matches([',', ';'])
        .trim_start_matches(['[', '{'])
        .trim_end_matches([']', '}']);
    let separator = [';', ',', '\t']
        .into_iter()
        .find(|&separator| list.contains(separator));
    let names =
        list.split(|c: char| separator.map_or(c.is_whitespace(), |separator| c == separator));
    names
        .map(unquoted)
        .filter(|name| !name.is_empty())
        .collect()
}

fn unquoted(name: &str) -> &str {
    name.trim().trim_matches(['"', '\''])
}

/// The lists with tabs between all names, if the neighbours stand behind a colon or in one cell.
fn with_tabs(cells: &Cells) -> Option<String> {
    let behind_colon = |(line, text)| {
        let (head, list) = str::split_once(text, ':').filter(|(_, list)| !list.contains(':'))?;
        Some((line, unquoted(head), list))
    };
    let by_colon: Option<Vec<_>> = content(cells.text).map(behind_colon).collect();
    let has_colons = by_colon.is_some();
    let lines = by_colon.or_else(|| {
        let in_one_cell = |row: &WordRow| {
            (
                row.line,
                cells.text_of(row.get(0)),
                cells.text_of(row.get(1)),
            )
        };
        let fits = cells.rows.iter().all(|row| row.width() <= 2) && cells.is_unique(&cells.rows, 0);
        fits.then(|| cells.rows.iter().map(in_one_cell).collect())
    })?;
    let heads: FxHashSet<&str> = lines.iter().map(|&(_, head, _)| head).collect();
    // A lone neighbour may have a blank in its name.
    let split = |list| {
        if heads.contains(unquoted(list)) {
            vec![unquoted(list)]
        } else {
            names_in(list)
        }
    };
    let lists_heads = |&(_, _, list): &(usize, &str, _)| {
        let names = split(list);
        names.len() > usize::from(!has_colons) && names.iter().all(|name| heads.contains(name))
    };
    let is_marked = |&(_, head, list): &(usize, &str, &str)| {
        !head.contains([' ', '\t', ',', ';']) && list.chars().next().is_none_or(char::is_whitespace)
    };
    let is_spaced = || cells.table.separator().is_none() && lines.iter().all(is_marked);
    (lines.iter().any(lists_heads) || has_colons && is_spaced()).then_some(())?;
    let mut text = String::new();
    let mut next_line = 1;
    for &(line, head, list) in &lines {
        text += &"\n".repeat(line - std::mem::replace(&mut next_line, line));
        text += &[vec![head], split(list)].concat().join("\t");
    }
    Some(text)
}

pub(super) fn read(cells: &Cells, options: &ReadOptions) -> Result<Draft, GraphError> {
    match with_tabs(cells) {
        Some(text) => Lists::new(&Cells::separated_by_tabs(&text), options).into_draft(),
        None => Lists::new(cells, options).into_draft(),
    }
}

/// The network, if the table is an adjacency list.
///
/// # Errors
/// If it is an edge list with further columns just as well.
pub(super) fn claim(cells: &Cells, options: &ReadOptions) -> Result<Option<Draft>, GraphError> {
    if with_tabs(cells).is_some() {
        return read(cells, options).map(Some);
    }
    let lists = Lists::new(cells, options);
    let rows = lists.rows;
    if rows.len() < 2 || lists.heads.len() < rows.len() || rows.iter().all(|row| row.width() == 2) {
        return Ok(None);
    }
    let is_neighbour = |word: Word| lists.is_head(word) || cells.kind(word) == Kind::Missing;
    let is_closed = rows
        .iter()
        .all(|row| lists.neighbours(row).all(is_neighbour));
    // A lone word at the top is a title, unless an edge names it.
    let is_named = |head: Word| {
        rows.iter()
            .any(|row| lists.neighbours(row).any(|word| word == head))
    };
    let has_lone_node = rows
        .iter()
        .skip(usize::from(!is_named(rows[0].get(0))))
        .any(|row| row.width() == 1);
    let no_repeats = rows
        .iter()
        .all(|row| row.words.iter().collect::<FxHashSet<_>>().len() == row.width());
    let may_be_row_numbers = !no_repeats && rows.iter().all(|row| row.width() == 3);
    if is_closed
        && (has_lone_node || rows[0].width() > 1 && !may_be_row_numbers && lists.is_symmetric())
    {
        return lists.into_draft().map(Some);
    }

    // The third and later fields may be neighbours as well as weights or labels.
    let rows = &rows[usize::from(rows[0].width() == 1)..];
    let numbered = cells.is_mostly(rows, 0, Kind::Whole);
    let further = || {
        rows.iter()
            .flat_map(|row| row.words.iter().skip(2))
            .copied()
            .filter(|&word| word != EMPTY)
    };
    let seconds = cells.values(rows, 1);
    let is_known = |word: Word| lists.is_head(word) || seconds.contains(&cells.value(word));
    let are_nodes = further()
        .all(|word| cells.kind(word) == if numbered { Kind::Whole } else { Kind::Text })
        && (2 * further().filter(|&word| is_known(word)).count() >= further().count());
    let is_ragged = rows.iter().any(|row| row.width() != rows[0].width());
    match rows.iter().find(|row| row.width() > 2) {
        Some(row) if are_nodes && no_repeats && (is_ragged || is_closed && row.width() > 3) => {
            let problem = format!(
                "{} may be a node with its neighbours, or an edge with further columns",
                cells.show(row)
            );
            let error = GraphError::new(problem, "").at(row.line);
            Err(error
                .suggest(Suggestion::Format(Format::AdjacencyList), IF_LISTS)
                .suggest(Suggestion::Format(Format::EdgeList), "if each is an edge"))
        }
        _ => Ok(None),
    }
}
