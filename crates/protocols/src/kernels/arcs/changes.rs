//! Applies assigned tasks to the state, and remembers which flows that puts out of date.

use nashlab_sampling::{LANES, Stream};

use nashlab_sampling::ones;

use super::block_set::BlockSet;
use super::multinomial::Movers;
use crate::instance::Instance;
use crate::kernels::transit::Transit;
use crate::layout::Layout;
use crate::state::State;

pub(super) struct Changes<'a> {
    instance: &'a Instance,
    layout: &'a Layout,
    /// Whether so much moves in this round that all blocks are refreshed, and none is tracked.
    everywhere: bool,
    nodes: Vec<u32>,
    /// Whether each node is in `nodes`.
    noted: Vec<bool>,
    stale: BlockSet,
    stale_list: Vec<u32>,
    all_blocks: Vec<u32>,
    transit: Transit,
}

impl<'a> Changes<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let layout = instance.layout();
        Self {
            instance,
            layout,
            everywhere: true,
            nodes: Vec::new(),
            noted: vec![false; instance.nodes()],
            stale: BlockSet::new(layout.blocks),
            stale_list: Vec::new(),
            all_blocks: (0..layout.blocks as u32).collect(),
            transit: Transit::default(),
        }
    }

    /// Announces that `leavers` tasks will move from `blocks` blocks. Only the speed depends on it.
    pub fn expect(&mut self, leavers: f64, blocks: usize) {
        let changed = leavers.min((blocks * LANES) as f64) as usize;
        self.everywhere |=
            changed * self.layout.all_rows() >= self.layout.blocks * self.layout.blocks;
    }

    #[inline]
    fn note(&mut self, node: usize) {
        if !self.everywhere && !std::mem::replace(&mut self.noted[node], true) {
            self.nodes.push(node as u32);
        }
    }

    /// Whether counts may be changed behind its back, without [`Self::apply`].
    pub fn tracks_nothing(&self, state: &State) -> bool {
        self.everywhere && !state.has_piles()
    }

    /// Moves the `assigned` tasks of one layer.
    pub fn apply(
        &mut self,
        state: &mut State,
        layer: usize,
        assigned: &[Movers],
        stream: &mut Stream,
    ) {
        for movers in assigned {
            let targets = self.layout.targets(movers.row as usize);
            let taken = (0..LANES).fold(0, |mask, lane| {
                mask | u64::from(movers.counts[lane] > 0.0) << lane
            });
            for lane in ones(taken) {
                let from = self.layout.source(movers.block as usize, lane);
                let to = targets.node(lane);
                let count = movers.counts[lane];
                if state.has_piles() {
                    (0..count as u64).for_each(|_| {
                        self.transit
                            .send_any(self.instance, state, from, to, stream)
                    });
                } else {
                    state.layer_mut(layer)[from] -= count;
                    state.layer_mut(layer)[to] += count;
                }
                self.note(from);
                self.note(to);
            }
        }
    }

    /// Lands the tasks with weights of their own, and returns how many have moved.
    pub fn land(&mut self, state: &mut State) -> u64 {
        self.transit.land(state)
    }

    /// Settles the changed nodes.
    pub fn settle(&self, state: &mut State) {
        if self.everywhere {
            state.settle_all();
        } else {
            self.nodes
                .iter()
                .for_each(|&node| state.settle(node as usize));
        }
    }

    /// Ends the round, and returns the blocks with a changed node or a neighbour of one.
    pub fn take_stale(&mut self) -> &[u32] {
        for node in self.nodes.drain(..).map(|node| node as usize) {
            self.noted[node] = false;
            self.stale.insert(node / LANES);
            self.instance
                .setup
                .graph
                .neighbours(node)
                .for_each(|other| self.stale.insert(other / LANES));
        }
        self.stale.drain(&mut self.stale_list);
        if std::mem::take(&mut self.everywhere) {
            &self.all_blocks
        } else {
            &self.stale_list
        }
    }
}
