//! Whole trials against the reference tables, the exact solver and the per-task kernel.

use std::collections::HashMap;

use nashlab_exact::{Law, solve};
use nashlab_graphs::lambda2;
use nashlab_protocols::rules::ActiveArc;
use nashlab_protocols::{Goal, Instance, Method, Rule, Setup, Start, Status, Weights};

use crate::cases::*;

pub struct Row {
    pub line: &'static str,
    pub setup: Setup,
    pub goal: Goal,
    cells: HashMap<&'static str, &'static str>,
}

impl Row {
    pub fn number(&self, column: &str) -> f64 {
        self.cells[column].parse().unwrap()
    }
}

pub fn rows(table: &'static str) -> impl Iterator<Item = Row> {
    let header = table.lines().next().unwrap();
    table.lines().skip(1).map(move |line| {
        let cells: HashMap<_, _> = header.split(',').zip(line.split(',')).collect();
        let graph = graph(cells["graph"], cells["n"].parse().unwrap());
        let mut setup = setup(
            graph,
            classes(cells["weights"], cells["counts"]),
            cells["speeds"],
            cells["protocol"],
        );
        setup.alpha = Some(cells["alpha"])
            .filter(|alpha| !alpha.is_empty())
            .map(decimal);
        let goal = match cells["until"] {
            "nash" => Goal::Nash,
            "threshold" => Goal::Threshold,
            "potential" => Goal::Potential(lambda2(&setup.graph).unwrap()),
            _ => Goal::ApproxNash(
                (cells["epsilon"].parse::<f64>().unwrap() * 100.0).round() as u64,
                100,
            ),
        };
        Row {
            line,
            setup,
            goal,
            cells,
        }
    })
}

/// The last rounds, and whether the goal was reached.
pub fn simulate(instance: &Instance, goal: Goal, trials: i128) -> (Sample, Sample) {
    let (rounds, reached): (Vec<_>, Vec<_>) = (0..trials)
        .map(|number| {
            let mut trial = trial(instance, goal, number);
            let status = trial.run_to(u64::MAX);
            (trial.round() as f64, f64::from(status == Status::Reached))
        })
        .unzip();
    (Sample::of(rounds), Sample::of(reached))
}

pub fn follows(instance: &Instance, goal: Goal, law: &Law) -> bool {
    const TRIALS: i128 = 6000;
    let (rounds, reached) = simulate(instance, goal, TRIALS);
    let reached_error = (law.p_reached * (1.0 - law.p_reached) / TRIALS as f64).sqrt();
    (rounds.mean - law.mean).abs() <= SIGMAS * law.sd / (TRIALS as f64).sqrt() + 1e-9
        && (rounds.variance - law.sd * law.sd).abs() <= SIGMAS * rounds.variance_error + 1e-9
        && (reached.mean - law.p_reached).abs() <= SIGMAS * reached_error + 1e-9
}

pub fn assert_kernels_follow(setup: &Setup, goal: Goal, law: &Law, what: &str) {
    for instance in fast_kernels(setup)
        .into_iter()
        .chain([with_method(setup, Method::PerTask)])
    {
        assert!(
            follows(&instance, goal, law),
            "{what} with {:?}",
            instance.setup().method
        );
    }
}

#[test]
fn the_solver_and_every_kernel_match_the_exact_table() {
    for row in rows(include_str!("exact-rounds.csv")) {
        let law = solve(&with_method(&row.setup, Method::Auto), row.goal).unwrap();
        for (column, ours) in [
            ("p_reached", law.p_reached),
            ("mean", law.mean),
            ("sd", law.sd),
        ] {
            assert!(
                (ours / row.number(column) - 1.0).abs() < 1e-8,
                "{}: {column} is {ours}",
                row.line
            );
        }
        assert_kernels_follow(&row.setup, row.goal, &law, row.line);
    }
}

#[test]
fn the_fast_kernels_match_the_sampled_table() {
    const TRIALS: i128 = 250;
    for row in rows(include_str!("sampled-rounds.csv")) {
        for instance in fast_kernels(&row.setup) {
            let (rounds, _) = simulate(&instance, row.goal, TRIALS);
            let both = (1.0 + TRIALS as f64 / row.number("trials")).sqrt();
            assert!(
                (rounds.mean - row.number("mean")).abs() <= SIGMAS * both * rounds.mean_error,
                "{}: {rounds:?}",
                row.line
            );
            assert!(
                (rounds.variance - row.number("sd").powi(2)).abs()
                    <= SIGMAS * both * rounds.variance_error,
                "{}: {rounds:?}",
                row.line
            );
        }
    }
}

