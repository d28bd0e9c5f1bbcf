//! The experiment file, checked key by key. Nothing here crosses the lists.

mod blocks;
mod filter;
mod node;
pub(crate) mod numbers;
pub(crate) mod parameters;
pub(crate) mod questions;
pub(crate) mod single;
mod syntax;
pub(crate) mod values;

pub(crate) use blocks::{Block, Item, Spec};
pub(crate) use filter::Filter;
pub(crate) use node::{Fields, Node, Number, call, digest};

/// The most points of an experiment, counted before equal ones are merged.
pub(crate) const MAX_POINTS: usize = 100_000;
/// The most trials of an experiment in all.
pub(crate) const MAX_TRIALS: u64 = 100_000_000;
