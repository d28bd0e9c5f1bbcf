//! GraphML, read as a stream. Nested graphs are flattened; no entity is ever fetched or expanded.

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::draft::{Draft, Link, Node};
use crate::error::GraphError;

pub(super) fn is_marked(text: &str) -> bool {
    ["<?xml", "<graphml", "<!--"].iter().any(|mark| text.trim_start().starts_with(mark))
}

#[derive(Default)]
struct Document {
    draft: Draft,
    nodes: Vec<Node>,
    links: Vec<Link>,
    label_key: Option<String>,
    weight_key: Option<String>,
    directed: bool,
    graphs: usize,
}

pub(super) fn read(text: &str) -> Result<Draft, GraphError> {
    let mut reader = Reader::from_str(text);
    let mut document = Document::default();
    let (mut depth, mut line, mut counted) = (0usize, 1, 0);
    // Where the text of a label begins, while its element is open.
    let mut label_start = None;
    loop {
        let before = reader.buffer_position() as usize;
        line += text.bytes().skip(counted).take(before - counted).filter(|&byte| byte == b'\n').count();
        counted = before;
        match reader.read_event().map_err(|error| malformed(&error, line))? {
            Event::Start(tag) => {
                label_start = document.open(&tag, depth, line)?.then(|| reader.buffer_position() as usize);
                depth += 1;
            }
            Event::Empty(tag) => _ = document.open(&tag, depth, line)?,
            Event::End(_) => {
                depth = depth.saturating_sub(1);
                let label = label_start.take().and_then(|start| text.get(start..before));
                if let Some((label, node)) = label.zip(document.nodes.last_mut()) {
                    let label = label.trim().trim_start_matches("<![CDATA[").trim_end_matches("]]>");
                    node.label = quick_xml::escape::unescape(label).unwrap_or(label.into()).into_owned();
                }
            }
            Event::Eof if depth > 0 => return Err(malformed(&"it ends inside an element", line)),
            Event::Eof => break,
            _ => {}
        }
    }
    document.draft.declare(document.nodes, &document.links)?;
    Ok(document.draft)
}

fn malformed(cause: &dyn std::fmt::Display, line: usize) -> GraphError {
    GraphError::new(
        format!("the XML is malformed ({cause})"),
        "mend it, or fetch the file again if it is cut short",
    )
    .at(line)
}

impl Document {
    /// Takes in an element, and returns whether its text is a node's label.
    fn open(&mut self, tag: &BytesStart, depth: usize, line: usize) -> Result<bool, GraphError> {
        let optional = |name: &str| {
            let attribute = tag.try_get_attribute(name).map_err(|error| malformed(&error, line))?;
            let value =
                attribute.map(|found| found.normalized_value(XmlVersion::Implicit1_0).map(String::from));
            value.transpose().map_err(|error| malformed(&error, line))
        };
        let required = |name: &str| {
            optional(name)?.ok_or_else(|| {
                GraphError::new(format!("this element has no `{name}`"), "add the attribute").at(line)
            })
        };
        match tag.local_name().as_ref() {
            "key" => match (
                optional("for")?.as_deref(),
                optional("attr.name")?.unwrap_or_default().to_lowercase().as_str(),
            ) {
                (Some("node"), "label" | "name") => self.label_key = optional("id")?,
                (Some("edge"), "weight") => self.weight_key = optional("id")?,
                _ => {}
            },
            "graph" if depth <= 1 => {
                self.directed = optional("edgedefault")?.is_some_and(|default| default == "directed");
                self.graphs += 1;
                if self.graphs > 1 {
                    return Err(
                        GraphError::new("a second graph begins here", "keep one graph a file").at(line)
                    );
                }
            }
            "node" => self.nodes.push(Node { id: required("id")?, label: String::new(), line }),
            "edge" => {
                self.links.push(Link { ends: [required("source")?, required("target")?], line });
                self.draft.directed +=
                    usize::from(optional("directed")?.map_or(self.directed, |own| own == "true"));
            }
            "hyperedge" => {
                return Err(GraphError::new("a hyperedge is not an edge", "replace it by edges").at(line));
            }
            "data" => {
                let key = optional("key")?;
                self.draft.weighted += usize::from(key.is_some() && key == self.weight_key);
                return Ok(key.is_some() && key == self.label_key);
            }
            _ => {}
        }
        Ok(false)
    }
}
