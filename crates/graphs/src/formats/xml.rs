//! What the XML formats share. Documents are read as a stream, and no entity is ever fetched or expanded.

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::error::GraphError;

/// A step through a document.
pub(super) enum XmlEvent<'a> {
    Open(Element<'a>),
    /// An element ends. With its name comes the text since the last tag.
    Close(&'a str, &'a str),
}

pub(super) struct Element<'a> {
    tag: &'a BytesStart<'a>,
    /// Without a namespace.
    pub name: &'a str,
    /// The name of the element around it, and the text since the last tag.
    pub parent: &'a str,
    pub text_before: &'a str,
    pub line: usize,
}

impl Element<'_> {
    pub fn optional(&self, name: &str) -> Result<Option<String>, GraphError> {
        let attribute = self
            .tag
            .try_get_attribute(name)
            .map_err(|error| malformed(&error, self.line))?;
        let value = attribute.map(|found| {
            found
                .normalized_value(XmlVersion::Implicit1_0)
                .map(String::from)
        });
        value
            .transpose()
            .map_err(|error| malformed(&error, self.line))
    }

    pub fn required(&self, name: &str) -> Result<String, GraphError> {
        let missing = || {
            GraphError::new(format!("this element has no `{name}`"), "add the attribute")
                .at(self.line)
        };
        self.optional(name)?.ok_or_else(missing)
    }
}

/// The name of the first element, in lower case, if the text begins as XML or HTML.
pub(super) fn root(text: &str) -> Option<String> {
    text.trim_start().starts_with('<').then_some(())?;
    let mut reader = Reader::from_str(text);
    loop {
        match reader.read_event().ok()? {
            Event::Start(tag) | Event::Empty(tag) => {
                return Some(tag.local_name().as_ref().to_lowercase());
            }
            Event::DocType(kind) if kind.to_lowercase().starts_with("html") => {
                return Some("html".to_owned());
            }
            Event::Eof => return None,
            _ => {}
        }
    }
}

/// Text between tags as it reads.
pub(super) fn unescaped(text: &str) -> String {
    match text.trim().strip_prefix("<![CDATA[") {
        Some(literal) => literal.trim_end_matches("]]>").to_owned(),
        None => html_escape::decode_html_entities(text.trim()).into_owned(),
    }
}

pub(super) fn walk(
    text: &str,
    mut visit: impl FnMut(XmlEvent) -> Result<(), GraphError>,
) -> Result<(), GraphError> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let mut open = Vec::<String>::new();
    let mut line = 1;
    let mut counted = 0;
    let mut last_tag = 0;
    loop {
        let before = reader.buffer_position() as usize;
        line += text.as_bytes()[counted..before]
            .iter()
            .filter(|&&byte| byte == b'\n')
            .count();
        counted = before;
        let text_before = text.get(last_tag..before).unwrap_or_default();
        match reader
            .read_event()
            .map_err(|error| malformed(&error, line))?
        {
            Event::Start(tag) => {
                let name = tag.local_name().as_ref().to_owned();
                let parent = open.last().map_or("", String::as_str);
                visit(XmlEvent::Open(Element {
                    tag: &tag,
                    name: &name,
                    parent,
                    text_before,
                    line,
                }))?;
                open.push(name);
            }
            Event::End(_) => visit(XmlEvent::Close(
                &open.pop().unwrap_or_default(),
                text_before,
            ))?,
            Event::Eof if open.is_empty() => return Ok(()),
            Event::Eof => return Err(malformed(&"it ends inside an element", line)),
            _ => continue,
        }
        last_tag = reader.buffer_position() as usize;
    }
}

fn malformed(cause: &dyn std::fmt::Display, line: usize) -> GraphError {
    let remedy = "mend it, or fetch the file again if it is cut short";
    GraphError::new(format!("the XML is malformed ({cause})"), remedy).at(line)
}
