//! What the kernels of the schedules have in common.

use nashlab_sampling::Stream;

use crate::kernels::{Budget, Pace, Random};
use crate::scheduled::ArcFlows;
use crate::state::State;

/// The rounds whose choices are drawn ahead.
const BLOCK: usize = 64;

/// Makes the middle phase of rounds, in which the rule moves tasks.
pub(super) trait Mover {
    /// Makes rounds for as long as `progress` allows, and at least one.
    fn make_rounds(
        &mut self,
        flows: &mut ArcFlows,
        state: &mut State,
        random: &mut Random,
        progress: &mut Progress,
    );

    /// How soon something will move, if the mover knows. Otherwise it makes every round.
    fn pace(&self) -> Option<Pace> {
        None
    }

    /// As [`Kernel::memory`](crate::kernels::kernel::Kernel::memory).
    fn memory(&self) -> Vec<u32> {
        Vec::new()
    }
}

/// How far one call has got within its budget.
#[derive(Clone, Copy)]
pub(super) struct Progress<'a> {
    budget: Budget<'a>,
    /// By node, whether the budget watches it.
    is_watched: &'a [bool],
    /// The last round that was made.
    pub round: u64,
    /// The last round in which a task has moved.
    pub last_busy: u64,
    pub moves: u64,
    watched_moves: u64,
}

impl<'a> Progress<'a> {
    pub fn new(mut budget: Budget<'a>, is_watched: &'a [bool]) -> Self {
        // A round moves at most 2⁵³ tasks, so the count cannot wrap.
        budget.moves = budget.moves.min(1 << 62);
        Self {
            budget,
            is_watched,
            round: budget.first_round - 1,
            last_busy: 0,
            moves: 0,
            watched_moves: 0,
        }
    }

    /// Lets the call make at most so many more rounds.
    pub fn limit_to(&mut self, rounds: u64) {
        self.budget.last_round = self
            .budget
            .last_round
            .min(self.round.saturating_add(rounds.max(1)));
    }

    /// Makes rounds for as long as the budget allows. `draw` gives the random choices of a round. `make`
    /// carries them out, and returns the two ends of an arc with the tasks that have crossed it.
    ///
    /// The choices of many rounds are drawn ahead, so that the processor need not wait for one round's
    /// memory before it starts the next. Those that are not used go back into the stream.
    #[inline(always)]
    pub fn in_blocks<D: Copy + Default>(
        &mut self,
        stream: &mut Stream,
        draw: impl Fn(&mut Stream) -> D,
        mut make: impl FnMut(D) -> (usize, usize, u64),
    ) {
        let mut block = [D::default(); BLOCK];
        loop {
            let block =
                &mut block[..(self.budget.last_round - self.round).min(BLOCK as u64) as usize];
            let before = stream.clone();
            fill(block, stream, &draw);
            let made = self.make_block(block, &mut make);
            if made < block.len() {
                *stream = before;
                fill(&mut block[..made], stream, &draw);
            }
            self.round += made as u64 - 1;
            if !self.end_round() {
                return;
            }
        }
    }

    /// Returns the number of rounds that it has made. As a function of its own, its loop has all registers.
    #[inline(never)]
    fn make_block<D: Copy>(
        &mut self,
        block: &[D],
        make: &mut impl FnMut(D) -> (usize, usize, u64),
    ) -> usize {
        let is_watched = self.is_watched;
        let mut moves_left = (self.budget.moves - self.moves) as i64;
        let mut last_busy = 0;
        let mut made = 0;
        for &choices in block {
            let (from, to, tasks) = make(choices);
            made += 1;
            moves_left -= tasks as i64;
            last_busy = std::hint::select_unpredictable(tasks > 0, made, last_busy);
            if is_watched[from] | is_watched[to] {
                self.watched_moves += tasks;
                if self.watched_moves >= self.budget.watched_moves {
                    break;
                }
            }
            if moves_left <= 0 {
                break;
            }
        }
        self.moves = (self.budget.moves as i64 - moves_left) as u64;
        if last_busy > 0 {
            self.last_busy = self.round + last_busy as u64;
        }
        made
    }

    /// Notes that so many tasks, perhaps none, cross an arc in the round that is under way.
    #[inline(always)]
    pub fn note(&mut self, from: usize, to: usize, tasks: u64) {
        self.moves += tasks;
        self.last_busy = std::hint::select_unpredictable(tasks > 0, self.round + 1, self.last_busy);
        self.watched_moves += tasks * u64::from(self.is_watched[from] | self.is_watched[to]);
    }

    /// Ends a round, and says whether another may follow.
    #[inline(always)]
    pub fn end_round(&mut self) -> bool {
        self.round += 1;
        self.round < self.budget.last_round
            && self.moves < self.budget.moves
            && self.watched_moves < self.budget.watched_moves
    }
}

#[inline(never)]
fn fill<D>(block: &mut [D], stream: &mut Stream, draw: &impl Fn(&mut Stream) -> D) {
    // A copy that nothing else can see stays in registers.
    let mut own_stream = stream.clone();
    for choices in block {
        *choices = draw(&mut own_stream);
    }
    *stream = own_stream;
}

/// 1 if a whole number is positive, and else 0. A comparison would be compiled to a branch on chance.
#[inline(always)]
pub(super) fn one_if_positive(whole: f64) -> f64 {
    let at_most_1 = if whole < 1.0 { whole } else { 1.0 };
    if at_most_1 > 0.0 { at_most_1 } else { 0.0 }
}
