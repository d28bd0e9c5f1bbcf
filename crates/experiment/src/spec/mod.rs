//! The experiment file as data. Nothing here knows a key, or crosses the lists.

pub(crate) mod forms;
pub(crate) mod inline;
mod labels;
mod levels;
mod names;
mod node;
pub(crate) mod numbers;

pub(crate) use labels::{call, digest};
pub use levels::TrialCount;
pub(crate) use levels::{Block, Condition, Filter, Item, MAX_TRIALS, Question, Spec, Wanted};
pub(crate) use names::checked_name;
pub(crate) use node::{Context, Fields, Folded, Node, Number};
