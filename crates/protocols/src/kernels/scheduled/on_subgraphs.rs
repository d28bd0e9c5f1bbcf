//! A round of any rule on the subgraph that the schedule draws. It costs by that subgraph's edges.

use super::mover::{Mover, Progress};
use super::transfers::{Multinomials, Transfer, toss_each_coin};
use crate::edges::Pair;
use crate::flow::LoadedArc;
use crate::instance::Instance;
use crate::kernels::Random;
use crate::kernels::diffusion::{Flow, round_at_random};
use crate::kernels::transit::Transit;
use crate::rules::Motion;
use crate::scheduled::{ArcFlows, Subgraphs};
use crate::setup::Method;
use crate::state::State;

pub(super) struct OnSubgraphs<'a> {
    instance: &'a Instance,
    subgraphs: Subgraphs<'a>,
    draws: Multinomials,
    rounded: Vec<Flow>,
    /// All moves of the round, by layer. They are made at its end, so that every arc sees the same loads.
    transfers: Vec<Vec<Transfer>>,
    transit: Transit,
}

impl<'a> OnSubgraphs<'a> {
    pub fn new(instance: &'a Instance, state: &State) -> Self {
        Self {
            instance,
            subgraphs: Subgraphs::new(instance),
            draws: Multinomials::new(instance.setup.instructions),
            rounded: Vec::new(),
            transfers: vec![Vec::new(); state.layer_count()],
            transit: Transit::default(),
        }
    }

    fn move_by_coins(&mut self, flows: &mut ArcFlows, state: &State, random: &mut Random) {
        let subgraphs = &self.subgraphs;
        for (layer, transfers) in self.transfers.iter_mut().enumerate() {
            let counts = state.layer(layer);
            let with_chance = |arc, chance| Transfer {
                arc,
                chance,
                tasks: 0.0,
            };
            if self.instance.loads_are_counts() {
                transfers.extend(subgraphs.downhill.iter().map(|&arc| {
                    let [i, j] = arc.map(|node| node as usize);
                    with_chance(
                        arc,
                        flows.chance_of_counts(
                            (i, j),
                            subgraphs.degrees(i, j),
                            [counts[i], counts[j]],
                        ),
                    )
                }));
            } else {
                transfers.extend(
                    subgraphs
                        .downhill
                        .iter()
                        .filter(|arc| counts[arc[0] as usize] > 0.0)
                        .map(|&arc| {
                            // From a pile, any task is drawn if the lightest could go. One that is too heavy then stays.
                            let task = state
                                .class_weight(layer)
                                .or_else(|| state.lightest(arc[0] as usize));
                            with_chance(
                                arc,
                                flows
                                    .carried(
                                        loaded(subgraphs, state, arc),
                                        task.expect("the node has a task"),
                                    )
                                    .chance,
                            )
                        }),
                );
            }
            transfers.retain(|transfer| transfer.chance > 0.0);
            if self.instance.setup.method == Method::PerTask {
                toss_each_coin(
                    transfers,
                    counts,
                    |node| subgraphs.degrees(node, node)[0],
                    &mut random.single,
                );
            } else {
                self.draws.draw(transfers, counts, random);
            }
        }
    }

    fn move_by_rounding(&mut self, flows: &mut ArcFlows, state: &State, random: &mut Random) {
        for arcs in self.subgraphs.downhill.chunk_by(|a, b| a[0] == b[0]) {
            self.rounded.clear();
            for &arc in arcs {
                let arc = loaded(&self.subgraphs, state, arc);
                let carried = flows.carried(arc, 1);
                if carried.is_possible() {
                    let (from, to) = arc.ends;
                    self.rounded.push(Flow {
                        from,
                        to,
                        held: state.layer(0)[from],
                        whole: carried.whole,
                        fraction: carried.chance,
                    });
                }
            }
            round_at_random(&self.rounded, &mut random.single, |flow, tasks| {
                self.transfers[0].push(Transfer {
                    arc: [flow.from as u32, flow.to as u32],
                    chance: 0.0,
                    tasks,
                });
            });
        }
    }

    fn make_transfers(&mut self, state: &mut State, random: &mut Random, progress: &mut Progress) {
        let with_ends = |transfer: &Transfer| {
            (
                transfer.arc[0] as usize,
                transfer.arc[1] as usize,
                transfer.tasks,
            )
        };
        if state.has_piles() {
            for (from, to, tasks) in self.transfers[0].iter().map(with_ends) {
                (0..tasks as u64).for_each(|_| {
                    self.transit
                        .send_any(self.instance, state, from, to, &mut random.single)
                });
            }
            self.transit
                .routes()
                .for_each(|(from, to)| progress.note(from, to, u64::from(from != to)));
            self.transit.land(state);
        } else {
            // A copy that nothing else can see stays in registers.
            let mut own_progress = *progress;
            for (layer, transfers) in self.transfers.iter().enumerate() {
                let counts = state.layer_mut(layer);
                for (from, to, tasks) in transfers.iter().map(with_ends) {
                    counts[from] -= tasks;
                    counts[to] += tasks;
                    own_progress.note(from, to, tasks as i64 as u64);
                }
            }
            *progress = own_progress;
        }
        if !self.instance.setup.weights.are_unit() || state.has_piles() {
            self.transfers
                .iter()
                .flatten()
                .flat_map(|transfer| transfer.arc)
                .for_each(|node| state.settle(node as usize));
        }
        self.transfers.iter_mut().for_each(Vec::clear);
    }
}

#[inline(always)]
fn loaded(subgraphs: &Subgraphs, state: &State, [i, j]: Pair) -> LoadedArc {
    let i = i as usize;
    let j = j as usize;
    LoadedArc {
        ends: (i, j),
        weights: [state.weight(i), state.weight(j)],
        degrees: subgraphs.degrees(i, j),
    }
}

impl Mover for OnSubgraphs<'_> {
    fn make_rounds(
        &mut self,
        flows: &mut ArcFlows,
        state: &mut State,
        random: &mut Random,
        progress: &mut Progress,
    ) {
        let instance = self.instance;
        loop {
            let round = progress.round + 1;
            if instance.setup.speeds.are_equal() && instance.fits_floats() {
                let totals = state.totals();
                self.subgraphs
                    .draw(round, &mut random.single, |i, j| totals[i] > totals[j]);
            } else {
                self.subgraphs.draw(round, &mut random.single, |i, j| {
                    instance.gap(state, i, j) > 0
                });
            }
            if instance.traits.motion == Motion::Independent {
                self.move_by_coins(flows, state, random);
            } else {
                self.move_by_rounding(flows, state, random);
            }
            self.make_transfers(state, random, progress);
            if !progress.end_round() || flows.fault.is_some() {
                return;
            }
        }
    }
}
