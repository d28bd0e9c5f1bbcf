//! Edge lists: SNAP, KONECT, CSV and TSV. A node exists only if an edge names it.

use rustc_hash::FxHashMap;

use super::draft::{Draft, check_promise};
use super::header::layout;
use crate::error::{GraphError, quoted};
use crate::graph::check_size;
use crate::table::{Table, is_comment, is_number, whole_number};

/// What the comments at the top of a SNAP or KONECT file say.
#[derive(Default)]
struct Preamble {
    bipartite: bool,
    directed: bool,
    /// The number of edges, and the line that gives it.
    promise: Option<(u128, usize)>,
}

fn preamble(text: &str) -> Preamble {
    let mut found = Preamble::default();
    let mut konect = false;
    for (line, text) in (1..)
        .zip(text.lines())
        .filter(|(_, text)| !text.trim().is_empty())
        .take_while(|(_, text)| is_comment(text))
    {
        let text = text.trim().to_lowercase();
        let words: Vec<&str> = text[1..].split_whitespace().collect();
        let number = |word: &str| word.parse().ok().map(|edges| (edges, line));
        match words[..] {
            [kind @ ("bip" | "sym" | "asym"), ..] if text.starts_with('%') => {
                (konect, found.bipartite, found.directed) = (true, kind == "bip", kind == "asym");
            }
            [edges, ..] if konect && words.iter().all(|word| is_number(word)) => {
                found.promise = number(edges)
            }
            ["nodes:", _, "edges:", edges, ..] => found.promise = number(edges),
            ["directed", ..] => found.directed = true,
            _ => {}
        }
    }
    found
}

pub(super) fn read(text: &str) -> Result<Draft, GraphError> {
    let preamble = preamble(text);
    let table = Table::new(text, 2);
    let layout = layout(table)?;
    let mut draft = Draft { notes: layout.note.into_iter().collect(), ..Draft::default() };
    // A node is its name and its side: the two sides of a bipartite file share their numbers.
    let mut numbers = FxHashMap::default();
    let mut first_line = None;
    for row in table.rows().skip(layout.skip) {
        let row = row?;
        first_line.get_or_insert(row.line);
        let mut ends = [0; 2];
        for (side, column) in layout.columns.into_iter().enumerate() {
            let Some(name) = row.fields.get(column).filter(|name| !name.is_empty()) else {
                let remedy = "name two nodes on each line, with the same separator throughout, or begin the line with `#`";
                return Err(GraphError::new("an edge needs two nodes", remedy).at(row.line));
            };
            let next = numbers.len() as u32;
            ends[side] = *numbers.entry((preamble.bipartite && side == 1, name.clone())).or_insert(next);
        }
        draft.edges.push((ends[0], ends[1]));
        let further = row.fields.iter().skip(layout.columns[0].max(layout.columns[1]) + 1);
        draft.weighted += usize::from(further.take(3).any(|field| is_number(field)));
        check_size(numbers.len() as u128, draft.edges.len() as u128).map_err(|error| error.at(row.line))?;
    }
    if let Some((edges, line)) = preamble.promise.filter(|&(edges, _)| edges > draft.edges.len() as u128) {
        check_promise(edges, draft.edges.len(), "edges", line)?;
    }
    draft.directed = if preamble.directed { draft.edges.len() } else { 0 };

    let mut nodes: Vec<_> =
        numbers.into_iter().map(|((right, name), number)| (number, right, name.into_owned())).collect();
    nodes.sort_unstable();
    if nodes.iter().all(|(.., name)| whole_number(name).is_some()) {
        order_by_number(&mut nodes, &mut draft.edges);
    } else {
        refuse_hashtags(text, table, first_line.unwrap_or(0), &nodes)?;
        draft.notes.extend(near_namesakes(&nodes));
    }
    let side = |right| {
        if right {
            "right "
        } else if preamble.bipartite {
            "left "
        } else {
            ""
        }
    };
    draft.names = nodes.into_iter().map(|(_, right, name)| format!("{}{name}", side(right))).collect();
    draft.nodes = draft.names.len();
    Ok(draft)
}

/// A note on the first two names that differ only in case or a full stop, as a slip of typing would.
fn near_namesakes(nodes: &[(u32, bool, String)]) -> Option<String> {
    let mut seen = FxHashMap::default();
    nodes.iter().find_map(|(_, right, name)| {
        let other = seen.insert((right, name.trim_end_matches('.').to_lowercase()), name)?;
        Some(format!("took {} and {} for different nodes", quoted(other), quoted(name)))
    })
}

/// Numbered nodes go in ascending order, and `7` and `07` are one node. Named nodes stay in the
/// order of their first mention.
fn order_by_number(nodes: &mut Vec<(u32, bool, String)>, edges: &mut [(u32, u32)]) {
    let ids: Vec<_> =
        nodes.iter().map(|(_, right, name)| (*right, whole_number(name).unwrap_or_default())).collect();
    let mut sorted = ids.clone();
    sorted.sort_unstable();
    sorted.dedup();
    let ranks: Vec<u32> = ids.iter().map(|id| sorted.partition_point(|other| other < id) as u32).collect();
    edges.iter_mut().for_each(|edge| *edge = (ranks[edge.0 as usize], ranks[edge.1 as usize]));
    *nodes = (0..).zip(sorted).map(|(rank, (right, id))| (rank, right, id.to_string())).collect();
}

/// `#rust,#go` might be a comment or an edge. Where other names begin with `#`, do not guess.
fn refuse_hashtags(
    text: &str,
    table: Table,
    first_line: usize,
    nodes: &[(u32, bool, String)],
) -> Result<(), GraphError> {
    let tagged_names = nodes.iter().any(|(.., name)| name.starts_with('#'));
    for (line, text) in (1..).zip(text.lines()).filter(|(_, text)| is_comment(text)) {
        let fields = table.split(text).unwrap_or_default();
        let [first, second, ..] = &fields[..] else { continue };
        let is_tag =
            |name: &str| name.strip_prefix('#').is_some_and(|rest| rest.starts_with(char::is_alphanumeric));
        if is_tag(first) && (is_tag(second) || (tagged_names && line + 1 >= first_line)) {
            let problem = format!("{} could begin a comment or name a node", quoted(first));
            return Err(GraphError::new(
                problem,
                "put the name in double quotes, or a blank after `#` for a comment",
            )
            .at(line));
        }
    }
    Ok(())
}
