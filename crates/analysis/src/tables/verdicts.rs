//! For each claim: how many points bear it out, and how nearly.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap, HashSet};

use polars::prelude::{ChunkAgg, DataFrame};

use super::table::{Cell, Table};
use crate::frames::{Columns, floats, groups, rows_with, texts};
use crate::point::Measured;
use crate::study::Study;
use nashlab_statistics::claims::Claim;
use nashlab_statistics::judgement::{Judgement, Verdict};

/// The place of the experiments' own claims.
const OWN: (bool, u64) = (false, 0);

/// The points to which one claim applies.
pub(crate) struct Tally {
    pub name: String,
    pub statement: String,
    /// Whose it is, and about what.
    pub source: Source,
    pub holds: u64,
    pub undecided: u64,
    pub violated: u64,
    /// The least and the greatest mean over its bound.
    pub ratios: Option<(f64, f64)>,
    /// The experiments on which [`Self::verdict`] rests.
    pub evidence: Vec<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Source {
    Own,
    PaperOnTheMean,
    PaperOnTheTail,
}

/// One point on one claim.
struct PointVerdict<'a> {
    /// The claim's place in the table, its name and its statement.
    claim: ((bool, u64), &'a str, &'a str),
    judgement: Judgement,
    ratio: Option<f64>,
    experiment: &'a str,
}

impl Tally {
    fn of(order: (bool, u64), name: &str, statement: &str, rows: &DataFrame) -> Self {
        let with = |verdict: Verdict| rows_with(rows, "verdict", verdict.name());
        let mut tally = Self {
            name: name.to_owned(),
            statement: statement.to_owned(),
            source: match order {
                OWN => Source::Own,
                (false, _) => Source::PaperOnTheMean,
                (true, _) => Source::PaperOnTheTail,
            },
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

    /// One violation decides. A claim holds only if it does at every point.
    pub fn verdict(&self) -> Verdict {
        match (self.violated, self.undecided) {
            (1.., _) => Verdict::Violated,
            (0, 0) => Verdict::Holds,
            (0, 1..) => Verdict::Undecided,
        }
    }
}

/// The points of studies with their names. One that several have, also under other seeds, comes
/// once: where it has the most trials.
pub(crate) fn distinct<'a>(
    studies: &[(&'a str, &'a Study)],
) -> Vec<(&'a str, &'a Study, &'a Measured)> {
    let mut best: HashMap<_, (usize, Reverse<usize>)> = HashMap::new();
    let all: Vec<_> = studies
        .iter()
        .flat_map(|&(name, study)| study.points.iter().map(move |point| (name, study, point)))
        .collect();
    for (place, (_, study, point)) in all.iter().enumerate() {
        let cells = study
            .outline
            .columns()
            .into_iter()
            .map(|column| (column, point.row.cell(column)));
        let telling = cells.filter(|(column, cell)| {
            !cell.is_empty() && !["point", "seed", "max_rounds"].contains(column)
        });
        let known = best.entry(Vec::from_iter(telling)).or_default();
        *known = (*known).max((point.summary.trials, Reverse(place)));
    }
    let mut places: Vec<usize> = best.into_values().map(|(_, place)| place.0).collect();
    places.sort_unstable();
    places.into_iter().map(|place| all[place]).collect()
}

/// The experiments' own claims come first. Repeated points do not count, nor do those that end in round 0.
pub(crate) fn tally(studies: &[(&str, &Study)]) -> Vec<Tally> {
    let counted: HashSet<_> = distinct(studies)
        .into_iter()
        .map(|(name, _, point)| (name, &point.row.point))
        .collect();
    let mut rows = Vec::new();
    for &(experiment, study) in studies {
        for point in &study.points {
            let bounds = (1..).zip(&study.bounds).zip(&point.comparisons).map(
                |((place, bound), comparison)| {
                    let order = if bound.paper.is_some() {
                        (false, place)
                    } else {
                        OWN
                    };
                    (
                        (order, &bound.name, &bound.statement),
                        comparison.judgement,
                        comparison.ratio,
                    )
                },
            );
            let claims = point.claims.iter().map(
                |Claim {
                     subject, judgement, ..
                 }| {
                    (
                        (
                            (subject.order > 0, subject.order),
                            &subject.name,
                            &subject.statement,
                        ),
                        *judgement,
                        None,
                    )
                },
            );
            for ((order, name, statement), judgement, ratio) in bounds.chain(claims) {
                let counts = (order == OWN || counted.contains(&(experiment, &point.row.point)))
                    && (!point.ends_at_once() || judgement.verdict == Verdict::Violated);
                if counts && judgement.verdict != Verdict::NotApplicable {
                    rows.push(PointVerdict {
                        claim: (order, name, statement),
                        judgement,
                        ratio,
                        experiment,
                    });
                }
            }
        }
    }
    rows.sort_by_key(|row| row.claim);
    let mut numbers: BTreeMap<_, u64> = rows.iter().map(|row| (row.claim, 0)).collect();
    let mut tests: HashMap<_, usize> = HashMap::new();
    rows.iter()
        .for_each(|row| *tests.entry(row.claim).or_default() += 1);
    numbers
        .values_mut()
        .zip(0..)
        .for_each(|(number, next)| *number = next);
    let frame = Columns::of(&rows)
        .count("claim", |row| numbers[&row.claim])
        .text("verdict", |row| {
            row.judgement.among(tests[&row.claim]).verdict.name()
        })
        .float("ratio", |row| row.ratio)
        .text("experiment", |row| row.experiment);
    let claims = numbers.keys().zip(groups(&frame.frame(), "claim"));
    claims
        .map(|((order, name, statement), rows)| Tally::of(*order, name, statement, &rows))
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
