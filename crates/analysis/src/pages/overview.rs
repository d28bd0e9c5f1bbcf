//! `index.html`: one page over several experiments, which opens with the findings.

use maud::{Markup, html};
use nashlab_records::text::as_url;

use super::experiment::{description, size, title};
use super::findings::findings;
use super::parts::{figure, file_links, link, page, table, table_1, verdicts};
use crate::figures::Figure;
use crate::study::Study;
use crate::tables::table::Table;
use crate::tables::verdicts::Tally;

/// An experiment on the page.
pub(crate) struct Member<'a> {
    /// The name of the experiment's result folder.
    pub name: &'a str,
    pub study: &'a Study,
    pub figures: &'a [Figure],
}

/// What the page shows.
pub(crate) struct Overview<'a> {
    pub members: &'a [Member<'a>],
    pub tallies: &'a [Tally],
    pub against_bounds: Option<&'a Figure>,
    pub table_1: &'a Table,
    pub lemmas: Option<&'a Table>,
    /// The names of the files that lie beside the page.
    pub files: &'a [&'a str],
}

impl Member<'_> {
    fn figure(&self, item: &Figure) -> Markup {
        figure(
            item,
            &format!("{}/", as_url(self.name)),
            html! { "from " (link(self.name)) },
        )
    }
}

impl Overview<'_> {
    pub fn render(&self) -> Vec<u8> {
        let studies: Vec<_> = self
            .members
            .iter()
            .map(|member| (member.name, member.study))
            .collect();
        let navigation = html! {
            a href="#verdicts" { "Verdicts" } " " a href="#experiments" { "Experiments" } " " a href="#data" { "Data" }
        };
        let body = html! {
            ul.findings { @for finding in findings(&studies, self.tallies) { li { (finding) } } }
            @if let Some(item) = self.against_bounds { (figure(item, "", html! {})) }
            @for member in self.members {
                @for item in member.figures.iter().filter(|item| item.leads) { (member.figure(item)) }
            }

            h2 #verdicts { "Verdicts" }
            p {
                "The paper is Adolphs and Berenbrink, "
                em { "Distributed Selfish Load Balancing with Weights and Speeds" }
                " (arXiv 1109.6925). A simulation can refute a bound, but it confirms one only for the points that it ran."
            }
            (verdicts(self.tallies, Some(&link)))
            (table_1(self.table_1))
            @if let Some(lemmas) = self.lemmas {
                h2 { "One-round lemmas" }
                p { "Each was evaluated on states that trials visit. A slack of 0, up to rounding, means that the lemma is tight." }
                (table(lemmas))
            }

            h2 #experiments { "Experiments" }
            @for member in self.members {
                section {
                    h3 { (title(member.study)) }
                    (description(member.study))
                    p.quiet { "Report: " (link(member.name)) ". " (size(member.study)) }
                    @if let Some(item) = member.figures.first().filter(|item| !item.leads) { (member.figure(item)) }
                }
            }

            h2 #data { "Data" }
            (file_links(self.files.iter().copied()))
        };
        page("Selfish load balancing, measured", navigation, body)
    }
}
