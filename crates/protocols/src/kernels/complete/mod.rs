//! The kernel for the complete graph, which stores no arc.
//!
//! With c speeds and g groups of equal nodes, a round costs O(c·g·log n) and then the lesser of
//! O(n log n) and O(log n) a mover.

mod groups;
mod ranking;

use nashlab_sampling::{LANES, Sampler, Stream};

use super::hazard::{NextEvent, QUIET_MOVERS, hazard};
use super::kernel::{Budget, Kernel, Made, Pace, Random};
use super::transit::Transit;
use crate::instance::Instance;
use crate::setup::StreamVersion;
use crate::state::State;
use crate::units::float;
use groups::{Group, Groups, Route};
use ranking::Ranking;

/// With fewer leavers than this expected from a node, only the nodes that lose one are visited.
const SPARSE_LEAVERS: f64 = 0.1;
/// Up to this many tasks for each group or node, they are placed one by one.
const FEW_EACH: f64 = 2.0;

/// The tasks of one layer in a group that they can leave.
struct SendingGroup {
    layer: usize,
    group: usize,
    threshold: u64,
    chance: f64,
    /// No node of the group has more tasks in the layer.
    most: f64,
}

/// `count` tasks of a sender leave `node`.
struct Departure {
    sender: usize,
    node: usize,
    count: f64,
}

pub(super) struct Complete<'a> {
    instance: &'a Instance,
    ranking: Ranking,
    groups: Groups,
    senders: Vec<SendingGroup>,
    pace: Pace,
    sampler: Sampler,
    departures: Vec<Departure>,
    routes: Vec<Route>,
    transit: Transit,
}

impl<'a> Complete<'a> {
    pub fn new(instance: &'a Instance, state: &State, order: Vec<u32>) -> Self {
        let mut kernel = Self {
            instance,
            ranking: Ranking::new(instance, state, order),
            groups: Groups::default(),
            senders: Vec::new(),
            pace: Pace::Busy,
            sampler: Sampler::new(instance.setup.instructions),
            departures: Vec::new(),
            routes: Vec::new(),
            transit: Transit::default(),
        };
        kernel.find_senders(state);
        kernel
    }

    /// Finds the groups, the senders and the pace.
    fn find_senders(&mut self, state: &State) {
        self.groups.find(&self.ranking);
        self.senders.clear();
        let mut expected = 0.0;
        for layer in 0..state.layer_count() {
            let class = state.class_weight(layer);
            for (index, group) in self.groups.all.iter().enumerate() {
                let threshold = class.map_or(group.standing.threshold, |task| {
                    self.instance.threshold(task)
                });
                let routes = self.groups.routes(self.instance, group.standing, threshold);
                let out: f64 = routes.map(|route| route.flat + route.ramp).sum();
                // A class lighter than the group's lightest task is absent from it.
                if out == 0.0 || threshold < group.standing.threshold {
                    continue;
                }
                let counts = state.layer(layer);
                let most = class
                    .filter(|_| group.ranks.len() > LANES)
                    .and_then(|task| self.bound(group, task, counts))
                    .unwrap_or_else(|| {
                        let nodes = group.ranks.clone().map(|rank| self.ranking.node(rank));
                        nodes.map(|node| counts[node]).fold(0.0, f64::max)
                    });
                let chance = out / float(group.standing.weight);
                expected += group.ranks.len() as f64 * most * chance;
                self.senders.extend((most > 0.0).then_some(SendingGroup {
                    layer,
                    group: index,
                    threshold,
                    chance,
                    most,
                }));
            }
        }
        let total_hazard = |sender: &SendingGroup| {
            self.groups.all[sender.group].ranks.len() as f64 * hazard(sender.most, sender.chance)
        };
        self.pace = match expected {
            0.0 => Pace::Frozen,
            ..QUIET_MOVERS => Pace::Quiet {
                hazard: self.senders.iter().map(total_hazard).sum(),
            },
            _ => Pace::Busy,
        };
    }

    /// No node of the group has more tasks of this weight. In stream 2 it is `None` if that is so far
    /// above a sample that looking at every node costs less than the draws that would be thinned.
    fn bound(&self, group: &Group, task: u64, counts: &[f64]) -> Option<f64> {
        let bound = float(group.standing.weight / i128::from(task));
        let sample = counts[self.ranking.node(group.ranks.start)];
        let is_loose = bound > (sample + 1.0) * (4 + group.ranks.len() / 64) as f64;
        (self.instance.setup.stream == StreamVersion::One || !is_loose).then_some(bound)
    }

