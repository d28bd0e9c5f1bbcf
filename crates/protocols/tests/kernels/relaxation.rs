//! The relaxation time and second-order diffusion, against closed forms and an outside figure.

use std::f64::consts::PI;

use nashlab_graphs::Graph;
use nashlab_protocols::rules::Motion;
use nashlab_protocols::{Goal, Instance, Relaxation, Setup};

use crate::cases::*;
use crate::one_round::unit;

pub fn relaxation(setup: &Setup) -> Relaxation {
    Relaxation::of(&setup.graph, &setup.speeds, None, Relaxation::SMALL_BUDGET).unwrap()
}

/// The factor by which √Ψ₀ shrinks in a round between these two.
fn shrinking(setup: Setup, [from, to]: [u64; 2]) -> f64 {
    let instance = Instance::new(setup).unwrap();
    let mut trial = trial(&instance, Goal::Round(to), 0);
    let [before, after] = [from, to].map(|round| {
        trial.run_to(round);
        trial.measures().psi0
    });
    (after / before).powf(0.5 / (to - from) as f64)
}

/// Boyd gives Metropolis weights on this graph the rate 0.7743. They are twice ours at α = 1.
#[test]
fn the_metropolis_rate_comes_out() {
    let edges = [12, 23, 34, 15, 28, 24, 56, 57, 37, 48, 67, 78, 27]
        .map(|pair| (pair / 10 - 1, pair % 10 - 1));
    let setup = setup(
        Graph::from_edges(8, edges.into()).unwrap(),
        unit(1 << 50),
        "1",
        "selfish",
    );
    assert!((1.0 - relaxation(&setup).rate(1.0) - 0.88715).abs() < 5e-5);
    let metropolis = with_formula(setup, "gap/d_ij", None, Motion::Continuous);
    assert!((shrinking(metropolis, [60, 90]) - 0.7743).abs() < 1e-4);
}

#[test]
fn the_rate_is_that_of_continuous_diffusion() {
    for (family, n, speeds) in [
        ("complete", 7, "1"),
        ("complete", 7, "3 1 1.5"),
        ("complete", 2, "4 1"),
        ("star", 6, "2 1"),
        ("lollipop", 7, "1 2"),
    ] {
        let mut setup = setup(
            graph(family, n),
            unit(1 << 50),
            speeds,
            "diffusion-continuous",
        );
        setup.start = nashlab_protocols::Start::Counts((1..=n).map(|node| node * node).collect());
        setup.weights = unit(setup.start.tasks().unwrap());
        let alpha = Instance::new(setup.clone()).unwrap().alpha();
        let found = relaxation(&setup);
        let rounds = [16.0, 20.0].map(|times| (times * found.time(alpha)) as u64);
        assert!(
            ((1.0 - shrinking(setup, rounds)) / found.rate(alpha) - 1.0).abs() < 2e-3,
            "{family} {speeds}"
        );
    }
}

/// At the optimal β every mode shrinks by √(β − 1), the slowest times the round.
#[test]
fn second_order_diffusion_is_fastest_at_the_optimal_beta_of_a_torus() {
    let setup = setup(
        graph("torus", 256),
        unit(1 << 50),
        "1",
        "diffusion-second-order",
    );
    let rho = 1.0 - 4.0 * (PI / 16.0).sin().powi(2) / (2.0 * 4.0 * 4.0);
    let optimal = 2.0 / (1.0 + (1.0 - rho * rho).sqrt());
    assert!((relaxation(&setup).optimal_beta(4.0) - optimal).abs() < 1e-9);
    let with_beta = |beta| {
        let mut setup = setup.clone();
        setup.beta = beta;
        shrinking(setup, [100, 200])
    };
    assert!((with_beta(None) / (optimal - 1.0).sqrt() / 2f64.powf(0.01) - 1.0).abs() < 2e-3);
    assert!(
        with_beta(Some(optimal - 0.03)) > with_beta(None)
            && with_beta(Some(optimal + 0.05)) > with_beta(None)
    );
}

/// By hand: the edge carries 50, then 0.9·50 + 0, then 0.9·45 − 1.9·45.
#[test]
fn momentum_overshoots_and_can_make_a_load_negative() {
    let mut setup = setup(graph("path", 2), unit(100), "1", "diffusion-second-order");
    setup.alpha = Some(decimal("1"));
    setup.beta = Some(1.9);
    let instance = Instance::new(setup.clone()).unwrap();
    let mut two_nodes = trial(&instance, Goal::Round(9), 0);
    let course = [1, 2, 3].map(|round| {
        two_nodes.run_to(round);
        two_nodes.weight(0).round()
    });
    assert_eq!(
        (course, two_nodes.lowest_load()),
        ([50.0, 5.0, 50.0], Some(0.0))
    );
    let mut star = crate::cases::setup(graph("star", 9), unit(100), "1", "diffusion-second-order");
    star.alpha = setup.alpha;
    star.beta = setup.beta;
    let instance = Instance::new(star).unwrap();
    let mut trial = trial(&instance, Goal::Round(2), 0);
    trial.run_to(2);
    assert!((trial.lowest_load().unwrap() - (50.0 - 45.0 - 1.9 * 43.75 / 2.0)).abs() < 1e-9);
}
