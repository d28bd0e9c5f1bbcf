//! The HTML pages. They load nothing, and `maud` escapes every text that goes into them.

pub(crate) mod experiment;
mod findings;
pub(crate) mod overview;
mod parts;
