//! Chooses the reader. Each claims a file on evidence, and none is a fallback. Where two readings
//! fit, or none, the error names the cause, and any option with which the whole file is accounted for.

use std::borrow::Cow;

use super::Draft;
use super::adjacency_list;
use super::adjacency_matrix;
use super::cells::Cells;
use super::dimacs;
use super::dot;
use super::edge_list;
use super::foreign;
use super::gexf;
use super::gml;
use super::graph6;
use super::graphml;
use super::json;
use super::matrix_market;
use super::metis;
use super::pajek;
use super::sif;
use super::xml;
use crate::error::GraphError;
use crate::read_options::{Format, ReadOptions, Suggestion};
use crate::table::content;

/// The endings of compressed files, which say nothing about the format.
const PACKED: [&str; 6] = ["gz", "bz2", "xz", "zst", "zstd", "zip"];
/// Endings that rule out METIS, whose smallest files look like any table of numbers.
const TABLES: [&str; 7] = ["csv", "tsv", "edges", "edgelist", "el", "konect", "snap"];

/// The network in `text`, and its format.
pub(crate) fn read(
    text: &str,
    file_name: &str,
    options: &ReadOptions,
) -> Result<(Format, Draft), GraphError> {
    let attempt = |options: &ReadOptions| {
        let rest = without_first_lines(text, options.skip)?;
        let (format, mut draft) = choose_and_read(&rest, file_name, options)?;
        if options.skip > 0 && 2 * content(&rest).count() < content(text).count() {
            let problem = format!("`skip = {}` leaves most of the file unused", options.skip);
            draft.doubts.push(GraphError::new(problem, ""));
        }
        Ok((format, draft))
    };
    attempt(options).map_err(|mut error: GraphError| {
        let suggestions = std::mem::take(&mut error.suggestions);
        let advice: Vec<String> = suggestions
            .iter()
            .filter(|(setting, _)| {
                attempt(&setting.added_to(options)).is_ok_and(|(_, draft)| draft.doubts.is_empty())
            })
            .map(|(setting, when)| format!("set `{setting}` {when}"))
            .collect();
        // If no choice of columns accounts for the table, what speaks against the last says more.
        if let ([], [.., (columns @ Suggestion::Columns(_), _)]) = (&advice[..], &suggestions[..])
            && let Ok((_, mut draft)) = attempt(&columns.added_to(options))
        {
            error = draft.doubts.swap_remove(0);
        }
        let needs_a_way_in =
            advice.is_empty() && (error.remedy.is_empty() || !suggestions.is_empty());
        let own = Some(error.remedy).filter(|remedy| !remedy.is_empty());
        let way_in = needs_a_way_in.then(|| foreign::WAY_IN.to_owned());
        error.remedy = Vec::from_iter(own.into_iter().chain(advice).chain(way_in)).join(", or ");
        error
    })
}

/// The options count first, then a format's own mark in the content, then the file's ending, and
/// last the shape of the table.
fn choose_and_read(
    text: &str,
    file_name: &str,
    options: &ReadOptions,
) -> Result<(Format, Draft), GraphError> {
    foreign::refuse_download_mistakes(text)?;
    let read_as = |format: Format| {
        check_options(format, options)?;
        Ok((format, read_format(format, text, options)?))
    };
    if let Some(format) = options.format.or_else(|| marked(text)) {
        return read_as(format);
    } else if options.columns.is_some() {
        return read_as(Format::EdgeList);
    }
    foreign::refuse_other_formats(text)?;
    let file_name = file_name.to_lowercase();
    let ending = file_name
        .rsplit('.')
        .find(|ending| !PACKED.contains(ending))
        .unwrap_or_default();
    if let Some(format) = by_ending(ending) {
        return read_as(format).map_err(|mut error: GraphError| {
            error.problem += &format!(" (the ending says {})", format.title());
            error.suggest(
                Suggestion::Format(Format::EdgeList),
                "if the file is an edge list",
            )
        });
    }
    // `3 3` above the edges of a triangle is METIS too, but only with self-loops.
    let is_pair = |(_, line): (usize, &str)| line.split_whitespace().count() == 2;
    if !TABLES.contains(&ending)
        && options.header.is_none()
        && let Ok(draft) = metis::read(text)
        && !(draft.edges.iter().any(|(i, j)| i == j) && content(text).all(is_pair))
    {
        return Ok((Format::Metis, draft));
    }
    let cells = Cells::new(text);
    match (
        read_table(&cells, options),
        foreign::by_ending(ending, &cells),
    ) {
        (Err(_) | Ok((Format::EdgeList, _)), Some(refusal)) => Err(refusal),
        (read, _) => read,
    }
}

