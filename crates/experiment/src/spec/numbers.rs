//! Keys that take numbers: single ones, lists, and ranges with a step or a factor.

use nashlab_formula::Formula;
use nashlab_formula::number::{float, whole};
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

use super::node::{Node, Number};
use crate::input::number::shortened;
use crate::input::problem::Problem;

/// The most points of an experiment, counted before equal ones are merged.
pub(crate) const MAX_POINTS: usize = 100_000;

/// Whether a key's ranges round to whole numbers.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Whole,
    Real,
}

/// One item of a list: a number, a formula, or a range written out.
pub(crate) fn read(item: Node, kind: Kind) -> Result<Vec<Number>, Problem> {
    if item.is_table() {
        let values = range(item, kind)?.into_iter();
        Ok(values
            .map(|value| item.placed(Formula::number(value)))
            .collect())
    } else if kind == Kind::Whole {
        Ok(vec![item.whole_formula()?])
    } else {
        Ok(vec![item.formula()?])
    }
}

/// A number, a formula, a range, or a list of those.
pub(crate) fn read_list(node: Node, kind: Kind) -> Result<Vec<Number>, Problem> {
    let mut numbers = Vec::new();
    for item in node.items()? {
        numbers.extend(read(item, kind)?);
        if numbers.len() > MAX_POINTS {
            return too_many(node);
        }
    }
    Ok(numbers)
}

pub(crate) fn too_many<T>(node: Node) -> Result<T, Problem> {
    node.refuse(
        format!(
            "the values of `{}` are past the limit of {MAX_POINTS} points",
            node.key
        ),
        "take larger steps",
    )
}

fn range(node: Node, kind: Kind) -> Result<Vec<BigRational>, Problem> {
    let fields = node.fields(&["from", "to", "factor", "step"], "a range")?;
    let stride = fields.form(node, &[&["factor", "from", "to"], &["step", "from", "to"]])?;
    let (Some(from), Some(to)) = (fields.get("from"), fields.get("to")) else {
        return node.refuse(
            "a range needs both ends",
            "write { from = 16, to = 128, factor = 2 }",
        );
    };
    let by_factor = stride.key == "factor";
    let number = |end: Node| {
        if by_factor {
            end.positive("value")
        } else {
            end.constant()
        }
    };
    let from = number(from)?;
    let to = number(to)?;
    let by = number(stride)?;
    let direction = if by_factor {
        &by - whole(1)
    } else {
        by.clone()
    };
    let rising = direction.is_positive();
    if !(rising && from <= to || direction.is_negative() && from >= to) {
        let remedy = if by_factor {
            "let `from` be the smaller end, and the factor above 1"
        } else {
            "let `from` be the smaller end, and the step above 0"
        };
        return stride.refuse(
            format!(
                "with this {}, the range never gets from `from` to `to`",
                stride.key
            ),
            remedy,
        );
    }
    let steps = if by_factor {
        libm::log(float(&(&to / &from))) / libm::log1p(float(&direction))
    } else {
        float(&((&to - &from) / &by))
    };
    if steps.to_usize().is_none_or(|steps| steps >= MAX_POINTS) {
        return too_many(node);
    }
    let mut values = Vec::new();
    let mut exact = from;
    // One more than the estimate, in case rounding has put it just short of `to`.
    for _ in 0..steps as usize + 2 {
        let value = match kind {
            // An irrational factor misses `to` by a hair, and still counts as hitting it.
            _ if (&exact - &to).abs() * whole(10u64.pow(12)) < to.abs()
                && exact.denom().bits() > 40 =>
            {
                to.clone()
            }
            Kind::Whole if exact.round() == to => to.clone(),
            Kind::Real if exact.denom().bits() > 40 => shortened(&exact),
            _ => exact.clone(),
        };
        if if rising { value > to } else { value < to } {
            break;
        }
        values.push(if kind == Kind::Whole {
            value.round()
        } else {
            value
        });
        exact = if by_factor { exact * &by } else { exact + &by };
        // The digits of a power grow without end, and those past 2⁻²⁵⁶ change no value.
        if exact.denom().bits() > 512 {
            let scale = whole(2).pow(256);
            exact = (exact * &scale).round() / scale;
        }
    }
    values.dedup();
    Ok(values)
}
