//! Protocols from formulas, against the reference tables, the built-in rules and chains solved by hand.

use nashlab_exact::{Unsolvable, solve};
use nashlab_protocols::rules::Motion::{
    self, Continuous, Independent, RoundedDown, RoundedRandomly,
};
use nashlab_protocols::{Goal, Instance, Method, Setup, SideBySide, Start, Status, Trial};
use nashlab_sampling::InstructionSet;

use crate::cases::*;
use crate::one_round::{assert_moments, graphs, two_classes, uneven, unit};
use crate::reference::{assert_kernels_follow, rows, simulate};

pub const SELFISH: &str = "gap/(alpha*d_ij*(1/s_i + 1/s_j))";

fn on_two_nodes(
    tasks: u64,
    speeds: &str,
    flow: &str,
    threshold: Option<&str>,
    motion: Motion,
) -> Instance {
    let setup = setup(graph("path", 2), unit(tasks), speeds, "selfish");
    Instance::new(with_formula(setup, flow, threshold, motion)).unwrap()
}

#[test]
fn selfish_as_a_formula_has_the_laws_of_the_reference_tables() {
    let selfish = |table| rows(table).filter(|row| row.setup.rule.name() == "selfish");
    for row in selfish(include_str!("exact-rounds.csv")) {
        let setup = with_formula(row.setup.clone(), SELFISH, None, Independent);
        let law = solve(&with_method(&setup, Method::Auto), row.goal).unwrap();
        assert!(
            (law.mean / row.number("mean") - 1.0).abs() < 1e-8,
            "{}",
            row.line
        );
        assert_eq!(fast_kernels(&setup).len(), fast_kernels(&row.setup).len());
        assert_kernels_follow(&setup, row.goal, &law, row.line);
    }
    for row in selfish(include_str!("sampled-rounds.csv")) {
        let setup = with_formula(row.setup.clone(), SELFISH, None, Independent);
        let (rounds, _) = simulate(&with_method(&setup, Method::Auto), row.goal, 100);
        let error = rounds
            .mean_error
            .hypot(row.number("sd") / row.number("trials").sqrt());
        assert!(
            (rounds.mean - row.number("mean")).abs() <= SIGMAS * error,
            "{}",
            row.line
        );
    }
}

/// Their flows agree to rounding, so with the same random numbers so do whole trials.
#[test]
fn the_three_diffusions_as_formulas_take_the_same_course() {
    for (protocol, motion) in [
        ("diffusion-rounded", RoundedDown),
        ("diffusion-randomized", RoundedRandomly),
        ("diffusion-continuous", Continuous),
    ] {
        for (family, speeds) in [("ring", "1"), ("lollipop", "1 1.1 3"), ("star", "1.5 1")] {
            let built_in = setup(graph(family, 9), unit(100_003), speeds, protocol);
            let own = with_formula(built_in.clone(), SELFISH, None, motion);
            let [built_in, own] = [built_in, own].map(|setup| {
                let instance = Instance::new(setup).unwrap();
                let mut trial = trial(&instance, Goal::Nash, 1);
                (trial.run_to(1_000_000), trial.round(), trial.moves())
            });
            assert_eq!(built_in, own, "{protocol} on {family}");
        }
    }
}

/// From 4 : 0 each task moves with probability ¼, and from 3 : 1 with ⅓.
#[test]
fn a_flow_that_is_not_linear_follows_its_chain() {
    let by_hand = on_two_nodes(4, "1", "min(1, gap^2)", None, Independent);

    // With a for 4 : 0 and b for 3 : 1: 175a = 256 + 120b + a, and 19b = 27 + 6b + a.
    let mean = (256.0 * 13.0 + 120.0 * 27.0) / (174.0 * 13.0 - 120.0);
    assert!((solve(&by_hand, Goal::Nash).unwrap().mean - mean).abs() < 1e-12);
    for (flow, threshold) in [
        ("min(1, gap^2/20)", None),
        ("sqrt(gap)/(3*d_i)", Some("1.5/s_j")),
        ("if(gap > 6, W_i, ceil(gap)/9)", None),
    ] {
        for weights in [unit(14), classes("0.5 1", "5 4")] {
            let setup = with_formula(
                setup(graph("path", 3), weights, "1 1.5", "selfish"),
                flow,
                threshold,
                Independent,
            );
            let law = solve(&with_method(&setup, Method::Auto), Goal::Threshold).unwrap();
            assert_kernels_follow(&setup, Goal::Threshold, &law, flow);
        }
    }
}

