//! Runs trials, and touches no file: these trials of these points give their outcomes.
//!
//! A [`Simulation`] is one trial of all the points that share its trajectory. A batch advances
//! several side by side, and a [`Pool`] spreads batches over threads. Storing the outcomes, choosing
//! how many trials a point needs and comparing replays are the business of the callers.

mod batches;
mod job;
mod observer;
mod pool;
pub(crate) mod precision;
mod simulation;
mod symptoms;

pub(crate) use batches::{Batch, side_by_side_bytes};
pub(crate) use job::Job;
pub use observer::{Observer, Progress, SearchProgress, Silent};
pub(crate) use pool::{Ended, Failures, Pool, SavedTrials, TrialName, thread_pool};
pub(crate) use simulation::{Member, Simulation};
pub(crate) use symptoms::describe_cut;
