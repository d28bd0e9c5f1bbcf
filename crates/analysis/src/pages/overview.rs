//! `index.html`: one page over several experiments, which leads with the verdicts.

use maud::{Markup, html};
use nashlab_records::text::as_url;

use super::experiment::{size, title};
use super::parts::{figure, page, table, table_1, verdicts};
use crate::figures::Figure;
use crate::study::Study;
use crate::tables::table::Table;
use crate::tables::verdicts::Tally;

/// An experiment on the page.
pub(crate) struct Member<'a> {
    /// Its folder.
    pub name: &'a str,
    pub study: &'a Study,
    pub figure: Option<&'a Figure>,
}

fn link(name: &str) -> Markup {
    html! { a href={ (as_url(name)) "/report.html" } { (name) } }
}

pub(crate) fn render(
    members: &[Member],
    tallies: &[Tally],
    rows: &Table,
    lemmas: Option<&Table>,
) -> Vec<u8> {
    let body = html! {
        p {
            "The claims of Adolphs and Berenbrink, " em { "Distributed Selfish Load Balancing with Weights and Speeds" }
            " (arXiv 1109.6925), against " (members.len()) " experiments. A simulation can refute a bound; it can confirm one only for the points that it ran."
        }
        h2 { "Verdicts" }
        (verdicts(tallies, Some(&link)))
        (table_1(rows))
        @if let Some(lemmas) = lemmas {
            h2 { "One-round lemmas" }
            p { "Each was evaluated on states that trials visit (audit.csv). A slack of 0, up to rounding, means that the lemma is tight." }
            (table(lemmas))
        }
        h2 { "Experiments" }
        div.figures { @for Member { name, study, figure: first } in members { section {
            h3 { (title(study)) }
            p.quiet { (link(name)) ". " (size(study)) }
            @if let Some(first) = first { (figure(first, html! { (study.outline.description) })) }
        } } }
    };
    page("Selfish load balancing, measured", body)
}
