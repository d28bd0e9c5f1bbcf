//! How a caller follows a run, and stops it.

/// How far the trials of a run have got.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The trials that have ended.
    pub finished: u64,
    /// The trials to simulate.
    pub trials: u64,
    /// The share of the estimated work that is done, running trials included.
    pub share: f64,
}

/// How far a search has got.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct SearchProgress {
    /// The candidates so far.
    pub candidates: u64,
    /// The share of the effort that is spent.
    pub share: f64,
    /// The mean over the bound at the worst candidate so far.
    pub worst_ratio: Option<f64>,
}

/// Follows a run. It is called on the thread that started the run.
pub trait Observer {
    /// Something that the user should know.
    fn note(&self, _note: &str) {}

    /// Something that may make a result mean less than it seems to.
    fn warn(&self, warning: &str) {
        self.note(warning);
    }

    /// Called about ten times a second.
    fn progress(&self, _progress: Progress) {}

    /// Called about ten times a second while a search tries candidates.
    fn searching(&self, _progress: SearchProgress) {}

    /// Once this is true, running trials are checkpointed and the run ends.
    fn should_stop(&self) -> bool {
        false
    }
}

/// An observer that ignores everything.
#[derive(Clone, Copy, Debug)]
pub struct Silent;

impl Observer for Silent {}
