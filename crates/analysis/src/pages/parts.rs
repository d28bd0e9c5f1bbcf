//! What the pages share.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use nashlab_records::text::as_url;

use crate::figures::Figure;

use crate::tables::table::{Cell, Table};
use crate::tables::verdicts::Tally;
use crate::text::number;

/// A longer table is cut, and the CSV file has the rest.
const MAX_ROWS: usize = 600;

pub(super) fn page(title: &str, navigation: Markup, body: Markup) -> Vec<u8> {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body { h1 { (title) } nav { (navigation) } (body) }
        }
    };
    (page.into_string() + "\n").into_bytes()
}

pub(super) fn link(name: &str) -> Markup {
    html! { a href={ (as_url(name)) "/report.html" } { (name) } }
}

/// A text in which backticks set off code.
pub(super) fn prose(text: &str) -> Markup {
    let is_paired = text.matches('`').count().is_multiple_of(2);
    html! {
        @if is_paired {
            @for (place, part) in text.split('`').enumerate() {
                @if place % 2 == 1 { code { (part) } } @else { (part) }
            }
        } @else { (text) }
    }
}

/// Links to files beside the page.
pub(super) fn file_links<'a>(names: impl IntoIterator<Item = &'a str>) -> Markup {
    html! { p.links { @for name in names { a href=(name) { (name) } " " } } }
}

fn content(cell: &Cell) -> Markup {
    match cell {
        Cell::Verdict(verdict) => html! { span class=(verdict.name()) { (verdict.name()) } },
        _ => prose(&cell.text()),
    }
}

pub(super) fn table(table: &Table) -> Markup {
    let numeric: Vec<bool> = (0..table.headings.len())
        .map(|column| table.is_numeric(column))
        .collect();
    html! {
        div.scroll { table {
            thead { tr { @for (heading, &numeric) in table.headings.iter().zip(&numeric) { th.number[numeric] { (heading) } } } }
            tbody {
                @for row in table.rows.iter().take(MAX_ROWS) {
                    tr { @for (cell, &numeric) in row.iter().zip(&numeric) { td.number[numeric].prose[cell.is_prose()] { (content(cell)) } } }
                    "\n"
                }
            }
        } }
        @if table.rows.len() > MAX_ROWS { p.quiet { "The first " (MAX_ROWS) " of " (table.rows.len()) " rows. The CSV files have all." } }
    }
}

/// `evidence` renders the experiments that a verdict rests on.
pub(super) fn verdicts(tallies: &[Tally], evidence: Option<&dyn Fn(&str) -> Markup>) -> Markup {
    if tallies.is_empty() {
        return html! { p { "None of the paper's bounds applies to these points." } };
    }
    let ratios = |(least, most): (f64, f64)| {
        if least == most {
            number(most)
        } else {
            format!("{} to {}", number(least), number(most))
        }
    };
    html! {
        div.scroll { table.verdicts {
            thead { tr {
                th { "verdict" } th { "claim" } th.number { "points: holds" } th.number { "undecided" } th.number { "violated" }
                th.number { "mean / bound" } @if evidence.is_some() { th { "evidence" } }
            } }
            tbody { @for tally in tallies { tr {
                td { (content(&Cell::Verdict(tally.verdict()))) }
                td.prose { (prose(&tally.statement)) " " span.quiet { "(" (tally.name) ")" } }
                @for (label, count) in [("holds", tally.holds), ("undecided", tally.undecided), ("violated", tally.violated)] { td.number data-label=(label) { (count) } }
                td.number data-label="mean / bound" { (tally.ratios.map(ratios).unwrap_or_default()) }
                @if let Some(link) = evidence { td.prose { @for name in &tally.evidence { (link(name)) " " } } }
            } } }
        } }
        p.quiet {
            "A claim holds at a point if the whole 95% interval agrees with it, and as a whole if it holds at every point. "
            "A violation of an upper bound on rounds, moves or a built-in measure, or of a probability, is a false alarm with a chance of at most 5% for that claim. "
            "Every other verdict on a mean assumes that kinds of trial too rare to have been seen differ from the others by no more than the instance's own time scale. "
            "All else is undecided. Repeated points, and those that end in round 0, are not counted. "
            "A probability near 1 takes very many trials to confirm. Here γ = 8·α·Δ·s_max/λ₂, and g is the granularity."
        }
    }
}

pub(super) fn table_1(rows: &Table) -> Markup {
    html! {
        @if !rows.rows.is_empty() {
            h2 { "Table 1, measured" }
            p {
                "The exponent is that of a power law in n, and the last slope is between the two largest sizes. "
                "“Left” is the exponent of the measured rounds divided by the bound: 0 if both grow alike. "
                "The paper's bound reads as tight if the interval of that is nearer to 0 than to what a factor ln n would make of it, "
                "as loose if it lies below, and as exceeded if above. "
                "It is unclear unless the sizes span a factor of 16 and the slope has settled. "
                "That describes these sizes, and proves nothing about the limit."
            }
            (table(rows))
        }
    }
}

/// `folder` leads from the page to the figure's result folder, and `more` follows the links to its files.
pub(super) fn figure(figure: &Figure, folder: &str, more: Markup) -> Markup {
    html! {
        figure.wide[figure.is_wide] {
            // The SVG is ours, and plotters has escaped its texts.
            div role="img" aria-label=(figure.caption) { (PreEscaped(&figure.svg)) }
            figcaption.links {
                @for ending in ["pdf", "svg", "png", "csv"] {
                    a href={ (folder) "figures/" (as_url(&figure.name)) "." (ending) } { (ending.to_uppercase()) } " "
                }
                (more)
            }
        }
    }
}
