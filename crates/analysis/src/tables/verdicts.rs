//! For each claim of the paper: how many points bear it out, and how nearly.

use std::collections::{BTreeMap, HashMap};

use super::table::{Cell, Table};
use crate::study::Study;
use crate::theory::bounds::{Bound, Verdict};
use crate::theory::claims::Kind;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Subject {
    Mean(Bound),
    Other(Kind),
}

/// The points to which one claim applies.
#[derive(Default)]
pub(crate) struct Tally {
    pub name: String,
    pub statement: String,
    pub holds: u64,
    pub undecided: u64,
    pub violated: u64,
    /// The least and the greatest mean over its bound.
    pub ratios: Option<(f64, f64)>,
    /// The experiments that gave each verdict.
    sources: Vec<(Verdict, String)>,
}

impl Tally {
    fn add(&mut self, verdict: Verdict, ratio: Option<f64>, experiment: &str) {
        match verdict {
            Verdict::NotApplicable => return,
            Verdict::Holds => self.holds += 1,
            Verdict::Undecided => self.undecided += 1,
            Verdict::Violated => self.violated += 1,
        }
        if let Some(ratio) = ratio {
            self.ratios = Some(self.ratios.map_or((ratio, ratio), |(least, most)| {
                (least.min(ratio), most.max(ratio))
            }));
        }
        if !self
            .sources
            .iter()
            .any(|source| (source.0, source.1.as_str()) == (verdict, experiment))
        {
            self.sources.push((verdict, experiment.to_owned()));
        }
    }

    /// The experiments on which [`Self::verdict`] rests.
    pub fn evidence(&self) -> impl Iterator<Item = &str> {
        self.sources
            .iter()
            .filter(|source| source.0 == self.verdict())
            .map(|source| source.1.as_str())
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
    let mut tallies: BTreeMap<Subject, Tally> = BTreeMap::new();
    let mut best: HashMap<&str, (usize, &str)> = HashMap::new();
    for (name, study) in studies {
        for point in &study.points {
            let known = best.entry(&point.row.point).or_default();
            *known = (*known).max((point.summary.trials, name));
        }
    }
    for (name, study) in studies {
        for point in study
            .points
            .iter()
            .filter(|point| best[point.row.point.as_str()].1 == *name)
        {
            for comparison in &point.comparisons {
                tallies
                    .entry(Subject::Mean(comparison.bound))
                    .or_default()
                    .add(comparison.verdict, comparison.ratio, name);
            }
            for claim in &point.claims {
                tallies.entry(Subject::Other(claim.kind)).or_default().add(
                    claim.verdict,
                    None,
                    name,
                );
            }
        }
    }
    let named = |(subject, tally): (Subject, Tally)| match subject {
        Subject::Mean(bound) => Tally {
            name: bound.name().to_owned(),
            statement: bound.statement().to_owned(),
            ..tally
        },
        Subject::Other(kind) => Tally {
            name: kind.name(),
            statement: kind.statement(),
            ..tally
        },
    };
    tallies
        .into_iter()
        .map(named)
        .filter(|tally| !tally.sources.is_empty())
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
    Table::new(headings.to_vec(), tallies.iter().map(row).collect())
}
