//! What users write, one level below its meaning: bytes, numbers and tables of values.

pub(crate) mod column;
pub(crate) mod files;
mod header;
pub(crate) mod number;
mod packed;
pub(crate) mod problem;
pub(crate) mod text;
