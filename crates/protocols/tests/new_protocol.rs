//! The example of `docs/protocols.md`: a new rule, which the kernels and the solver pick up.

use nashlab_graphs::Family;
use nashlab_protocols::rules::{ActiveArc, Rule};
use nashlab_protocols::{Goal, Instance, Method, Setup, Trial, Weights};
use nashlab_sampling::Key;

/// Algorithm 1, except that no arc is expected to carry more than a quarter of a task a round.
#[derive(Debug)]
struct Capped;

impl Rule for Capped {
    fn name(&self) -> &'static str {
        "selfish-capped"
    }

    fn flow(&self, arc: &ActiveArc) -> f64 {
        let resistance = arc.alpha * arc.degree * (1.0 / arc.source_speed + 1.0 / arc.target_speed);
        (arc.load_gap / resistance).min(0.25)
    }
}

/// Five standard errors: a false alarm has probability below 10⁻⁵.
#[test]
fn both_kernels_agree_with_the_exact_chain() {
    let mut setup = Setup::new(
        Family::Path.with_nodes(3).unwrap().build(|_| 0),
        Weights::unit(24).unwrap(),
    );
    let uncapped =
        nashlab_exact::solve(&Instance::new(setup.clone()).unwrap(), Goal::Nash).unwrap();
    setup.rule = &Capped;
    for method in [Method::Auto, Method::PerTask] {
        setup.method = method;
        let instance = Instance::new(setup.clone()).unwrap();
        let law = nashlab_exact::solve(&instance, Goal::Nash).unwrap();
        let rounds = |seed| {
            let mut trial = Trial::new(&instance, Goal::Nash, Key::new(0), Key::new(seed)).unwrap();
            trial.run_to(u64::MAX);
            trial.round() as f64
        };
        let mean = (0..2500).map(rounds).sum::<f64>() / 2500.0;
        let margin = 5.0 * law.sd / 50.0;
        assert!((mean - law.mean).abs() < margin && mean > uncapped.mean + margin);
    }
}
