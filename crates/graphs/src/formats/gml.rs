//! GML: `graph [ node [ id 1 ] edge [ source 1 target 2 ] ]`.
//!
//! Only a depth is counted, with no recursion, so nesting cannot exhaust the stack.

use rustc_hash::FxHashMap;

use super::draft::{Draft, Link, Node};
use crate::error::{GraphError, quoted};

/// The words, brackets and quoted strings of a text, with their lines.
fn tokens(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut rest = text;
    let mut line = 1;
    std::iter::from_fn(move || {
        loop {
            let first = rest.chars().next()?;
            let length = match first {
                '"' => rest[1..].find('"').map(|end| end + 2),
                '#' => rest.find('\n'),
                '[' | ']' => Some(1),
                _ if first.is_whitespace() => Some(first.len_utf8()),
                _ => rest.find(|c: char| c.is_whitespace() || "[]\"".contains(c)),
            };
            let (token, start);
            (token, rest) = rest.split_at(length.unwrap_or(rest.len()));
            start = line;
            line += token.bytes().filter(|&byte| byte == b'\n').count();
            if first != '#' && !first.is_whitespace() {
                return Some((start, token));
            }
        }
    })
}

pub(super) fn is_marked(text: &str) -> bool {
    let start: Vec<_> = tokens(text).take(40).collect();
    start
        .windows(2)
        .any(|pair| pair[0].1.eq_ignore_ascii_case("graph") && pair[1].1 == "[")
}

pub(super) fn read(text: &str) -> Result<Draft, GraphError> {
    let mut draft = Draft::default();
    let mut nodes = Vec::new();
    let mut links = Vec::new();
    let mut depth = 0usize;
    let mut graphs = 0;
    let mut in_graph = false;
    let mut directed = false;
    // The open list inside `graph`: its key, its line and its plain values.
    let mut kind = String::new();
    let mut opened = 0;
    let mut values = FxHashMap::<String, String>::default();
    let mut tokens = tokens(text);
    let cut_short = |line| {
        GraphError::new(
            "the file ends inside a list",
            "add the missing `]`, or fetch the file again",
        )
        .at(line)
    };
    while let Some((line, key)) = tokens.next() {
        if key == "]" && depth > 0 {
            depth -= 1;
            if depth == 1 && in_graph {
                let weighted = values.contains_key("weight") || values.contains_key("value");
                let mut take = |key: &str| {
                    let missing = || {
                        GraphError::new(format!("this {kind} has no `{key}`"), "add it").at(opened)
                    };
                    values.remove(key).ok_or_else(missing)
                };
                if kind == "node" {
                    nodes.push(Node {
                        id: take("id")?,
                        label: take("label").unwrap_or_default(),
                        is_group: take("isgroup").is_ok_and(|flag| flag == "1"),
                        line: opened,
                    });
                } else if kind == "edge" {
                    links.push(Link {
                        ends: [take("source")?, take("target")?],
                        line: opened,
                    });
                    draft.weighted += usize::from(weighted);
                }
            }
            continue;
        }
        let (_, value) = tokens.next().ok_or_else(|| cut_short(line))?;
        if key.starts_with(['[', ']', '"']) || value == "]" {
            let problem = format!(
                "expected a key and its value, found {} and {}",
                quoted(key),
                quoted(value)
            );
            return Err(
                GraphError::new(problem, "check the brackets and quotation marks").at(line),
            );
        }
        let key = key.to_lowercase();
        match (depth, value) {
            (0, "[") => {
                in_graph = key == "graph";
                graphs += usize::from(in_graph);
                if graphs > 1 {
                    return Err(Draft::second_graph(line));
                }
            }
            (1, "[") => (kind, opened, values) = (key, line, FxHashMap::default()),
            (1, _) if key == "directed" => directed = value == "1",
            (2, _) => {
                let text = value.trim_matches('"');
                values.insert(key, html_escape::decode_html_entities(text).into_owned());
            }
            _ => {}
        }
        depth += usize::from(value == "[");
    }
    if depth > 0 {
        return Err(cut_short(text.lines().count()));
    }
    draft.directed = if directed { links.len() } else { 0 };
    draft.declare(nodes, &links)?;
    Ok(draft)
}
