//! Where the edges of an edge list begin, and in which columns they stand.

use crate::error::GraphError;
use crate::table::{Row, Table, heading, is_number, whole_number};

/// The rows that may be titles or the header.
const TOP: usize = 12;

const HEADINGS: &[(&str, &str)] = &[
    ("source", "target"),
    ("source", "destination"),
    ("source", "dest"),
    ("sourceid", "targetid"),
    ("sourcenode", "targetnode"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("from", "to"),
    ("fromid", "toid"),
    ("fromnode", "tonode"),
    ("fromnodeid", "tonodeid"),
    ("node1", "node2"),
    ("nodea", "nodeb"),
    ("id1", "id2"),
    ("origin", "destination"),
    ("start", "end"),
    ("tail", "head"),
    ("u", "v"),
    ("i", "j"),
];

pub(super) struct Layout {
    /// The rows before the first edge.
    pub skip: usize,
    pub columns: [usize; 2],
    /// Says what was skipped on a guess.
    pub note: Option<String>,
}

pub(super) fn layout(table: Table) -> Result<Layout, GraphError> {
    // A title may hold a stray quotation mark; an edge that does is reported when it is read.
    let rows = || {
        table
            .rows()
            .map(|row| row.unwrap_or_else(|error| Row { line: error.line.unwrap_or(0), fields: Vec::new() }))
    };
    let top: Vec<Row> = rows().take(TOP).collect();
    // `node1` or `u` can be a node's name too, but then it comes again.
    let recurs = |index: usize, name: &str| {
        rows().skip(index + 1).any(|row| row.fields.iter().take(2).any(|field| field == name))
    };

    for (index, row) in top.iter().enumerate() {
        let headings: Vec<String> = row.fields.iter().map(|field| heading(field)).collect();
        let column = |name: &str| headings.iter().position(|heading| heading == name);
        let Some((source, target)) =
            HEADINGS.iter().find_map(|(source, target)| column(source).zip(column(target)))
        else {
            continue;
        };
        let among_edges =
            top[..index].iter().any(|above| above.fields.len() > 1 && recurs(index, &above.fields[0]));
        if !among_edges && !recurs(index, &row.fields[source]) && !recurs(index, &row.fields[target]) {
            return Ok(Layout { skip: index + 1, columns: [source, target], note: None });
        }
    }

    // Without known headings, a row is none of the edges if it differs in kind from the last ones
    // and its names appear nowhere else.
    let Some(last) = rows().take(4 * TOP).last() else {
        return Ok(Layout { skip: 0, columns: [0, 1], note: None });
    };
    let differs = |row: &Row| {
        let text_above_numbers =
            row.fields.iter().zip(&last.fields).any(|(above, below)| !is_number(above) && is_number(below));
        let numbers = row.fields.iter().take(2).all(|field| whole_number(field).is_some());
        text_above_numbers || (row.fields.len() != last.fields.len() && !numbers)
    };
    let is_title = |(index, row): &(usize, &Row)| {
        row.fields.len() < 2 || (differs(row) && !row.fields[..2].iter().any(|name| recurs(*index, name)))
    };
    let skip = top.iter().enumerate().take_while(is_title).count().min(top.len() - 1);
    let note =
        (skip > 0).then(|| format!("took everything above line {} for a title or header", top[skip].line));
    if last.fields.len() > 2
        && rows().skip(skip).all(|row| row.fields.iter().all(|field| field == "0" || field == "1"))
    {
        let remedy = "list the edges, two nodes a line, or save it as Matrix Market";
        return Err(GraphError::new("this looks like an adjacency matrix", remedy).at(top[skip].line));
    }
    Ok(Layout { skip, columns: [0, 1], note })
}
