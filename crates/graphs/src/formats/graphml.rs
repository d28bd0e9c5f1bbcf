//! GraphML. Nested graphs are flattened, and yEd's groups are frames around nodes.

use super::draft::{Draft, Link, Node};
use super::xml::{self, Element, XmlEvent};
use crate::error::GraphError;

#[derive(Default)]
struct Document {
    draft: Draft,
    nodes: Vec<Node>,
    links: Vec<Link>,
    label_key: Option<String>,
    weight_key: Option<String>,
    directed: bool,
    graphs: usize,
    /// The nodes whose elements are open, the innermost last.
    open_nodes: Vec<usize>,
    /// How many `data` elements are open. What they hold is no part of the graph.
    open_data: usize,
    in_label: bool,
}

pub(super) fn read(text: &str) -> Result<Draft, GraphError> {
    let mut document = Document::default();
    xml::walk(text, |step| match step {
        XmlEvent::Open(element) => document.open(&element),
        XmlEvent::Close(name, text) => {
            document.close(name, text);
            Ok(())
        }
    })?;
    document.draft.declare(document.nodes, &document.links)?;
    Ok(document.draft)
}

impl Document {
    fn open(&mut self, element: &Element) -> Result<(), GraphError> {
        let line = element.line;
        if element.parent == "NodeLabel" {
            self.label(element.text_before, false);
        }
        match element.name {
            "data" => {
                let key = element.optional("key")?;
                self.draft.weighted += usize::from(key.is_some() && key == self.weight_key);
                self.in_label = key.is_some() && key == self.label_key && element.parent == "node";
                self.open_data += 1;
            }
            _ if self.open_data > 0 => {}
            "key" => {
                let name = element
                    .optional("attr.name")?
                    .unwrap_or_default()
                    .to_lowercase();
                match (
                    element.optional("for")?.as_deref().unwrap_or("all"),
                    name.as_str(),
                ) {
                    ("node", "label" | "name") => self.label_key = element.optional("id")?,
                    ("all", "label" | "name") if self.label_key.is_none() => {
                        self.label_key = element.optional("id")?
                    }
                    ("edge" | "all", "weight") => self.weight_key = element.optional("id")?,
                    _ => {}
                }
            }
            "graph" if !matches!(element.parent, "node" | "edge") => {
                self.directed = element
                    .optional("edgedefault")?
                    .is_some_and(|default| default == "directed");
                self.graphs += 1;
                if self.graphs > 1 {
                    return Err(Draft::second_graph(line));
                }
            }
            "node" => {
                let is_group = element.optional("yfiles.foldertype")?.is_some();
                self.open_nodes.push(self.nodes.len());
                self.nodes.push(Node {
                    id: element.required("id")?,
                    label: String::new(),
                    is_group,
                    line,
                });
            }
            "edge" => {
                self.links.push(Link {
                    ends: [element.required("source")?, element.required("target")?],
                    line,
                });
                let directed = element
                    .optional("directed")?
                    .map_or(self.directed, |own| own == "true");
                self.draft.directed += usize::from(directed);
            }
            "hyperedge" => {
                return Err(
                    GraphError::new("a hyperedge is not an edge", "replace it by edges").at(line),
                );
            }
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self, name: &str, text: &str) {
        match name {
            "data" => {
                if std::mem::take(&mut self.in_label) {
                    self.label(text, true);
                }
                self.open_data -= 1;
            }
            "NodeLabel" => self.label(text, false),
            "node" if self.open_data == 0 => drop(self.open_nodes.pop()),
            _ => {}
        }
    }

    /// A label that is declared as one wins over the first that yEd draws.
    fn label(&mut self, text: &str, is_declared: bool) {
        let node = self.open_nodes.last().map(|&node| &mut self.nodes[node]);
        if let Some(node) = node.filter(|node| is_declared || node.label.is_empty()) {
            node.label = xml::unescaped(text);
        }
    }
}
