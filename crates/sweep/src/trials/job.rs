//! Work for a pool.

/// Trials of one point.
pub(crate) struct Job {
    /// The place of the point.
    pub point: usize,
    /// The numbers of the trials, ascending.
    pub trials: Vec<u64>,
    pub last_round: u64,
}
