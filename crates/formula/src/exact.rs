//! Evaluates a tree in fractions, which stay exact for as long as each step is rational.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::mistake::{Mistake, mistake};
use crate::number::{float, show, whole};
use crate::step::library;
use crate::term::{Operation, Term};
use crate::value::{MAX_BITS, Value, too_large};

/// `names` has the value of each [`Term::Name`]. Of the branches of an `if`, only one is evaluated.
pub(crate) fn evaluate(term: &Term, names: &[Value]) -> Result<Value, Mistake> {
    let (operation, operands) = match term {
        Term::Number(value) => return Ok(value.clone()),
        Term::Name(name) => return Ok(names[*name].clone()),
        Term::Apply(operation, operands) => (*operation, operands),
    };
    let x = evaluate(&operands[0], names)?;
    let y = operands.get(1).map(|operand| evaluate(operand, names));
    match (operation, y.transpose()?) {
        (Operation::If(comparison), Some(y)) => {
            let branch = if comparison.holds(x.compare(&y)) {
                2
            } else {
                3
            };
            evaluate(&operands[branch], names)
        }
        (_, y) => apply(operation, x, y),
    }
}

/// One step other than `if`, with one operand or two.
pub(crate) fn apply(operation: Operation, x: Value, y: Option<Value>) -> Result<Value, Mistake> {
    let value = match y {
        None => unary(operation, x)?,
        Some(y) => binary(operation, x, y)?,
    };
    if value.bits() > MAX_BITS {
        Err(too_large())
    } else {
        Ok(value)
    }
}

fn unary(operation: Operation, x: Value) -> Result<Value, Mistake> {
    match operation {
        Operation::Floor => Ok(Value::exact(x.snapped().number.floor())),
        Operation::Ceil => Ok(Value::exact(x.snapped().number.ceil())),
        Operation::Abs => Ok(Value {
            number: x.number.abs(),
            ..x
        }),
        Operation::Sqrt => power(x, Value::exact(whole(2).recip())),
        Operation::Exp | Operation::Sin | Operation::Cos => Ok(Value {
            is_exact: x.is_exact && x.number.is_zero(),
            ..Value::rounded(library(operation, x.float(), 0.0))?
        }),
        _ if !x.number.is_positive() => {
            let problem = format!("{} of {} is not defined", operation.word(), show(&x.number));
            Err(mistake(problem, "keep its argument above 0"))
        }
        _ => {
            let is_binary = operation == Operation::Log2;
            let power_of_two = (x.number.numer() * x.number.denom())
                .magnitude()
                .count_ones()
                == 1;
            let is_exact = x.is_exact && (x.number.is_one() || is_binary && power_of_two);
            Ok(Value {
                is_exact,
                ..Value::rounded(library(operation, x.float(), 0.0))?
            })
        }
    }
}

fn binary(operation: Operation, x: Value, y: Value) -> Result<Value, Mistake> {
    let is_exact = x.is_exact && y.is_exact;
    let number = match operation {
        Operation::Add => x.number + y.number,
        Operation::Subtract => x.number - y.number,
        Operation::Multiply => x.number * y.number,
        Operation::Divide | Operation::Mod if y.number.is_zero() => {
            return Err(mistake("the formula divides by zero", "mend it"));
        }
        Operation::Divide => x.number / y.number,
        Operation::Mod => {
            let x = x.snapped();
            let y = y.snapped();
            let times = (&x.number / &y.number).floor();
            return Ok(Value {
                is_exact: x.is_exact && y.is_exact,
                number: x.number - times * y.number,
            });
        }
        Operation::Min => return Ok(if x.number <= y.number { x } else { y }),
        Operation::Max => return Ok(if x.number >= y.number { x } else { y }),
        _ => return power(x, y),
    };
    Ok(Value { number, is_exact })
}

fn power(base: Value, exponent: Value) -> Result<Value, Mistake> {
    let x = &base.number;
    let y = &exponent.number;
    if x.is_zero() && y.is_negative() || x.is_negative() && !y.is_integer() {
        let problem = format!("{} to the power {} is not defined", show(x), show(y));
        return Err(mistake(problem, "mend the formula"));
    }
    let degree = y
        .denom()
        .to_u32()
        .filter(|&degree| u64::from(degree) <= MAX_BITS);
    let root = degree
        .filter(|_| base.is_exact && exponent.is_exact)
        .and_then(|degree| {
            let root = |part: &BigInt| {
                Some(part.nth_root(degree)).filter(|root| root.pow(degree) == *part)
            };
            Some(Value::exact(BigRational::new(
                root(x.numer())?,
                root(x.denom())?,
            )))
        });
    match (root, y.numer().to_i32()) {
        (Some(root), Some(times))
            if root.bits().saturating_sub(1) * u64::from(times.unsigned_abs()) <= MAX_BITS =>
        {
            Ok(Value::exact(root.number.pow(times)))
        }
        _ => Value::rounded(libm::pow(float(x), float(y))),
    }
}
