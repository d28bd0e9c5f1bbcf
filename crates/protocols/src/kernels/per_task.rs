//! The algorithm as written: every task picks a neighbour and tosses a coin.
//!
//! It is the oracle for the other kernels, so it stays plain. A round is O(m + edges).

use nashlab_sampling::Stream;

use super::kernel::{Budget, Kernel, Made, Pace, Random};
use super::transit::Transit;
use crate::incidents::Incidents;
use crate::instance::Instance;
use crate::state::State;

pub(super) struct PerTask<'a> {
    instance: &'a Instance,
    pace: Pace,
    incidents: Incidents,
}

impl<'a> PerTask<'a> {
    pub fn new(instance: &'a Instance, state: &State) -> Self {
        let mut kernel = Self {
            instance,
            pace: Pace::Busy,
            incidents: Incidents::default(),
        };
        kernel.find_pace(state);
        kernel
    }

    fn find_pace(&mut self, state: &State) {
        self.pace = Pace::Frozen;
        for (i, task) in (0..self.instance.nodes()).filter_map(|i| Some((i, state.lightest(i)?))) {
            for j in self.instance.setup.graph.neighbours(i) {
                if self
                    .instance
                    .chance_noting(state, (i, j), task, &mut self.incidents)
                    > 0.0
                {
                    self.pace = Pace::Busy;
                }
            }
            // Only a formula has incidents to find on the other arcs.
            if self.pace == Pace::Busy && self.instance.compiled.is_none() {
                return;
            }
        }
    }
}

/// Where a task on `i` goes, if anywhere. `coins` holds the paper's `pᵢⱼ` for the lightest task.
fn decide(
    instance: &Instance,
    state: &State,
    i: usize,
    task: u64,
    coins: &[f64],
    stream: &mut Stream,
) -> Option<usize> {
    let slot = stream.below(coins.len() as u64) as usize;
    let j = instance.setup.graph.neighbour(i, slot);
    (stream.uniform() < coins[slot] && instance.admits(state, i, j, task)).then_some(j)
}

impl Kernel for PerTask<'_> {
    fn pace(&self) -> Pace {
        self.pace
    }

    fn advance(&mut self, state: &mut State, random: &mut Random, _: Budget) -> Made {
        let instance = self.instance;
        let graph = &self.instance.setup.graph;
        let before = state.clone();
        let mut moved = 0;
        let mut transit = Transit::default();
        for i in (0..instance.nodes()).filter(|&i| graph.degree(i) > 0) {
            let Some(lightest) = before.lightest(i) else {
                continue;
            };
            let coin = |j| instance.chance(&before, i, j, lightest) * graph.degree(i) as f64;
            let coins: Vec<f64> = graph.neighbours(i).map(coin).collect();
            let mut target = |task| decide(instance, &before, i, task, &coins, &mut random.single);
            if before.has_piles() {
                let leavers: Vec<_> = before
                    .tasks(i)
                    .enumerate()
                    .filter_map(|(index, (task, _))| Some((index, target(task)?)))
                    .collect();
                // From the top, so that lifting one leaves the others' places alone.
                leavers
                    .into_iter()
                    .rev()
                    .for_each(|(index, j)| transit.send(state.lift(i, index), i, j));
            }
            for (layer, task) in (0..).map_while(|layer| Some((layer, before.class_weight(layer)?)))
            {
                for j in (0..before.layer(layer)[i] as u64).filter_map(|_| target(task)) {
                    state.layer_mut(layer)[i] -= 1.0;
                    state.layer_mut(layer)[j] += 1.0;
                    moved += 1;
                }
            }
        }
        moved += transit.land(state);
        state.settle_all();
        self.find_pace(state);
        Made::one_round(moved)
    }

    fn incidents(&self) -> Incidents {
        self.incidents
    }
}
