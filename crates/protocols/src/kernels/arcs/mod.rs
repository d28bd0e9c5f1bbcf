//! The kernel for any graph: a binomial for the tasks that leave each node, then a multinomial over
//! its arcs. A round costs in proportion to the arcs near a change, whatever m is.

mod block_set;
mod changes;
mod flows;
mod formula_flows;
mod multinomial;

use nashlab_sampling::{LANES, dispatch};

use super::hazard::{NextEvent, QUIET_MOVERS, hazard};
use super::kernel::{Budget, Kernel, Made, Pace, Random};
use crate::incidents::Incidents;
use crate::instance::Instance;
use crate::layout::{Lanes, Layout};
use crate::state::State;
use changes::Changes;
use flows::Flows;
use multinomial::{CHUNK, Multinomial};

/// The tasks of one layer on a node that they can leave.
struct Sender {
    layer: usize,
    node: usize,
    count: f64,
    chance: f64,
    hazard: f64,
}

pub(super) struct PerArc<'a> {
    instance: &'a Instance,
    layout: &'a Layout,
    /// One for each layer if their thresholds differ, else one for all.
    flows: Vec<Flows>,
    pace: Pace,
    /// Complete only while the pace is quiet.
    senders: Vec<Sender>,
    multinomial: Multinomial,
    changes: Changes<'a>,
    /// In a quiet round, the blocks that tasks leave. In a busy one it is all the live blocks.
    rare_blocks: Vec<u32>,
    /// For each of those blocks, how many tasks of the current layer leave each node.
    leavers: Vec<Lanes>,
}

impl<'a> PerArc<'a> {
    pub fn new(instance: &'a Instance, state: &State) -> Self {
        let layout = instance.layout();
        let thresholds = if instance.traits.own_threshold {
            state.layer_count()
        } else {
            1
        };
        let mut kernel = Self {
            instance,
            layout,
            flows: (0..thresholds)
                .map(|layer| Flows::new(instance, layer))
                .collect(),
            pace: Pace::Busy,
            senders: Vec::new(),
            multinomial: Multinomial::new(instance.setup.instructions, layout),
            changes: Changes::new(instance),
            rare_blocks: Vec::new(),
            leavers: Vec::new(),
        };
        kernel.refresh(state);
        kernel
    }

    fn refresh(&mut self, state: &State) {
        let stale = self.changes.take_stale();
        self.flows
            .iter_mut()
            .for_each(|flows| flows.refresh(self.instance, self.layout, state, stale));
        self.pace = self.find_senders(state);
    }

    /// Whether at least so many arcs have a flow for the lightest tasks.
    pub fn has_flowing_arcs(&self, arcs: f64) -> bool {
        let level = self.instance.setup.instructions.level();
        dispatch!(level, simd => self.flows[0].count_flowing(simd, self.layout)) as f64 >= arcs
    }

    /// Lists the senders, and gives up as soon as they make the round busy.
    fn find_senders(&mut self, state: &State) -> Pace {
        self.senders.clear();
        let totals = state.totals();
        let mut expected = 0.0;
        for layer in 0..state.layer_count() {
            let flows = &self.flows[layer.min(self.flows.len() - 1)];
            let counts = state.layer(layer);
            for &block in &flows.live {
                for (node, &out) in (block as usize * LANES..).zip(&flows.out[block as usize]) {
                    if out > 0.0 && counts[node] > 0.0 {
                        let count = counts[node];
                        let chance = out / totals[node];
                        expected += count * chance;
                        if expected >= QUIET_MOVERS {
                            return Pace::Busy;
                        }
                        self.senders.push(Sender {
                            layer,
                            node,
                            count,
                            chance,
                            hazard: 0.0,
                        });
                    }
                }
            }
        }
        self.senders
            .iter_mut()
            .for_each(|sender| sender.hazard = hazard(sender.count, sender.chance));
        let hazard = self.senders.iter().map(|sender| sender.hazard).sum();
        if self.senders.is_empty() {
            Pace::Frozen
        } else {
            Pace::Quiet { hazard }
        }
    }

    /// One binomial for every node of the live blocks. Returns the number of leavers.
    fn draw_in_batches(&mut self, state: &State, layer: usize, random: &mut Random) -> f64 {
        let flows = &self.flows[layer.min(self.flows.len() - 1)];
        self.leavers.resize(flows.live.len(), [0.0; LANES]);
        let chunks = flows.live.chunks(CHUNK).zip(self.leavers.chunks_mut(CHUNK));
        chunks
            .map(|(blocks, leavers)| {
                self.multinomial.draw_leavers(
                    flows,
                    (state, layer),
                    blocks,
                    leavers,
                    &mut random.lanes,
                )
            })
            .sum()
    }

    /// Draws only for the senders that lose a task. Returns the number of leavers.
    fn draw_rare(&mut self, layer: usize, next_event: &mut NextEvent, random: &mut Random) -> f64 {
        self.rare_blocks.clear();
        self.leavers.clear();
        for sender in self.senders.iter().filter(|sender| sender.layer == layer) {
            if next_event
                .among(1, sender.hazard, &mut random.single)
                .is_some()
            {
                let mut leavers = [0.0; LANES];
                leavers[sender.node % LANES] =
                    random.single.positive_binomial(sender.count, sender.chance);
                self.rare_blocks.push((sender.node / LANES) as u32);
                self.leavers.push(leavers);
            }
        }
        self.leavers.as_flattened().iter().sum()
    }
}

impl Kernel for PerArc<'_> {
    fn pace(&self) -> Pace {
        self.pace
    }

    fn advance(&mut self, state: &mut State, random: &mut Random, _: Budget) -> Made {
        let mut next_event =
            (self.pace != Pace::Busy).then(|| NextEvent::draw(self.pace, &mut random.single));
        let mut drawn = 0.0;
        // The flows and totals stay those of the round's start until all layers have moved.
        for layer in 0..state.layer_count() {
            drawn += match &mut next_event {
                Some(next_event) => self.draw_rare(layer, next_event, random),
                None => self.draw_in_batches(state, layer, random),
            };
            let flows = &self.flows[layer.min(self.flows.len() - 1)];
            let blocks = if next_event.is_some() {
                &self.rare_blocks
            } else {
                &flows.live
            };
            self.changes.expect(drawn, blocks.len());
            for (blocks, leavers) in blocks.chunks(CHUNK).zip(self.leavers.chunks(CHUNK)) {
                let counts = self
                    .changes
                    .tracks_nothing(state)
                    .then(|| state.layer_mut(layer));
                let assigned =
                    self.multinomial
                        .assign(self.layout, flows, (blocks, leavers), counts, random);
                self.changes
                    .apply(state, layer, assigned, &mut random.single);
            }
        }
        let moved = if state.has_piles() {
            self.changes.land(state)
        } else {
            drawn as u64
        };
        if drawn > 0.0 {
            self.changes.settle(state);
            self.refresh(state);
        }
        Made::one_round(moved)
    }

    fn incidents(&self) -> Incidents {
        self.flows[0].incidents
    }

    fn senders(&self) -> Box<dyn Iterator<Item = usize> + '_> {
        Box::new(self.flows.iter().flat_map(|flows| {
            let nodes = flows
                .live
                .iter()
                .flat_map(|&block| (block as usize * LANES..).take(LANES));
            nodes.filter(|&node| flows.out.as_flattened()[node] > 0.0)
        }))
    }
}