#[test]
fn one_round_of_a_formula_has_its_moments_on_every_path() {
    for graph in graphs() {
        for (scale, weights) in [
            ((3, 4), unit as fn(u64) -> _),
            ((100, 1000), two_classes),
            ((2, 8), listed),
            ((1 << 40, 1 << 44), unit),
        ] {
            for (flow, threshold) in [
                ("floor(gap/3)/(d_i + 2*d_j) + W_j/(W_i*s_j*d_ij)", None),
                ("gap/(3*d_ij*s_j)", Some("s_i/2")),
            ] {
                let setup = with_formula(
                    uneven(&graph, scale, weights, "1 1.0001 2.5", "selfish"),
                    flow,
                    threshold,
                    Independent,
                );
                for instance in fast_kernels(&setup) {
                    assert_moments(&instance, &format!("{flow} n {} {scale:?}", graph.nodes()));
                }
            }
        }
    }
}

/// In floats, 0.1·3 exceeds 0.3, and 33/1.1 falls short of 30.
#[test]
fn thresholds_floors_and_zeros_are_decided_exactly() {
    let first_round = |instance: Instance| {
        let mut trial = trial(&instance, Goal::Round(1), 0);
        trial.run_to(1);
        trial.moves()
    };
    assert_eq!(
        first_round(on_two_nodes(33, "1.1 1", "gap/3", None, RoundedDown)),
        10
    );
    assert_eq!(
        first_round(on_two_nodes(33, "1.1 1", "5", Some("30"), RoundedDown)),
        0
    );
    assert_eq!(
        first_round(on_two_nodes(
            33,
            "1.1 1",
            "5",
            Some("30 - 1e-30"),
            RoundedDown
        )),
        5
    );
    assert_eq!(
        first_round(on_two_nodes(
            3,
            "1",
            "if(0.1*gap > 0.3, 0, W_i)",
            None,
            Independent
        )),
        3
    );
    let nothing = on_two_nodes(3, "1", "0.1*gap - 0.3", None, Independent);
    assert_eq!(trial(&nothing, Goal::Nash, 0).run_to(1000), Status::Stalled);
}

#[test]
fn a_cut_or_an_undefined_flow_counts_only_in_a_round_that_is_made() {
    for motion in [Independent, RoundedDown, RoundedRandomly, Continuous] {
        let ending = |flow: &str, goal: Goal| {
            let instance = on_two_nodes(10, "1", flow, None, motion);
            let mut trial = trial(&instance, goal, 0);
            trial.run_to(50);
            (trial.was_cut().unwrap(), trial.fault())
        };
        assert_eq!(ending("W_i", Goal::Nash), (false, None));
        assert_eq!(ending("W_i + 0.5", Goal::Nash), (true, None));
        assert_eq!(ending("-1", Goal::Nash), (true, None));
        assert_eq!(ending("W_i + 1/W_j", Goal::Round(0)), (false, None));
        let fault = ending("gap/W_j", Goal::Nash).1.unwrap();
        assert!(
            fault.contains("0 → 1") && fault.contains("W_j = 0"),
            "{fault}"
        );
    }
    let unsolvable =
        |flow| solve(&on_two_nodes(10, "1", flow, None, Independent), Goal::Nash).unwrap_err();
    assert_eq!(
        [unsolvable("gap/W_j"), unsolvable("W_i")],
        [Unsolvable::UndefinedFlow, Unsolvable::Endless]
    );
}

