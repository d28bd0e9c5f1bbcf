//! From an experiment file to stored trials, on this machine's threads or through Slurm.
//!
//! [`run`](run()) brings a result folder up to date with an [`Experiment`], and simulates only the trials that
//! it lacks. A [`Shard`] is a share of those trials for one process. [`simulate`] gives the same trials
//! without a folder, [`verify`](verify()) replays stored ones, and [`search`](search()) looks for the instance that is worst
//! for a bound. An [`Observer`] follows any of these, and can stop it.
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
mod cost;
mod exact;
mod experiment;
mod in_memory;
mod plan;
mod queue;
mod reread;
mod run;
mod search;
mod slurm;
mod trials;
mod verify;

pub use audit::{Finding, audit};
pub use exact::{ExactAnswer, exact_laws, solve_exactly, worst_starts};
pub use experiment::Experiment;
pub use in_memory::simulate;
pub use nashlab_records::Error;
pub use plan::{Plan, PlannedPoint, plan};
pub use reread::read_differently;
pub use run::{RunOptions, RunSummary, Shard, run};
pub use search::{SearchRequest, Varied, search};
pub use slurm::{SlurmOptions, Submission, submit};
pub use trials::{Observer, Progress, SearchProgress, Silent};
pub use verify::{NodeLoad, Verification, replay, verify};
