//! SIF: `node relation neighbour …`, or a node alone. If the file has a tab, only tabs separate.

use super::draft::Draft;
use super::edge_list::headings::{paired_ends, usual_ends};
use super::named::NamedEdges;
use crate::error::GraphError;
use crate::read_options::ReadOptions;
use crate::table::heading;

pub(super) fn read(text: &str, options: &ReadOptions) -> Result<Draft, GraphError> {
    let has_tabs = text.lines().any(|line| line.trim().contains('\t'));
    let separates = |c: char| {
        if has_tabs {
            c == '\t'
        } else {
            c.is_whitespace()
        }
    };
    let fields = |text| {
        str::split(text, separates)
            .map(str::trim)
            .filter(|field| !field.is_empty())
            .collect()
    };
    let lines = (1..)
        .zip(text.lines())
        .filter(|(_, text)| !text.trim().is_empty() && !text.starts_with("# "));
    let lines: Vec<(usize, Vec<&str>)> = lines.map(|(line, text)| (line, fields(text))).collect();

    // The format has no header, but tables that were saved under its name do.
    let is_header = |(_, first): &(usize, Vec<&str>)| {
        let headings: Vec<String> = first.iter().map(|field| heading(field)).collect();
        let recurs = |field| lines[1..].iter().any(|(_, fields)| fields.contains(field));
        usual_ends(&headings).or_else(|| paired_ends(&headings)) == Some([0, 2])
            && !first.iter().any(recurs)
    };
    let has_header = options
        .header
        .unwrap_or_else(|| lines.len() > 1 && is_header(&lines[0]));
    let mut named = NamedEdges::default();
    for (line, fields) in lines.iter().skip(usize::from(has_header)) {
        match &fields[..] {
            [node] => named.add_node(node),
            [node, _, neighbours @ ..] if !neighbours.is_empty() => {
                neighbours
                    .iter()
                    .try_for_each(|neighbour| named.add_edge(node, neighbour, *line))?;
            }
            _ => {
                let remedy = "write a node, a relation and its neighbours, such as `a pp b`";
                return Err(
                    GraphError::new("a line of SIF cannot have two fields", remedy).at(*line),
                );
            }
        }
    }
    let details = lines
        .first()
        .filter(|_| has_header)
        .map(|(line, _)| format!("header on line {line}"));
    Ok(Draft {
        details: details.into_iter().collect(),
        ..named.into_draft(0..0)
    })
}
