//! The names that a user gives to protocols, bounds and figures.

use nashlab_records::text::printable;

use super::node::Node;
use crate::input::problem::{Problem, folded, quoted};

const MAX_NAME: usize = 80;

/// The name of a protocol, a bound or a figure.
pub(crate) fn checked_name<'a>(
    node: Node,
    mut taken: impl Iterator<Item = &'a str>,
) -> Result<String, Problem> {
    let name = printable(node.text()?).trim().to_owned();
    if name.is_empty() || name.chars().count() > MAX_NAME {
        node.refuse(
            format!("a name has 1 to {MAX_NAME} characters"),
            "write a short one",
        )
    } else if taken.any(|other| folded(other) == folded(&name)) {
        node.refuse(
            format!("the name {} is taken", quoted(&name)),
            "choose another",
        )
    } else if ["na", "n/a", "nan", "null", "none"].contains(&name.to_lowercase().as_str()) {
        node.refuse(
            format!(
                "R or pandas would read {} as a missing value",
                quoted(&name)
            ),
            "choose another name",
        )
    } else {
        Ok(name)
    }
}
