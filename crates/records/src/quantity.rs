//! The numbers that each trial has, as one list. Summaries, bounds and figures loop over it.

use crate::outcome::{Mark, Outcome};
use crate::outline::Outline;
use crate::questions::{Measure, UserBound};

/// A number that each trial has, by its place in [`Outline::quantities`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Quantity(usize);

impl Quantity {
    /// The round in which the trial ended.
    pub const ROUNDS: Self = Self(Measure::Rounds as usize);
    /// The migrations of a trial.
    pub const MOVES: Self = Self(Measure::Moves as usize);

    /// The place of the quantity among those of its experiment.
    pub fn place(self) -> usize {
        self.0
    }

    /// Its place in [`Outcome::further`], unless it has a field of its own.
    pub fn further_place(self) -> Option<usize> {
        self.0.checked_sub(Measure::ALL.len())
    }

    /// Its value at the end of a trial. `None` if it was not recorded, or is no finite number.
    pub fn of(self, trial: &Outcome) -> Option<f64> {
        match self.further_place() {
            Some(place) => *trial.further.get(place)?,
            None => Measure::ALL[self.0].of(trial),
        }
    }

    /// The value in one round of a trace. An average has none there.
    pub fn of_mark(self, mark: &Mark) -> Option<f64> {
        match Measure::ALL.get(self.0) {
            None => *mark.further.get(self.further_place()?)?,
            Some(Measure::Rounds) => Some(mark.round as f64),
            Some(Measure::Moves) => Some(mark.moves as f64),
            Some(Measure::Discrepancy) => mark.discrepancy,
            Some(Measure::Psi0) => Some(mark.psi0),
            Some(Measure::MaxLoadDifference) => Some(mark.max_load_difference),
        }
    }

    /// Stores the value of a measure of the state. [`Mark::further`] must have room for it.
    #[doc(hidden)]
    pub fn record(self, mark: &mut Mark, value: Option<f64>) {
        match Measure::ALL.get(self.0) {
            None => mark.further[self.0 - Measure::ALL.len()] = value,
            Some(Measure::Rounds | Measure::Moves) => {}
            Some(Measure::Discrepancy) => mark.discrepancy = value,
            Some(Measure::Psi0) => mark.psi0 = value.unwrap_or(f64::NAN),
            Some(Measure::MaxLoadDifference) => {
                mark.max_load_difference = value.unwrap_or(f64::NAN)
            }
        }
    }
}

impl Outline {
    /// The names of the columns in [`Outcome::further`].
    pub fn further_columns(&self) -> impl Iterator<Item = &str> {
        self.measures
            .iter()
            .chain(&self.averages)
            .map(String::as_str)
    }

    /// Each number that a trial of this experiment has, with its name in `runs.csv` and in formulas.
    pub fn quantities(&self) -> impl Iterator<Item = (Quantity, &str)> {
        let fixed = Measure::ALL.iter().map(|measure| measure.name());
        (0..).map(Quantity).zip(fixed.chain(self.further_columns()))
    }

    /// The quantity with this name.
    pub fn quantity(&self, name: &str) -> Option<Quantity> {
        self.quantities()
            .find(|known| known.1 == name)
            .map(|known| known.0)
    }
}

impl UserBound {
    /// The name of the quantity that it bounds.
    pub fn quantity(&self) -> &str {
        self.of_further.as_deref().unwrap_or(self.of.name())
    }
}
