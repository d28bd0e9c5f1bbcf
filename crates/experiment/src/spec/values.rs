//! What speeds and weights share: values with shares, and values from a file.

use std::collections::BTreeMap;

use num_rational::BigRational;
use num_traits::Signed;

use super::node::Node;
use crate::input::column::{self, Entry};
use crate::input::files::Files;
use crate::input::number::{are_doubles, grid_note, in_lowest_terms, on_grid, show, whole};
use crate::input::problem::{Blame, Problem};

/// One share for each of `values`, equal if `shares` is absent.
fn one_share_each(shares: Option<Node>, values: usize) -> Result<Vec<BigRational>, Problem> {
    let Some(node) = shares else {
        return Ok(vec![whole(1); values]);
    };
    let shares = node.each(Node::number)?;
    if shares.len() != values {
        return node.refuse(
            format!("{} shares do not suit {values} values", shares.len()),
            "give one share for each value",
        );
    } else if shares.iter().any(Signed::is_negative) || !shares.iter().any(Signed::is_positive) {
        return node.refuse("the shares are negative or all 0", "use positive numbers");
    }
    Ok(shares)
}

/// Each different value with the sum of its shares, if that is not 0.
fn merged(
    pairs: impl Iterator<Item = (BigRational, BigRational)>,
) -> BTreeMap<BigRational, BigRational> {
    let mut merged: BTreeMap<BigRational, BigRational> = BTreeMap::new();
    pairs
        .filter(|(_, share)| share.is_positive())
        .for_each(|(value, share)| *merged.entry(value).or_default() += share);
    merged
}

/// The same values after `change`, those that have become equal with their shares added.
pub(super) fn changed(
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

/// The values that have a share, with those shares in lowest terms.
pub(super) fn merge_shares(
    values: Vec<BigRational>,
    shares: Option<Node>,
    table: Node,
    files: &mut Files,
) -> Result<(Vec<BigRational>, Vec<u64>), Problem> {
    let mut shares = one_share_each(shares, values.len())?;
    let fitting = |shares: Vec<u64>| {
        shares
            .iter()
            .copied()
            .try_fold(0, u64::checked_add)
            .map(|_| shares)
    };
    let merged =
        |shares: &[BigRational]| merged(values.iter().cloned().zip(shares.iter().cloned()));
    if in_lowest_terms(merged(&shares).values())
        .and_then(fitting)
        .is_none()
        && are_doubles(&shares)
    {
        let sum: BigRational = shares.iter().sum();
        shares
            .iter_mut()
            .filter(|share| share.is_positive())
            .for_each(|share| *share = on_grid(&(&*share / &sum)));
        files.add_note(grid_note(&format!("the shares of `{}`", table.key)));
    }
    let merged = merged(&shares);
    let shares = in_lowest_terms(merged.values()).and_then(fitting);
    match shares {
        Some(shares) => Ok((merged.into_keys().collect(), shares)),
        None => table.refuse(
            "the shares are past the limit of 63 bits",
            "round them to fewer digits",
        ),
    }
}

/// Such as `1:9 4:1`.
pub(super) fn with_shares(values: &[BigRational], shares: &[u64]) -> Vec<String> {
    values
        .iter()
        .zip(shares)
        .map(|(value, share)| format!("{}:{share}", show(value)))
        .collect()
}

/// The values in the file that `file` names. `fault` says what is wrong with one, if anything.
pub(super) fn values_in_file(
    file: Node,
    files: &mut Files,
    headings: &[&str],
    fault: impl Fn(&BigRational) -> Option<&'static str>,
) -> Result<Vec<Entry>, Problem> {
    let written = file.text()?;
    let (entries, notes) = files
        .text(written)
        .and_then(|text| column::read(&text, written, headings))
        .blame(&file.span())?;
    notes.iter().for_each(|note| files.note(written, note));
    match entries
        .iter()
        .find_map(|entry| Some((entry, fault(&entry.value)?)))
    {
        Some((Entry { line, value, .. }, fault)) => file.refuse(
            format!(
                "{written}:{line}: the {} {} {fault}",
                headings[0],
                show(value)
            ),
            "mend that line, or scale all the values",
        ),
        None => Ok(entries),
    }
}
