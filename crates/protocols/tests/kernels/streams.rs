//! "Unchanged" rather than "correct": nothing but the keys decides a trajectory.

use nashlab_protocols::rules::Motion;
use nashlab_protocols::{Goal, Instance, Setup, SideBySide, Trial, Weights};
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
        let run = |mut setup: Setup| {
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
    for setup in assortment().into_iter().chain(stream_2_assortment()) {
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
    for setup in assortment().into_iter().chain(stream_2_assortment()) {
        let instance = Instance::new(setup).unwrap();
        for goal in [
            Goal::ApproxNash(1, 10),
            Goal::Potential(1.0),
            Goal::Threshold,
        ] {
            let mut early = trial(&instance, goal, 3);
            let mut late = trial(&instance, Goal::Nash, 3);
            early.run_to(LAST_ROUND);
            late.run_to(early.round());
            assert_eq!(early.digest(), late.digest());
        }
    }
}

/// Adds the paths of dense rounds: hubs, classes, formulas, several neighbourhoods, and odds above ½.
fn stream_2_assortment() -> Vec<Setup> {
    let unit = |tasks| Weights::unit(tasks).unwrap();
    let mut reflected = setup(graph("ring", 12), unit(1 << 30), "1 10", "selfish");
    reflected.alpha = Some(decimal("1"));
    let formula = |flow| {
        with_formula(
            setup(graph("mesh", 16), unit(100_000), "1 2", "selfish"),
            flow,
            None,
            Motion::Independent,
        )
    };
    let mut idle = setup(graph("path", 2), unit(10), "1", "diffusion-randomized");
    idle.alpha = Some(decimal("1000"));
    let more = [
        reflected,
        idle,
        formula("min(40, gap/(alpha*d_ij))"),
        formula("sqrt(gap) - 1"),
        setup(
            graph("torus", 36),
            classes("0.25 1", "3000000 500000"),
            "1 2",
            "selfish-own-weight",
        ),
        setup(
            graph("lollipop", 24),
            unit(1 << 40),
            "1 1.5 4",
            "selfish-printed",
        ),
    ];
    assortment()
        .into_iter()
        .chain(more)
        .map(in_stream_2)
        .collect()
}

/// If this fails, stored results no longer replay. Keep the old stream and add a new version.
#[test]
fn stream_2_has_the_same_bits_on_every_instruction_set() {
    for instructions in InstructionSet::available() {
        let run = |mut setup: Setup| {
            setup.instructions = instructions;
            ending(trial(&Instance::new(setup).unwrap(), Goal::Nash, 1))
        };
        let endings: String = stream_2_assortment().into_iter().map(run).collect();
        assert!(
            endings == include_str!("stream-2.txt"),
            "{} gives\n{endings}",
            instructions.name()
        );
    }
}

/// Side by side, these have their rounds on 32-bit state, or are just past one of its limits.
fn around_32_bits() -> Vec<Setup> {
    let cases = [
        ("mesh", 36, 1 << 12, "4"),
        ("mesh", 36, 1 << 33, "4"),
        ("ring", 9, 9 << 30, "4"),
        ("ring", 9, (9 << 30) - 300_000, "1"),
        ("ring", 9, 1 << 28, "1.01"),
        ("torus", 25, 1 << 29, "2.5"),
        ("torus", 25, 1 << 20, "3.14159"),
        ("hypercube", 32, 1 << 24, "1"),
        ("star", 33, 1 << 30, "4"),
        ("star", 34, 1 << 30, "4"),
    ];
    let setup = |(family, n, tasks, alpha)| {
        let tasks = Weights::unit(tasks).unwrap();
        let mut setup = setup(graph(family, n), tasks, "1", "selfish");
        setup.alpha = Some(decimal(alpha));
        in_stream_2(setup)
    };
    cases.map(setup).into()
}

#[test]
fn a_trial_is_the_same_beside_any_others() {
    let mut dense_steps = 0;
    for setup in stream_2_assortment().into_iter().chain(around_32_bits()) {
        for (instructions, count) in InstructionSet::available().into_iter().zip([3, 8, 11, 5]) {
            let mut setup = setup.clone();
            setup.instructions = instructions;
            let instance = Instance::new(setup).unwrap();
            // Different goals and limits make the trials leave at different times.
            let goal = |number: i128| {
                [Goal::Nash, Goal::Potential(1.0), Goal::ApproxNash(1, 10)][number as usize % 3]
            };
            let last_round = |number: i128| 1500 - 100 * number as u64;
            let mut trials =
                Vec::from_iter((0..count).map(|number| trial(&instance, goal(number), number)));
            let mut side_by_side = SideBySide::new(&instance);
            loop {
                let mut limited = Vec::from_iter(trials.iter_mut().zip((0..).map(last_round)));
                for (trial, last) in &mut limited {
                    while !trial.is_dense(*last) && trial.advance(*last).is_none() {}
                }
                if !limited.iter().any(|(trial, last)| trial.is_dense(*last)) {
                    break;
                }
                side_by_side.advance(&mut limited, 37);
                dense_steps += 1;
            }
            for (together, number) in trials.iter().zip(0..) {
                let mut alone = trial(&instance, goal(number), number);
                alone.run_to(last_round(number));
                let seen = |trial: &Trial| {
                    (
                        trial.round(),
                        trial.moves(),
                        trial.digest(),
                        trial.was_cut(),
                    )
                };
                assert_eq!(
                    seen(together),
                    seen(&alone),
                    "{:?}, trial {number}",
                    instance.setup().weights
                );
            }
        }
    }
    assert!(dense_steps > 500, "{dense_steps}");
}

#[test]
fn stream_2_skips_the_idle_rounds_that_stream_1_makes() {
    let cases = [
        (
            setup(
                graph("complete", 64),
                classes("0.000000001 1", "50 50"),
                "1",
                "selfish",
            ),
            "1000000",
        ),
        (
            setup(
                graph("path", 2),
                Weights::unit(10).unwrap(),
                "1",
                "diffusion-randomized",
            ),
            "1000000000",
        ),
    ];
    for (mut setup, alpha) in cases {
        setup.alpha = Some(decimal(alpha));
        let instance = Instance::new(in_stream_2(setup)).unwrap();
        let mut trial = trial(&instance, Goal::Threshold, 0);
        let steps = (0..100_000)
            .take_while(|_| trial.advance(u64::MAX).is_none())
            .count();
        assert!(
            steps < 5000 && trial.round() > 1_000_000,
            "{steps} steps for {} rounds",
            trial.round()
        );
    }
}
