//! Numbers that have too many digits.

use nashlab_formula::number::{decimal, float};
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive};

/// Whether these look like computed doubles: each is one, and some have more digits than people type.
pub(crate) fn are_doubles<'a>(values: impl IntoIterator<Item = &'a BigRational>) -> bool {
    let mut has_long_ones = false;
    let is_double = |value: &BigRational| {
        let shortest = format!("{:e}", float(value));
        has_long_ones |= shortest.find('e').is_some_and(|length| length > 13);
        decimal(&shortest).is_ok_and(|shortest| shortest == *value)
    };
    values.into_iter().all(is_double) && has_long_ones
}

/// Says that `what` were put on the grid.
pub(crate) fn grid_note(what: &str) -> String {
    format!("{what}: too many digits to compare loads exactly, so rounded to multiples of 10^-9")
}

/// The nearest decimal of 12 digits.
pub(crate) fn shortened(value: &BigRational) -> BigRational {
    decimal(&format!("{:.11e}", float(value))).unwrap_or_else(|_| value.clone())
}

/// The smallest whole numbers in the same proportion, if those fit 63 bits.
pub(crate) fn in_lowest_terms<'a>(
    values: impl Iterator<Item = &'a BigRational> + Clone,
) -> Option<Vec<u64>> {
    let widen = |common: BigInt, value: &BigRational| {
        Some(common.lcm(value.denom())).filter(|lcm| lcm.bits() < 4096)
    };
    let common = values.clone().try_fold(BigInt::one(), widen)?;
    let multiples: Vec<BigInt> = values.map(|value| (value * &common).to_integer()).collect();
    let unit = multiples
        .iter()
        .fold(BigInt::ZERO, |gcd, multiple| gcd.gcd(multiple))
        .max(BigInt::one());
    multiples
        .iter()
        .map(|multiple| u64::try_from((multiple / &unit).to_i64()?).ok())
        .collect()
}
