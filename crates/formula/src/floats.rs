//! Runs a program on slices of `N` floats. Only IEEE operations and a pinned `libm` are used, so a
//! value depends neither on `N` nor on the CPU.

use std::array::from_fn;

use crate::program::Program;
use crate::step::{Step, each, library, value};
use crate::term::Operation;

/// The relative error that an input or a step may have. It is generous: too much only costs time.
const ROUNDING: f64 = 128.0 * f64::EPSILON;

/// The working memory of a [`Program`].
#[derive(Clone, Debug)]
pub struct Registers<const N: usize> {
    values: Vec<[f64; N]>,
    /// Bounds on their absolute errors. Empty if nothing depends on them.
    errors: Vec<[f64; N]>,
}

impl<const N: usize> Registers<N> {
    /// For `program`.
    pub fn new(program: &Program) -> Self {
        let values = vec![[0.0; N]; program.inputs() + program.steps.len()];
        let decides = program.steps.iter().any(|step| step.operation.decides());
        Self {
            errors: if decides || program.may_cancel {
                values.clone()
            } else {
                Vec::new()
            },
            values,
        }
    }

    /// To fill before a run: the varying names, and then the lifted parts. A run leaves them alone.
    #[inline(always)]
    pub fn inputs(&mut self) -> &mut [[f64; N]] {
        &mut self.values
    }
}

impl Program {
    /// The values, and for each whether rounding may have changed a decision, made something out
    /// of 0, or made 0 out of something. A value that is not finite may come from rounding too.
    #[inline(always)]
    pub fn run<const N: usize>(&self, registers: &mut Registers<N>) -> ([f64; N], [bool; N]) {
        let mut doubts = self.run_steps(registers, &[]);
        let result = registers.values[self.result];
        if self.may_cancel {
            let error = &registers.errors[self.result];
            // Both comparisons fail for an error bound of NaN, which has to count as a doubt.
            let is_sure = |lane: usize| (result[lane].abs() > error[lane]) | (error[lane] == 0.0);
            doubts = from_fn(|lane| doubts[lane] | !is_sure(lane));
        }
        (result, doubts)
    }

    /// For a program from [`compile_bounded`](crate::Formula::compile_bounded): the values, bounds on
    /// their errors, and whether rounding may have changed a decision. The first inputs may be off by
    /// `input_errors`, beyond their rounding.
    #[inline(always)]
    pub fn run_bounded<'r, const N: usize>(
        &self,
        registers: &'r mut Registers<N>,
        input_errors: &[f64],
    ) -> (&'r [f64; N], &'r [f64; N], [bool; N]) {
        let doubts = self.run_steps(registers, input_errors);
        (
            &registers.values[self.result],
            &registers.errors[self.result],
            doubts,
        )
    }

    /// Returns for each lane whether rounding may have changed a decision.
    #[inline(always)]
    fn run_steps<const N: usize>(
        &self,
        Registers { values, errors }: &mut Registers<N>,
        input_errors: &[f64],
    ) -> [bool; N] {
        let first = self.inputs();
        for (input, (error, value)) in errors.iter_mut().zip(&values[..first]).enumerate() {
            *error = match input_errors.get(input) {
                Some(further) => each(|lane| ROUNDING * value[lane].abs() + further),
                None => each(|lane| ROUNDING * value[lane].abs()),
            };
        }
        let mut doubts = [false; N];
        for (step, register) in self.steps.iter().zip(first..) {
            values[register] = value(step, values);
            if step.operation.decides() {
                let sure = is_sure(step, values, errors);
                doubts = from_fn(|lane| doubts[lane] | !sure[lane]);
            }
            if step.needs_error {
                errors[register] = error(step, &values[register], values, errors);
            }
        }
        doubts
    }
}

#[inline(always)]
fn quotient_error(quotient: f64, divisor: f64, (above, below): (f64, f64)) -> f64 {
    (above + quotient.abs() * below) / (divisor.abs() - below).max(0.0) + ROUNDING * quotient.abs()
}

/// Whether the exact operands would give the same decision.
#[inline(always)]
fn is_sure<const N: usize>(step: &Step, values: &[[f64; N]], errors: &[[f64; N]]) -> [bool; N] {
    let [left, right, ..] = step.operands;
    let x = &values[left];
    let y = &values[right];
    let dx = &errors[left];
    let dy = &errors[right];
    let off_whole = |value: f64| (value - value.floor()).min(value.ceil() - value);
    let margin: [f64; N] = match step.operation {
        Operation::If(_) => each(|k| (x[k] - y[k]).abs() - dx[k] - dy[k]),
        Operation::Mod => {
            each(|k| off_whole(x[k] / y[k]) - quotient_error(x[k] / y[k], y[k], (dx[k], dy[k])))
        }
        _ => each(|k| off_whole(x[k]) - dx[k]),
    };
    from_fn(|k| margin[k] > 0.0)
}

#[inline(always)]
fn error<const N: usize>(
    step: &Step,
    result: &[f64; N],
    values: &[[f64; N]],
    errors: &[[f64; N]],
) -> [f64; N] {
    let [left, right, yes, no] = step.operands;
    let x = &values[left];
    let y = &values[right];
    let dx = &errors[left];
    let dy = &errors[right];
    // The error of whichever of two registers gave the result, or of both if they are equal.
    let of_the_chosen = |k: usize, first: usize, second: usize| {
        let share = |register: usize| {
            if result[k] == values[register][k] {
                errors[register][k]
            } else {
                0.0
            }
        };
        share(first) + share(second)
    };
    let inherited: [f64; N] = match step.operation {
        Operation::Add | Operation::Subtract => each(|k| dx[k] + dy[k]),
        Operation::Min | Operation::Max => each(|k| {
            let both = dx[k] + dy[k];
            let chosen = if result[k] == x[k] { dx[k] } else { dy[k] };
            if (x[k] - y[k]).abs() > both {
                chosen
            } else {
                both
            }
        }),
        Operation::Multiply => each(|k| x[k].abs() * dy[k] + (y[k].abs() + dy[k]) * dx[k]),
        Operation::Divide => each(|k| quotient_error(result[k], y[k], (dx[k], dy[k]))),
        Operation::Mod => each(|k| {
            let times = (x[k] / y[k]).floor().abs();
            dx[k] + times * (dy[k] + ROUNDING * y[k].abs())
        }),
        Operation::Abs => *dx,
        Operation::Floor | Operation::Ceil => [0.0; N],
        Operation::If(_) => each(|k| of_the_chosen(k, yes, no)),
        other => each(|k| {
            let off = |x, y| (library(other, x, y) - result[k]).abs();
            let of_exponent = if other == Operation::Power {
                off(x[k], y[k] + dy[k])
            } else {
                0.0
            };
            off(x[k] - dx[k], y[k]) + off(x[k] + dx[k], y[k]) + 2.0 * of_exponent
        }),
    };
    each(|k| inherited[k] + ROUNDING * result[k].abs())
}
