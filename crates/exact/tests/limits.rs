//! Where the solver and the lemmas say no. The tests of the kernels hold both against simulations.

use nashlab_exact::{Lemmas, Unsolvable, solve};
use nashlab_graphs::Family;
use nashlab_protocols::{Goal, Instance, Setup, Trial, Weights};
use nashlab_sampling::Key;

fn setup(family: Family, n: u64, tasks: u64) -> Setup {
    Setup::new(
        family.with_nodes(n).unwrap().build(|_| 0),
        Weights::unit(tasks).unwrap(),
    )
}

#[test]
fn the_solver_takes_five_thousand_states_and_refuses_more_at_once() {
    let law = |n, tasks| {
        solve(
            &Instance::new(setup(Family::Path, n, tasks)).unwrap(),
            Goal::Nash,
        )
    };
    assert_eq!(law(3, 99).unwrap().states, 5050);
    assert_eq!(law(1000, 1 << 53), Err(Unsolvable::TooManyStates));
}

#[test]
fn a_false_lambda2_gives_a_counterexample() {
    let instance = Instance::new(setup(Family::Ring, 8, 10_000)).unwrap();
    let trial = Trial::new(&instance, Goal::Nash, Key::new(0), Key::new(0)).unwrap();
    let checks = Lemmas::new(&instance, 100.0).evaluate(trial.state().unwrap());
    let failed = checks.iter().filter(|check| !check.holds());
    assert_eq!(
        Vec::from_iter(failed.map(|check| check.lemma)),
        ["drop-spectral", "drop-factor"]
    );
}

#[test]
fn a_false_lambda2_lets_an_uneven_state_pass_for_an_approximate_equilibrium() {
    let instance = Instance::new(setup(Family::Ring, 8, 100_000)).unwrap();
    let state = instance.start(Key::new(0));
    let found = |lambda2| {
        Lemmas::new(&instance, lambda2)
            .evaluate(&state)
            .into_iter()
            .find(|check| check.lemma == "approx-nash")
    };
    assert!(found(0.58).is_none());
    assert!(!found(1e-9).unwrap().holds());
}

/// The paper's remark on why it needs Ψ₁. With speeds 1 and 4, the lone task on the slow node gains by moving.
#[test]
fn an_improving_move_can_raise_psi0_and_lowers_psi1() {
    let mut setup = setup(Family::Path, 2, 3);
    let speeds = [1, 4].map(|speed| nashlab_protocols::BigRational::from_integer(speed.into()));
    setup.speeds = nashlab_protocols::Speeds::new(2, &speeds, |node| node)
        .unwrap()
        .into();
    let instance = Instance::new(setup).unwrap();
    let [before, after] = [[1.0, 2.0], [0.0, 3.0]].map(|counts| {
        nashlab_protocols::State::with_classes(2, &[(1, 3)], |node, count| count[0] = counts[node])
    });
    assert!(instance.is_active(&before, 0, 1));
    assert!(instance.psi0(&after) > instance.psi0(&before));
    assert!(instance.psi1(&after) < instance.psi1(&before));
    // The deviations are ±0.4, so Ψ₁ = 0.9² + 0.1²/4 − 4/20.
    assert_eq!(instance.psi1(&before).to_string(), "49/80");
}
