//! `index.html`: one page over several experiments, which leads with the verdicts.

use std::path::Path;

use maud::{Markup, html};
use nashlab_records::internal::as_url;

use super::experiment::{size, title};
use super::parts::{figure, page, table, table_1, verdicts};
use crate::figures::Figure;
use crate::study::Study;
use crate::tables::table::{Cell, Table};
use crate::tables::verdicts::Tally;
use crate::theory::bounds::Verdict;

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

/// The output of `nashlab audit`, summed up by lemma. `None` if there is no such file.
pub(crate) fn lemmas(audit: &Path) -> Option<Table> {
    let mut reader = csv::Reader::from_path(audit).ok()?;
    let headings = reader.headers().ok()?.clone();
    let mut sums: Vec<(String, u64, u64, f64)> = Vec::new();
    for record in reader.records() {
        let record = record.ok()?;
        let cell = |name: &str| record.get(headings.iter().position(|heading| heading == name)?);
        let lemma = cell("lemma")?;
        let place = sums
            .iter()
            .position(|sum| sum.0 == lemma)
            .unwrap_or_else(|| {
                sums.push((lemma.to_owned(), 0, 0, f64::INFINITY));
                sums.len() - 1
            });
        sums[place].1 = sums[place].1.saturating_add(cell("states")?.parse().ok()?);
        sums[place].2 = sums[place]
            .2
            .saturating_add(cell("violations")?.parse().ok()?);
        sums[place].3 = sums[place].3.min(cell("min_slack")?.parse().ok()?);
    }
    let row = |(lemma, states, violations, slack)| {
        let verdict = if violations > 0 {
            Verdict::Violated
        } else {
            Verdict::Holds
        };
        vec![
            Cell::Verdict(verdict),
            Cell::Text(lemma),
            Cell::Count(states),
            Cell::Count(violations),
            Cell::Number(slack),
        ]
    };
    Some(Table::new(
        vec![
            "verdict",
            "lemma",
            "states",
            "violations",
            "smallest relative slack",
        ],
        sums.into_iter().map(row).collect(),
    ))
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
            @if let Some(first) = first { (figure(first, html! { (study.about.description) })) }
        } } }
    };
    page("Selfish load balancing, measured", body)
}
