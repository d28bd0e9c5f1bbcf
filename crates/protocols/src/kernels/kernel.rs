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
    /// them, and [`Kernel::advance`] then draws a round given that it is not idle.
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

/// How far a kernel may go in one call. Whatever the budgets are, it takes the same course.
#[derive(Clone, Copy)]
pub(crate) struct Budget<'a> {
    /// The round to make first, counted from 1.
    pub first_round: u64,
    /// The last round that it may make.
    pub last_round: u64,
    /// It must stop after the round that brings its moves to this number.
    pub moves: u64,
    /// It must stop after the round that brings the moves from or to the `watched` nodes to this number.
    pub watched_moves: u64,
    pub watched: &'a [usize],
}

impl Budget<'_> {
    /// For just the round with this number.
    pub fn one_round(round: u64) -> Self {
        Self {
            first_round: round,
            last_round: round,
            moves: u64::MAX,
            watched_moves: u64::MAX,
            watched: &[],
        }
    }
}

/// What a kernel has done in one call.
#[derive(Clone, Copy)]
pub(crate) struct Made {
    /// At least 1.
    pub rounds: u64,
    pub moves: u64,
    /// Whether the state may have changed.
    pub has_changed: bool,
}

impl Made {
    /// A single round in which so many tasks have moved.
    pub fn one_round(moves: u64) -> Self {
        Self {
            rounds: 1,
            moves,
            has_changed: moves > 0,
        }
    }
}

/// A way to sample rounds.
///
/// Whatever a kernel caches must follow from the state and [`Self::memory`], or a resumed trial
/// would take another path.
pub(crate) trait Kernel {
    fn pace(&self) -> Pace;

    /// Makes at least one round. A kernel whose rounds take nanoseconds makes as many as the budget
    /// allows, so that none pays for a virtual call.
    fn advance(&mut self, state: &mut State, random: &mut Random, budget: Budget) -> Made;

    /// Nodes that are likely to have an active arc, as a hint for the stop conditions.
    fn senders(&self) -> Box<dyn Iterator<Item = usize> + '_> {
        Box::new(std::iter::empty())
    }

    /// Whether the next round is dense.
    fn is_dense(&self) -> bool {
        false
    }

    /// Takes over after dense rounds that `SideBySide` made, and rebuilds what the kernel caches.
    /// `is_dense` says whether the next round is dense too.
    fn go_on(&mut self, _: &State, _is_dense: bool) {}

    /// The cuts and the fault among all flows so far, those of the next round included.
    fn incidents(&self) -> Incidents {
        Incidents::default()
    }

    /// Why a round that it has made means nothing.
    fn fault(&self) -> Option<&str> {
        None
    }

    /// What steers the draws besides the state.
    fn memory(&self) -> Vec<u32> {
        Vec::new()
    }
}
