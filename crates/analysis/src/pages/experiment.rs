//! `report.html`.

use std::collections::BTreeMap;

use maud::{Markup, html};

use super::parts::{figure, file_links, page, prose, table, table_1, verdicts};
use crate::figures::{Figure, MAX_FIGURES};
use crate::study::Study;
use crate::tables::readable::{self, telling_keys};
use crate::tables::verdicts::tally;
use nashlab_statistics::Summary;
use nashlab_statistics::judgement::Verdict;

/// What the page can link to.
pub(crate) struct Links<'a> {
    pub has_overview: bool,
    /// The other files of the report.
    pub files: Vec<&'a str>,
}

pub(super) fn description(study: &Study) -> Markup {
    let paragraphs = study
        .outline
        .description
        .split("\n\n")
        .filter(|paragraph| !paragraph.is_empty());
    html! { @for paragraph in paragraphs { p { (prose(paragraph)) } } }
}

pub(crate) fn title(study: &Study) -> &str {
    if study.outline.title.is_empty() {
        "A nashlab experiment"
    } else {
        &study.outline.title
    }
}

pub(super) fn size(study: &Study) -> String {
    let total = |count: fn(&Summary) -> usize| {
        study
            .points
            .iter()
            .map(|point| count(&point.summary))
            .sum::<usize>()
    };
    let trials = total(|summary| summary.trials);
    let stalled = total(|summary| summary.stalled);
    let censored = total(|summary| summary.censored);
    format!(
        "Points: {}. Trials: {trials}, of which {stalled} stalled and {censored} were censored.",
        study.points.len()
    )
}

fn not_applicable(study: &Study) -> Markup {
    let mut reasons: BTreeMap<_, usize> = BTreeMap::new();
    let comparisons = study
        .points
        .iter()
        .flat_map(|point| point.comparisons.iter().enumerate());
    for (place, comparison) in
        comparisons.filter(|(_, comparison)| comparison.judgement.verdict == Verdict::NotApplicable)
    {
        *reasons.entry((place, &comparison.reason)).or_default() += 1;
    }
    html! {
        @if !reasons.is_empty() { details {
            summary { "Where a bound does not apply" }
            ul { @for ((bound, reason), points) in reasons { li { (study.bounds[bound].name) ", at " (points) " of the points: " (prose(reason)) } } }
        } }
    }
}

pub(crate) fn render(study: &Study, figures: &[Figure], too_many: bool, links: &Links) -> Vec<u8> {
    let tallies = tally(&[("", study)]);
    let bounds = readable::bounds(study);
    let shapes = readable::own_shapes(study);
    let was_cut = |point: &&crate::point::Measured| {
        point
            .outcomes
            .iter()
            .any(|outcome| outcome.cut == Some(true))
    };
    let cut = study.points.iter().filter(was_cut).count();
    let first = &study.points[0].row;
    let telling = telling_keys(study);
    let shared = study.points[0]
        .settings
        .iter()
        .filter(|setting| telling.iter().all(|key| key.name != setting.key));
    let shared: Vec<&str> = shared.map(|setting| setting.told.as_str()).collect();
    let is_traced = study
        .points
        .iter()
        .flat_map(|point| &point.outcomes)
        .any(|outcome| outcome.trace.is_some());
    let stored = ["experiment.toml", "runs.csv"]
        .into_iter()
        .chain(is_traced.then_some("traces.csv"));
    let derived = links
        .files
        .iter()
        .copied()
        .filter(|name| !name.starts_with("figures/"));
    let navigation = html! {
        @if links.has_overview { a href="../index.html" { "All experiments" } " " }
        a href="#verdicts" { "Verdicts" } " " a href="#points" { "Points" } " " a href="#data" { "Data" }
    };
    let body = html! {
        (description(study))
        @for paragraph in crate::search::paragraphs(study) { p { (prose(&paragraph)) } }
        p.quiet { (size(study)) " Seed: " (first.seed) "." }
        @for failure in &study.failed { p { strong { "Failed: " } (prose(failure)) } }
        @if cut > 0 { p { "At " (cut) " of the points, a flow was cut to between 0 and W_i/d_i." } }

        div.figures { @for item in figures { (figure(item, "", html! {})) } }
        @if too_many {
            p.quiet { "These are the first " (MAX_FIGURES) " figures. Split the experiment to get the rest." }
        }

        h2 #verdicts { "Verdicts" }
        (verdicts(&tallies, None))
        (not_applicable(study))
        (table_1(&readable::table_1(readable::table_1_trends(study))))

        @if !shapes.rows.is_empty() {
            h2 { "Your shapes" }
            p { "“Left” is the exponent of the measured mean divided by the shape: 0 if both grow alike." }
            (table(&shapes))
        }
        @if !study.trends.is_empty() {
            h2 { "Power laws" }
            p { "The intervals cover sampling noise only. Where the last slope differs from the exponent, the exponent depends on the sizes chosen." }
            (table(&readable::fits(study)))
        }
        h2 #points { "Points" }
        p { "For all of them: " (shared.join(", ")) ". With stalled or censored trials, the rounds in which they ended give a lower bound (≥)." }
        (table(&readable::summary(study)))
        @if !bounds.rows.is_empty() { details { summary { "Each point against each bound" } (table(&bounds)) } }

        h2 #data { "Data" }
        (file_links(stored.chain(derived)))
    };
    page(title(study), navigation, body)
}
