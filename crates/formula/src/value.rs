//! A number that is exact, or known only as a float.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Signed;

use crate::mistake::{Mistake, mistake};
use crate::number::{float, whole};

/// Of any numerator or denominator on the way.
pub(crate) const MAX_BITS: u64 = 4096;

/// The value of a formula or of a name in one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Value {
    /// The number, or the float nearest to it.
    pub number: BigRational,
    /// False once a float has entered.
    pub is_exact: bool,
}

pub(crate) fn too_large() -> Mistake {
    mistake(
        format!("a value in the formula is past the limit of {MAX_BITS} bits"),
        "use smaller numbers",
    )
}

impl Value {
    /// Just this number.
    pub fn exact(number: BigRational) -> Self {
        Self {
            number,
            is_exact: true,
        }
    }

    /// Just this whole number.
    pub fn whole(number: impl Into<BigInt>) -> Self {
        Self::exact(whole(number))
    }

    /// A number that is known only as a float.
    ///
    /// # Errors
    /// If that is not finite.
    pub fn rounded(value: f64) -> Result<Self, Mistake> {
        let number = BigRational::from_float(value).ok_or_else(too_large)?;
        Ok(Self {
            number,
            is_exact: false,
        })
    }

    /// The nearest float.
    pub fn float(&self) -> f64 {
        float(&self.number)
    }

    /// `ln(8)/ln(2)` is 3, though floats miss it; rounding up must not make it 4.
    pub(crate) fn snapped(self) -> Self {
        if self.is_exact {
            return self;
        }
        let nearest = self.number.round();
        if (&self.number - &nearest).abs() * whole(10u64.pow(14)) <= nearest.abs() {
            Self::exact(nearest)
        } else {
            self
        }
    }

    /// The order of two values, each taken for the whole number that it misses only by rounding.
    pub(crate) fn compare(&self, other: &Self) -> Ordering {
        let [left, right] = [self, other].map(|value| value.clone().snapped().number);
        left.cmp(&right)
    }

    pub(crate) fn bits(&self) -> u64 {
        self.number.numer().bits().max(self.number.denom().bits())
    }
}
