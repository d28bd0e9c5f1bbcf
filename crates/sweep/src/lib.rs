//! From an experiment file to stored trials, on this machine's threads or through Slurm.
//!
//! ```
//! use nashlab_sweep::{Experiment, RunOptions, Silent};
//!
//! let folder = tempfile::tempdir()?;
//! let file = folder.path().join("rings.toml");
//! std::fs::write(&file, "graph = 'ring'\nn = [4, 8]\ntasks = '8*n^3'\ntrials = 5")?;
//!
//! let experiment = Experiment::load(&file)?;
//! let summary = nashlab_sweep::run(&experiment, &folder.path().join("rings"), &RunOptions::default(), &Silent)?;
//! assert_eq!(summary.simulated, 10);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod audit;
#[path = "../../experiment/src/describe.rs"]
mod describe;
mod exact;
mod experiment;
#[path = "../../experiment/src/input/mod.rs"]
mod input;
mod plan;
#[path = "../../experiment/src/points/mod.rs"]
mod points;
mod reread;
mod run;
mod slurm;
#[path = "../../experiment/src/spec/mod.rs"]
mod spec;
mod verify;

pub use experiment::Experiment;
pub use nashlab_records::Error;
pub use run::{Observer, Progress, RunOptions, RunSummary, Silent, run};

/// What the command line needs besides. It is no part of the stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::audit::{Finding, audit};
    pub use crate::describe::{Description, GraphRequest, describe};
    pub use crate::exact::exact_laws;
    pub use crate::plan::{Plan, PlannedPoint, plan};
    pub use crate::reread::read_differently;
    pub use crate::run::Shard;
    pub use crate::slurm::{SlurmOptions, Submission, submit};
    pub use crate::spec::schema::schema;
    pub use crate::verify::{NodeLoad, Verification, replay, verify};
}
