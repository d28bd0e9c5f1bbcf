//! When a trial ends.

use std::cmp::Ordering;

use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

use crate::error::{ModelError, refuse};
use crate::instance::{Instance, is_narrow, largest_product};
use crate::measure_list::{Potential, StateMeasure};
use crate::measures::{Held, Survey, is_above_at, is_at_most};
use crate::potentials::{
    Balance, critical_level, exact_psi0, extreme_loads, extremes_by_speed, load_difference,
};
use crate::schedule::Schedule;
use crate::speeds::Speeds;
use crate::state::{Loads, State};
use crate::units::float;
use crate::weights::Weights;

/// Floats decide a comparison unless they are this close. It is wider than the rounding error of a
/// sum over the most nodes.
const NEAR: f64 = 1e-8;

/// A stop condition.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Goal {
    /// No task gains by moving: `ℓᵢ − ℓⱼ ≤ w/sⱼ` on every arc, with `w` the lightest task on `i`.
    Nash,
    /// No arc is active: `ℓᵢ − ℓⱼ ≤ 1/sⱼ`, or at most the threshold that a formula gives.
    Threshold,
    /// `(1 − ε)·ℓᵢ − ℓⱼ ≤ 1/sⱼ` on every arc, with ε as numerator and denominator.
    ApproxNash(u64, u64),
    /// `Ψ₀ ≤ 4ψ_c`, with `ψ_c = 16·n·Δ·s_max/λ₂`, for this λ₂.
    Potential(f64),
    /// Ψ₀ is at most this.
    Psi0(Level),
    /// The largest load less the smallest is at most this.
    Discrepancy(Level),
    /// This round has been made. It is reached even if nothing can move.
    Round(u64),
    /// A measure is at most a level: see [`Self::at_most`].
    Measure(MeasureLevel),
}

/// One of a setup's measures, with a level that may be negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MeasureLevel {
    pub(crate) place: usize,
    size: Level,
    is_negative: bool,
}

impl MeasureLevel {
    fn value(self) -> BigRational {
        if self.is_negative {
            -self.size.value()
        } else {
            self.size.value()
        }
    }
}

/// A fraction that is not negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Level(u128, u128);

impl Level {
    /// `None` if it is negative, or its numerator or denominator has more than 128 bits.
    pub fn new(value: &BigRational) -> Option<Self> {
        Some(Self(value.numer().to_u128()?, value.denom().to_u128()?))
    }

    fn value(self) -> BigRational {
        BigRational::new_raw(self.0.into(), self.1.into())
    }
}

impl Goal {
    /// The goal that `measure`, which stands at `place` in [`Setup::measures`](crate::Setup::measures),
    /// is at most `level`. `None` if the level has more than 128 bits above or below the line, or is
    /// negative although the measure never is.
    pub fn at_most(measure: &StateMeasure, place: usize, level: &BigRational) -> Option<Self> {
        Some(match measure.potential {
            Some(Potential::Discrepancy) => Self::Discrepancy(Level::new(level)?),
            Some(Potential::Psi0) => Self::Psi0(Level::new(level)?),
            Some(Potential::MaxLoadDifference) if level.is_negative() => return None,
            Some(Potential::MaxLoadDifference) | None => Self::Measure(MeasureLevel {
                place,
                size: Level::new(&level.abs())?,
                is_negative: level.is_negative(),
            }),
        })
    }
    /// # Errors
    /// If ε or λ₂ is out of range, or the comparisons would outgrow 127 bits.
    pub fn check(self, instance: &Instance) -> Result<(), ModelError> {
        match self {
            Self::ApproxNash(above, below) if above == 0 || above >= below => refuse(
                "epsilon",
                "ε must lie between 0 and 1",
                "use a value such as 0.1",
            ),
            Self::ApproxNash(_, below) => instance.check_width(below, "epsilon"),
            Self::Potential(lambda2) if !(1e-30..1e30).contains(&lambda2) => {
                refuse("graph", "λ₂ must be positive", "use a connected graph")
            }
            Self::Measure(goal) if goal.place >= instance.setup.measures.len() => refuse(
                "until",
                "the goal is a measure that the setup lacks",
                "add it to the setup",
            ),
            _ => Ok(()),
        }
    }

