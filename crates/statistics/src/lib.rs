//! What trials show: means with their intervals, fits, and verdicts on bounds.
//!
//! A *quantity* is a number that each trial has, such as its rounds. A [`Summary`] holds the mean
//! of each quantity at one point, as an [`Estimate`] with a 95% interval. A *bound* claims that such
//! a mean keeps to a formula, and gets a *verdict* at each point. `docs/statistics.md` gives the
//! methods and their limits.
//!
//! The crate reads no file and links no data frames, so a run can use it while it simulates.
//!
//! ```
//! use nashlab_records::{Outcome, Results};
//!
//! let trial = |rounds| {
//!     let mut outcome = Outcome::default();
//!     outcome.rounds = rounds;
//!     outcome
//! };
//! let mut results = Results::default();
//! results.points.push((Default::default(), [10, 12, 14, 20].map(trial).into()));
//!
//! let summary = &nashlab_statistics::summarise(&results)[0];
//! assert_eq!((summary.rounds.value, summary.median), (14.0, 13.0));
//! ```

// The hidden modules are shared between nashlab's own crates, and are no part of the stable interface.
#[doc(hidden)]
pub mod bounds;
#[doc(hidden)]
pub mod claims;
mod evidence;
#[doc(hidden)]
pub mod fit;
#[doc(hidden)]
pub mod interval;
#[doc(hidden)]
pub mod judgement;
#[doc(hidden)]
pub mod observed;
#[doc(hidden)]
pub mod paper;
mod sampled;
mod summary;
#[doc(hidden)]
pub mod variables;

pub use interval::Estimate;
pub use summary::{Summary, summarise};
