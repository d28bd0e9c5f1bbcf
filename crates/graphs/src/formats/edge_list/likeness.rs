//! Whether two columns look like the two ends of edges.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::distance::components;
use crate::formats::cells::{Cells, EMPTY, Kind, WordRow};
use crate::graph::Graph;

/// Two columns that share this much of their values look like the two ends of edges.
pub(super) const LIKE_ENDS: f64 = 0.25;

/// Whether two columns hold names, some of them the same, and hardly ever in the same row.
pub(super) fn could_be_ends(cells: &Cells, rows: &[WordRow], [i, j]: [usize; 2]) -> bool {
    let loops = rows.iter().filter(|row| row.get(i) == row.get(j)).count();
    let are_names = [i, j]
        .iter()
        .all(|&column| !cells.is_mostly(rows, column, Kind::Fraction));
    are_names
        && 20 * loops <= rows.len()
        && rows
            .iter()
            .all(|row| row.get(i) != EMPTY && row.get(j) != EMPTY)
}

/// Whether the second and third column make a network, where the first is different in every row.
/// It might number the rows, but in a weighted tree or ring it names a node.
pub(super) fn follow_a_row_number(cells: &Cells, rows: &[WordRow]) -> bool {
    let same_kind = [Kind::Whole, Kind::Text]
        .iter()
        .any(|&kind| [1, 2].iter().all(|&c| cells.is_mostly(rows, c, kind)));
    let [second, third] = [1, 2].map(|column| cells.values(rows, column).len());
    if !same_kind || third == 1 || 4 * third < second || !could_be_ends(cells, rows, [1, 2]) {
        return false;
    }
    let pairs: FxHashSet<_> = rows.iter().map(|row| (row.get(1), row.get(2))).collect();
    let first_two_loop = rows.iter().any(|row| row.get(0) == row.get(1));
    let mut numbers = FxHashMap::default();
    let mut number = |word| {
        let next = numbers.len() as u32;
        *numbers.entry(cells.value(word)).or_insert(next)
    };
    let edges = pairs
        .iter()
        .map(|&(from, to)| (number(from), number(to)))
        .collect();
    let Ok(graph) = Graph::from_edges(numbers.len(), edges) else {
        return false;
    };
    let is_connected = 10 * components(&graph)[0].len() >= 9 * graph.nodes();
    let is_simple = 20 * (rows.len() - pairs.len()) <= rows.len();
    let overlap = cells.overlap(rows, [1, 2]);
    // Small whole weights make some network by chance, but none with its ends in order or many nodes.
    let rising = rows
        .iter()
        .filter(|row| cells.value(row.get(1)) < cells.value(row.get(2)))
        .count();
    let is_ordered =
        rows.len() > 3 && rising.min(rows.len() - rising) <= usize::from(rows.len() > 7);
    let is_large = second > 12 && 4 * third >= 3 * second && second < rows.len();
    let is_unlikely =
        is_ordered || is_large || first_two_loop || cells.is_mostly(rows, 1, Kind::Text);
    is_connected && is_simple && is_unlikely && (overlap >= LIKE_ENDS || second == 1)
        || first_two_loop && overlap >= LIKE_ENDS
}
