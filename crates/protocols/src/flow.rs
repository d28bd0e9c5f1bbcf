//! What crosses one arc in one state. The vector kernels do the same for many arcs at once.

use num_rational::BigRational;
use num_traits::ToPrimitive;

use crate::instance::Instance;
use crate::rules::{ActiveArc, ClosedForm, Motion};
use crate::state::State;
use crate::units::float;

impl Instance {
    #[inline]
    pub(crate) fn speed(&self, node: usize) -> i128 {
        self.setup.speeds.multiple(node).into()
    }

    /// `Uᵢaⱼ − Uⱼaᵢ`.
    #[inline]
    pub fn gap(&self, state: &State, i: usize, j: usize) -> i128 {
        state.weight(i) * self.speed(j) - state.weight(j) * self.speed(i)
    }

    /// Whether `ℓᵢ − ℓⱼ > 1/sⱼ`.
    #[inline]
    pub fn is_active(&self, state: &State, i: usize, j: usize) -> bool {
        self.gap(state, i, j) > i128::from(self.setup.weights.denominator()) * self.speed(i)
    }

    /// The `w` in the rule's threshold `w/sⱼ` for a task of this weight; both in units.
    #[inline]
    pub(crate) fn threshold(&self, task: u64) -> u64 {
        if self.traits.own_threshold {
            task
        } else {
            self.setup.weights.denominator()
        }
    }

    /// Whether the rule lets a task of this weight take the arc.
    #[inline]
    pub(crate) fn admits(&self, state: &State, i: usize, j: usize, task: u64) -> bool {
        self.gap(state, i, j) > i128::from(self.threshold(task)) * self.speed(i)
    }

    /// `qᵢⱼ`: the probability that a task on `i`, of this weight in units, moves to the neighbour `j`.
    pub fn chance(&self, state: &State, i: usize, j: usize, task: u64) -> f64 {
        if !self.admits(state, i, j, task) {
            return 0.0;
        }
        let (flow, weight) = self.flow_and_weight(state, i, j);
        let chance = flow / weight;
        if chance > 0.0 {
            chance.min(1.0 / self.setup.graph.degree(i) as f64)
        } else {
            0.0
        }
    }

    /// The rule's flow on an active arc, not yet cut, and `Wᵢ`.
    fn flow_and_weight(&self, state: &State, i: usize, j: usize) -> (f64, f64) {
        let unit = 1.0 / self.setup.weights.denominator() as f64;
        let load_gap =
            float(self.gap(state, i, j)) * unit / (self.setup.speeds.of(i) * float(self.speed(j)));
        let weight_gap = float(state.weight(i) - state.weight(j)) * unit;
        let weight = float(state.weight(i)) * unit;
        (self.flow(i, j, load_gap, weight_gap, weight), weight)
    }

    #[inline]
    pub(crate) fn flow(
        &self,
        i: usize,
        j: usize,
        load_gap: f64,
        weight_gap: f64,
        source_weight: f64,
    ) -> f64 {
        self.setup.chosen_rule().flow(&ActiveArc {
            load_gap,
            weight_gap,
            source_weight,
            source_speed: self.setup.speeds.of(i),
            target_speed: self.setup.speeds.of(j),
            degree: self.arc_degree(i, j) as f64,
            nodes: self.nodes() as f64,
            alpha: self.alpha,
        })
    }

    /// `dᵢⱼ`.
    #[inline]
    pub fn arc_degree(&self, i: usize, j: usize) -> usize {
        self.setup.graph.degree(i).max(self.setup.graph.degree(j))
    }

    /// The whole part and the fraction of a rounded rule's flow, which is cut to `0..=Wᵢ/deg i`.
    /// Where the tasks decide by themselves, it is the flow of [`Selfish`](crate::rules::Selfish).
    /// For the rules of this crate the whole part is exact.
    pub fn split_flow(&self, state: &State, i: usize, j: usize) -> (f64, f64) {
        if !self.is_active(state, i, j) {
            return (0.0, 0.0);
        }
        if self.traits.motion == Motion::Independent
            || matches!(self.closed_form, ClosedForm::Diffusion)
        {
            return self.split_selfish_flow(state, i, j);
        }
        let flow = self.flow_and_weight(state, i, j).0.max(0.0);
        let (tasks, degree) = (state.weight(i), self.setup.graph.degree(i) as i128);
        let most = (float(tasks / degree), float(tasks % degree) / float(degree));
        let split = (flow.floor(), flow - flow.floor());
        if split < most { split } else { most }
    }

    fn split_selfish_flow(&self, state: &State, i: usize, j: usize) -> (f64, f64) {
        let (gap, divisor) = (
            self.gap(state, i, j),
            self.arc_degree(i, j) as i128 * (self.speed(i) + self.speed(j)),
        );
        let (numerator, denominator) = (self.exact_alpha.numer(), self.exact_alpha.denom());
        let narrow = || {
            Some((
                gap.checked_mul(denominator.to_i128()?)?,
                divisor.checked_mul(numerator.to_i128()?)?,
            ))
        };
        if let Some((above, below)) = narrow() {
            return (float(above / below), float(above % below) / float(below));
        }
        let flow = BigRational::new(gap * denominator, divisor * numerator);
        (
            flow.trunc().to_f64().unwrap_or(0.0),
            flow.fract().to_f64().unwrap_or(0.0),
        )
    }
}
