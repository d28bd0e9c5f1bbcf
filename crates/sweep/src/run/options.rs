//! How to run.

use std::num::NonZero;
use std::time::Duration;

use super::shard::Shard;

/// None of these changes a result.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RunOptions {
    /// `None` takes every core.
    pub threads: Option<NonZero<usize>>,
    /// Simulate everything again. The old results stay until the new ones are whole.
    pub fresh: bool,
    /// Allow stored trials to be dropped, if the experiment no longer has them.
    pub prune: bool,
    /// Simulate only this share. A later run collects the shares.
    pub shard: Option<Shard>,
    /// Simulate nothing, and fail if a trial is missing.
    pub collect: bool,
    /// How often a long trial saves its state.
    pub checkpoint_every: Duration,
    /// The commit that the program was built from, and whether the tree was dirty.
    pub git: Option<(String, bool)>,
}

impl Default for RunOptions {
    fn default() -> Self {
        Self {
            threads: None,
            fresh: false,
            prune: false,
            shard: None,
            collect: false,
            checkpoint_every: Duration::from_secs(10),
            git: None,
        }
    }
}

impl RunOptions {
    pub(crate) fn thread_count(&self) -> usize {
        self.threads
            .or_else(|| std::thread::available_parallelism().ok())
            .map_or(1, NonZero::get)
    }
}
