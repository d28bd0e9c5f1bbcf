//! The load balancing process: instances, rules, kernels, potentials and stop conditions.
//!
//! A [`Rule`] says with what probability a task takes an arc. A kernel samples a round of any
//! rule, always from its exact law. A [`Trial`] runs rounds until its [`Goal`] holds.
//!
//! ```
//! use nashlab_graphs::Family;
//! use nashlab_protocols::{Goal, Instance, Setup, Status, Trial, Weights};
//! use nashlab_sampling::Key;
//!
//! let ring = Family::Ring.with_nodes(8)?.build(|_| 0);
//! let instance = Instance::new(Setup::new(ring, Weights::unit(1_000_000)?))?;
//! let mut trial = Trial::new(&instance, Goal::Nash, Key::new(1), Key::new(2))?;
//! assert_eq!(trial.run_to(100_000), Status::Reached);
//! assert!(trial.measures().max_load_difference <= 2.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod compiled;
mod edges;
mod error;
mod flow;
mod goal;
mod incidents;
mod instance;
mod kernels;
mod layout;
mod matchings;
mod measure_list;
mod measures;
mod potentials;
mod prediction;
mod process;
mod quantities;
mod relaxation;
pub mod rules;
mod schedule;
mod scheduled;
mod setup;
mod speeds;
mod start;
mod state;
mod suitability;
mod trial;
mod units;
mod weights;

pub use error::ModelError;
pub use goal::{Goal, Level, MeasureLevel};
pub use instance::Instance;
pub use kernels::RoundCost;
pub use measure_list::{Averaging, StateMeasure};
pub use nashlab_formula::Formula;
pub use num_rational::BigRational;
pub use potentials::Measures;
pub use relaxation::{Relaxation, slowest_mode, worst_node};
pub use rules::Rule;
pub use schedule::{Amount, Arrivals, Departures, Schedule, Target};
#[doc(hidden)]
pub use scheduled::{ArcFlows, Carried};
pub use setup::{Method, Setup, StreamVersion};
pub use speeds::Speeds;
pub use start::Start;
pub use state::State;
pub use trial::{SideBySide, Status, Trial};
pub use weights::{MAX_OWN_WEIGHTS, MAX_TASKS, Weights};