#[test]
fn a_formula_waits_out_idle_rounds_and_has_the_same_bits_everywhere() {
    let slow = on_two_nodes(10, "1", "1e-12*sqrt(gap)", None, Independent);
    assert_eq!(
        trial(&slow, Goal::Nash, 0).run_to(u64::MAX),
        Status::Reached
    );
    let flow = "min(40, ln(1 + gap)*mod(W_i, 7)/d_ij + gap/30)";
    let mut setup: Setup = with_formula(
        setup(graph("mesh", 36), unit(50_000), "1 1.5", "selfish"),
        flow,
        None,
        Independent,
    );
    setup.start = Start::Node(7);
    let mut endings = Vec::from_iter(InstructionSet::available().into_iter().map(|instructions| {
        setup.instructions = instructions;
        let instance = Instance::new(setup.clone()).unwrap();
        let mut trial = trial(&instance, Goal::Nash, 0);
        trial.run_to(300);
        let mut trial = Trial::resume(&instance, Goal::Nash, &trial.checkpoint()).unwrap();
        (trial.run_to(100_000), trial.round(), trial.digest())
    }));
    endings.dedup();
    assert!(
        matches!(endings[..], [(Status::Reached, ..)]),
        "{endings:?}"
    );
}

#[test]
fn division_by_zero_means_the_same_for_every_carry() {
    for motion in [Independent, RoundedDown, RoundedRandomly, Continuous] {
        let ring = setup(graph("ring", 8), unit(800), "1", "selfish");
        let capped = with_formula(ring.clone(), "min(2, gap/W_j)", None, motion);
        let instance = Instance::new(capped).unwrap();
        let mut capped = trial(&instance, Goal::Round(1), 0);
        capped.run_to(1);
        assert_eq!(capped.fault(), None);
        assert!(motion == Independent || capped.moves() == 4, "{motion:?}");

        let instance = Instance::new(with_formula(ring, "min(2, W_j/W_j)", None, motion)).unwrap();
        let mut undefined = trial(&instance, Goal::Nash, 0);
        undefined.run_to(1);
        assert!(undefined.fault().is_some(), "{motion:?}");
    }
}

#[test]
fn the_root_of_rounding_noise_is_no_flow() {
    let flow = "sqrt(max(0, 0.1*gap - 0.3))";
    for motion in [Independent, RoundedDown, RoundedRandomly, Continuous] {
        let instance = on_two_nodes(3, "1", flow, None, motion);
        let mut trial = trial(&instance, Goal::Nash, 0);
        assert_eq!(trial.run_to(1 << 60), Status::Stalled, "{motion:?}");
        assert_eq!(trial.round(), 0);
    }
    let law = solve(&on_two_nodes(3, "1", flow, None, Independent), Goal::Nash).unwrap();
    assert_eq!((law.p_reached, law.mean), (0.0, 0.0));
}

#[test]
fn divisible_load_decides_ties_whatever_the_mean_load() {
    for tasks in 3..200 {
        let moved = |flow: &str, threshold: Option<&str>| {
            let path = setup(graph("path", 3), unit(tasks), "1", "selfish");
            let instance = Instance::new(with_formula(path, flow, threshold, Continuous)).unwrap();
            let mut trial = trial(&instance, Goal::Round(1), 0);
            trial.run_to(1);
            trial.moves()
        };
        assert_eq!(moved("if(W_j == 0, 1, 0)", None), 1, "{tasks}");
        assert_eq!(moved("floor(gap)", None), tasks.into());
        assert_eq!(moved("1", Some(&tasks.to_string())), 0, "{tasks}");
    }
}

#[test]
fn an_undefined_flow_in_the_last_dense_round_is_a_fault() {
    let mut ring = in_stream_2(setup(graph("ring", 8), unit(800), "1", "selfish"));
    ring.start = Start::Counts([400, 0, 100, 50, 100, 50, 90, 10].into());
    let undefined = with_formula(ring, "gap/8 + 0*ln(W_j)", None, Independent);
    let instance = with_method(&undefined, Method::Dense);
    let [mut alone, mut beside] = [0, 1].map(|number| trial(&instance, Goal::Round(1), number));
    SideBySide::new(&instance).advance(&mut [(&mut beside, 1)], 1);
    for trial in [&mut alone, &mut beside] {
        assert_eq!(trial.run_to(1), Status::Stalled);
        assert!(trial.round() == 0 && trial.fault().is_some());
    }
}