    /// Whether loads of these weights and speeds can be compared exactly, within 127 bits.
    pub fn fits(self, weights: &Weights, speeds: &Speeds) -> bool {
        let factor = if let Self::ApproxNash(_, below) = self {
            below
        } else {
            1
        };
        is_narrow(largest_product(weights, speeds), factor)
    }

    /// Whether the goal, which must have passed [`Self::check`], holds in `state`, taken as round 0.
    pub fn holds(self, instance: &Instance, state: &State) -> bool {
        self == Self::Round(0)
            || Watch::new(self, instance).holds(instance, state, 0, std::iter::empty)
    }

    /// `Greater` if this goal holds only where `other` does, and so cannot be reached before it.
    /// `None` for goals of different kinds.
    pub fn compare_difficulty(self, other: Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Round(own), Self::Round(other)) => Some(own.cmp(&other)),
            (Self::Psi0(own), Self::Psi0(other))
            | (Self::Discrepancy(own), Self::Discrepancy(other)) => {
                Some(other.value().cmp(&own.value()))
            }
            (Self::ApproxNash(above, below), Self::ApproxNash(other_above, other_below)) => Some(
                (u128::from(other_above) * u128::from(below))
                    .cmp(&(u128::from(above) * u128::from(other_below))),
            ),
            (Self::Measure(own), Self::Measure(other)) if own.place == other.place => {
                Some(other.value().cmp(&own.value()))
            }
            _ => (self == other).then_some(Ordering::Equal),
        }
    }

    /// The level, if the goal is one of Ψ₀.
    pub(crate) fn psi0_level(self, instance: &Instance) -> Option<BigRational> {
        match self {
            Self::Potential(lambda2) => critical_level(instance, lambda2),
            Self::Psi0(level) => Some(level.value()),
            _ => None,
        }
    }
}

/// A goal stays unmet until so many more tasks have moved.
pub(crate) enum Guard {
    /// Anywhere.
    Moves(u64),
    /// From or to the watched nodes.
    WatchedMoves(u64),
}

/// Tests one goal round after round, mostly in O(1). What it remembers never changes an answer.
pub(crate) struct Watch {
    pub goal: Goal,
    /// The level of a measure, exactly and rounded.
    level: (BigRational, f64),
    /// Two nodes that were last seen to break the goal. They usually still do.
    witness: Option<(usize, usize)>,
    /// Nodes that keep a measure above its level while they have these weights.
    extremes: Vec<usize>,
    extreme_weights: Vec<i128>,
    balance: Option<Balance>,
    /// Ψ₀ stays above the level until there have been this many moves in all.
    safe_until: u128,
}

impl Watch {
    pub fn new(goal: Goal, instance: &Instance) -> Self {
        let level = match goal {
            Goal::Discrepancy(level) => level.value(),
            Goal::Measure(level) => level.value(),
            _ => goal.psi0_level(instance).unwrap_or_default(),
        };
        let rounded = level.to_f64().unwrap_or(f64::INFINITY);
        Self {
            goal,
            level: (level, rounded),
            witness: None,
            extremes: Vec::new(),
            extreme_weights: Vec::new(),
            balance: None,
            safe_until: 0,
        }
    }

