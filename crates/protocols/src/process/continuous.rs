//! Divisible load. It runs on the deviations, so that a large m costs no digits near the end.

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::interface::{Process, encode};
use crate::goal::Goal;
use crate::instance::Instance;
use crate::kernels::{Pace, Random};
use crate::potentials::{Balance, Measures, critical_level};
use crate::state::State;
use crate::units::float;

#[derive(Serialize, Deserialize)]
pub(super) struct Fluid {
    deviations: Vec<f64>,
    /// `W/S`.
    mean_load: f64,
    carried: f64,
}

pub(super) struct Continuous<'a> {
    instance: &'a Instance,
    goal: Goal,
    /// `4ψ_c`, if that is the goal.
    level: Option<f64>,
    now: Fluid,
    /// The deviations after the next round and the load that it carries, known ahead to see a stall.
    next: (Vec<f64>, f64),
}

impl<'a> Continuous<'a> {
    pub fn start(instance: &'a Instance, goal: Goal, state: &State) -> Self {
        let setup = &instance.setup;
        let capacity = setup.speeds.sum_of_multiples() as f64 / setup.speeds.levels()[0] as f64;
        let mean_load = float(state.total_weight()) / setup.weights.denominator() as f64 / capacity;
        let deviations = Balance::new(instance, state)
            .deviations(instance, state)
            .collect();
        Self::new(
            instance,
            goal,
            Fluid {
                deviations,
                mean_load,
                carried: 0.0,
            },
        )
    }

    pub fn new(instance: &'a Instance, goal: Goal, now: Fluid) -> Self {
        let level = if let Goal::Potential(lambda2) = goal {
            critical_level(instance, lambda2)
        } else {
            None
        };
        let mut process = Self {
            instance,
            goal,
            level: level.map(|level| level.1),
            now,
            next: Default::default(),
        };
        process.next = process.following();
        process
    }

    /// `ℓᵢ − W/S`.
    fn excess(&self, node: usize) -> f64 {
        self.now.deviations[node] / self.instance.setup.speeds.of(node)
    }

    fn following(&self) -> (Vec<f64>, f64) {
        let deviations = &self.now.deviations;
        let excess: Vec<f64> = (0..deviations.len())
            .map(|node| self.excess(node))
            .collect();
        let (mut next, mut carried) = (deviations.clone(), 0.0);
        for i in 0..next.len() {
            for j in self
                .instance
                .setup
                .graph
                .neighbours(i)
                .filter(|&j| excess[i] > excess[j])
            {
                let weight = self.weight(i);
                let flow = self.instance.flow(
                    i,
                    j,
                    excess[i] - excess[j],
                    weight - self.weight(j),
                    weight,
                );
                next[i] -= flow;
                next[j] += flow;
                carried += flow;
            }
        }
        (next, carried)
    }

    /// The arcs with `(1 − ε)·ℓᵢ − ℓⱼ > 1/sⱼ`.
    fn arcs_above(&self, epsilon: f64) -> impl Iterator<Item = usize> {
        let setup = &self.instance.setup;
        (0..setup.graph.nodes()).flat_map(move |i| {
            let kept = self.excess(i) - epsilon * (self.now.mean_load + self.excess(i));
            setup
                .graph
                .neighbours(i)
                .filter(move |&j| kept - self.excess(j) > 1.0 / setup.speeds.of(j))
        })
    }
}

impl Process for Continuous<'_> {
    fn reached(&self) -> bool {
        match (self.level, self.goal) {
            (Some(level), _) => self.measures().psi0 <= level,
            (_, Goal::ApproxNash(above, below)) => self
                .arcs_above(above as f64 / below as f64)
                .next()
                .is_none(),
            _ => self.arcs_above(0.0).next().is_none(),
        }
    }

    fn pace(&self) -> Pace {
        if self.next.0 == self.now.deviations {
            Pace::Frozen
        } else {
            Pace::Busy
        }
    }

    fn step(&mut self, _: &mut Random) {
        self.now.deviations = std::mem::take(&mut self.next.0);
        self.now.carried += self.next.1;
        self.next = self.following();
    }

    fn moves(&self) -> u128 {
        self.now.carried.round() as u128
    }

    fn measures(&self) -> Measures {
        Measures::from_deviations(
            &self.instance.setup.speeds,
            self.now.deviations.iter().copied(),
        )
    }

    fn active_arcs(&self) -> u64 {
        self.arcs_above(0.0).count() as u64
    }

    fn weight(&self, node: usize) -> f64 {
        self.now.mean_load * self.instance.setup.speeds.of(node) + self.now.deviations[node]
    }

    fn state(&self) -> Option<&State> {
        None
    }

    fn hash(&self, hasher: &mut Sha256) {
        self.now
            .deviations
            .iter()
            .for_each(|deviation| hasher.update(deviation.to_le_bytes()));
    }

    fn save(&self, bytes: Vec<u8>) -> Vec<u8> {
        encode(&self.now, bytes)
    }
}
