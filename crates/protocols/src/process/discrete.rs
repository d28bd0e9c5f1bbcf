//! Whole tasks, moved by a kernel.

use sha2::Sha256;

use super::interface::{Process, encode};
use crate::goal::Watch;
use crate::incidents::Incidents;
use crate::instance::Instance;
use crate::kernels::{self, Budget, Kernel, Made, Pace, Random};
use crate::measures::Held;
use crate::potentials::{Measures, active_arcs};
use crate::state::State;
use crate::units::float;

pub(super) struct Discrete<'a> {
    instance: &'a Instance,
    state: State,
    kernel: Box<dyn Kernel + 'a>,
    moves: u128,
}

impl<'a> Discrete<'a> {
    /// From the state, the moves so far and the kernel's memory.
    pub fn new(instance: &'a Instance, (state, moves, memory): (State, u128, Vec<u32>)) -> Self {
        let kernel = kernels::choose(instance, &state, memory);
        Self {
            instance,
            state,
            kernel,
            moves,
        }
    }
}

impl Process for Discrete<'_> {
    fn meets(&self, watch: &mut Watch) -> bool {
        watch.holds(self.instance, &self.state, self.moves, || {
            self.kernel.senders()
        })
    }

    fn incidents(&self) -> Incidents {
        self.kernel.incidents()
    }

    fn fault(&self) -> Option<&str> {
        self.kernel.fault()
    }

    fn pace(&self) -> Pace {
        self.kernel.pace()
    }

    fn advance(&mut self, random: &mut Random, budget: Budget) -> Made {
        let made = self.kernel.advance(&mut self.state, random, budget);
        self.moves += u128::from(made.moves);
        made
    }

    fn is_dense(&self) -> bool {
        self.kernel.is_dense()
    }

    fn tasks_mut(&mut self) -> Option<(&mut State, &mut u128)> {
        Some((&mut self.state, &mut self.moves))
    }

    fn go_on(&mut self, is_dense: bool) {
        self.kernel.go_on(&self.state, is_dense);
    }

    fn moves(&self) -> u128 {
        self.moves
    }

    fn measures(&self) -> Measures {
        Measures::of(self.instance, &self.state)
    }

    fn held(&self) -> Held<'_> {
        Held::Tasks(&self.state)
    }

    fn active_arcs(&self) -> u64 {
        active_arcs(self.instance, &self.state)
    }

    fn weight(&self, node: usize) -> f64 {
        float(self.state.weight(node)) / self.instance.setup.weights.denominator() as f64
    }

    fn state(&self) -> Option<&State> {
        Some(&self.state)
    }

    fn hash(&self, hasher: &mut Sha256) {
        self.state.hash(hasher);
    }

    fn save(&self, bytes: Vec<u8>) -> Vec<u8> {
        encode(&(&self.state, self.moves, self.kernel.memory()), bytes)
    }
}
