//! What users write, one level below its meaning: bytes, numbers, formulas and tables of values.

pub(crate) mod column;
pub(crate) mod files;
#[path = "../../../formula/src/formula.rs"]
pub(crate) mod formula;
#[path = "../../../formula/src/number.rs"]
pub(crate) mod number;
mod packed;
pub(crate) mod problem;
pub(crate) mod text;
