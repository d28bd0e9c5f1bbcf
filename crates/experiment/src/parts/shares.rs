//! Values with shares, as speeds and weights have them.

use std::collections::BTreeMap;

use nashlab_formula::number::show;
use num_rational::BigRational;

/// The same values after `change`, those that have become equal with their shares added.
pub(crate) fn changed(
    values: &[BigRational],
    shares: &[u64],
    change: impl Fn(&BigRational) -> BigRational,
) -> (Vec<BigRational>, Vec<u64>) {
    let mut merged: BTreeMap<BigRational, u64> = BTreeMap::new();
    values
        .iter()
        .zip(shares)
        .for_each(|(value, share)| *merged.entry(change(value)).or_default() += share);
    merged.into_iter().unzip()
}

/// Each value with its share, such as `1:9 4:1`.
pub(crate) fn with_shares(values: &[BigRational], shares: &[u64]) -> Vec<String> {
    values
        .iter()
        .zip(shares)
        .map(|(value, share)| format!("{}:{share}", show(value)))
        .collect()
}
