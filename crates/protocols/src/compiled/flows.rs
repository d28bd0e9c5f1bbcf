//! From a formula to the flows on arcs. Every kernel and the exact solver get theirs here.
//!
//! A flow is evaluated in floats, again exactly if they leave a doubt, and then cut to between 0 and
//! `Wᵢ/deg i`. One that is no finite number is a fault. [`CompiledFlows::settle`] is the only place that
//! decides these three things; a vector kernel skips it just for flows that are sure and need no cut.

use nashlab_formula::{Fraction, Registers, Value};
use num_rational::BigRational;

use super::expression::{ExactState, Expression, Rough, VARYING};
use super::prepared::{CUT_TOLERANCE, Compiled};
use crate::incidents::Incidents;
use crate::setup::Setup;
use crate::units::float;

/// What lies on the two ends of an arc.
#[derive(Clone, Copy)]
pub(crate) enum Ends {
    /// The weights of whole tasks, in units.
    Tasks([i128; 2]),
    /// The gap and the two weights of divisible load, and how far rounding may have moved each.
    Divisible {
        state: [f64; VARYING],
        noise: [f64; VARYING],
    },
}

/// The unit in which a kernel wants a flow, and where it is cut.
#[derive(Clone, Copy)]
pub(crate) struct Limit {
    /// The units in a weight of 1.
    pub units: f64,
    /// `Wᵢ/deg i`, in units.
    pub most: f64,
}

/// The flows of a compiled rule on the arcs of its setup.
#[derive(Clone, Copy)]
pub(crate) struct CompiledFlows<'a> {
    pub setup: &'a Setup,
    pub compiled: &'a Compiled,
}

