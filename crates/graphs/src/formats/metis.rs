//! METIS: the header `n m [fmt [ncon]]`, then a line of neighbours for each node.

use super::draft::{Draft, check_promise, count};
use crate::error::GraphError;
use crate::table::is_comment;

pub(super) fn read(text: &str) -> Result<Draft, GraphError> {
    let blank = |(_, line): &(usize, &str)| line.trim().is_empty();
    let mut lines = (1..)
        .zip(text.lines())
        .filter(|(_, line)| !is_comment(line))
        .skip_while(blank);
    let (header, words) = lines.next().unwrap_or((1, ""));
    let mut words = words.split_whitespace();
    let nodes = count(words.next(), "the number of nodes", header)?;
    let edges = count(words.next(), "the number of edges", header)?;
    let flags = count(words.next().or(Some("0")), "the format digits", header)?;
    let constraints = count(
        words.next().or(Some("1")),
        "the number of node weights",
        header,
    )?;
    if ![0, 1, 10, 11, 100, 101, 110, 111].contains(&flags) || constraints > 1000 {
        let remedy = "write `NODES EDGES`";
        return Err(GraphError::new("this is not a METIS header", remedy).at(header));
    }
    // METIS takes 0 weights a node for 1.
    let node_fields = (flags / 100 + flags / 10 % 10 * constraints.max(1)) as usize;
    let edge_weights = flags % 10 == 1;
    let mut draft = Draft::announced(nodes, edges, header)?;

    // An empty line is a node without neighbours, unless the other lines already make up the number.
    let padded = lines.clone().filter(|line| !blank(line)).count() == draft.nodes;
    let mut found = 0;
    for (line, text) in lines.filter(|line| !(padded && blank(line))) {
        if found < draft.nodes {
            for word in text
                .split_whitespace()
                .skip(node_fields)
                .step_by(1 + usize::from(edge_weights))
            {
                draft
                    .edges
                    .push((found as u32, draft.numbered(Some(word), line)?));
            }
        }
        found += usize::from(found < draft.nodes || !text.trim().is_empty());
    }
    check_promise(nodes, found, "lines of neighbours", header)?;

    // Each edge stands in two lines, and that is no repetition.
    let mut backwards: Vec<_> = draft
        .edges
        .iter()
        .filter(|(i, j)| i > j)
        .map(|&(i, j)| (j, i))
        .collect();
    draft.edges.retain(|(i, j)| i <= j);
    let mut forwards: Vec<_> = draft.edges.iter().copied().filter(|(i, j)| i < j).collect();
    forwards.sort_unstable();
    backwards.sort_unstable();
    let lonely = |these: &[(u32, u32)], those: &[(u32, u32)]| {
        these
            .iter()
            .copied()
            .find(|edge| those.binary_search(edge).is_err())
    };
    if let Some((i, j)) = lonely(&forwards, &backwards).or_else(|| lonely(&backwards, &forwards)) {
        let problem = format!(
            "the edge between {} and {} stands in the line of only one of them",
            i + 1,
            j + 1
        );
        return Err(GraphError::new(
            problem,
            "METIS lists it at both; is the file cut short, or an edge list?",
        )
        .at(header));
    }
    if !(forwards.len() as u128..=draft.edges.len() as u128).contains(&edges) {
        check_promise(edges, forwards.len(), "edges", header)?;
    }
    draft.weighted = if edge_weights { draft.edges.len() } else { 0 };
    Ok(draft)
}
