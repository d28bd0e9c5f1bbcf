//! What speeds and weights share: values with shares, and values from a file.

use std::collections::BTreeMap;

use num_rational::BigRational;
use num_traits::Signed;

use super::node::Node;
use crate::input::column::{self, Entry};
use crate::input::files::Files;
use crate::input::number::{in_lowest_terms, show, whole};
use crate::input::problem::{Blame, Problem};

/// One share for each of `values`, equal if `shares` is absent.
fn one_share_each(shares: Option<Node>, values: usize) -> Result<Vec<BigRational>, Problem> {
    let Some(node) = shares else { return Ok(vec![whole(1); values]) };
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

/// The values that have a share, with those shares in lowest terms.
pub(super) fn merge_shares(
    values: Vec<BigRational>,
    shares: Option<Node>,
    table: Node,
) -> Result<(Vec<BigRational>, Vec<u64>), Problem> {
    let mut merged: BTreeMap<BigRational, BigRational> = BTreeMap::new();
    for (share, value) in
        one_share_each(shares, values.len())?.into_iter().zip(values).filter(|(share, _)| share.is_positive())
    {
        *merged.entry(value).or_default() += share;
    }
    let shares = in_lowest_terms(merged.values())
        .filter(|shares| shares.iter().copied().try_fold(0, u64::checked_add).is_some());
    match shares {
        Some(shares) => Ok((merged.into_keys().collect(), shares)),
        None => table.refuse("the shares are past the limit of 63 bits", "round them to fewer digits"),
    }
}

/// Such as `1:9 4:1`.
pub(super) fn with_shares(values: &[BigRational], shares: &[u64]) -> Vec<String> {
    values.iter().zip(shares).map(|(value, share)| format!("{}:{share}", show(value))).collect()
}

/// The values in the file that `file` names. `fault` says what is wrong with one, if anything.
pub(super) fn values_in_file(
    file: Node,
    files: &mut Files,
    headings: &[&str],
    fault: impl Fn(&BigRational) -> Option<&'static str>,
) -> Result<Vec<Entry>, Problem> {
    let written = file.text()?;
    let (entries, titles) =
        files.text(written).and_then(|text| column::read(&text, written, headings)).blame(&file.span())?;
    if titles > 0 {
        files.note(written, &format!("skipped the title above line {}", entries[0].line));
    }
    match entries.iter().find_map(|entry| Some((entry, fault(&entry.value)?))) {
        Some((Entry { line, value, .. }, fault)) => file.refuse(
            format!("{written}:{line}: the {} {} {fault}", headings[0], show(value)),
            "mend that line, or scale all the values",
        ),
        None => Ok(entries),
    }
}
