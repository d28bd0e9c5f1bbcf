//! Stream 2's kernel: dense rounds while most arcs are busy, and otherwise the per-arc kernel.
//!
//! Each trial switches by its own state, so it does not matter which trials run beside it.

mod edge_lanes;
mod flows;
mod narrow;
mod round;
mod side_by_side;

use std::slice;

use super::arcs::PerArc;
use super::kernel::{Budget, Kernel, Made, Pace, Random};
use crate::incidents::Incidents;
use crate::instance::Instance;
use crate::setup::Method;
use crate::state::State;
use round::{Round, Streams};

pub(crate) use side_by_side::{DenseLanes, DenseTrial};

/// Dense rounds begin after a round that has moved at least this share of a task for each edge and
/// weight class, times half the mean degree between 1 and 8, and at least so many tasks, if then
/// this share of the edges have a flow.
const BEGIN: Thresholds = Thresholds {
    moved: 1.0 / 16.0,
    least_moved: 4.0,
    flowing: 0.5,
};
/// They end after one that falls short of any of these. The gap keeps a trial from switching often.
const END: Thresholds = Thresholds {
    moved: 1.0 / 32.0,
    least_moved: 1.0,
    flowing: 0.3,
};
/// Smaller graphs have no dense rounds.
pub(super) const LEAST_EDGES: u64 = 8;

struct Thresholds {
    moved: f64,
    least_moved: f64,
    flowing: f64,
}

impl Thresholds {
    #[inline]
    fn are_met(&self, instance: &Instance, moved: f64, flowing: impl FnOnce(f64) -> bool) -> bool {
        let edges = instance.setup.graph.edges() as f64;
        let classes = instance.setup.weights.as_classes().map_or(1, <[_]>::len);
        if instance.setup.method == Method::Dense {
            moved > 0.0
        } else {
            // The per-arc kernel skips idle arcs, which gains more where the degrees are high.
            let half_degree = (edges / instance.nodes() as f64).clamp(1.0, 8.0);
            moved
                >= self
                    .least_moved
                    .max(self.moved * half_degree * edges * classes as f64)
                && flowing(self.flowing * edges)
        }
    }
}

pub(super) struct Switching<'a> {
    instance: &'a Instance,
    /// `None` while the rounds are dense.
    sparse: Option<PerArc<'a>>,
    /// Made by the first dense round that the trial makes alone.
    dense: Option<Round<'a, 1>>,
    /// A node from which a task could leave when last seen.
    sender: usize,
    was_cut: bool,
}

impl<'a> Switching<'a> {
    /// `memory` is empty unless the next round is dense.
    pub fn new(instance: &'a Instance, state: &State, memory: &[u32]) -> Self {
        let mut kernel = Self {
            instance,
            sparse: None,
            dense: None,
            sender: 0,
            was_cut: false,
        };
        kernel.go_on(
            state,
            !memory.is_empty() || instance.setup.method == Method::Dense,
        );
        kernel
    }

    fn can_move(&mut self, state: &State) -> bool {
        let instance = self.instance;
        let sends = |&i: &usize| {
            state.lightest(i).is_some_and(|task| {
                instance
                    .setup
                    .graph
                    .neighbours(i)
                    .any(|j| instance.chance(state, i, j, task) > 0.0)
            })
        };
        let found = (self.sender..instance.nodes())
            .chain(0..self.sender)
            .find(sends);
        found.inspect(|&node| self.sender = node).is_some()
    }
}

impl Kernel for Switching<'_> {
    fn pace(&self) -> Pace {
        self.sparse.as_ref().map_or(Pace::Busy, Kernel::pace)
    }

    fn advance(&mut self, state: &mut State, random: &mut Random, budget: Budget) -> Made {
        if let Some(sparse) = &mut self.sparse {
            let moved = sparse.advance(state, random, budget).moves;
            // A formula's fault has to be reported first.
            if sparse.incidents().undefined.is_none()
                && sparse.pace() == Pace::Busy
                && BEGIN.are_met(self.instance, moved as f64, |arcs| {
                    sparse.has_flowing_arcs(arcs)
                })
            {
                self.sparse = None;
            }
            return Made::one_round(moved);
        }
        let round = self
            .dense
            .get_or_insert_with(|| Round::new(self.instance, self.instance.matchings()));
        let streams = Streams {
            words: std::array::from_mut(&mut random.words),
            single: slice::from_mut(&mut random.single),
        };
        let (layers, totals) = state.layers_and_totals();
        let tally = round.make(
            layers.iter_mut().map(|layer| layer.as_chunks_mut().0),
            totals.map(|totals| totals.as_chunks().0),
            streams,
        );
        state.settle_all();
        self.was_cut |= tally.incidents[0].was_cut;
        self.go_on(
            state,
            END.are_met(self.instance, tally.moved[0], |arcs| {
                tally.flowing[0] >= arcs
            }),
        );
        Made::one_round(tally.moved[0] as u64)
    }

    fn is_dense(&self) -> bool {
        self.sparse.is_none()
    }

    fn go_on(&mut self, state: &State, is_dense: bool) {
        if !(is_dense && self.can_move(state)) {
            self.sparse = Some(PerArc::new(self.instance, state));
        }
    }

    fn senders(&self) -> Box<dyn Iterator<Item = usize> + '_> {
        self.sparse
            .as_ref()
            .map_or(Box::new(std::iter::empty()), Kernel::senders)
    }

    fn incidents(&self) -> Incidents {
        Incidents {
            was_cut_before: self.was_cut,
            ..self
                .sparse
                .as_ref()
                .map(Kernel::incidents)
                .unwrap_or_default()
        }
    }

    fn memory(&self) -> Vec<u32> {
        Vec::from_iter(self.is_dense().then_some(1))
    }
}
