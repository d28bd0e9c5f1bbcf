//! Files that are no network in a format of ours, recognised so that the error can say what they are.

use super::xml;
use crate::error::{GraphError, quoted};

/// How the first line of a format begins, in lower case and without blanks.
const OTHER_FORMATS: [(&str, &str); 9] = [
    ("nodedef>", "GUESS's GDF"),
    ("leda.graph", "LEDA's format"),
    ("dln=", "UCINET's DL"),
    ("dlnr=", "UCINET's DL"),
    ("*nodedata", "NetDraw's VNA"),
    ("*tiedata", "NetDraw's VNA"),
    ("(tlp", "Tulip's TLP"),
    ("33d32945", "SteinLib's STP"),
    ("%pdf-", "PDF"),
];
const CONVERT: &str = "save the network as GraphML or as an edge list";

/// What a download or a checkout leaves in place of the file.
pub(super) fn refuse_download_mistakes(text: &str) -> Result<(), GraphError> {
    if text.trim_start().starts_with("version https://git-lfs.") {
        let problem = "this is a Git LFS pointer, and not the file itself";
        Err(GraphError::new(
            problem,
            "run `git lfs pull`, or download the raw file",
        ))
    } else if matches!(xml::root(text).as_deref(), Some("html" | "head" | "body")) {
        let problem = "this is an HTML page, and not a network";
        Err(GraphError::new(
            problem,
            "download the raw file instead of the page that shows it",
        ))
    } else {
        Ok(())
    }
}

pub(super) fn refuse_other_formats(text: &str) -> Result<(), GraphError> {
    if let Some(root) =
        xml::root(text).filter(|_| text.trim_start().starts_with("<?xml") || text.contains("</"))
    {
        let problem = format!(
            "this XML begins with {}, so it is neither GraphML nor GEXF",
            quoted(&root)
        );
        return Err(GraphError::new(problem, CONVERT));
    }
    let start: String = text
        .chars()
        .take(200)
        .filter(|c| !c.is_whitespace() && *c != ',')
        .collect();
    match OTHER_FORMATS
        .iter()
        .find(|(mark, _)| start.to_lowercase().starts_with(mark))
    {
        Some((_, name)) => Err(GraphError::new(
            format!("this is {name}, which nashlab does not read"),
            CONVERT,
        )),
        None => Ok(()),
    }
}
