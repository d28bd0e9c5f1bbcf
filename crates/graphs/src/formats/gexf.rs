//! GEXF. Nested nodes are nodes like any other, and of a dynamic graph every edge counts.

use super::draft::{Draft, Link, Node};
use super::xml::{self, XmlEvent};
use crate::error::GraphError;

pub(super) fn read(text: &str) -> Result<Draft, GraphError> {
    let mut draft = Draft::default();
    let mut nodes = Vec::new();
    let mut links = Vec::new();
    let mut graphs = 0;
    let mut directed = false;
    xml::walk(text, |step| {
        let XmlEvent::Open(element) = step else {
            return Ok(());
        };
        let line = element.line;
        match element.name {
            "graph" if graphs > 0 => return Err(Draft::second_graph(line)),
            "graph" => {
                graphs += 1;
                directed = element
                    .optional("defaultedgetype")?
                    .is_some_and(|kind| kind == "directed");
                if element
                    .optional("mode")?
                    .is_some_and(|mode| mode == "dynamic")
                {
                    draft
                        .notes
                        .push("took every edge that exists at any time".to_owned());
                }
            }
            "node" => {
                let label = element.optional("label")?.unwrap_or_default();
                nodes.push(Node {
                    id: element.required("id")?,
                    label,
                    is_group: false,
                    line,
                });
            }
            "edge" => {
                links.push(Link {
                    ends: [element.required("source")?, element.required("target")?],
                    line,
                });
                draft.directed += usize::from(
                    element
                        .optional("type")?
                        .map_or(directed, |kind| kind == "directed"),
                );
                draft.weighted += usize::from(element.optional("weight")?.is_some());
            }
            _ => {}
        }
        Ok(())
    })?;
    draft.declare(nodes, &links)?;
    Ok(draft)
}
