//! For each claim of the paper: how many points bear it out, and how nearly.

use std::collections::{BTreeMap, HashMap};

use polars::prelude::{ChunkAgg, DataFrame};

use super::table::{Cell, Table};
use crate::frames::{Columns, floats, groups, rows_with, texts};
use crate::study::Study;
use crate::theory::bounds::Verdict;

/// The points to which one claim applies.
pub(crate) struct Tally {
    pub name: String,
    pub statement: String,
    pub holds: u64,
    pub undecided: u64,
    pub violated: u64,
    /// The least and the greatest mean over its bound.
    pub ratios: Option<(f64, f64)>,
    /// The experiments on which [`Self::verdict`] rests.
    pub evidence: Vec<String>,
}

/// One point on one claim.
struct Row<'a> {
    /// Its place in the table, its name and its statement.
    claim: ((bool, u64), &'a str, &'a str),
    verdict: Verdict,
    ratio: Option<f64>,
    experiment: &'a str,
}

impl Tally {
    fn of(name: &str, statement: &str, rows: &DataFrame) -> Self {
        let with = |verdict: Verdict| rows_with(rows, "verdict", verdict.name());
        let mut tally = Self {
            name: name.to_owned(),
            statement: statement.to_owned(),
            holds: with(Verdict::Holds).height() as u64,
            undecided: with(Verdict::Undecided).height() as u64,
            violated: with(Verdict::Violated).height() as u64,
            ratios: floats(rows, "ratio").min_max(),
            evidence: Vec::new(),
        };
        tally.evidence = texts(&with(tally.verdict()), "experiment");
        tally.evidence.dedup();
        tally
    }

    /// One violation decides. Without one, a claim holds if it does wherever the trials suffice.
    pub fn verdict(&self) -> Verdict {
        match (self.violated, self.holds) {
            (1.., _) => Verdict::Violated,
            (0, 1..) => Verdict::Holds,
            (0, 0) => Verdict::Undecided,
        }
    }
}

/// Of studies with their names. A point that several have counts once, where it has the most trials.
pub(crate) fn tally(studies: &[(&str, &Study)]) -> Vec<Tally> {
    let mut best: HashMap<&str, (usize, &str)> = HashMap::new();
    for (name, study) in studies {
        for point in &study.points {
            let known = best.entry(&point.row.point).or_default();
            *known = (*known).max((point.summary.trials, name));
        }
    }
    let mut rows = Vec::new();
    for &(experiment, study) in studies {
        for point in study
            .points
            .iter()
            .filter(|point| best[point.row.point.as_str()].1 == experiment)
        {
            rows.extend((0..).zip(&study.bounds).zip(&point.comparisons).map(
                |((place, bound), comparison)| Row {
                    claim: ((false, place), &bound.name, &bound.statement),
                    verdict: comparison.verdict,
                    ratio: comparison.ratio,
                    experiment,
                },
            ));
            rows.extend(point.claims.iter().map(|claim| Row {
                claim: (
                    (true, claim.subject.order),
                    &claim.subject.name,
                    &claim.subject.statement,
                ),
                verdict: claim.verdict,
                ratio: None,
                experiment,
            }));
        }
    }
    rows.retain(|row| row.verdict != Verdict::NotApplicable);
    rows.sort_by_key(|row| row.claim);
    let mut numbers: BTreeMap<_, u64> = rows.iter().map(|row| (row.claim, 0)).collect();
    numbers
        .values_mut()
        .zip(0..)
        .for_each(|(number, next)| *number = next);
    let frame = Columns::of(&rows)
        .count("claim", |row| numbers[&row.claim])
        .text("verdict", |row| row.verdict.name())
        .float("ratio", |row| row.ratio)
        .text("experiment", |row| row.experiment);
    let claims = numbers.keys().zip(groups(&frame.frame(), "claim"));
    claims
        .map(|((_, name, statement), rows)| Tally::of(name, statement, &rows))
        .collect()
}

pub(crate) fn table(tallies: &[Tally]) -> Table {
    let row = |tally: &Tally| {
        let ratio =
            |pick: fn((f64, f64)) -> f64| tally.ratios.map(pick).map_or(Cell::EMPTY, Cell::Number);
        let counts = [tally.holds, tally.undecided, tally.violated].map(Cell::Count);
        let start = [
            Cell::Text(tally.name.clone()),
            Cell::Verdict(tally.verdict()),
        ];
        [
            &start[..],
            &counts,
            &[ratio(|ratios| ratios.0), ratio(|ratios| ratios.1)],
        ]
        .concat()
    };
    let headings = [
        "claim",
        "verdict",
        "holds",
        "undecided",
        "violated",
        "least mean / bound",
        "greatest",
    ];
    Table::new(&headings, tallies.iter().map(row).collect())
}
