//! Whether any round that the schedule can make would move something.

use std::ops::RangeInclusive;

use crate::instance::Instance;
use crate::schedule::Schedule;

/// Remembers an arc on which something could move. That changes no answer.
#[derive(Default)]
pub(crate) struct StallTest {
    witness: Option<(usize, usize)>,
}

impl StallTest {
    /// `moves_on` says whether something can cross an arc whose ends have these degrees. `suspects` are
    /// the arcs to try before all others, or `None` if it is known that nothing moves.
    pub fn can_move(
        &mut self,
        instance: &Instance,
        suspects: impl FnOnce() -> Option<Vec<(usize, usize)>>,
        mut moves_on: impl FnMut((usize, usize), [usize; 2]) -> bool,
    ) -> bool {
        if instance.never_moves() || instance.setup.schedule == Schedule::Links(0.0) {
            return false;
        }
        let mut moves = |&(i, j): &(usize, usize)| {
            let [sources, targets] = telling_degrees(instance, i, j);
            sources
                .into_iter()
                .any(|d_i| targets.clone().any(|d_j| moves_on((i, j), [d_i, d_j])))
        };
        if self.witness.as_ref().is_some_and(&mut moves) {
            return true;
        }
        let graph = &instance.setup.graph;
        let last = self.witness.map_or(0, |arc| arc.0);
        let all = (last..graph.nodes())
            .chain(0..last)
            .flat_map(|i| graph.neighbours(i).map(move |j| (i, j)));
        self.witness = suspects().and_then(|suspects| suspects.into_iter().chain(all).find(moves));
        self.witness.is_some()
    }

    /// Whether a formula makes it matter which degrees the ends of an arc happen to have.
    pub fn depends_on_the_draw(instance: &Instance) -> bool {
        let uses_degrees = instance
            .compiled
            .as_ref()
            .is_some_and(|compiled| compiled.uses_degrees.contains(&true));
        uses_degrees && matches!(instance.setup.schedule, Schedule::Links(chance) if chance < 1.0)
    }

    /// Degrees that the ends of an arc can have in a round.
    pub fn some_degrees(instance: &Instance, i: usize, j: usize) -> [usize; 2] {
        telling_degrees(instance, i, j).map(|degrees| *degrees.start())
    }
}

/// The degrees that the two ends can have in a round. Where lower degrees never carry less, 1 stands for all.
fn telling_degrees(instance: &Instance, i: usize, j: usize) -> [RangeInclusive<usize>; 2] {
    instance
        .degrees(i, j)
        .map(|degree| match instance.setup.schedule {
            Schedule::Synchronous | Schedule::RandomTask | Schedule::Links(1.0) => degree..=degree,
            Schedule::Links(_) if StallTest::depends_on_the_draw(instance) => 1..=degree,
            Schedule::Links(_)
            | Schedule::RandomEdge
            | Schedule::RandomMatching
            | Schedule::Circuit => 1..=1,
        })
}
