//! A formula in the state of an arc. It runs in floats, and exactly wherever they leave a doubt.

use nashlab_formula::{Formula, Fraction, Program, Registers, Value};
use num_rational::BigRational;

use super::Compiled;
use super::kinds::{Kinds, arc_value, arc_values};
use crate::instance::Instance;
use crate::rules::FormulaRule;
use crate::setup::Setup;
use crate::state::Loads;
use crate::units::float;

/// The inputs of the program that come before the lifted ones.
const VARYING: usize = FormulaRule::STATE_NAMES.len();

#[derive(Debug)]
pub(crate) struct Expression {
    formula: Formula,
    pub program: Program,
    pub uses_weights: bool,
    /// The lifted parts, kind after kind. One that has no value is NaN.
    floats: Vec<f64>,
    fractions: Vec<Option<Fraction>>,
}

impl Expression {
    pub(super) fn new(formula: Formula, setup: &Setup, kinds: &Kinds) -> Self {
        let program = formula.compile(FormulaRule::STATE_NAMES);
        let (mut floats, mut fractions) = (Vec::new(), Vec::new());
        for &arc in &kinds.examples {
            for part in program.lifted() {
                let value = part.value(&arc_values(part, setup, arc)).ok();
                floats.push(value.as_ref().map_or(f64::NAN, Value::float));
                fractions.push(value.as_ref().and_then(Fraction::of));
            }
        }
        Self {
            uses_weights: formula.names().iter().any(|name| name.starts_with("W_")),
            formula,
            program,
            floats,
            fractions,
        }
    }

    #[inline(always)]
    pub fn lifted(&self, kind: usize) -> &[f64] {
        let parts = self.program.lifted().len();
        &self.floats[kind * parts..][..parts]
    }

    /// The value where the gap is 1.
    pub(super) fn slope(&self, kind: usize) -> f64 {
        let parts = self.program.lifted().len();
        if let Some(slope) = self.program.exactly(
            &[Fraction::new(1, 1); VARYING],
            &self.fractions[kind * parts..],
        ) {
            return slope.float();
        }
        let mut registers = Registers::<1>::new(&self.program);
        self.fill(&mut registers, 0, [1.0; VARYING], kind);
        self.program.run(&mut registers).0[0]
    }

    #[inline(always)]
    fn fill<const N: usize>(
        &self,
        registers: &mut Registers<N>,
        lane: usize,
        state: [f64; VARYING],
        kind: usize,
    ) {
        for (input, value) in registers
            .inputs()
            .iter_mut()
            .zip(state.iter().chain(self.lifted(kind)))
        {
            input[lane] = *value;
        }
    }

    /// Passes the value on each arc to `receive`, with whether it is in doubt. `state` gives the
    /// gap and the two weights of an arc and its kind. It works on `N` arcs at a time.
    pub fn in_floats<const N: usize>(
        &self,
        compiled: &Compiled,
        arcs: &[(usize, usize)],
        state: impl Fn(usize, usize, usize) -> [f64; VARYING],
        mut receive: impl FnMut((usize, usize), f64, bool),
    ) {
        let mut registers = Registers::<N>::new(&self.program);
        for arcs in arcs.chunks(N) {
            for (lane, &(i, j)) in arcs.iter().enumerate() {
                let kind = compiled.kind(i, j);
                self.fill(&mut registers, lane, state(i, j, kind), kind);
            }
            let (values, doubts) = self.program.run(&mut registers);
            for (lane, &arc) in arcs.iter().enumerate() {
                receive(arc, values[lane], doubts[lane]);
            }
        }
    }

    /// The same for whole tasks, with the doubts settled.
    pub fn on_arcs<const N: usize>(
        &self,
        instance: &Instance,
        loads: &impl Loads,
        arcs: &[(usize, usize)],
        mut receive: impl FnMut((usize, usize), f64),
    ) {
        let (compiled, unit) = (
            instance.compiled(),
            instance.setup.weights.denominator() as f64,
        );
        let state = |i, j, kind: usize| {
            let gap = float(instance.gap_in(loads, i, j)) * compiled.arcs[kind].gap_unit;
            [
                gap,
                float(loads.weight(i)) / unit,
                float(loads.weight(j)) / unit,
            ]
        };
        self.in_floats::<N>(compiled, arcs, state, |arc, value, doubt| {
            let is_sure = value.is_finite() && !doubt;
            let exactly =
                || self.exactly(instance, arc, [arc.0, arc.1].map(|node| loads.weight(node)));
            receive(arc, if is_sure { value } else { exactly() });
        });
    }

    /// With every decision made in fractions, for these weights in units. NaN if it has no value.
    #[cold]
    pub fn exactly(&self, instance: &Instance, (i, j): (usize, usize), weights: [i128; 2]) -> f64 {
        let setup = &instance.setup;
        let (unit, slowest) = (
            i128::from(setup.weights.denominator()),
            i128::from(setup.speeds.levels()[0]),
        );
        let gap = weights[0] * instance.speed(j) - weights[1] * instance.speed(i);
        let speeds = instance.speed(i) * instance.speed(j);
        let state = [
            gap.checked_mul(slowest)
                .zip(speeds.checked_mul(unit))
                .and_then(|(above, below)| Fraction::new(above, below)),
            Fraction::new(weights[0], unit),
            Fraction::new(weights[1], unit),
        ];
        let first = instance.compiled().kind(i, j) * self.program.lifted().len();
        if let Some(value) = self.program.exactly(&state, &self.fractions[first..]) {
            return value.float();
        }
        let [source, target] = weights.map(|weight| BigRational::new(weight.into(), unit.into()));
        let value = |name: &String| match name.as_str() {
            "gap" => {
                Value::exact(&source / setup.speeds.exactly(i) - &target / setup.speeds.exactly(j))
            }
            "W_i" => Value::exact(source.clone()),
            "W_j" => Value::exact(target.clone()),
            name => arc_value(name, setup, (i, j)),
        };
        let values: Vec<Value> = self.formula.names().iter().map(value).collect();
        self.formula
            .value(&values)
            .map_or(f64::NAN, |value| value.float())
    }
}
