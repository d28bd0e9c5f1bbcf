//! The rounds of divisible load under a schedule, or with arrivals.

use nashlab_sampling::Stream;

use super::divisible::{DivisibleState, capacity};
use crate::instance::Instance;
use crate::scheduled::{ArcFlows, Arriving, StallTest, Subgraphs, TOO_MANY_TASKS};
use crate::weights::MAX_TASKS;

pub(super) struct ScheduledFlow<'a> {
    instance: &'a Instance,
    pub flows: ArcFlows<'a>,
    subgraphs: Subgraphs<'a>,
    arriving: Option<Arriving<'a>>,
    stall: StallTest,
    /// Room for the flows of a round.
    amounts: Vec<f64>,
}

impl<'a> ScheduledFlow<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        Self {
            instance,
            flows: ArcFlows::new(instance),
            subgraphs: Subgraphs::new(instance),
            arriving: Arriving::new(instance),
            stall: StallTest::default(),
            amounts: Vec::new(),
        }
    }

    pub fn arrive(&mut self, now: &mut DivisibleState, stream: &mut Stream) {
        let instance = self.instance;
        let Some(arriving) = &mut self.arriving else {
            return;
        };
        let excess = |node| now.excess(instance, node) + 0.0;
        let count = arriving.draw(stream, |i, j| excess(i).total_cmp(&excess(j)));
        now.arrived = now.arrived.saturating_add(count as u64);
        if now.arrived > MAX_TASKS - instance.setup.weights.tasks() {
            self.flows.fault = Some(TOO_MANY_TASKS.to_owned());
        }
        let rise = count / capacity(instance);
        now.mean_load += rise;
        for (node, deviation) in now.deviations.iter_mut().enumerate() {
            *deviation -= rise * instance.setup.speeds.of(node);
        }
        arriving
            .placed
            .iter()
            .for_each(|&(node, count)| now.deviations[node] += count);
    }

    /// Carries the flows of the subgraph that the schedule draws for this round.
    pub fn carry(&mut self, now: &mut DivisibleState, round: u64, stream: &mut Stream) {
        let instance = self.instance;
        let is_above = |i, j| now.excess(instance, i) > now.excess(instance, j);
        self.subgraphs.draw(round, stream, is_above);
        let arcs = || {
            self.subgraphs
                .downhill
                .iter()
                .map(|&[i, j]| (i as usize, j as usize))
        };
        self.amounts.clear();
        for (i, j) in arcs() {
            let degrees = self.subgraphs.degrees(i, j);
            let carried = if is_above(i, j) {
                {
                    self.flows
                        .divisible((i, j), degrees, now.ends(instance, i, j))
                }
            } else {
                Default::default()
            };
            self.flows.was_cut |= carried.was_cut;
            if carried.chance.is_nan() {
                self.flows.note_undefined(
                    (i, j),
                    degrees,
                    [i, j].map(|node| now.weight(instance, node)),
                );
            }
            self.amounts.push(carried.whole);
        }
        for ((i, j), flow) in arcs().zip(&self.amounts) {
            now.deviations[i] -= flow;
            now.deviations[j] += flow;
            now.carried += flow;
        }
    }

    /// Whether any round could still change the loads, within what floats can show.
    pub fn can_change(&mut self, now: &DivisibleState) -> bool {
        let instance = self.instance;
        let moves_on = |(i, j), degrees| {
            now.excess(instance, i) > now.excess(instance, j) && {
                let carried = self
                    .flows
                    .divisible((i, j), degrees, now.ends(instance, i, j));
                carried.chance.is_nan()
                    || now.deviations[i] - carried.whole != now.deviations[i]
                    || now.deviations[j] + carried.whole != now.deviations[j]
            }
        };
        self.arriving.is_some() || self.stall.can_move(instance, || Some(Vec::new()), moves_on)
    }
}