impl CompiledFlows<'_> {
    /// Passes the flow on each of `arcs` to `receive`, in weights, with its exact floor if the rule
    /// rounds. It works on `N` arcs at a time.
    pub fn on_arcs<const N: usize>(
        self,
        arcs: &[(usize, usize)],
        ends_of: impl Fn(usize, usize) -> Ends,
        incidents: &mut Incidents,
        mut receive: impl FnMut((usize, usize), f64, f64),
    ) {
        let Compiled {
            flow, whole_flow, ..
        } = self.compiled;
        let mut registers = Registers::<N>::new(&flow.program);
        let mut of_floor = whole_flow
            .as_ref()
            .map(|floor| (floor, Registers::<N>::new(&floor.program)));
        for arcs in arcs.chunks(N) {
            let mut weights = [0.0; N];
            for (lane, &(i, j)) in arcs.iter().enumerate() {
                let kind = self.compiled.kind(i, j);
                let state = self.in_floats((i, j), kind, ends_of(i, j));
                weights[lane] = state[1];
                flow.fill(&mut registers, lane, state, kind);
                if let Some((floor, registers)) = &mut of_floor {
                    floor.fill(registers, lane, state, kind);
                }
            }
            let flows = flow.program.run(&mut registers);
            let floors = of_floor
                .as_mut()
                .map(|(floor, registers)| (*floor, floor.program.run(registers)));
            for (lane, &(i, j)) in arcs.iter().enumerate() {
                let rough = |(values, doubts): &([f64; N], [bool; N])| Rough {
                    value: values[lane],
                    is_doubtful: doubts[lane],
                };
                let ends = || ends_of(i, j);
                let limit = Limit {
                    units: 1.0,
                    most: weights[lane]
                        / flow
                            .degrees
                            .map_or(self.setup.graph.degree(i), |degrees| degrees[0])
                            as f64,
                };
                let settled = self.settle((i, j), rough(&flows), ends, limit, incidents);
                let whole = floors.as_ref().map_or(0.0, |(floor, floors)| {
                    self.without_doubt(floor, (i, j), rough(floors), ends)
                });
                receive((i, j), settled, whole);
            }
        }
    }

    /// The flow on an active arc, in the units of `limit`, from what floats gave for it in weights.
    /// A cut or a fault is noted in `incidents`, and a faulty arc carries nothing.
    #[inline]
    pub fn settle(
        self,
        arc: (usize, usize),
        rough: Rough,
        ends: impl Fn() -> Ends,
        limit: Limit,
        incidents: &mut Incidents,
    ) -> f64 {
        let flow = limit.units * self.without_doubt(&self.compiled.flow, arc, rough, ends);
        if flow.is_nan() {
            incidents.undefined.get_or_insert(arc);
            return 0.0;
        }
        incidents.was_cut |= flow < 0.0 || flow > limit.most * CUT_TOLERANCE;
        flow.min(limit.most).max(0.0)
    }

    /// The value of `expression`, or NaN if it is no finite number.
    #[inline]
    fn without_doubt(
        self,
        expression: &Expression,
        arc: (usize, usize),
        rough: Rough,
        ends: impl Fn() -> Ends,
    ) -> f64 {
        let is_sure = rough.value.is_finite() && !rough.is_doubtful;
        if is_sure && !(self.compiled.is_divisible && self.may_be_tied(arc, ends())) {
            rough.value
        } else {
            self.exactly(expression, arc, rough.value, ends())
        }
    }

    /// Whether divisible load lies within its noise of the threshold, or of a value that whole tasks
    /// could have, such as 0. The error bounds of a program do not know of that noise.
    fn may_be_tied(self, (i, j): (usize, usize), ends: Ends) -> bool {
        let Ends::Divisible { state, noise } = ends else {
            return false;
        };
        let constants = &self.compiled.arcs[self.compiled.kind(i, j)];
        let is_multiple = |place: usize, step: f64| {
            (state[place] - (state[place] / step).round() * step).abs() <= noise[place]
        };
        let unit = 1.0 / self.setup.weights.denominator() as f64;
        state[0] - constants.threshold <= noise[0]
            || is_multiple(0, constants.gap_unit)
            || self.compiled.flow.uses_weights && (is_multiple(1, unit) || is_multiple(2, unit))
    }

    #[cold]
    fn exactly(self, expression: &Expression, arc: (usize, usize), rough: f64, ends: Ends) -> f64 {
        let kind = self.compiled.kind(arc.0, arc.1);
        let (state, noise) = match ends {
            Ends::Tasks(weights) => {
                return expression.exactly(self.setup, arc, kind, self.exact_state(arc, weights));
            }
            Ends::Divisible { state, noise } => (state, noise),
        };
        let simplest = std::array::from_fn(|place| Fraction::near(state[place], noise[place]));
        let is_at_threshold = state[0] - self.compiled.arcs[kind].threshold <= noise[0];
        let exact = match simplest {
            _ if is_at_threshold => 0.0,
            [Some(gap), Some(source), Some(target)] => {
                let state = ExactState::Narrow([gap, source, target]);
                expression.exactly(self.setup, arc, kind, state)
            }
            _ if rough.is_finite() => rough,
            _ => f64::NAN,
        };
        // Where no decision has changed the float stands, since the released streams have its bits.
        let is_as_good =
            (exact - rough).abs() <= noise.iter().sum() && (is_at_threshold || exact != 0.0);
        if is_as_good { rough } else { exact }
    }

    /// The gap and the two weights.
    #[inline]
    fn in_floats(self, arc: (usize, usize), kind: usize, ends: Ends) -> [f64; VARYING] {
        match ends {
            Ends::Divisible { state, .. } => state,
            Ends::Tasks(weights) => {
                let units = self.setup.weights.denominator() as f64;
                let gap = float(self.setup.speeds.gap(arc, weights));
                let [source, target] = weights.map(|weight| float(weight) / units);
                [gap * self.compiled.arcs[kind].gap_unit, source, target]
            }
        }
    }

    fn exact_state(self, (i, j): (usize, usize), weights: [i128; 2]) -> ExactState {
        let speeds = &self.setup.speeds;
        let units = i128::from(self.setup.weights.denominator());
        let narrow = || {
            let above = speeds
                .gap((i, j), weights)
                .checked_mul(speeds.levels()[0].into())?;
            let below = i128::from(speeds.multiple(i)) * i128::from(speeds.multiple(j));
            Some(ExactState::Narrow([
                Fraction::new(above, below.checked_mul(units)?)?,
                Fraction::new(weights[0], units)?,
                Fraction::new(weights[1], units)?,
            ]))
        };
        narrow().unwrap_or_else(|| {
            let [source, target] = weights.map(|held| BigRational::new(held.into(), units.into()));
            let gap = &source / speeds.exactly(i) - &target / speeds.exactly(j);
            ExactState::Wide([gap, source, target].map(Value::exact).into())
        })
    }
}