/// The skipped lines become empty ones, so that the others keep their numbers.
fn without_first_lines(text: &str, skip: usize) -> Result<Cow<'_, str>, GraphError> {
    let start: usize = text.split_inclusive('\n').take(skip).map(str::len).sum();
    match skip {
        0 => Ok(text.into()),
        _ if start == text.len() => {
            let problem = format!("skipping {skip} lines leaves nothing of the file");
            Err(GraphError::new(problem, "lower `skip`"))
        }
        _ => Ok(("\n".repeat(skip) + &text[start..]).into()),
    }
}

fn read_format(format: Format, text: &str, options: &ReadOptions) -> Result<Draft, GraphError> {
    match format {
        Format::EdgeList => edge_list::read(&Cells::new(text), options),
        Format::Metis => metis::read(text),
        Format::MatrixMarket => matrix_market::read(text),
        Format::Dimacs => dimacs::read(text),
        Format::GraphMl => graphml::read(text),
        Format::Gml => gml::read(text),
        Format::AdjacencyMatrix => adjacency_matrix::read(&Cells::new(text), options),
        Format::AdjacencyList => adjacency_list::read(&Cells::new(text), options),
        Format::Sif => sif::read(text, options),
        Format::Pajek => pajek::read(text),
        Format::Dot => dot::read(text),
        Format::Json => json::read(text),
        Format::Gexf => gexf::read(text),
        Format::Graph6 => graph6::read(text),
    }
}

fn check_options(format: Format, options: &ReadOptions) -> Result<(), GraphError> {
    let is_table = matches!(
        format,
        Format::EdgeList | Format::AdjacencyMatrix | Format::AdjacencyList | Format::Sif
    );
    let unused = match (&options.columns, options.header) {
        (Some(_), _) if format != Format::EdgeList => "columns",
        (_, Some(_)) if !is_table => "header",
        _ => return Ok(()),
    };
    Err(GraphError::new(
        format!("`{unused}` means nothing for {}", format.title()),
        "leave it out, or set `format = \"edge-list\"` if the file is one",
    ))
}

fn marked(text: &str) -> Option<Format> {
    // DOT goes before GML, since it can hold `graph [` too.
    let marks = [
        (
            matrix_market::is_marked as fn(&str) -> bool,
            Format::MatrixMarket,
        ),
        (json::is_marked, Format::Json),
        (dot::is_marked, Format::Dot),
        (gml::is_marked, Format::Gml),
        (pajek::is_marked, Format::Pajek),
        (dimacs::is_marked, Format::Dimacs),
        (graph6::is_marked, Format::Graph6),
    ];
    match xml::root(text).as_deref() {
        Some("graphml") => Some(Format::GraphMl),
        Some("gexf") => Some(Format::Gexf),
        _ => marks
            .into_iter()
            .find(|(is_marked, _)| is_marked(text))
            .map(|(_, format)| format),
    }
}

fn by_ending(ending: &str) -> Option<Format> {
    Some(match ending {
        "graphml" | "xml" => Format::GraphMl,
        "gml" => Format::Gml,
        "mtx" | "mm" => Format::MatrixMarket,
        "col" | "clq" | "dimacs" | "gr" => Format::Dimacs,
        "graph" | "metis" | "chaco" => Format::Metis,
        "adjlist" => Format::AdjacencyList,
        "sif" => Format::Sif,
        "dot" | "gv" => Format::Dot,
        "json" | "cyjs" => Format::Json,
        "gexf" => Format::Gexf,
        "g6" | "s6" | "d6" => Format::Graph6,
        _ => return None,
    })
}

/// A table that carries no mark of a format.
fn read_table(cells: &Cells, options: &ReadOptions) -> Result<(Format, Draft), GraphError> {
    if !edge_list::is_marked(cells.text) {
        if let Some(draft) = adjacency_matrix::claim(cells, options)? {
            return Ok((Format::AdjacencyMatrix, draft));
        } else if let Some(draft) = adjacency_list::claim(cells, options)? {
            return Ok((Format::AdjacencyList, draft));
        }
    }
    Ok((Format::EdgeList, edge_list::read(cells, options)?))
}
