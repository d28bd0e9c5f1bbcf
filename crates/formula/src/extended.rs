//! Exact evaluation in which a step may be infinite, as it may in a compiled [`Program`](crate::Program).
//!
//! A number other than 0, divided by 0, is infinite with its own sign, so `min(2, 1/0)` is 2. Wherever
//! fractions give a step no value, it gets the one that floats give it. That is NaN for `0/0`.

use std::cmp::Ordering;

use crate::exact::apply;
use crate::step::apply_to_floats;
use crate::term::{Operation, Term};
use crate::value::Value;

enum Extended {
    Finite(Value),
    /// Plus or minus infinity.
    Infinite(f64),
}

impl Extended {
    /// `None` for NaN.
    fn of(float: f64) -> Option<Self> {
        let finite = Value::rounded(float).map(|value| Value {
            is_exact: float == 0.0,
            ..value
        });
        (!float.is_nan()).then(|| finite.map_or(Self::Infinite(float), Self::Finite))
    }

    fn float(&self) -> f64 {
        match self {
            Self::Finite(value) => value.float(),
            Self::Infinite(float) => *float,
        }
    }

    fn compare(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Finite(left), Self::Finite(right)) => left.compare(right),
            _ => self.float().total_cmp(&other.float()),
        }
    }
}

/// The value of a tree, unless that is infinite or has none.
pub(crate) fn evaluate(term: &Term, names: &[Value]) -> Option<Value> {
    match extended(term, names)? {
        Extended::Finite(value) => Some(value),
        Extended::Infinite(_) => None,
    }
}

fn extended(term: &Term, names: &[Value]) -> Option<Extended> {
    let (operation, operands) = match term {
        Term::Number(value) => return Some(Extended::Finite(value.clone())),
        Term::Name(name) => return Some(Extended::Finite(names[*name].clone())),
        Term::Apply(operation, operands) => (*operation, operands),
    };
    let x = extended(&operands[0], names)?;
    let y = match operands.get(1) {
        Some(operand) => Some(extended(operand, names)?),
        None => None,
    };
    let in_fractions = match (operation, &x, &y) {
        (Operation::If(comparison), _, Some(right)) => {
            let branch = if comparison.holds(x.compare(right)) {
                2
            } else {
                3
            };
            return extended(&operands[branch], names);
        }
        (_, Extended::Finite(x), None) => apply(operation, x.clone(), None).ok(),
        (_, Extended::Finite(x), Some(Extended::Finite(y))) => {
            apply(operation, x.clone(), Some(y.clone())).ok()
        }
        // The finite operand of these stays exact.
        (Operation::Min | Operation::Max, _, Some(right)) => {
            let is_first = x.compare(right).is_le() == (operation == Operation::Min);
            return if is_first { Some(x) } else { y };
        }
        _ => None,
    };
    in_fractions.map(Extended::Finite).or_else(|| {
        let second = y.map_or(0.0, |y| y.float());
        Extended::of(apply_to_floats(operation, x.float(), second))
    })
}
