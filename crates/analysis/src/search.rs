//! What a search has done and found, in words.

use nashlab_records::text::{counted, inert};
use nashlab_records::{Relation, SearchRecord};
use nashlab_statistics::judgement::Verdict;

use crate::study::Study;
use crate::text::number;

/// Of a longer way to the worst instance, only the start is told.
const MAX_CHANGES: usize = 6;

/// The finding, and then what was tried. Empty unless a search chose the study's point.
pub(crate) fn paragraphs(study: &Study) -> Vec<String> {
    let Some(search) = &study.outline.search else {
        return Vec::new();
    };
    finding(study, search)
        .into_iter()
        .chain([attempts(search)])
        .collect()
}

fn finding(study: &Study, search: &SearchRecord) -> Option<String> {
    let point = study.points.first()?;
    let name = inert(&search.bound);
    let bound = study.bounds.iter().find(|bound| bound.name == name)?;
    let comparison = point
        .comparisons
        .iter()
        .find(|comparison| comparison.bound == name)?;
    let (_, quantity) = study
        .outline
        .quantities()
        .find(|(quantity, _)| *quantity == bound.of)?;
    let mean = point.summary.mean_of(bound.of)?;
    let interval = mean
        .low
        .zip(mean.high)
        .map(|(low, high)| format!(" (95% interval {} to {})", number(low), number(high)));
    let is_finished = point.summary.all_reached();
    let side = if bound.relation == Relation::AtMost {
        "at most"
    } else {
        "at least"
    };
    let ratio = comparison
        .ratio
        .filter(|ratio| ratio.is_finite())
        .map(|ratio| format!(", a ratio of {}", number(ratio)));
    let row = &point.row;
    let evidence = format!(
        "The worst instance found has {} nodes, {} and {}. In {} fresh trials, the mean of `{quantity}` is {}{}{}, where the bound says {side} {}{}.",
        row.n,
        counted(row.edges, "edge"),
        counted(row.tasks, "task"),
        point.summary.trials,
        if is_finished { "" } else { "at least " },
        number(mean.value),
        interval.filter(|_| is_finished).unwrap_or_default(),
        number(comparison.value?),
        ratio.unwrap_or_default(),
    );
    let reason = &comparison.reason;
    Some(match comparison.judgement.verdict {
        Verdict::Violated => format!("`{name}` is violated: {reason}. {evidence}"),
        Verdict::Holds => format!(
            "No violation of `{name}` was found. {evidence} This is no proof: an instance that was not tried may break the bound."
        ),
        Verdict::Undecided | Verdict::NotApplicable => format!(
            "No violation of `{name}` was confirmed, and the closest case is undecided: {reason}. {evidence} This is no proof that the bound holds."
        ),
    })
}

fn attempts(search: &SearchRecord) -> String {
    let mut text = format!(
        "The search varied {}, and set out from {} of the file's points. With an effort of {} it tried {} candidates, in {} trials.",
        search
            .varied
            .join(" and ")
            .replacen(" and ", ", ", search.varied.len().saturating_sub(2)),
        search.origins,
        search.effort,
        search.candidates,
        search.trials
    );
    for (count, what) in [
        (search.solved_exactly, "Known exactly"),
        (
            search.passed_over,
            "Passed over, since the bound could not be judged there",
        ),
        (
            search.cut_short,
            "Cut short for taking too long, which a larger effort would mend",
        ),
    ] {
        if count > 0 {
            text += &format!(" {what}: {count}.");
        }
    }
    let (told, rest) = search
        .changes
        .split_at(search.changes.len().min(MAX_CHANGES));
    text += &format!(" The way to the worst one: {}", told.join("; "));
    if !rest.is_empty() {
        text += &format!("; and {} more", rest.len());
    }
    text + "."
}