#[test]
fn weights_speeds_and_starts_follow_the_solver() {
    for protocol in ["selfish", "selfish-printed", "selfish-own-weight"] {
        for (family, n, weights, start) in [
            ("path", 2, listed(10), Start::Node(0)),
            ("path", 2, listed(9), Start::Counts([7, 2].into())),
            ("complete", 3, classes("0.3 1", "5 4"), Start::Random),
            (
                "complete",
                4,
                classes("0.5 1", "3 4"),
                Start::Counts([5, 0, 2, 0].into()),
            ),
        ] {
            let mut setup = setup(graph(family, n), weights, "1 1.5", protocol);
            setup.start = start;
            let law = solve(&with_method(&setup, Method::Auto), Goal::Nash).unwrap();
            assert_kernels_follow(
                &setup,
                Goal::Nash,
                &law,
                &format!("{protocol} on {family} {n}"),
            );
        }
    }
}

#[test]
fn rounded_diffusions_follow_the_solver() {
    for protocol in ["diffusion-rounded", "diffusion-randomized"] {
        let first = setup(
            graph("star", 3),
            Weights::unit(70).unwrap(),
            "1 1.5",
            protocol,
        );
        let mut mostly_idle = in_stream_2(first.clone());
        mostly_idle.alpha = Some(decimal("300"));
        for setup in [in_stream_2(first.clone()), first, mostly_idle] {
            let instance = Instance::new(setup).unwrap();
            assert!(
                follows(
                    &instance,
                    Goal::Nash,
                    &solve(&instance, Goal::Nash).unwrap()
                ),
                "{protocol}"
            );
        }
    }
}

/// On two nodes the difference shrinks by the factor 1 − 1/α in every round.
#[test]
fn continuous_diffusion_has_its_closed_form() {
    let instance = Instance::new(setup(
        graph("path", 2),
        Weights::unit(10u64.pow(15)).unwrap(),
        "1",
        "diffusion-continuous",
    ))
    .unwrap();
    let mut trial = trial(&instance, Goal::Nash, 0);
    assert_eq!(trial.run_to(1000), Status::Reached);
    assert_eq!(trial.round() as f64, (1e-15f64.ln() / 0.75f64.ln()).ceil());
    assert!(trial.moves().abs_diff(5 * 10u128.pow(14)) <= 2);
}

#[test]
fn drawn_weights_agree_with_the_per_task_kernel() {
    let uniform = Weights::uniform(60, &decimal("0.1"), &decimal("1")).unwrap();
    let pareto = Weights::pareto(80, 1.5, &decimal("0.1")).unwrap();
    for (family, n, weights, protocol) in [
        ("ring", 5, &uniform, "selfish"),
        ("star", 4, &pareto, "selfish-own-weight"),
        ("complete", 6, &pareto, "selfish-printed"),
        ("complete", 10, &uniform, "selfish-own-weight"),
    ] {
        let setup = setup(graph(family, n), weights.clone(), "1 2", protocol);
        let (oracle, _) = simulate(&with_method(&setup, Method::PerTask), Goal::Threshold, 2000);
        for instance in fast_kernels(&setup) {
            let (rounds, _) = simulate(&instance, Goal::Threshold, 2000);
            assert!(
                (rounds.mean - oracle.mean).abs()
                    <= SIGMAS * rounds.mean_error.hypot(oracle.mean_error),
                "{family}"
            );
        }
    }
}

/// `selfish` with the source's degree, which is 1 at the ends of a path, in place of `dᵢⱼ`.
#[derive(Debug)]
struct OwnDegree;

impl Rule for OwnDegree {
    fn name(&self) -> &'static str {
        "wrong"
    }

    fn flow(&self, arc: &ActiveArc) -> f64 {
        let degree = if arc.source_speed == 2.0 { 2.0 } else { 1.0 };
        arc.load_gap / (arc.alpha * degree * (1.0 / arc.source_speed + 1.0 / arc.target_speed))
    }
}

#[test]
fn the_comparison_sees_a_wrong_rule() {
    let mut setup = setup(
        graph("path", 3),
        Weights::unit(18).unwrap(),
        "1 2 3",
        "selfish",
    );
    let law = solve(&with_method(&setup, Method::Auto), Goal::Nash).unwrap();
    setup.rule = &OwnDegree;
    let wrong = with_method(&setup, Method::Auto);
    assert!(!follows(&wrong, Goal::Nash, &law));
    assert!(follows(
        &wrong,
        Goal::Nash,
        &solve(&wrong, Goal::Nash).unwrap()
    ));
}
