//! The tree of a formula.

use std::cmp::Ordering;

use crate::value::Value;

#[derive(Clone, Debug)]
pub(crate) enum Term {
    Number(Value),
    /// By its place among the formula's names.
    Name(usize),
    /// With as many operands as the operation takes.
    Apply(Operation, Vec<Term>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    Mod,
    Ln,
    Log2,
    Log10,
    Sin,
    Cos,
    Sqrt,
    Exp,
    Abs,
    Floor,
    Ceil,
    /// Of the two sides of the comparison, the value if it holds, and the value if not.
    If(Comparison),
}

/// Whether a comparison holds if its left side is less, equal and greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Comparison(pub [bool; 3]);

/// The longer symbols come first.
pub(crate) const COMPARISONS: [(&str, Comparison); 9] = [
    ("<=", Comparison([true, true, false])),
    (">=", Comparison([false, true, true])),
    ("==", Comparison([false, true, false])),
    ("!=", Comparison([true, false, true])),
    ("<", Comparison([true, false, false])),
    (">", Comparison([false, false, true])),
    ("≤", Comparison([true, true, false])),
    ("≥", Comparison([false, true, true])),
    ("≠", Comparison([true, false, true])),
];

/// So many of [`FUNCTIONS`] are as old as parameters. A parameter hides any later one.
pub(crate) const RESERVED_FUNCTIONS: usize = 11;

/// Each with an example of its arguments.
pub(crate) const FUNCTIONS: [(&str, Operation, &str); 14] = [
    ("ln", Operation::Ln, "n"),
    ("log2", Operation::Log2, "n"),
    ("sqrt", Operation::Sqrt, "n"),
    ("exp", Operation::Exp, "x"),
    ("abs", Operation::Abs, "x"),
    ("floor", Operation::Floor, "x"),
    ("ceil", Operation::Ceil, "x"),
    ("min", Operation::Min, "a, b"),
    ("max", Operation::Max, "a, b"),
    ("mod", Operation::Mod, "a, b"),
    ("if", Operation::If(COMPARISONS[4].1), "a < b, x, y"),
    ("log10", Operation::Log10, "n"),
    ("sin", Operation::Sin, "x"),
    ("cos", Operation::Cos, "x"),
];

/// A way to make one value out of many.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs)]
pub enum Fold {
    Max,
    Min,
    Sum,
    Mean,
    Median,
    /// A quantile, which takes the share as its second argument.
    Quantile,
}

impl Fold {
    /// How a formula calls it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Max => "max",
            Self::Min => "min",
            Self::Sum => "sum",
            Self::Mean => "mean",
            Self::Median => "median",
            Self::Quantile => "quantile",
        }
    }
}

impl Comparison {
    pub fn holds(self, order: Ordering) -> bool {
        self.0[(order as i8 + 1) as usize]
    }
}

impl Operation {
    /// Whether its value jumps, so that a rounding error in its first two operands can change it by much.
    pub fn decides(self) -> bool {
        matches!(self, Self::If(_) | Self::Floor | Self::Ceil | Self::Mod)
    }

    /// Point ids depend on these words.
    pub fn word(self) -> String {
        let symbol = match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Power => "^",
            Self::If(comparison) => {
                let known = COMPARISONS.iter().find(|known| known.1 == comparison);
                return format!("if{}", known.map_or("", |known| known.0));
            }
            function => FUNCTIONS
                .iter()
                .find(|known| known.1 == function)
                .map_or("", |known| known.0),
        };
        symbol.to_owned()
    }
}

impl Term {
    /// Whether it has a step whose result can be far smaller than its operands' errors.
    pub fn may_cancel(&self) -> bool {
        match self {
            Self::Number(_) | Self::Name(_) => false,
            Self::Apply(operation, operands) => {
                matches!(
                    operation,
                    Operation::Add
                        | Operation::Subtract
                        | Operation::Ln
                        | Operation::Log2
                        | Operation::Log10
                        | Operation::Sin
                        | Operation::Cos
                ) || operands.iter().any(Self::may_cancel)
            }
        }
    }

    /// Whether `wanted` holds for any name in it.
    pub fn has_name(&self, wanted: &impl Fn(usize) -> bool) -> bool {
        match self {
            Self::Number(_) => false,
            Self::Name(name) => wanted(*name),
            Self::Apply(_, operands) => operands.iter().any(|operand| operand.has_name(wanted)),
        }
    }
}
