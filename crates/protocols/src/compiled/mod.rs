//! A [`FormulaRule`](crate::rules::FormulaRule), prepared for one graph with its speeds.
//!
//! Arcs whose ends have the same speeds and degrees are of one *kind*. What does not depend on the
//! state is worked out exactly, once for each kind. [`CompiledFlows`] then gives the flows of a state.

mod expression;
mod flows;
mod kinds;
mod prepared;
mod rows;

pub(crate) use expression::Rough;
pub(crate) use flows::{CompiledFlows, Ends, Limit};
pub(crate) use prepared::{ArcConstants, Compiled};
pub(crate) use rows::Rows;
