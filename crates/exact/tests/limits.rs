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
        ["drop-spectral"]
    );
}
