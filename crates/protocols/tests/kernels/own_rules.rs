//! A rule from outside the crate is simulated with its own flow, whatever traits it borrows.

use std::sync::Arc;

use nashlab_protocols::rules::{ActiveArc, RandomizedDiffusion, RoundedDiffusion, Selfish, Traits};
use nashlab_protocols::{Goal, Instance, Rule, Status, Weights};

use crate::cases::*;

#[derive(Debug)]
struct Constant(f64, Traits);

impl Rule for Constant {
    fn name(&self) -> &'static str {
        "constant"
    }

    fn flow(&self, _: &ActiveArc) -> f64 {
        self.0
    }

    fn traits(&self) -> Traits {
        self.1
    }
}

/// The status and the moves after one round from 10⁶ tasks on a node.
fn first_round(family: &str, n: u64, rule: Constant) -> (Status, u128) {
    let mut setup = setup(
        graph(family, n),
        Weights::unit(1_000_000).unwrap(),
        "1",
        "selfish",
    );
    let rule = Arc::new(rule);
    setup.owned_rule = Some(rule.clone());
    let instance = Instance::new(setup).unwrap();
    let mut trial = trial(&instance, Goal::Nash, 0);
    let ending = (trial.run_to(1), trial.moves());
    drop(trial);
    drop(instance);
    assert_eq!(Arc::strong_count(&rule), 1, "the rule has leaked");
    ending
}

#[test]
fn borrowed_traits_do_not_bring_the_flow_of_selfish() {
    for family in ["ring", "complete"] {
        assert_eq!(
            first_round(family, 64, Constant(0.0, Selfish.traits())),
            (Status::Stalled, 0)
        );
    }
}

#[test]
fn a_rounded_rule_carries_its_own_flow_and_no_more_than_the_node_holds() {
    assert_eq!(
        first_round("ring", 8, Constant(3.5, RoundedDiffusion.traits())).1,
        6
    );
    assert_eq!(
        first_round("ring", 8, Constant(3.5, RandomizedDiffusion.traits())).1,
        7
    );
    assert_eq!(
        first_round("star", 8, Constant(1e9, RandomizedDiffusion.traits())).1,
        1_000_000
    );
}
