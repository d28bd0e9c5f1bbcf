//! DIMACS: `p edge n m`, then `e i j` for an edge or `a i j w` for an arc. PACE leaves the letter out.

use super::draft::{Draft, check_promise, count};
use crate::error::{GraphError, quoted};

/// The lines that are neither empty nor comments, each as its letter and the words after it.
fn statements(text: &str) -> impl Iterator<Item = (usize, String, std::str::SplitWhitespace<'_>)> {
    let split = (1..).zip(text.lines()).filter_map(|(line, text)| {
        let mut words = text.split_whitespace();
        Some((line, words.next()?.to_lowercase(), words))
    });
    split.filter(|(_, letter, _)| !letter.starts_with(['c', '%', '#']))
}

pub(super) fn is_marked(text: &str) -> bool {
    statements(text).next().is_some_and(|(_, letter, words)| {
        let numeric: Vec<bool> = words.map(|word| word.parse::<u128>().is_ok()).collect();
        letter == "p" && numeric == [false, true, true]
    })
}

pub(super) fn read(text: &str) -> Result<Draft, GraphError> {
    let mut statements = statements(text);
    let (header, mut words) = match statements.next() {
        Some((line, letter, words)) if letter == "p" => (line, words.peekable()),
        other => {
            let error =
                GraphError::new("the `p` line is missing", "begin with `p edge NODES EDGES`");
            return Err(error.at(other.map_or(1, |statement| statement.0)));
        }
    };
    let problem = words
        .next_if(|word| word.parse::<u128>().is_err())
        .unwrap_or_default();
    if ["cnf", "wcnf", "hs"].contains(&problem) {
        let problem = format!("`p {problem}` announces clauses or sets, and not a graph");
        return Err(GraphError::new(problem, "use a file that begins with `p edge`").at(header));
    }
    let nodes = count(words.next(), "the number of nodes", header)?;
    let edges = count(words.next(), "the number of edges", header)?;
    let mut draft = Draft::announced(nodes, edges, header)?;
    for (line, letter, mut words) in statements {
        match letter.as_str() {
            "e" | "a" => {
                draft.edges.push((
                    draft.numbered(words.next(), line)?,
                    draft.numbered(words.next(), line)?,
                ));
                draft.weighted += usize::from(words.next().is_some());
                draft.directed += usize::from(letter == "a");
            }
            first if first.parse::<u128>().is_ok() && words.clone().count() == 1 => {
                draft.edges.push((
                    draft.numbered(Some(first), line)?,
                    draft.numbered(words.next(), line)?,
                ));
            }
            // Node weights, coordinates and parameters.
            "n" | "v" | "d" | "x" => {}
            _ => {
                let problem = format!("a DIMACS line cannot begin with {} here", quoted(&letter));
                return Err(GraphError::new(
                    problem,
                    "write `e i j` for an edge, or `c` for a comment",
                )
                .at(line));
            }
        }
    }
    // Published files count an edge that is listed in both directions either once or twice.
    if draft.edges.len() as u128 != 2 * edges {
        check_promise(edges, draft.edges.len(), "edges", header)?;
    }
    Ok(draft)
}
