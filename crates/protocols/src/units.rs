//! Rationals as whole multiples of a common unit, so that loads are compared in integers.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive};

/// The numerators of `values` over their least common denominator, and that denominator.
/// `None` if any needs more than 63 bits.
pub(crate) fn common_denominator(values: &[BigRational]) -> Option<(Vec<u64>, u64)> {
    let fits = |value: &BigInt| u64::try_from(value.to_i64()?).ok();
    let mut denominator = BigInt::one();
    for value in values {
        denominator = denominator.lcm(value.denom());
        fits(&denominator)?;
    }
    let numerators = values
        .iter()
        .map(|value| fits(&(value.numer() * (&denominator / value.denom()))));
    Some((numerators.collect::<Option<_>>()?, fits(&denominator)?))
}

/// `value as f64`, without the slow library call where 64 bits suffice.
#[inline]
pub(crate) fn float(value: i128) -> f64 {
    #[cold]
    #[inline(never)]
    fn wide(value: i128) -> f64 {
        value as f64
    }
    i64::try_from(value).map_or_else(|_| wide(value), |narrow| narrow as f64)
}
