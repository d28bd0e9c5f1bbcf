//! What every kernel offers.

use nashlab_sampling::{Key, LaneStream, Stream, Words};
use serde::{Deserialize, Serialize};

use crate::incidents::Incidents;
use crate::state::State;

/// How soon something will move.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Pace {
    /// Never.
    Frozen,
    /// Likely in the next round.
    Busy,
    /// Each round is idle with probability `exp(−hazard)`. The caller skips a geometric number of
    /// them, and [`Kernel::step`] then draws a round given that it is not idle.
    Quiet { hazard: f64 },
}

/// The streams of a trial's moves.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Random {
    pub single: Stream,
    pub lanes: LaneStream,
    /// For dense rounds.
    pub words: Words,
}

impl Random {
    pub fn new(key: Key) -> Self {
        Self {
            single: Stream::new(key),
            lanes: LaneStream::new(key),
            words: Words::new(key.with("dense")),
        }
    }
}

/// A way to sample rounds.
///
/// Whatever a kernel caches must follow from the state and [`Self::memory`], or a resumed trial
/// would take another path.
pub(crate) trait Kernel {
    fn pace(&self) -> Pace;

    /// Makes one round and returns the number of tasks that moved.
    fn step(&mut self, state: &mut State, random: &mut Random) -> u64;

    /// Nodes that are likely to have an active arc, as a hint for the stop conditions.
    fn senders(&self) -> Box<dyn Iterator<Item = usize> + '_> {
        Box::new(std::iter::empty())
    }

    /// Whether the next round is dense.
    fn is_dense(&self) -> bool {
        false
    }

    /// After dense rounds that were made elsewhere, with whether they still pay.
    fn go_on(&mut self, _: &State, _is_dense: bool) {}

    /// Up to the flows of the next round.
    fn incidents(&self) -> Incidents {
        Incidents::default()
    }

    /// What steers the draws besides the state.
    fn memory(&self) -> Vec<u32> {
        Vec::new()
    }
}
