//! What crosses one arc in one state. The vector kernels do the same for many arcs at once.

use num_rational::BigRational;
use num_traits::ToPrimitive;

use crate::compiled::Ends;
use crate::incidents::Incidents;
use crate::instance::Instance;
use crate::rules::{ActiveArc, ClosedForm, Motion};
use crate::state::{Loads, State};
use crate::units::float;

/// A formula is evaluated on this many arcs of a list at a time.
pub(crate) const SLICE: usize = 32;

/// An arc in one state, of the network or of a subgraph.
#[derive(Clone, Copy)]
pub(crate) struct LoadedArc {
    pub ends: (usize, usize),
    /// On the two ends, in units.
    pub weights: [i128; 2],
    pub degrees: [usize; 2],
}

impl LoadedArc {
    /// Cuts the whole part and the fraction of a flow of unit tasks to `Wᵢ/deg i`.
    fn at_most_a_share(self, split: (f64, f64)) -> (f64, f64) {
        let tasks = self.weights[0] as i64;
        let degree = self.degrees[0] as i64;
        let most = (
            (tasks / degree) as f64,
            (tasks % degree) as f64 / degree as f64,
        );
        if split < most { split } else { most }
    }

    /// The whole part and the fraction of a formula's `flow`, whose exact floor is `whole`.
    pub fn split(self, flow: f64, whole: f64) -> (f64, f64) {
        if flow > 0.0 && whole >= 0.0 {
            self.at_most_a_share((whole, (flow - whole).clamp(0.0, 1.0 - f64::EPSILON)))
        } else {
            (0.0, 0.0)
        }
    }
}

impl Instance {
    #[inline]
    pub(crate) fn speed(&self, node: usize) -> i128 {
        self.setup.speeds.multiple(node).into()
    }

    /// `Uᵢaⱼ − Uⱼaᵢ`.
    #[inline]
    pub fn gap(&self, state: &State, i: usize, j: usize) -> i128 {
        self.gap_in(state, i, j)
    }

