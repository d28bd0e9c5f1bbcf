//! "Unchanged" rather than "correct": nothing but the keys decides a trajectory.

use nashlab_protocols::{Goal, Instance, Trial};
use nashlab_sampling::InstructionSet;

use crate::cases::*;

const LAST_ROUND: u64 = 20_000;

fn ending(mut trial: Trial) -> String {
    let status = trial.run_to(LAST_ROUND);
    format!(
        "{status:?} {} {} {:016x} {:?}\n",
        trial.round(),
        trial.moves(),
        trial.digest(),
        trial.measures().psi0
    )
}

/// If this fails, stored results no longer replay. Keep the old stream and add a new version.
#[test]
fn stream_1_has_the_same_bits_on_every_instruction_set() {
    for instructions in InstructionSet::available() {
        let run = |mut setup: nashlab_protocols::Setup| {
            setup.instructions = instructions;
            ending(trial(&Instance::new(setup).unwrap(), Goal::Nash, 1))
        };
        let endings: String = assortment().into_iter().map(run).collect();
        assert!(
            endings == include_str!("stream-1.txt"),
            "{} gives\n{endings}",
            instructions.name()
        );
    }
}

#[test]
fn pauses_and_checkpoints_leave_the_trajectory_alone() {
    for setup in assortment() {
        let instance = Instance::new(setup).unwrap();
        let mut paused = trial(&instance, Goal::Nash, 2);
        for round in (1..150).map(|step| step + step * step / 2) {
            paused.run_to(round);
            paused = Trial::resume(&instance, Goal::Nash, &paused.checkpoint()).unwrap();
        }
        assert_eq!(ending(paused), ending(trial(&instance, Goal::Nash, 2)));
    }
}

#[test]
fn every_goal_looks_at_the_same_trajectory() {
    for setup in assortment() {
        let instance = Instance::new(setup).unwrap();
        for goal in [
            Goal::ApproxNash(1, 10),
            Goal::Potential(1.0),
            Goal::Threshold,
        ] {
            let (mut early, mut late) =
                (trial(&instance, goal, 3), trial(&instance, Goal::Nash, 3));
            early.run_to(LAST_ROUND);
            late.run_to(early.round());
            assert_eq!(early.digest(), late.digest());
        }
    }
}
