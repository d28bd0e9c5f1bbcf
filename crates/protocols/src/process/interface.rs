//! What a trial asks of its process.

use serde::Serialize;
use sha2::Sha256;

use crate::goal::Watch;
use crate::incidents::Incidents;
use crate::kernels::{Budget, Made, Pace, Random};
use crate::measures::Held;
use crate::potentials::Measures;
use crate::state::State;

/// A state that can make rounds. The methods of [`Trial`](crate::Trial) say what these mean.
pub(crate) trait Process {
    fn meets(&self, watch: &mut Watch) -> bool;
    fn incidents(&self) -> Incidents;
    /// Why a round that was made means nothing.
    fn fault(&self) -> Option<&str>;
    fn pace(&self) -> Pace;
    fn advance(&mut self, random: &mut Random, budget: Budget) -> Made;
    fn is_dense(&self) -> bool {
        false
    }
    /// The state and the moves of whole tasks, for dense rounds that are made elsewhere.
    fn tasks_mut(&mut self) -> Option<(&mut State, &mut u128)> {
        None
    }
    /// Takes over after dense rounds that were made elsewhere. `is_dense` says whether the next is dense too.
    fn go_on(&mut self, _is_dense: bool) {}
    fn moves(&self) -> u128;
    fn measures(&self) -> Measures;
    fn held(&self) -> Held<'_>;
    fn active_arcs(&self) -> u64;
    fn weight(&self, node: usize) -> f64;
    fn lowest_load(&self) -> Option<f64> {
        None
    }
    fn state(&self) -> Option<&State>;
    fn hash(&self, hasher: &mut Sha256);
    /// Appends what `restore` needs.
    fn save(&self, bytes: Vec<u8>) -> Vec<u8>;
}

pub(crate) fn encode(value: &impl Serialize, bytes: Vec<u8>) -> Vec<u8> {
    postcard::to_extend(value, bytes).expect("numbers and vectors encode")
}
