//! The main results of a collection as sentences. Every word of a verdict comes from the numbers.

use maud::{Markup, html};

use super::parts::{link, prose};
use crate::study::Study;
use crate::tables::verdicts::{Source, Tally, distinct};
use crate::text::number;
use nashlab_statistics::judgement::Verdict;
use nashlab_statistics::paper::BOUNDS;

/// A mean within this share of `predicted` counts as near it.
const NEAR: f64 = 0.05;

pub(super) fn findings(studies: &[(&str, &Study)], tallies: &[Tally]) -> Vec<Markup> {
    let of_the_paper = tallies
        .iter()
        .filter(|tally| tally.source == Source::PaperOnTheMean)
        .filter_map(|tally| {
            let bound = BOUNDS.iter().find(|bound| bound.name == tally.name)?;
            Some(sentence(html! { (bound.subject) }, tally))
        });
    let own = tallies.iter().filter(|tally| tally.source == Source::Own);
    let own = own.map(|tally| sentence(html! { "The bound “" (prose(&tally.name)) "”" }, tally));
    prediction(studies)
        .into_iter()
        .chain(of_the_paper)
        .chain(own)
        .collect()
}

fn sentence(subject: Markup, tally: &Tally) -> Markup {
    let points = tally.holds + tally.undecided + tally.violated;
    html! {
        (subject) " "
        @match tally.verdict() {
            Verdict::Violated => { strong { "is violated" } " at " (tally.violated) " of " (points) " points" }
            Verdict::Holds => { strong { "holds" } @if points == 1 { " at its one point" } @else { " at all " (points) " points" } }
            _ => { strong { "is undecided" } " at " (tally.undecided) " of " (points) " points, and violated at none" }
        }
        @if let Some((least, most)) = tally.ratios {
            @if points == 1 { ". The mean is " } @else { ". The means are " (number(least)) " to " }
            (number(most)) " times the bound"
        }
        @if tally.verdict() == Verdict::Violated || tally.source == Source::Own {
            @for (place, name) in tally.evidence.iter().enumerate() { @if place == 0 { ". See " } @else { ", " } (link(name)) }
        }
        "."
    }
}

fn prediction(studies: &[(&str, &Study)]) -> Option<Markup> {
    let points = distinct(studies)
        .into_iter()
        .filter(|(_, _, point)| point.summary.all_reached() && point.row.until != "nash");
    let ratios: Vec<f64> = points
        .filter_map(|(_, _, point)| {
            Some(
                point.summary.rounds.value
                    / point.facts.predicted.filter(|&rounds| rounds > 0.0)?,
            )
        })
        .collect();
    let [least, most] = [f64::min, f64::max].map(|pick| ratios.iter().copied().reduce(pick));
    let near = ratios
        .iter()
        .filter(|ratio| (*ratio - 1.0).abs() <= NEAR)
        .count();
    Some(html! {
        "Continuous diffusion " strong { "predicts the rounds to within " (100.0 * NEAR) "%" } " at " (near) " of " (ratios.len())
        " points with a goal on the potential. The means are " (number(least?)) " to " (number(most?)) " times the prediction."
    })
}
