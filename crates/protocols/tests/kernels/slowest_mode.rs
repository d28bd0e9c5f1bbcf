//! The worst node and the predicted rounds, against continuous diffusion run round by round.

use nashlab_graphs::Graph;
use nashlab_protocols::{Goal, Instance, Level, Relaxation, Setup, Start, Status, worst_node};
use nashlab_sampling::Key;

use crate::cases::*;
use crate::one_round::unit;
use crate::relaxation::relaxation;

const CASES: [(&str, u64, &str); 14] = [
    ("complete", 9, "1"),
    ("complete", 7, "3 1 1.5"),
    ("complete", 4, "1 1 1 5"),
    ("star", 9, "1"),
    ("star", 8, "1 2 4"),
    ("star", 3, "2 1"),
    ("path", 11, "1"),
    ("ring", 12, "1 1 3"),
    ("mesh", 16, "1"),
    ("torus", 16, "2 1"),
    ("hypercube", 16, "4 1"),
    ("binary-tree", 15, "1"),
    ("lollipop", 9, "1 2"),
    ("barbell", 10, "1"),
];

fn psi0_at_most(level: u128) -> Goal {
    Goal::Psi0(Level::new(&decimal(&level.to_string())).unwrap())
}

fn diffusion(family: &str, n: u64, speeds: &str, node: usize) -> Setup {
    let mut setup = setup(
        graph(family, n),
        unit(1 << 50),
        speeds,
        "diffusion-continuous",
    );
    setup.start = Start::Node(node);
    setup
}

#[test]
fn the_worst_node_leaves_the_most_potential_in_the_long_run() {
    for (family, n, speeds) in CASES {
        let left = |node| {
            let instance = Instance::new(diffusion(family, n, speeds, node)).unwrap();
            let rounds = (22.0 * relaxation(instance.setup()).time(instance.alpha())) as u64;
            let mut trial = trial(&instance, Goal::Round(rounds), 0);
            trial.run_to(rounds);
            trial.measures().psi0
        };
        let left: Vec<f64> = (0..n as usize).map(left).collect();
        let most = left.iter().copied().fold(0.0, f64::max);
        let Setup { graph, speeds, .. } = diffusion(family, n, speeds, 0);
        let expected = left.iter().position(|&left| left > 0.999 * most);
        assert_eq!(
            worst_node(&graph, None, &speeds).ok(),
            expected,
            "{family} {n}: {left:?}"
        );
    }
}

#[test]
fn a_large_eigenspace_needs_a_symmetry_or_is_refused() {
    let star = diffusion("star", 100_000, "1", 0);
    assert_eq!(worst_node(&star.graph, None, &star.speeds).ok(), Some(1));
    // A spider with k legs of two edges has k − 1 slowest modes.
    let spider = |legs: u32| {
        let edges = (1..=legs)
            .flat_map(|leg| [(0, leg), (leg, legs + leg)])
            .collect();
        let spider = setup(
            Graph::from_edges(2 * legs as usize + 1, edges).unwrap(),
            unit(9),
            "1",
            "selfish",
        );
        worst_node(&spider.graph, None, &spider.speeds).map_err(|error| error.problem)
    };
    assert_eq!(spider(65), Ok(66));
    assert!(spider(66).unwrap_err().contains("limit of 64"));
}

#[test]
fn the_predicted_round_is_that_of_continuous_diffusion() {
    let large = [
        ("ring", 150, "1 2 1.5"),
        ("path", 64, "1 2"),
        ("binary-tree", 64, "1 2"),
        ("torus", 256, "1"),
        ("binary-tree", 127, "1"),
        ("mesh", 400, "1 3 2"),
    ];
    for (family, n, speeds) in CASES.into_iter().chain(large) {
        for (node, level) in [(0, 29), (0, 12), (2, 20), (1, 9), (0, 31)] {
            let instance = Instance::new(diffusion(family, n, speeds, node)).unwrap();
            let goal = psi0_at_most(10u128.pow(level));
            let mut trial = trial(&instance, goal, 0);
            assert_eq!(trial.run_to(u64::MAX), Status::Reached);
            let predicted =
                instance.predicted(goal, &instance.start(Key::new(0)), Relaxation::SMALL_BUDGET);
            assert_eq!(
                predicted,
                Some(trial.round() as f64),
                "{family} {n} from {node} to {level}"
            );
        }
    }
}

#[test]
fn nothing_is_predicted_past_the_budget_or_for_other_goals() {
    let instance = Instance::new(diffusion("ring", 150, "1", 0)).unwrap();
    let predicted = |goal, budget| instance.predicted(goal, &instance.start(Key::new(0)), budget);
    assert!(predicted(psi0_at_most(1 << 30), 1 << 30).is_some());
    assert_eq!(
        [
            predicted(psi0_at_most(1 << 30), 10_000),
            predicted(psi0_at_most(0), 1 << 30),
            predicted(Goal::Nash, 1 << 30)
        ],
        [None; 3]
    );
}
