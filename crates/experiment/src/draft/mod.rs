//! A *draft* takes one value from each list of a block, and works out what its keys come to.
//!
//! This module knows what a key is, and none of the keys themselves.

mod about;
mod choice;
mod formulas;
mod key;
mod measures;
mod parameters;
mod setting;

pub(crate) use about::{About, Axis, Feeds, Graphs};
pub(crate) use choice::{AnyKey, AnyValue, Draft, Parameter, Shared, Variable, variables};
pub(crate) use key::FileKey;
pub(crate) use setting::{Naming, Setting};