    /// `moves` counts from the trial's start. `suspects` are the nodes to search first.
    #[inline]
    pub fn holds<I: Iterator<Item = usize>>(
        &mut self,
        instance: &Instance,
        loads: &impl Loads,
        moves: u128,
        suspects: impl FnOnce() -> I,
    ) -> bool {
        let gap = |i, j| instance.gap_in(loads, i, j);
        let unit = i128::from(instance.setup.weights.denominator());
        match self.goal {
            Goal::Nash => self.no_arc(instance, loads, suspects, |i, j| {
                loads
                    .lightest(i)
                    .is_some_and(|task| gap(i, j) > i128::from(task) * instance.speed(i))
            }),
            Goal::Threshold => self.no_arc(instance, loads, suspects, |i, j| {
                instance.exceeds_threshold(loads, i, j)
            }),
            Goal::ApproxNash(above, below) => self.no_arc(instance, loads, suspects, |i, j| {
                i128::from(below - above) * loads.weight(i) * instance.speed(j)
                    > i128::from(below) * (loads.weight(j) + unit) * instance.speed(i)
            }),
            Goal::Potential(_) | Goal::Psi0(_) => {
                moves >= self.safe_until && self.psi0_is_low(instance, loads, moves)
            }
            Goal::Discrepancy(_) => self.discrepancy_is_low(instance, loads),
            Goal::Measure(goal) => {
                let weights = || self.extremes.iter().map(|&node| loads.weight(node));
                if !self.extremes.is_empty() && weights().eq(self.extreme_weights.iter().copied()) {
                    return false;
                }
                let survey = Survey::new(instance, Held::Tasks(loads));
                // A round that moves one task must not cost a pass over all nodes.
                let is_still_high = matches!(
                    instance.setup.schedule,
                    Schedule::RandomTask | Schedule::RandomEdge
                ) && is_above_at(
                    &instance.setup.measures[goal.place],
                    &survey,
                    self.level.1,
                    &self.extremes,
                );
                let is_low = !is_still_high && self.measure_is_low(goal.place, &survey);
                // Tasks that come and go change the mean load, and so perhaps the measure.
                self.extremes
                    .retain(|_| !is_low && !instance.setup.is_open());
                self.extreme_weights.clear();
                self.extreme_weights
                    .extend(self.extremes.iter().map(|&node| loads.weight(node)));
                is_low
            }
            Goal::Round(_) => false,
        }
    }

    /// Whether the measure at `place` is at most the goal's level.
    pub fn measure_is_low(&mut self, place: usize, survey: &Survey) -> bool {
        is_at_most(
            &survey.instance.setup.measures[place],
            survey,
            &self.level,
            &mut self.extremes,
        )
    }

    /// After a look that found the goal unmet: how long it surely stays so while tasks only move. It adds
    /// some nodes to `watched`. `moves` counts from the trial's start.
    pub fn guard(
        &self,
        instance: &Instance,
        state: &State,
        moves: u128,
        watched: &mut Vec<usize>,
    ) -> Guard {
        match self.witness {
            Some((i, j)) => {
                watched.extend([i, j]);
                // A move changes each load by at most 1.
                Guard::WatchedMoves(((self.margin(instance, state, (i, j)) / 2.0) as u64).max(1))
            }
            None if !self.extremes.is_empty() => {
                watched.extend(&self.extremes);
                Guard::WatchedMoves(1)
            }
            None => Guard::Moves(
                u64::try_from(self.safe_until.saturating_sub(moves))
                    .map_or(u64::MAX, |moves| moves.max(1)),
            ),
        }
    }

    /// By how much load, at least, the two nodes break the goal.
    fn margin(&self, instance: &Instance, state: &State, (i, j): (usize, usize)) -> f64 {
        let setup = &instance.setup;
        let load = |node: usize| {
            float(state.weight(node)) / (setup.weights.denominator() as f64 * setup.speeds.of(node))
        };
        let allowed = match (self.goal, &instance.compiled) {
            (Goal::Discrepancy(_), _) => self.level.1,
            (Goal::Threshold, Some(compiled)) => compiled.arcs[compiled.kind(i, j)].threshold,
            (Goal::ApproxNash(above, below), _) => 1.0 + load(i) * above as f64 / below as f64,
            _ => 1.0,
        };
        load(i) * (1.0 - 1e-12) - load(j) - allowed
    }

