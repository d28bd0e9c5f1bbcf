//! The first and the last phase of a round, in which whole tasks arrive and leave.

use nashlab_sampling::Stream;

use super::mover::{Progress, one_if_positive};
use crate::instance::Instance;
use crate::kernels::Budget;
use crate::scheduled::{Arriving, Leaving, TOO_MANY_TASKS};
use crate::state::State;
use crate::weights::MAX_TASKS;

pub(super) struct Turnover<'a> {
    instance: &'a Instance,
    arriving: Option<Arriving<'a>>,
    leaving: Option<Leaving>,
    /// The tasks in the network.
    tasks: u64,
}

impl<'a> Turnover<'a> {
    pub fn new(instance: &'a Instance, state: &State) -> Self {
        Self {
            instance,
            arriving: Arriving::new(instance),
            leaving: Leaving::new(instance),
            tasks: (0..instance.nodes()).map(|node| state.count_on(node)).sum(),
        }
    }

    /// Whether a task can arrive or leave in the next round.
    pub fn can_happen(&self, state: &State) -> bool {
        let can_leave = |node| {
            state.count_on(node) > 0
                && self
                    .instance
                    .setup
                    .departures
                    .as_ref()
                    .is_some_and(|departures| departures.can_happen_at(node))
        };
        self.arriving.is_some() || (0..self.instance.nodes()).any(can_leave)
    }

    /// # Errors
    /// If the tasks become too many.
    pub fn arrive(&mut self, state: &mut State, stream: &mut Stream) -> Result<(), &'static str> {
        let instance = self.instance;
        let Some(arriving) = &mut self.arriving else {
            return Ok(());
        };
        let count = if instance.loads_are_counts() {
            let counts = state.layer(0);
            arriving.draw(stream, |i, j| counts[i].total_cmp(&counts[j]))
        } else {
            arriving.draw(stream, |i, j| instance.gap(state, i, j).cmp(&0))
        };
        self.tasks = Some(self.tasks + count as u64)
            .filter(|&tasks| tasks <= MAX_TASKS)
            .ok_or(TOO_MANY_TASKS)?;
        let shares = instance.setup.weights.arrival_shares();
        for &(node, mut count) in &arriving.placed {
            for (layer, share) in shares.iter().enumerate() {
                let of_class = stream.binomial(count, *share, shares[layer + 1..].iter().sum());
                state.layer_mut(layer)[node] += of_class;
                count -= of_class;
            }
            state.settle(node);
        }
        Ok(())
    }

    pub fn leave(&mut self, state: &mut State, stream: &mut Stream) {
        if let Some(leaving) = &self.leaving {
            self.tasks -= leaving.take_from(state, stream) as u64;
        }
    }

    /// Makes so many rounds in a tight loop, if all that they do is add one task each to the counts.
    /// It draws just what [`Self::arrive`] would. Returns whether it has made them.
    pub fn arrive_singly(&mut self, rounds: u64, state: &mut State, stream: &mut Stream) -> bool {
        let suits = self.leaving.is_none()
            && self.instance.loads_are_counts()
            && rounds <= MAX_TASKS - self.tasks;
        let Some(arriving) = self
            .arriving
            .as_ref()
            .filter(|arriving| suits && arriving.is_single())
        else {
            return false;
        };
        let counts = state.layer_mut(0);
        let mut progress = Progress::new(
            Budget {
                last_round: rounds,
                ..Budget::one_round(1)
            },
            &[false],
        );
        progress.in_blocks(
            stream,
            #[inline(always)]
            |stream| arriving.two_choices(stream),
            #[inline(always)]
            move |(first, second)| {
                // Both counts are written, so that no address has to wait for the comparison.
                let [of_first, of_second] = [counts[first], counts[second]];
                let to_second = one_if_positive(of_first - of_second);
                counts[second] = of_second + to_second;
                counts[first] = of_first + (1.0 - to_second);
                // An arrival is no move.
                (0, 0, 0)
            },
        );
        self.tasks += rounds;
        true
    }
}
