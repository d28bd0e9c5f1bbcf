//! When a trial ends.

use num_rational::BigRational;

use crate::error::{ModelError, refuse};
use crate::instance::{Instance, is_narrow, largest_product};
use crate::potentials::{Balance, Measures, critical_level, exact_psi0};
use crate::speeds::Speeds;
use crate::state::State;
use crate::weights::Weights;

/// A stop condition.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Goal {
    /// No task gains by moving: `ℓᵢ − ℓⱼ ≤ w/sⱼ` on every arc, with `w` the lightest task on `i`.
    Nash,
    /// No arc is active: `ℓᵢ − ℓⱼ ≤ 1/sⱼ`.
    Threshold,
    /// `(1 − ε)·ℓᵢ − ℓⱼ ≤ 1/sⱼ` on every arc, with ε as numerator and denominator.
    ApproxNash(u64, u64),
    /// `Ψ₀ ≤ 4ψ_c`, with `ψ_c = 16·n·Δ·s_max/λ₂`, for this λ₂.
    Potential(f64),
}

impl Goal {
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

    /// Whether the goal, which must have passed [`Self::check`], holds in `state`.
    pub fn holds(self, instance: &Instance, state: &State) -> bool {
        Watch::new(self, instance, state).holds(instance, state, 0, std::iter::empty)
    }
}

/// Tests one goal round after round, mostly in O(1). What it remembers never changes an answer.
pub(crate) struct Watch {
    goal: Goal,
    /// An arc that was last seen to break the goal. It usually still does.
    witness: Option<(usize, usize)>,
    potential: Option<PotentialWatch>,
}

struct PotentialWatch {
    balance: Balance,
    level: (BigRational, f64),
    /// Ψ₀ stays above the level until there have been this many moves in all.
    safe_until: u128,
}

impl Watch {
    pub fn new(goal: Goal, instance: &Instance, state: &State) -> Self {
        let level = if let Goal::Potential(lambda2) = goal {
            critical_level(instance, lambda2)
        } else {
            None
        };
        let potential = level.map(|level| PotentialWatch {
            balance: Balance::new(instance, state),
            level,
            safe_until: 0,
        });
        Self {
            goal,
            witness: None,
            potential,
        }
    }

    /// `moves` counts from the trial's start. `suspects` are the nodes to search first.
    pub fn holds<I: Iterator<Item = usize>>(
        &mut self,
        instance: &Instance,
        state: &State,
        moves: u128,
        suspects: impl FnOnce() -> I,
    ) -> bool {
        if let Some(potential) = &mut self.potential {
            return potential.holds(instance, state, moves);
        }
        let goal = self.goal;
        let breaks = |&(i, j): &(usize, usize)| breaks(goal, instance, state, i, j);
        let graph = &instance.setup.graph;
        self.witness = self.witness.filter(breaks).or_else(|| {
            if graph.is_complete() {
                let (highest, lowest) = extremes(instance, state);
                let sources = highest
                    .into_iter()
                    .chain((0..graph.nodes()).filter(|_| goal == Goal::Nash));
                sources
                    .flat_map(|i| lowest.iter().map(move |&j| (i, j)))
                    .find(breaks)
            } else {
                suspects()
                    .chain(0..graph.nodes())
                    .find_map(|i| graph.neighbours(i).map(|j| (i, j)).find(breaks))
            }
        });
        self.witness.is_none()
    }
}

fn breaks(goal: Goal, instance: &Instance, state: &State, i: usize, j: usize) -> bool {
    match goal {
        Goal::Nash => state
            .lightest(i)
            .is_some_and(|task| instance.gap(state, i, j) > i128::from(task) * instance.speed(i)),
        Goal::ApproxNash(above, below) => {
            let arrived = state.weight(j) + i128::from(instance.setup.weights.denominator());
            i128::from(below - above) * state.weight(i) * instance.speed(j)
                > i128::from(below) * arrived * instance.speed(i)
        }
        Goal::Threshold | Goal::Potential(_) => instance.is_active(state, i, j),
    }
}

/// The heaviest and the lightest node of each speed.
fn extremes(instance: &Instance, state: &State) -> (Vec<usize>, Vec<usize>) {
    let speeds = &instance.setup.speeds;
    let mut highest = vec![(i128::MIN, 0); speeds.levels().len()];
    let mut lowest = vec![(i128::MAX, 0); speeds.levels().len()];
    for node in 0..instance.nodes() {
        let (level, entry) = (speeds.level(node), (state.weight(node), node));
        highest[level] = highest[level].max(entry);
        lowest[level] = lowest[level].min(entry);
    }
    highest
        .into_iter()
        .zip(lowest)
        .map(|(high, low)| (high.1, low.1))
        .unzip()
}

impl PotentialWatch {
    fn holds(&mut self, instance: &Instance, state: &State, moves: u128) -> bool {
        /// Wider than the rounding error of a sum over the most nodes.
        const NEAR: f64 = 1e-8;
        if moves < self.safe_until {
            return false;
        }
        let psi0 = Measures::from_deviations(
            &instance.setup.speeds,
            self.balance.deviations(instance, state),
        )
        .psi0;
        let level = self.level.1;
        if (psi0 - level).abs() <= NEAR * level {
            return exact_psi0(instance, state) <= self.level.0;
        }
        // √Ψ₀ is a norm of the deviations, and one move changes it by at most √2.
        self.safe_until = moves + ((psi0.sqrt() * (1.0 - NEAR) - level.sqrt()) / 1.5) as u128;
        psi0 < level
    }
}