    /// The level of Ψ₀ or of the discrepancy, as a float.
    pub fn rounded_level(&self) -> f64 {
        self.level.1
    }

    /// Whether no arc `breaks` the goal.
    #[inline]
    fn no_arc<I: Iterator<Item = usize>>(
        &mut self,
        instance: &Instance,
        loads: &impl Loads,
        suspects: impl FnOnce() -> I,
        breaks: impl Fn(usize, usize) -> bool,
    ) -> bool {
        let graph = &instance.setup.graph;
        let breaks = |&(i, j): &(usize, usize)| breaks(i, j);
        self.witness = self.witness.filter(breaks).or_else(|| {
            if graph.is_complete() {
                let (highest, lowest) = extremes_by_speed(instance, loads);
                let sources = highest
                    .into_iter()
                    .chain((0..graph.nodes()).filter(|_| self.goal == Goal::Nash));
                sources
                    .flat_map(|i| lowest.iter().map(move |&j| (i, j)))
                    .find(breaks)
            } else {
                // An arc that breaks the goal is usually near the last one that did.
                let last = self.witness.map_or(0, |arc| arc.0);
                suspects()
                    .chain(last..graph.nodes())
                    .chain(0..last)
                    .find_map(|i| graph.neighbours(i).map(|j| (i, j)).find(breaks))
            }
        });
        self.witness.is_none()
    }

    fn psi0_is_low(&mut self, instance: &Instance, loads: &impl Loads, moves: u128) -> bool {
        let is_open = instance.setup.is_open();
        self.balance.take_if(|_| is_open);
        let balance = self
            .balance
            .get_or_insert_with(|| Balance::new(instance, loads));
        let psi0 = balance.rough_psi0(instance, loads);
        let level = self.level.1;
        if (psi0 - level).abs() <= NEAR * level {
            return exact_psi0(instance, loads) <= self.level.0;
        }
        // √Ψ₀ is a norm of the deviations, and one move changes it by at most √2.
        if !is_open {
            self.safe_until = moves + ((psi0.sqrt() * (1.0 - NEAR) - level.sqrt()) / 1.5) as u128;
        }
        psi0 < level
    }

    fn discrepancy_is_low(&mut self, instance: &Instance, loads: &impl Loads) -> bool {
        let setup = &instance.setup;
        let (exact, level) = &self.level;
        let is_too_far = |&(i, j): &(usize, usize)| {
            let units =
                setup.weights.denominator() as f64 * setup.speeds.of(i) * float(instance.speed(j));
            let difference = float(instance.gap_in(loads, i, j)) / units;
            if (difference - level).abs() <= NEAR * level {
                load_difference(instance, loads, (i, j)) > *exact
            } else {
                difference > *level
            }
        };
        self.witness = self
            .witness
            .filter(is_too_far)
            .or_else(|| Some(among_neighbours(instance, loads, self.witness?)?).filter(is_too_far))
            .or_else(|| Some(extreme_loads(instance, loads)).filter(is_too_far));
        self.witness.is_none()
    }
}

/// The heaviest node around `high` and the lightest around `low`, where a single move has likely put them.
fn among_neighbours(
    instance: &Instance,
    loads: &impl Loads,
    (high, low): (usize, usize),
) -> Option<(usize, usize)> {
    let graph = &instance.setup.graph;
    let heavier = |best: usize, node: usize| {
        if instance.gap_in(loads, node, best) > 0 {
            node
        } else {
            best
        }
    };
    let lighter = |best: usize, node: usize| {
        if instance.gap_in(loads, node, best) < 0 {
            node
        } else {
            best
        }
    };
    (!graph.is_complete()).then(|| {
        (
            graph.neighbours(high).fold(high, heavier),
            graph.neighbours(low).fold(low, lighter),
        )
    })
}
