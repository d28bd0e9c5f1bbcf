//! Answers that need no random number: the Markov chain of small instances, the moments of one
//! round, and the paper's one-round lemmas.
//!
//! A *state* says how many tasks of each weight lie on each node, and a round takes it to the next with
//! known probabilities. [`solve`] lists all states, and finds the [`Law`] of the round in which a trial ends.
//! [`Moments`] and [`Lemmas`] look at a single state, and so work at any size.
//!
//! ```
//! use nashlab_graphs::Family;
//! use nashlab_protocols::{Goal, Instance, Setup, Weights};
//!
//! let edge = Family::Path.with_nodes(2)?.build(|_| 0);
//! let instance = Instance::new(Setup::new(edge, Weights::unit(2)?))?;
//! let law = nashlab_exact::solve(&instance, Goal::Nash)?;
//! assert!((law.mean - 32.0 / 7.0).abs() < 1e-12);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod chain;
mod lemmas;
mod moments;
mod space;
mod subgraphs;
mod transitions;

pub use chain::{Law, beyond, solve, worst_start};
pub use lemmas::{Check, Lemmas, TOLERANCE};
pub use moments::Moments;
pub use space::{MAX_STATES, Unsolvable, count_states};
