//! Edge lists: SNAP, KONECT, CSV and TSV.
//!
//! `top` finds where the edges begin, `ends` in which columns they stand, and `body` checks that
//! the rest is an edge list down to its last line.

mod body;
mod counts;
mod ends;
mod header;
pub(super) mod headings;
mod likeness;
mod preamble;
mod top;

use rustc_hash::FxHashMap;

use super::adjacency_list::IF_LISTS;
use super::cells::{Cells, EMPTY, WordRow};
use super::draft::{Draft, check_promise};
use super::named::NamedEdges;
use crate::error::{GraphError, quoted};
use crate::read_options::{Format, ReadOptions, Suggestion};
use crate::table::is_comment;
use preamble::Preamble;
use top::Top;

/// Whether the comments at the top are those of SNAP or KONECT.
pub(super) fn is_marked(text: &str) -> bool {
    Preamble::of(text).is_marked()
}

pub(super) fn read(cells: &Cells, options: &ReadOptions) -> Result<Draft, GraphError> {
    let preamble = Preamble::of(cells.text);
    let top = Top::find(cells, options, preamble.is_marked())?;
    let rows = &cells.rows[top.first_edge..];
    let (columns, is_guess) = ends::find(cells, &top, options, preamble.is_marked())?;
    // Files that were joined have their header more than once.
    let is_edge = |row: &&WordRow| {
        top.header
            .as_ref()
            .is_none_or(|header| !header.is_repeated_by(cells, row))
    };
    let edges: Vec<&WordRow> = rows.iter().filter(is_edge).collect();

    let mut named = NamedEdges::new(preamble.bipartite);
    let mut weighted = 0;
    for row in &edges {
        row.check_quotes()?;
        let [from, to] = columns.map(|column| row.get(column));
        if from == EMPTY || to == EMPTY {
            let problem = format!(
                "an edge needs two nodes, so {} is a row of another kind",
                cells.show(row)
            );
            let error = GraphError::new(
                problem,
                "name two nodes on each line, with the same separator throughout",
            );
            return Err(error
                .at(row.line)
                .suggest(Suggestion::Format(Format::AdjacencyList), IF_LISTS));
        }
        named.add_edge(cells.text_of(from), cells.text_of(to), row.line)?;
        let further = row.words.iter().skip(columns[0].max(columns[1]) + 1);
        weighted += usize::from(further.take(3).any(|&word| cells.is_number(word)));
    }
    let doubt = if preamble.is_marked() {
        None
    } else {
        body::check(cells, &edges, columns, &top, options)?
    };
    if let Some((promised, line)) = preamble
        .promise
        .filter(|&(promised, _)| promised > edges.len() as u128)
    {
        check_promise(promised, edges.len(), "edges", line)?;
    }
    refuse_hashtags(cells, edges.first().map_or(0, |row| row.line), &named)?;

    let mut draft = named.into_draft(top.counted_nodes.clone());
    if preamble.dynamic {
        keep_final_edges(cells, &edges, preamble.directed, &mut draft);
    } else {
        draft.weighted = weighted;
    }
    draft.directed = if preamble.directed {
        draft.edges.len()
    } else {
        0
    };
    draft.details = top.describe(columns);
    draft.doubts.extend(doubt);
    draft.guess = is_guess.then(|| {
        let edge = |row: &&WordRow| {
            columns
                .map(|column| quoted(cells.text_of(row.get(column))))
                .join(" – ")
        };
        let first = Vec::from_iter(edges.iter().take(3).map(edge)).join(", ");
        format!(
            "guessed which columns hold the ends, so the edges begin {first}; `{}` confirms that",
            Suggestion::Columns(columns)
        )
    });
    Ok(draft)
}

/// In KONECT's dynamic networks a row adds (`+1`) or removes (`-1`) an edge at a time.
fn keep_final_edges(cells: &Cells, rows: &[&WordRow], directed: bool, draft: &mut Draft) {
    let mut latest = FxHashMap::default();
    for (row, &(i, j)) in rows.iter().zip(&draft.edges) {
        let time: f64 = cells.text_of(row.get(3)).parse().unwrap_or(0.0);
        let event = (time, !cells.text_of(row.get(2)).starts_with('-'));
        let known = latest
            .entry(if directed {
                (i, j)
            } else {
                (i.min(j), i.max(j))
            })
            .or_insert(event);
        if time >= known.0 {
            *known = event;
        }
    }
    let ever = latest.len();
    draft.edges = latest
        .into_iter()
        .filter(|(_, (_, present))| *present)
        .map(|(edge, _)| edge)
        .collect();
    draft.notes.push(format!(
        "kept the {} of {ever} edges that exist at the end",
        draft.edges.len()
    ));
}

/// `#rust,#go` might be a comment or an edge. Where other names begin with `#`, do not guess.
fn refuse_hashtags(cells: &Cells, first_line: usize, named: &NamedEdges) -> Result<(), GraphError> {
    if named
        .names()
        .all(|name| crate::table::whole_number(name).is_some())
    {
        return Ok(());
    }
    let tagged_names = named.names().any(|name| name.starts_with('#'));
    let is_tag = |name: &str| {
        name.strip_prefix('#')
            .is_some_and(|rest| rest.starts_with(char::is_alphanumeric))
    };
    for (line, text) in (1..)
        .zip(cells.text.lines())
        .filter(|(_, text)| is_comment(text))
    {
        let fields = cells.table.split(text).unwrap_or_default();
        let [first, second, ..] = &fields[..] else {
            continue;
        };
        if is_tag(first) && (is_tag(second) || (tagged_names && line + 1 >= first_line)) {
            let problem = format!("{} could begin a comment or name a node", quoted(first));
            let remedy = "put the name in double quotes, or a blank after `#` for a comment";
            return Err(GraphError::new(problem, remedy).at(line));
        }
    }
    Ok(())
}
