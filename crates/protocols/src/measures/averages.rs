//! The means of the measures over some rounds of a trial.

use serde::{Deserialize, Serialize};

use super::evaluate::averaged;
use super::survey::Survey;
use crate::measure_list::{Averaging, StateMeasure};

/// A sum whose bits depend only on its terms, and not on how many of them were added at once.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Sum {
    earlier: f64,
    /// The last term, and how often it has come in a row.
    last: f64,
    repeats: u64,
}

impl Sum {
    fn add(&mut self, term: f64, times: u64) {
        if term != self.last {
            *self = Self {
                earlier: self.total(),
                last: term,
                repeats: 0,
            };
        }
        self.repeats += times;
    }

    fn total(self) -> f64 {
        self.earlier + self.last * self.repeats as f64
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Averages {
    /// The next round that counts.
    next: u64,
    every: u64,
    rounds: u64,
    /// By measure.
    sums: Vec<Sum>,
}

impl Averages {
    pub fn new(Averaging { from, every }: Averaging, measures: usize) -> Self {
        Self {
            next: from,
            every: every.get(),
            rounds: 0,
            sums: vec![Sum::default(); measures],
        }
    }

    /// The next round that counts. The state at its end must be observed before it changes.
    pub fn next_round(&self) -> u64 {
        self.next
    }

    /// Takes the state of `survey` for that of all rounds up to `round` that are not yet counted.
    #[inline]
    pub fn observe(&mut self, round: u64, survey: &Survey) {
        if round < self.next {
            return;
        }
        let times = (round - self.next) / self.every + 1;
        self.next = self.next.saturating_add(times.saturating_mul(self.every));
        self.rounds += times;
        let potentials = survey.rough_potentials();
        let value = |measure: &StateMeasure| {
            measure.potential.map_or_else(
                || averaged(measure, survey),
                |potential| potentials.get(potential),
            )
        };
        for (sum, measure) in self.sums.iter_mut().zip(&survey.instance.setup.measures) {
            sum.add(value(measure), times);
        }
    }

    /// `None` for a measure that was no finite number in some round, and for all if no round counts.
    pub fn means(&self) -> Vec<Option<f64>> {
        let mean =
            |sum: &Sum| Some(sum.total() / self.rounds as f64).filter(|mean| mean.is_finite());
        self.sums.iter().map(mean).collect()
    }
}
