//! One step of a compiled formula, on slices of floats.

use crate::term::Operation;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub operation: Operation,
    pub operands: [usize; 4],
    /// Whether a decision depends on it.
    pub needs_error: bool,
}

#[inline(always)]
pub(crate) fn each<const N: usize>(value: impl Fn(usize) -> f64) -> [f64; N] {
    let mut values = [0.0; N];
    for (lane, place) in values.iter_mut().enumerate() {
        *place = value(lane);
    }
    values
}

/// One step other than `if`, on single floats. A step of one operand ignores `y`.
pub(crate) fn apply_to_floats(operation: Operation, x: f64, y: f64) -> f64 {
    let step = Step {
        operation,
        operands: [0, 1, 0, 0],
        needs_error: false,
    };
    value(&step, &[[x], [y]])[0]
}

#[inline(always)]
pub(crate) fn value<const N: usize>(step: &Step, values: &[[f64; N]]) -> [f64; N] {
    let x = &values[step.operands[0]];
    let y = &values[step.operands[1]];
    match step.operation {
        Operation::Add => each(|k| x[k] + y[k]),
        Operation::Subtract => each(|k| x[k] - y[k]),
        Operation::Multiply => each(|k| x[k] * y[k]),
        // Adding 0 turns −0 into 0, so that the sign of an infinite quotient is that of the dividend.
        Operation::Divide => each(|k| x[k] / (y[k] + 0.0)),
        // Unlike `f64::min`, these pass a NaN on.
        Operation::Min => each(|k| {
            if (x[k] < y[k]) | x[k].is_nan() {
                x[k]
            } else {
                y[k]
            }
        }),
        Operation::Max => each(|k| {
            if (x[k] > y[k]) | x[k].is_nan() {
                x[k]
            } else {
                y[k]
            }
        }),
        Operation::Mod => each(|k| x[k] - (x[k] / y[k]).floor() * y[k]),
        Operation::Abs => each(|k| x[k].abs()),
        Operation::Floor => each(|k| x[k].floor()),
        Operation::Ceil => each(|k| x[k].ceil()),
        Operation::Sqrt => each(|k| x[k].sqrt()),
        Operation::If(comparison) => {
            let [less, equal, greater] = comparison.0;
            let yes = &values[step.operands[2]];
            let no = &values[step.operands[3]];
            each(|k| {
                let holds = less & (x[k] < y[k]) | equal & (x[k] == y[k]) | greater & (x[k] > y[k]);
                let chosen = if holds { yes[k] } else { no[k] };
                if x[k].is_nan() | y[k].is_nan() {
                    f64::NAN
                } else {
                    chosen
                }
            })
        }
        other => each(|k| library(other, x[k], y[k])),
    }
}

#[inline(never)]
pub(crate) fn library(operation: Operation, x: f64, y: f64) -> f64 {
    match operation {
        Operation::Ln => libm::log(x),
        Operation::Log2 => libm::log2(x),
        Operation::Log10 => libm::log10(x),
        Operation::Sin => libm::sin(x),
        Operation::Cos => libm::cos(x),
        Operation::Exp => libm::exp(x),
        Operation::Sqrt => x.sqrt(),
        // libm gives 1 for NaN^0 and 1^NaN.
        _ if x.is_nan() || y.is_nan() => f64::NAN,
        _ => libm::pow(x + 0.0, y),
    }
}