    /// Fills `departures` for one layer, those of each sender together.
    fn draw_departures(
        &mut self,
        counts: &[f64],
        layer: usize,
        next_event: &mut NextEvent,
        random: &mut Random,
    ) {
        let is_sparse = |sender: &SendingGroup| {
            self.pace != Pace::Busy || sender.most * sender.chance < SPARSE_LEAVERS
        };
        let senders = || {
            self.senders
                .iter()
                .enumerate()
                .filter(|(_, sender)| sender.layer == layer)
        };
        self.departures.clear();
        for (index, _) in senders().filter(|(_, sender)| !is_sparse(sender)) {
            let nodes = self.groups.all[self.senders[index].group]
                .ranks
                .clone()
                .map(|rank| self.ranking.node(rank));
            self.departures.extend(nodes.map(|node| Departure {
                sender: index,
                node,
                count: counts[node],
            }));
        }
        const ROWS: usize = 32;
        for chunk in self.departures.chunks_mut(ROWS * LANES) {
            let [mut drawn, mut yes, mut no] = [[[0.0; LANES]; ROWS]; 3];
            for (at, departure) in chunk.iter().enumerate() {
                let chance = self.senders[departure.sender].chance;
                drawn.as_flattened_mut()[at] = departure.count;
                yes.as_flattened_mut()[at] = chance;
                no.as_flattened_mut()[at] = (1.0 - chance).max(0.0);
            }
            let rows = chunk.len().div_ceil(LANES);
            self.sampler.binomials(
                &mut random.lanes,
                &mut drawn[..rows],
                &yes[..rows],
                &no[..rows],
            );
            chunk
                .iter_mut()
                .zip(drawn.as_flattened())
                .for_each(|(departure, &count)| departure.count = count);
        }
        self.departures.retain(|departure| departure.count > 0.0);

        let stream = &mut random.single;
        for (index, sender) in senders().filter(|(_, sender)| is_sparse(sender)) {
            let mut ranks = self.groups.all[sender.group].ranks.clone();
            let bound = hazard(sender.most, sender.chance);
            while let Some(rank) = next_event
                .among(ranks.len(), bound, stream)
                .and_then(|skipped| ranks.nth(skipped))
            {
                let node = self.ranking.node(rank);
                // The node was hit as if it had `most` tasks. Thinning gives it its own probability.
                let thinned = counts[node] < sender.most
                    && stream.uniform() * libm::expm1(-bound)
                        <= libm::expm1(-hazard(counts[node], sender.chance));
                if !thinned {
                    let count = stream.positive_binomial(counts[node], sender.chance);
                    self.departures.push(Departure {
                        sender: index,
                        node,
                        count,
                    });
                }
            }
        }
    }

    /// Takes the departures off their nodes and puts them on their targets. Returns their number.
    fn deliver(&mut self, state: &mut State, layer: usize, stream: &mut Stream) -> f64 {
        let Self {
            instance,
            ranking,
            groups,
            senders,
            departures,
            routes,
            transit,
            ..
        } = self;
        let total: f64 = departures.iter().map(|departure| departure.count).sum();
        let singly = state.has_piles() || total <= FEW_EACH * groups.all.len() as f64;
        let mut pools = vec![[0.0; 2]; if singly { 0 } else { groups.all.len() }];
        for departure in departures.iter() {
            state.layer_mut(layer)[departure.node] -= departure.count;
            ranking.note(departure.node);
        }
        for batch in departures.chunk_by(|a, b| a.sender == b.sender) {
            let sender = &senders[batch[0].sender];
            routes.clear();
            routes.extend(groups.routes(
                instance,
                groups.all[sender.group].standing,
                sender.threshold,
            ));
            if !singly {
                fill_pools(
                    routes,
                    batch.iter().map(|departure| departure.count).sum(),
                    &mut pools,
                    stream,
                );
                continue;
            }
            for from in batch
                .iter()
                .flat_map(|departure| std::iter::repeat_n(departure.node, departure.count as usize))
            {
                let to = ranking.node(groups.pick(routes, stream));
                if state.has_piles() {
                    transit.send_any(instance, state, from, to, stream);
                } else {
                    state.layer_mut(layer)[to] += 1.0;
                }
                ranking.note(to);
            }
        }
        if !singly {
            let counts = state.layer_mut(layer);
            groups.distribute(&pools, stream, |ranks, arrivals, stream| {
                spread(ranks.len(), arrivals, stream, |member, count| {
                    let node = ranking.node(ranks.start + member);
                    counts[node] += count;
                    ranking.note(node);
                });
            });
        }
        total
    }
}

/// Splits `count` tasks between the flat and ramp parts of their routes.
fn fill_pools(routes: &[Route], mut count: f64, pools: &mut [[f64; 2]], stream: &mut Stream) {
    for (index, route) in routes.iter().enumerate() {
        if count == 0.0 {
            break;
        }
        let later = routes[index + 1..]
            .iter()
            .map(|route| route.flat + route.ramp)
            .sum();
        let here = stream.binomial(count, route.flat + route.ramp, later);
        let flat = stream.binomial(here, route.flat, route.ramp);
        pools[route.last][0] += flat;
        pools[route.last][1] += here - flat;
        count -= here;
    }
}

/// Puts each of `count` tasks on a uniform one of `members`.
fn spread(members: usize, mut count: f64, stream: &mut Stream, mut put: impl FnMut(usize, f64)) {
    if count <= FEW_EACH * members as f64 {
        return (0..count as u64).for_each(|_| put(stream.below(members as u64) as usize, 1.0));
    }
    for member in 0..members {
        let here = stream.binomial(count, 1.0, (members - member - 1) as f64);
        put(member, here);
        count -= here;
    }
}

impl Kernel for Complete<'_> {
    fn pace(&self) -> Pace {
        self.pace
    }

    fn advance(&mut self, state: &mut State, random: &mut Random, _: Budget) -> Made {
        let mut next_event = NextEvent::draw(self.pace, &mut random.single);
        let mut drawn = 0.0;
        for layer in 0..state.layer_count() {
            self.draw_departures(state.layer(layer), layer, &mut next_event, random);
            drawn += self.deliver(state, layer, &mut random.single);
        }
        let moved = if state.has_piles() {
            self.transit.land(state)
        } else {
            drawn as u64
        };
        if drawn > 0.0 {
            self.ranking.update(self.instance, state);
            self.find_senders(state);
        }
        Made::one_round(moved)
    }

    fn memory(&self) -> Vec<u32> {
        self.ranking.entries.iter().map(|entry| entry.1).collect()
    }
}
