//! The two kinds of process behind a trial: whole tasks, and divisible load.

mod continuous;
mod discrete;

use serde::Serialize;
use sha2::Sha256;

use crate::goal::Goal;
use crate::instance::Instance;
use crate::kernels::{Pace, Random};
use crate::potentials::Measures;
use crate::rules::Motion;
use crate::state::State;
use continuous::Continuous;
use discrete::Discrete;

/// A state that can make rounds. The methods of [`Trial`](crate::Trial) say what these mean.
pub(crate) trait Process {
    fn reached(&self) -> bool;
    fn pace(&self) -> Pace;
    fn step(&mut self, random: &mut Random);
    fn moves(&self) -> u128;
    fn measures(&self) -> Measures;
    fn active_arcs(&self) -> u64;
    fn weight(&self, node: usize) -> f64;
    fn state(&self) -> Option<&State>;
    fn hash(&self, hasher: &mut Sha256);
    /// Appends what [`restore`] needs.
    fn save(&self, bytes: Vec<u8>) -> Vec<u8>;
}

pub(crate) fn start<'a>(instance: &'a Instance, goal: Goal, state: State) -> Box<dyn Process + 'a> {
    match instance.traits.motion {
        Motion::Continuous => Box::new(Continuous::start(instance, goal, &state)),
        _ => Box::new(Discrete::new(instance, goal, (state, 0, Vec::new()))),
    }
}

pub(crate) fn restore<'a>(instance: &'a Instance, goal: Goal, bytes: &[u8]) -> Option<Box<dyn Process + 'a>> {
    Some(match instance.traits.motion {
        Motion::Continuous => Box::new(Continuous::new(instance, goal, postcard::from_bytes(bytes).ok()?)),
        _ => Box::new(Discrete::new(instance, goal, postcard::from_bytes(bytes).ok()?)),
    })
}

pub(crate) fn encode(value: &impl Serialize, bytes: Vec<u8>) -> Vec<u8> {
    postcard::to_extend(value, bytes).expect("numbers and vectors encode")
}
