//! A first line that gives the number of nodes and edges, and is no edge.

use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::error::GraphError;
use crate::formats::cells::{Cells, WordRow};
use crate::graph::check_size;
use crate::read_options::Suggestion;

pub(super) struct Counts {
    /// The rows that it takes, with the list of nodes that may follow it.
    pub rows: usize,
    /// The numbers of all nodes, those without an edge too. Empty if it does not tell.
    pub nodes: Range<i64>,
}

/// The numbers at the ends of the edges.
struct Ids {
    least: i64,
    most: i64,
    different: i64,
}

impl Ids {
    fn of(cells: &Cells, edges: &[WordRow]) -> Option<Self> {
        let words: FxHashSet<_> = edges
            .iter()
            .flat_map(|row| [row.get(0), row.get(1)])
            .collect();
        let ids: FxHashSet<i64> = words
            .into_iter()
            .map(|word| cells.whole(word))
            .collect::<Option<_>>()?;
        Some(Self {
            least: *ids.iter().min()?,
            most: *ids.iter().max()?,
            different: ids.len() as i64,
        })
    }

    /// The numbers of `n` nodes from 1 or from 0, if they cover these.
    fn within(&self, n: i64) -> Option<Range<i64>> {
        let covers = |range: &Range<i64>| range.contains(&self.least) && range.contains(&self.most);
        [1..n.saturating_add(1), 0..n].into_iter().find(covers)
    }

    /// The numbers of `n` nodes from 1 or from 0, if they cover these and the last one is used.
    fn fill(&self, n: i64) -> Option<Range<i64>> {
        self.within(n).filter(|_| self.most >= n - 1)
    }
}

/// The nodes that a lone number above the edges counts.
pub(super) fn nodes_counted_by(
    cells: &Cells,
    row: &WordRow,
    edges: &[WordRow],
) -> Option<Range<i64>> {
    let n = cells
        .whole(row.get(0))
        .filter(|&n| row.width() == 1 && n != edges.len() as i64)?;
    // Numbers with wide gaps are names.
    Ids::of(cells, edges)
        .filter(|ids| 2 * ids.different > n)?
        .fill(n)
}

/// Whether the first of `rows` is `n m`, `m n` or `n n m`.
///
/// # Errors
/// If it can be an edge as well.
pub(super) fn find(cells: &Cells, rows: &[WordRow]) -> Result<Option<Counts>, GraphError> {
    let Some((first, rest)) = rows.split_first().filter(|(_, rest)| !rest.is_empty()) else {
        return Ok(None);
    };
    let numbers: Option<Vec<i64>> = first
        .words
        .iter()
        .map(|&word| cells.whole(word).filter(|&n| n >= 0))
        .collect();
    let Some(numbers @ [a, b, ..]) = numbers.as_deref().filter(|numbers| numbers.len() <= 4) else {
        return Ok(None);
    };
    let a = *a;
    let b = *b;
    let edges = rest.len() as i64;
    let counts = |rows, nodes: Range<i64>| {
        check_size((nodes.end - nodes.start) as u128, 0).map_err(|error| error.at(first.line))?;
        Ok(Some(Counts { rows, nodes }))
    };
    let ask = |problem: String| {
        let error = GraphError::new(problem, "").at(first.line);
        Err(error
            .suggest(Suggestion::Skip(first.line), "if it holds counts")
            .suggest(Suggestion::Header(false), "if it is an edge"))
    };
    let either = || {
        ask(format!(
            "{} may count the nodes and edges, or be an edge",
            cells.show(first)
        ))
    };

    // A line for each node, and then the edges.
    if a > 2 && b > 0 && a.checked_add(b) == Some(edges) {
        let (listed, edges) = rest.split_at(a as usize);
        let nodes = Ids::of(cells, edges).and_then(|ids| ids.within(a));
        let from = cells
            .whole(listed[0].get(0))
            .filter(|from| (0..=1).contains(from));
        let in_order = |from| {
            listed
                .iter()
                .zip(from..)
                .all(|(row, id)| cells.whole(row.get(0)) == Some(id))
        };
        if let Some(from) = from.filter(|&from| nodes.is_some() && in_order(from)) {
            return counts(1 + listed.len(), from..from + a);
        }
    }

    let stands_out = rest.iter().all(|row| row.width() != first.width());
    let Some(ids) = Ids::of(cells, rest) else {
        let names: FxHashSet<_> = rest
            .iter()
            .flat_map(|row| [row.get(0), row.get(1)])
            .collect();
        let sizes = (names.len() as i64, edges);
        let is_name = names.contains(&first.get(0)) && names.contains(&first.get(1));
        return if !is_name && (sizes == (a, b) || sizes == (b, a)) {
            counts(1, 0..0)
        } else {
            Ok(None)
        };
    };
    // Each edge may be listed from both ends.
    let counts_edges =
        |m: i64| m == edges || m.checked_mul(2) == Some(edges) && m > ids.most.saturating_add(1);
    let square = numbers.get(2).filter(|_| a == b).map(|&m| (a, m));
    for (n, m) in square
        .into_iter()
        .chain([(a, b), (b, a)])
        .filter(|&(_, m)| counts_edges(m))
    {
        let is_certain = stands_out || square == Some((n, m)) || m > ids.most.saturating_add(1);
        match ids.within(n) {
            Some(nodes) if is_certain && (stands_out || n <= 2 * ids.different) => {
                return counts(1, nodes);
            }
            Some(_) if n == a && ids.fill(n).is_some() && 4 * ids.different > 3 * n => {
                return either();
            }
            _ if is_certain && n == ids.different => return counts(1, 0..0),
            _ => {}
        }
    }
    let (n, m) = square.unwrap_or((a, b));
    if stands_out && numbers.get(2) == Some(&edges) {
        either()
    } else if ids.fill(n).is_some()
        && (stands_out && m >= n - 1 || m > ids.most.saturating_add(1) && m > edges)
    {
        ask(format!(
            "{} seems to promise {m} edges, but {edges} follow; is the file cut short?",
            cells.show(first)
        ))
    } else {
        Ok(None)
    }
}
