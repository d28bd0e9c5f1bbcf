//! A formula in the state of an arc, evaluated in floats or exactly.

use nashlab_formula::{Formula, Fraction, Program, Registers, Value};

use super::kinds::{Kinds, arc_value, arc_values};
use crate::rules::FormulaRule;
use crate::setup::Setup;

/// The inputs of the program that come before the lifted ones: the gap and the two weights.
pub(crate) const VARYING: usize = FormulaRule::STATE_NAMES.len();

/// What floats give for a formula on one arc.
#[derive(Clone, Copy)]
pub(crate) struct Rough {
    pub value: f64,
    /// Whether rounding may have changed a decision, or whether the value is 0.
    pub is_doubtful: bool,
}

/// The gap and the two weights of an arc, exactly.
pub(super) enum ExactState {
    Narrow([Fraction; VARYING]),
    /// One of them needs more than 128 bits.
    Wide(Box<[Value; VARYING]>),
}

#[derive(Debug)]
pub(crate) struct Expression {
    formula: Formula,
    pub program: Program,
    pub uses_weights: bool,
    /// The degrees of the two ends, if the formula is prepared for a subgraph.
    pub(super) degrees: Option<[usize; 2]>,
    /// The lifted parts, kind after kind. One that has no value is NaN.
    floats: Vec<f64>,
    fractions: Vec<Option<Fraction>>,
}

impl Expression {
    pub(super) fn new(formula: Formula, setup: &Setup, kinds: &Kinds) -> Self {
        let program = formula.compile(FormulaRule::STATE_NAMES);
        let mut floats = Vec::new();
        let mut fractions = Vec::new();
        for &arc in &kinds.examples {
            for part in program.lifted() {
                let value = part.extended_value(&arc_values(part, setup, arc, kinds.degrees));
                floats.push(value.as_ref().map_or(f64::NAN, Value::float));
                fractions.push(value.as_ref().and_then(Fraction::of));
            }
        }
        Self {
            uses_weights: formula.names().iter().any(|name| name.starts_with("W_")),
            degrees: kinds.degrees,
            formula,
            program,
            floats,
            fractions,
        }
    }

    /// The values of the parts that do not depend on the state, on arcs of this kind.
    #[inline(always)]
    pub fn lifted(&self, kind: usize) -> &[f64] {
        let parts = self.program.lifted().len();
        &self.floats[kind * parts..][..parts]
    }

    fn in_fractions(&self, state: [Fraction; VARYING], kind: usize) -> Option<Fraction> {
        let first = kind * self.program.lifted().len();
        self.program
            .exactly(&state.map(Some), &self.fractions[first..])
    }

    /// The value where the gap is 1.
    pub(super) fn slope(&self, kind: usize) -> f64 {
        let exact = Fraction::new(1, 1).and_then(|one| self.in_fractions([one; VARYING], kind));
        exact.map_or_else(
            || {
                let mut registers = Registers::<1>::new(&self.program);
                self.fill(&mut registers, 0, [1.0; VARYING], kind);
                self.program.run(&mut registers).0[0]
            },
            Fraction::float,
        )
    }

    /// Sets the inputs of one lane to the state of an arc of this kind.
    #[inline(always)]
    pub(super) fn fill<const N: usize>(
        &self,
        registers: &mut Registers<N>,
        lane: usize,
        state: [f64; VARYING],
        kind: usize,
    ) {
        let values = state.iter().chain(self.lifted(kind));
        for (input, value) in registers.inputs().iter_mut().zip(values) {
            input[lane] = *value;
        }
    }

    /// The value with every decision made in fractions. NaN if it is no finite number.
    pub(super) fn exactly(
        &self,
        setup: &Setup,
        arc: (usize, usize),
        kind: usize,
        state: ExactState,
    ) -> f64 {
        let state = match state {
            ExactState::Narrow(state) => match self.in_fractions(state, kind) {
                Some(value) => return value.float(),
                None => state.map(Fraction::value),
            },
            ExactState::Wide(state) => *state,
        };
        let value = |name: &String| {
            let place = FormulaRule::STATE_NAMES.iter().position(|of| of == name);
            place.map_or_else(
                || arc_value(name, setup, arc, self.degrees),
                |place| state[place].clone(),
            )
        };
        let values: Vec<Value> = self.formula.names().iter().map(value).collect();
        self.formula
            .extended_value(&values)
            .map_or(f64::NAN, |value| value.float())
    }
}
