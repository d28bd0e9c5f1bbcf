//! Matrix Market: each entry of a square matrix that is not 0 is an edge.

use super::draft::{Draft, check_promise, count, is_zero};
use crate::error::{GraphError, quoted};
use crate::read_options::{Format, Suggestion};
use crate::table::{is_comment, is_number};

/// The words after the banner, which is found with one `%` as well as two.
fn banner(text: &str) -> Option<String> {
    let first = text
        .trim_start()
        .lines()
        .next()?
        .strip_prefix('%')?
        .to_lowercase();
    Some(
        first
            .trim_start_matches(['%', ' '])
            .strip_prefix("matrixmarket")?
            .to_owned(),
    )
}

pub(super) fn is_marked(text: &str) -> bool {
    banner(text).is_some()
}

pub(super) fn read(text: &str) -> Result<Draft, GraphError> {
    let banner = banner(text).unwrap_or_default();
    let mut lines = (1..)
        .zip(text.lines())
        .filter(|(_, line)| !line.trim().is_empty() && !is_comment(line));
    let Some((header, sizes)) = commented_sizes(text, lines.clone()).or_else(|| lines.next())
    else {
        let remedy =
            "the line `ROWS COLUMNS ENTRIES` and the entries must follow; is the file cut short?";
        return Err(GraphError::new("nothing follows the Matrix Market banner", remedy).at(1));
    };
    let mut sizes = sizes.split_whitespace();
    let rows = count(sizes.next(), "the number of rows", header)?;
    let columns = count(sizes.next(), "the number of columns", header)?;
    if banner.contains("coordinate") && sizes.clone().next().is_none() {
        let problem = "this Matrix Market file lacks its line `ROWS COLUMNS ENTRIES`";
        return Err(GraphError::new(problem, "add it").at(header).suggest(
            Suggestion::Format(Format::EdgeList),
            "to read the entries alone",
        ));
    } else if rows != columns {
        let problem = format!("a {rows} × {columns} matrix is not the adjacency matrix of a graph");
        return Err(GraphError::new(problem, "use a square matrix").at(header));
    }
    let general = banner.contains("general");
    let mut draft = Draft::announced(rows, 0, header)?;
    if banner.contains("array") {
        read_array(&mut draft, lines, &banner, header)?;
    } else {
        let entries = count(sizes.next(), "the number of entries", header)?;
        let mut zeros = 0;
        for (line, text) in lines {
            let mut words = text.split_whitespace();
            let edge = (
                draft.numbered(words.next(), line)?,
                draft.numbered(words.next(), line)?,
            );
            let has_value = words.clone().next().is_some();
            if has_value && !banner.contains("pattern") && words.all(is_zero) {
                zeros += 1;
            } else {
                draft.edges.push(edge);
                draft.weighted += usize::from(has_value);
            }
        }
        check_promise(entries, draft.edges.len() + zeros, "entries", header)?;
        draft.notes.extend(
            (zeros > 0)
                .then(|| format!("took {zeros} of the entries for no edge, since they are 0")),
        );
    }
    draft.directed = if general { draft.edges.len() } else { 0 };
    Ok(draft)
}

/// Some collections put a `%` before the line of sizes. It is known by counting the entries that follow.
fn commented_sizes<'a>(
    text: &'a str,
    mut entries: impl Iterator<Item = (usize, &'a str)>,
) -> Option<(usize, &'a str)> {
    let (first, _) = entries.next()?;
    let found = 1 + entries.count();
    let comments = (1..first)
        .zip(text.lines())
        .map(|(line, text)| (line, text.trim_start_matches(['%', ' '])));
    let is_sizes = |(_, text): &(usize, &str)| {
        let numbers: Vec<_> = text
            .split_whitespace()
            .map(|word| word.parse::<usize>().ok())
            .collect();
        matches!(numbers[..], [Some(rows), Some(columns), Some(entries)] if rows == columns && entries == found)
    };
    comments.filter(is_sizes).last()
}

/// A dense matrix, column by column; of a symmetric one, only the lower triangle.
fn read_array<'a>(
    draft: &mut Draft,
    lines: impl Iterator<Item = (usize, &'a str)>,
    banner: &str,
    header: usize,
) -> Result<(), GraphError> {
    let n = draft.nodes as u32;
    let lower = banner.contains("symmetric") || banner.contains("hermitian");
    let first_row = |column: u32| {
        if lower {
            column + u32::from(banner.contains("skew"))
        } else {
            0
        }
    };
    let mut places = (0..n).flat_map(|column| (first_row(column)..n).map(move |row| (row, column)));
    let mut found = 0;
    for (line, text) in lines {
        if !text.split_whitespace().all(is_number) {
            return Err(GraphError::new(
                format!("{} is not a number", quoted(text)),
                "write one entry a line",
            )
            .at(line));
        }
        let nonzero = !text.split_whitespace().all(is_zero);
        draft.edges.extend(places.next().filter(|_| nonzero));
        found += 1;
    }
    draft.weighted = draft.edges.len();
    check_promise(
        (0..n).map(|column| u128::from(n - first_row(column))).sum(),
        found,
        "entries",
        header,
    )
}