    #[inline]
    pub(crate) fn gap_in(&self, loads: &(impl Loads + ?Sized), i: usize, j: usize) -> i128 {
        let weights = [loads.weight(i), loads.weight(j)];
        self.setup.speeds.gap((i, j), weights)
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
    pub(crate) fn admits(&self, loads: &impl Loads, i: usize, j: usize, task: u64) -> bool {
        self.gap_in(loads, i, j)
            > match &self.compiled {
                Some(compiled) => compiled.arcs[compiled.kind(i, j)].idle_gap,
                None => i128::from(self.threshold(task)) * self.speed(i),
            }
    }

    /// Whether the gap exceeds the protocol's threshold, which is `1/sⱼ` unless a formula gives it.
    #[inline]
    pub(crate) fn exceeds_threshold(&self, loads: &impl Loads, i: usize, j: usize) -> bool {
        self.admits(loads, i, j, self.setup.weights.denominator())
    }

    /// `qᵢⱼ`: the probability that a task on `i`, of this weight in units, moves to the neighbour `j`.
    pub fn chance(&self, state: &State, i: usize, j: usize, task: u64) -> f64 {
        self.chance_noting(state, (i, j), task, &mut Incidents::default())
    }

    pub(crate) fn chance_noting(
        &self,
        state: &State,
        (i, j): (usize, usize),
        task: u64,
        incidents: &mut Incidents,
    ) -> f64 {
        if !self.admits(state, i, j, task) {
            return 0.0;
        }
        let most = 1.0 / self.setup.graph.degree(i) as f64;
        if self.compiled.is_some() {
            let weight = float(state.weight(i)) / self.setup.weights.denominator() as f64;
            let mut chance = 0.0;
            self.formula_on_arcs::<1>(state, &[(i, j)], incidents, |_, flow, _| {
                chance = flow / weight
            });
            return chance.min(most);
        }
        self.chance_by_rule(self.arc_in(state, i, j))
    }

    /// The arc `i → j` of the whole network.
    #[inline]
    pub(crate) fn arc_in(&self, state: &State, i: usize, j: usize) -> LoadedArc {
        LoadedArc {
            ends: (i, j),
            weights: [state.weight(i), state.weight(j)],
            degrees: self.degrees(i, j),
        }
    }

    #[inline]
    pub(crate) fn degrees(&self, i: usize, j: usize) -> [usize; 2] {
        [self.setup.graph.degree(i), self.setup.graph.degree(j)]
    }

    /// `qᵢⱼ` on an active arc, for a rule that is no formula.
    pub(crate) fn chance_by_rule(&self, arc: LoadedArc) -> f64 {
        let (flow, weight) = self.flow_and_weight(arc);
        let chance = flow / weight;
        if chance > 0.0 {
            chance.min(1.0 / arc.degrees[0] as f64)
        } else {
            0.0
        }
    }

    /// The whole part and the fraction on an active arc, for a rounded rule that is no formula.
    pub(crate) fn split_by_rule(&self, arc: LoadedArc) -> (f64, f64) {
        if matches!(self.closed_form, ClosedForm::Diffusion) {
            return self.split_selfish_flow(arc);
        }
        let flow = self.flow_and_weight(arc).0.max(0.0);
        arc.at_most_a_share((flow.floor(), flow - flow.floor()))
    }

    /// Passes the flow of the rule's formula on each of these active arcs to `receive`, with its floor.
    fn formula_on_arcs<const N: usize>(
        &self,
        state: &State,
        arcs: &[(usize, usize)],
        incidents: &mut Incidents,
        receive: impl FnMut((usize, usize), f64, f64),
    ) {
        let ends = |i, j| Ends::Tasks([state.weight(i), state.weight(j)]);
        self.formula_flows()
            .on_arcs::<N>(arcs, ends, incidents, receive);
    }

    /// Describes an active arc on which the rule's formula has no finite value, if there is one. O(m).
    pub fn undefined_flow(&self, state: &State) -> Option<String> {
        let mut incidents = Incidents::default();
        self.compiled.as_ref()?;
        self.formula_on_arcs::<SLICE>(state, &self.open_arcs(state), &mut incidents, |_, _, _| ());
        let weight = |node| float(state.weight(node)) / self.setup.weights.denominator() as f64;
        incidents
            .undefined
            .map(|arc| self.describe_undefined(arc, self.degrees(arc.0, arc.1), weight))
    }

    pub(crate) fn describe_undefined(
        &self,
        (i, j): (usize, usize),
        [d_i, d_j]: [usize; 2],
        weight: impl Fn(usize) -> f64,
    ) -> String {
        let [w_i, w_j] = [i, j].map(weight);
        let [s_i, s_j] = [i, j].map(|node| self.setup.speeds.of(node));
        format!(
            "the flow of `{}` is not a finite number on the arc {i} → {j}, where gap = {}, W_i = {w_i}, \
             W_j = {w_j}, s_i = {s_i}, s_j = {s_j}, d_i = {d_i} and d_j = {d_j}; mend the formula, \
             for example with `if` or `max`",
            self.setup.chosen_rule().label(),
            w_i / s_i - w_j / s_j
        )
    }

    /// The arcs whose gap exceeds the threshold, node by node.
    pub(crate) fn open_arcs(&self, state: &State) -> Vec<(usize, usize)> {
        let mut arcs = Vec::new();
        for i in 0..self.nodes() {
            let open = self
                .setup
                .graph
                .neighbours(i)
                .filter(|&j| self.exceeds_threshold(state, i, j));
            open.for_each(|j| arcs.push((i, j)));
        }
        arcs
    }

    /// The rule's flow on an active arc, not yet cut, and `Wᵢ`.
    fn flow_and_weight(
        &self,
        LoadedArc {
            ends: (i, j),
            weights,
            degrees,
        }: LoadedArc,
    ) -> (f64, f64) {
        let unit = 1.0 / self.setup.weights.denominator() as f64;
        let load_gap = float(self.setup.speeds.gap((i, j), weights)) * unit
            / (self.setup.speeds.of(i) * float(self.speed(j)));
        let weight_gap = float(weights[0] - weights[1]) * unit;
        let weight = float(weights[0]) * unit;
        (
            self.flow((i, j), degrees, load_gap, weight_gap, weight),
            weight,
        )
    }

    #[inline]
    pub(crate) fn flow(
        &self,
        (i, j): (usize, usize),
        [d_i, d_j]: [usize; 2],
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
            degree: d_i.max(d_j) as f64,
            source_degree: d_i as f64,
            target_degree: d_j as f64,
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
        let mut split = (0.0, 0.0);
        let is_selfish = self.traits.motion == Motion::Independent;
        if is_selfish && self.is_active(state, i, j) {
            split = self.split_selfish_flow(self.arc_in(state, i, j));
        } else if !is_selfish && self.exceeds_threshold(state, i, j) {
            self.split_flows::<1>(state, &[(i, j)], &mut Incidents::default(), |_, found| {
                split = found
            });
        }
        split
    }

    /// The same for a rounded rule, on arcs that exceed its threshold.
    pub(crate) fn split_flows<const N: usize>(
        &self,
        state: &State,
        arcs: &[(usize, usize)],
        incidents: &mut Incidents,
        mut receive: impl FnMut((usize, usize), (f64, f64)),
    ) {
        if self.compiled.is_none() {
            for &(i, j) in arcs {
                receive((i, j), self.split_by_rule(self.arc_in(state, i, j)));
            }
            return;
        }
        self.formula_on_arcs::<N>(state, arcs, incidents, |(i, j), flow, whole| {
            receive((i, j), self.arc_in(state, i, j).split(flow, whole));
        });
    }

    fn split_selfish_flow(
        &self,
        LoadedArc {
            ends: (i, j),
            weights,
            degrees,
        }: LoadedArc,
    ) -> (f64, f64) {
        let gap = self.setup.speeds.gap((i, j), weights);
        let divisor = degrees[0].max(degrees[1]) as i128 * (self.speed(i) + self.speed(j));
        let numerator = self.exact_alpha.numer();
        let denominator = self.exact_alpha.denom();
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
