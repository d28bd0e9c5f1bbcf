//! Advances several trials of one instance together, while their rounds are dense.

use nashlab_sampling::LANES;

use super::{Clock, Trial};
use crate::instance::Instance;
use crate::kernels::{DenseLanes, DenseTrial};

/// Makes the dense rounds of several trials at once, which is faster. Each trial takes the same
/// course as it would alone.
pub struct SideBySide<'a> {
    instance: &'a Instance,
    lanes: Option<DenseLanes<'a>>,
}

impl<'a> SideBySide<'a> {
    /// For trials of this instance.
    pub fn new(instance: &'a Instance) -> Self {
        Self {
            instance,
            lanes: None,
        }
    }

    /// Advances those of the `trials` that are [dense](Trial::is_dense), each with its last round, by at
    /// most `rounds`. It stops earlier when one of them is no longer dense.
    ///
    /// # Panics
    /// If a trial is of another instance.
    pub fn advance(&mut self, trials: &mut [(&mut Trial<'_>, u64)], rounds: u64) {
        let mut dense = Vec::from_iter(
            trials
                .iter_mut()
                .filter(|(trial, last_round)| trial.is_dense(*last_round)),
        );
        for group in dense.chunks_mut(LANES) {
            let mut parts = Vec::new();
            for (trial, last_round) in group.iter_mut().map(|member| &mut **member) {
                assert!(
                    std::ptr::eq(trial.instance, self.instance),
                    "the trials are of one instance"
                );
                let last_round = trial.horizon.min(*last_round);
                let Clock {
                    round,
                    random,
                    was_cut,
                    averages,
                    ..
                } = &mut trial.clock;
                let (state, moves) = trial
                    .process
                    .tasks_mut()
                    .expect("dense rounds move whole tasks");
                parts.push(DenseTrial {
                    state,
                    moves,
                    round,
                    random,
                    was_cut,
                    goals: &mut trial.goals,
                    averages,
                    last_round,
                    stays_dense: true,
                    was_idle: false,
                });
            }
            self.lanes
                .get_or_insert_with(|| DenseLanes::new(self.instance))
                .run(&mut parts, rounds);
            let ends = Vec::from_iter(parts.iter().map(|part| (part.stays_dense, part.was_idle)));
            for ((trial, _), (stays_dense, was_idle)) in
                group.iter_mut().map(|member| &mut **member).zip(ends)
            {
                trial.process.go_on(stays_dense);
                if was_idle {
                    trial.take_back_an_impossible_round();
                }
            }
        }
    }
}
