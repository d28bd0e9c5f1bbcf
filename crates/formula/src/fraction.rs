//! Exact arithmetic in 128 bits. Ties are common in a flow, and big numbers would be slow for them.

use num_rational::BigRational;
use num_traits::ToPrimitive;

use crate::term::{Operation, Term};
use crate::value::Value;

/// A numerator and a positive denominator, which need not be in lowest terms.
#[derive(Clone, Copy, Debug)]
pub struct Fraction(i128, i128);

impl Fraction {
    /// `None` if `below` is 0, or the signs cannot be moved.
    pub fn new(above: i128, below: i128) -> Option<Self> {
        match below {
            1.. => Some(Self(above, below)),
            0 => None,
            _ => Some(Self(above.checked_neg()?, below.checked_neg()?)),
        }
    }

    /// `None` unless the value is exact and small enough.
    pub fn of(value: &Value) -> Option<Self> {
        Self::new(
            value.number.numer().to_i128()?,
            value.number.denom().to_i128()?,
        )
        .filter(|_| value.is_exact)
    }

    /// The simplest convergent of the continued fraction of `value` that lies within `error` of it.
    /// That recovers 5/3 from a float that rounding has moved. `None` if 128 bits do not suffice.
    pub fn near(value: f64, error: f64) -> Option<Self> {
        let mut convergents = [Self(0, 1), Self(1, 0)];
        let mut rest = value;
        while rest.abs() < 1e30 {
            let [before, last] = convergents;
            let digit = rest.round() as i128;
            let next = Self(
                digit.checked_mul(last.0)?.checked_add(before.0)?,
                digit.checked_mul(last.1)?.checked_add(before.1)?,
            );
            if (next.0 as f64 / next.1 as f64 - value).abs() <= error {
                return Self::new(next.0, next.1);
            }
            convergents = [last, next];
            rest = 1.0 / (rest - rest.round());
        }
        None
    }

    /// This fraction as a value for arithmetic without a limit.
    pub fn value(self) -> Value {
        Value::exact(BigRational::new(self.0.into(), self.1.into()))
    }

    /// The numerator and the denominator.
    pub fn parts(self) -> (i128, i128) {
        (self.0, self.1)
    }

    /// As a float. A whole number up to 2⁵³ is exact.
    pub fn float(self) -> f64 {
        match (i64::try_from(self.0), i64::try_from(self.1)) {
            (Ok(above), Ok(below)) if above.unsigned_abs().max(below as u64) <= 1 << 53 => {
                above as f64 / below as f64
            }
            _ => crate::number::float(&BigRational::new_raw(self.0.into(), self.1.into())),
        }
    }

    /// The numerators over a common denominator, and that.
    fn common(self, other: Self) -> Option<(i128, i128, i128)> {
        if self.1 == other.1 {
            return Some((self.0, other.0, self.1));
        }
        Some((
            self.0.checked_mul(other.1)?,
            other.0.checked_mul(self.1)?,
            self.1.checked_mul(other.1)?,
        ))
    }

    fn times(self, other: Self) -> Option<Self> {
        Self::new(self.0.checked_mul(other.0)?, self.1.checked_mul(other.1)?)
    }

    fn floor(self) -> Self {
        match (i64::try_from(self.0), i64::try_from(self.1)) {
            (Ok(above), Ok(below)) => Self(above.div_euclid(below).into(), 1),
            _ => Self(self.0.div_euclid(self.1), 1),
        }
    }

    fn negated(self) -> Option<Self> {
        Some(Self(self.0.checked_neg()?, self.1))
    }
}

/// `None` if a step may be irrational, is not defined or overflows.
pub(crate) fn evaluate(
    term: &Term,
    input: &impl Fn(usize) -> Option<Fraction>,
) -> Option<Fraction> {
    let (operation, operands) = match term {
        Term::Number(value) => return Fraction::of(value),
        Term::Name(name) => return input(*name),
        Term::Apply(operation, operands) => (*operation, operands),
    };
    let operand = |place: usize| evaluate(&operands[place], input);
    let x = operand(0)?;
    let common = || x.common(operand(1)?);
    match operation {
        Operation::Add => {
            common().and_then(|(x, y, below)| Fraction::new(x.checked_add(y)?, below))
        }
        Operation::Subtract => {
            common().and_then(|(x, y, below)| Fraction::new(x.checked_sub(y)?, below))
        }
        Operation::Multiply => x.times(operand(1)?),
        Operation::Divide => operand(1).and_then(|y| x.times(Fraction::new(y.1, y.0)?)),
        Operation::Min => common().map(|(x, y, below)| Fraction(x.min(y), below)),
        Operation::Max => common().map(|(x, y, below)| Fraction(x.max(y), below)),
        Operation::Mod => {
            let (x, y, below) = common()?;
            let times = Fraction::new(x, y)?.floor().0;
            Fraction::new(x.checked_sub(times.checked_mul(y)?)?, below)
        }
        Operation::Abs => Fraction::new(x.0.checked_abs()?, x.1),
        Operation::Floor => Some(x.floor()),
        Operation::Ceil => x.negated()?.floor().negated(),
        Operation::If(comparison) => {
            let (left, right, _) = common()?;
            operand(if comparison.holds(left.cmp(&right)) {
                2
            } else {
                3
            })
        }
        Operation::Power => {
            let Fraction(times, 1) = operand(1)? else {
                return None;
            };
            let times = u32::try_from(times).ok()?;
            Fraction::new(x.0.checked_pow(times)?, x.1.checked_pow(times)?)
        }
        Operation::Ln
        | Operation::Log2
        | Operation::Log10
        | Operation::Sin
        | Operation::Cos
        | Operation::Sqrt
        | Operation::Exp => None,
    }
}
