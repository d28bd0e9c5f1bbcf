//! The goals with a level, and several goals on one trial.

use nashlab_protocols::{BigRational, Goal, Instance, Level, Status};

use crate::cases::*;
use crate::one_round::unit;

/// Loads are worked out here in fractions, from the weights alone.
#[test]
fn a_level_is_met_in_the_first_round_with_at_most_that_much() {
    for (weights, speeds) in [
        (unit(300), "1"),
        (classes("0.3 1", "200 100"), "1 1.1 3"),
        (listed(200), "1 2"),
    ] {
        let instance =
            Instance::new(setup(graph("lollipop", 6), weights, speeds, "selfish")).unwrap();
        let setup = instance.setup();
        let mut watched = trial(&instance, Goal::Round(400), 5);
        let mut course: Vec<[BigRational; 2]> = Vec::new();
        for round in 0..=400 {
            watched.run_to(round);
            let weight = |node| {
                BigRational::new(
                    watched.state().unwrap().weight(node).into(),
                    setup.weights.denominator().into(),
                )
            };
            let loads =
                Vec::from_iter((0..6).map(|node| weight(node) / setup.speeds.exactly(node)));
            let mean = (0..6).map(weight).sum::<BigRational>() / setup.speeds.sum();
            let psi0 = (0..6)
                .map(|node| (&loads[node] - &mean).pow(2) * setup.speeds.exactly(node))
                .sum();
            course.push([
                loads.iter().max().unwrap() - loads.iter().min().unwrap(),
                psi0,
            ]);
        }
        let hair = BigRational::new(1.into(), 10u64.pow(18).into());
        for (measure, goal) in [Goal::Discrepancy, Goal::Psi0].into_iter().enumerate() {
            // Each level is a tie in some round, or misses it by a hair.
            for level in course
                .iter()
                .step_by(37)
                .flat_map(|at| [at[measure].clone(), &at[measure] - &hair])
            {
                let mut trial = trial(&instance, goal(Level::new(&level).unwrap()), 5);
                let found =
                    (trial.run_to(400) == Status::Reached).then_some(trial.round() as usize);
                assert_eq!(found, course.iter().position(|at| at[measure] <= level));
            }
        }
    }
}

#[test]
fn a_horizon_is_reached_even_if_nothing_moves() {
    for protocol in ["selfish", "diffusion-rounded", "diffusion-continuous"] {
        let instance = Instance::new(setup(graph("ring", 4), unit(100), "1", protocol)).unwrap();
        let mut trial = trial(&instance, Goal::Round(1 << 60), 0);
        assert_eq!(
            (trial.run_to(1 << 50), trial.round()),
            (Status::Censored, 1 << 50)
        );
        assert_eq!(
            (trial.run_to(u64::MAX), trial.round()),
            (Status::Reached, 1 << 60)
        );
    }
}
