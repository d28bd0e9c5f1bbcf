//! Tasks with weights of their own, between two piles.

use nashlab_sampling::Stream;

use crate::instance::Instance;
use crate::state::State;

/// Tasks land only when all have been lifted, so that none moves twice in a round.
#[derive(Default)]
pub(super) struct Transit(Vec<(u64, u32, u32)>);

impl Transit {
    /// Lifts a uniform task off `from`. If it is too heavy for the arc, it will land where it was.
    #[inline]
    pub fn send_any(
        &mut self,
        instance: &Instance,
        state: &mut State,
        from: usize,
        to: usize,
        stream: &mut Stream,
    ) {
        let task = state.lift_any(from, stream);
        let held_back = instance.traits.own_threshold && !instance.admits(state, from, to, task);
        self.send(task, from, if held_back { from } else { to });
    }

    #[inline]
    pub fn send(&mut self, task: u64, from: usize, to: usize) {
        self.0.push((task, from as u32, to as u32));
    }

    /// For each task that is under way, where it was lifted and where it will land.
    pub fn routes(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        self.0
            .iter()
            .map(|&(_, from, to)| (from as usize, to as usize))
    }

    /// Lands every task, and returns how many have changed their node. The caller settles the nodes.
    pub fn land(&mut self, state: &mut State) -> u64 {
        let mut moved = 0;
        for (task, from, to) in self.0.drain(..) {
            state.land(task, from as usize, to as usize);
            moved += u64::from(from != to);
        }
        moved
    }
}
