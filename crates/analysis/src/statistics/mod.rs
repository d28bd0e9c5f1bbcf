//! Estimates with their intervals. `docs/statistics.md` gives the methods and their limits.

pub(crate) mod evidence;
pub(crate) mod fit;
pub(crate) mod interval;
pub(crate) mod summary;
