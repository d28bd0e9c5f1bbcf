//! Files that are no network in a format of ours, recognised so that the error can say what they are.

use super::cells::Cells;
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
/// The endings of formats whose rows can pass for edges.
const OTHER_ENDINGS: [(&str, &str); 8] = [
    ("m mat", "a MATLAB or MATPOWER file"),
    ("rb hb rsa rua psa pua", "a Rutherford-Boeing matrix"),
    ("grf", "a Scotch graph"),
    ("hcp tsp atsp vrp", "a TSPLIB file"),
    ("lgl", "an LGL file"),
    ("mesh msh ele off obj ply", "a mesh of elements"),
    ("hgr", "a hypergraph"),
    ("lgf", "a LEMON graph"),
];
/// The remedy for a file that no reader accounts for.
pub(super) const WAY_IN: &str = "read the file in Python into a networkx graph, and pass that to `nashlab.run` or save it as GraphML";

/// The refusal for a file with the ending of another format, unless each of its lines is a bare pair.
pub(super) fn by_ending(ending: &str, cells: &Cells) -> Option<GraphError> {
    let (_, name) = OTHER_ENDINGS
        .iter()
        .find(|(endings, _)| endings.split(' ').any(|known| known == ending))?;
    let pairs = cells.rows.iter().filter(|row| row.width() == 2).count();
    let problem = format!("by its ending this is {name}, which nashlab does not read");
    (pairs < cells.text.trim().lines().count()).then(|| GraphError::new(problem, WAY_IN))
}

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
        return Err(GraphError::new(problem, WAY_IN));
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
            WAY_IN,
        )),
        None => Ok(()),
    }
}
