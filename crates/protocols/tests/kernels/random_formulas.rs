//! All kernels and carries against the plain evaluation of random formulas in big fractions.

use nashlab_formula::Value;
use nashlab_protocols::rules::{FormulaRule, Motion};
use nashlab_protocols::{BigRational, Formula, Goal, Instance, Method, Setup, Start, Status};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::cases::*;
use crate::one_round::unit;

/// Flows with many ties, zeros and undefined steps.
fn flows() -> impl Strategy<Value = String> {
    let leaves = [
        "gap", "gap", "W_i", "W_j", "W_j", "s_j", "d_i", "1", "3", "0.1", "0.3",
    ];
    let forms = [
        "(A+B)",
        "(A-B)",
        "(0.1*A-0.3)",
        "A*B",
        "A/(B)",
        "min(A, B)",
        "max(0, A)",
        "sqrt(A)",
        "ln(A)",
        "floor(A)",
        "mod(A, B)",
        "if(A == B, C, 0)",
        "if(A > B, 1, C)",
    ];
    let leaf = select(leaves.to_vec()).prop_map(str::to_owned);
    leaf.prop_recursive(3, 12, 3, move |inner| {
        (select(forms.to_vec()), inner.clone(), inner.clone(), inner)
            .prop_map(|(form, a, b, c)| form.replace('A', &a).replace('B', &b).replace('C', &c))
    })
}

/// What the first round does, as far as chance has no say in it.
#[derive(Debug, PartialEq)]
enum FirstRound {
    Fault,
    Made { can_move: bool, was_cut: bool },
}

/// From the flow on each active arc, with the most that the arc may carry.
fn expected(flow: &str, setup: &Setup, counts: &[u64], motion: Motion) -> FirstRound {
    let names = [FormulaRule::ARC_NAMES, FormulaRule::STATE_NAMES].concat();
    let formula = Formula::parse(flow, &names).unwrap();
    let whole = |number: usize| BigRational::from_integer(number.into());
    let weight = |node: usize| whole(counts[node] as usize);
    let load = |node: usize| weight(node) / setup.speeds.exactly(node);
    let mut can_move = false;
    let mut was_cut = false;
    for (i, j) in (0..counts.len()).flat_map(|i| setup.graph.neighbours(i).map(move |j| (i, j))) {
        if load(i) - load(j) <= whole(1) {
            continue;
        }
        let value = |name: &String| {
            Value::exact(match name.as_str() {
                "gap" => load(i) - load(j),
                "W_i" => weight(i),
                "W_j" => weight(j),
                "s_j" => setup.speeds.exactly(j),
                _ => whole(setup.graph.degree(i)),
            })
        };
        let values = Vec::from_iter(formula.names().iter().map(value));
        let Some(flow) = formula.extended_value(&values).map(|flow| flow.float()) else {
            return FirstRound::Fault;
        };
        let most = counts[i] as f64 / setup.graph.degree(i) as f64;
        was_cut |= flow < 0.0 || flow > most + 1e-9;
        can_move |= match motion {
            Motion::RoundedDown => flow.min(most) >= 1.0,
            _ => flow > 1e-12,
        };
    }
    FirstRound::Made { can_move, was_cut }
}

fn found(instance: &Instance) -> FirstRound {
    // One node is empty, so Ψ₀ is not 0 at the start.
    let never = Goal::Psi0(nashlab_protocols::Level::new(&decimal("0")).unwrap());
    let mut trial = trial(instance, never, 0);
    // A dense round learns of a fault or a stall only by trying, and reports it when asked again.
    let status = trial
        .advance(1)
        .or_else(|| (trial.round() == 0).then(|| trial.run_to(1)));
    match trial.fault().filter(|_| trial.round() == 0) {
        Some(_) => FirstRound::Fault,
        None => FirstRound::Made {
            can_move: status != Some(Status::Stalled),
            was_cut: trial.was_cut().unwrap(),
        },
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 1500, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn every_kernel_and_carry_finds_the_same_faults_cuts_and_stalls(
        flow in flows(),
        family in select(&["path", "star", "complete"][..]),
        speeds in select(&["1", "1 1.5"][..]),
        counts in (5..12u64, 0..4u64, 0..7u64),
    ) {
        let counts = [counts.0, counts.1, 0, counts.2];
        let mut plain = setup(graph(family, 4), unit(counts.iter().sum()), speeds, "selfish");
        plain.start = Start::Counts(counts.into());
        for motion in [Motion::Independent, Motion::RoundedDown, Motion::RoundedRandomly, Motion::Continuous] {
            let setup = with_formula(plain.clone(), &flow, Some("1"), motion);
            let instances = if motion == Motion::Independent {
                fast_kernels(&setup).into_iter().chain([with_method(&setup, Method::PerTask)]).collect()
            } else {
                vec![with_method(&setup, Method::Auto)]
            };
            let expected = expected(&flow, &setup, &counts, motion);
            for instance in instances {
                prop_assert_eq!(&found(&instance), &expected, "{:?} {:?}", motion, instance.setup().method);
                if motion != Motion::Continuous {
                    let start = instance.start(nashlab_sampling::Key::new(0));
                    prop_assert_eq!(instance.undefined_flow(&start).is_some(), expected == FirstRound::Fault);
                }
            }
        }
    }
}
