//! One round of each kernel against the closed forms, at scales on both sides of every switch:
//! quiet and busy rounds, single picks and binomials, floats and wide integers, hubs and blocks.

use nashlab_exact::Moments;
use nashlab_graphs::Graph;
use nashlab_protocols::{Goal, Instance, Method, Setup, Start, Trial, Weights};
use nashlab_sampling::Key;

use crate::cases::*;

const REPEATS: i128 = 3000;

pub fn assert_moments(instance: &Instance, what: &str) {
    let start = |number| {
        Trial::new(
            instance,
            Goal::Nash,
            Key::new(0),
            Key::new(number).with(what),
        )
        .unwrap()
    };
    let before = start(0).state().unwrap().clone();
    let expected = Moments::of(instance, &before);
    assert!(
        expected.variance.iter().any(|&variance| variance > 0.0),
        "{what}: nothing can move"
    );
    let unit = instance.setup().weights.denominator() as f64;
    let changes: Vec<Vec<f64>> = (0..REPEATS)
        .map(|number| {
            let mut trial = start(number);
            trial.run_to(1);
            (0..instance.nodes())
                .map(|node| {
                    (trial.state().unwrap().weight(node) - before.weight(node)) as f64 / unit
                })
                .collect()
        })
        .collect();
    let repeats = REPEATS as f64;
    let mut squared_scores = Vec::new();
    for node in 0..instance.nodes() {
        let sample = Sample::of(
            changes
                .iter()
                .map(|change| change[node] - expected.drift[node]),
        );
        let variance = expected.variance[node];
        // A node that changes in only a few repeats is far from normal; the last terms allow for that.
        let context = format!(
            "{what}, {:?}, node {node}: {sample:?} against {variance}",
            instance.setup().method
        );
        assert!(
            sample.mean.abs() <= SIGMAS * (variance / repeats).sqrt() + 4.0 / repeats,
            "{context}"
        );
        assert!(
            (sample.variance - variance).abs() <= SIGMAS * sample.variance_error + 25.0 / repeats,
            "{context}"
        );
        squared_scores.extend((variance > 0.0).then(|| sample.mean.powi(2) * repeats / variance));
    }
    // A small bias on all nodes shows in their sum.
    let nodes = squared_scores.len() as f64;
    assert!(
        squared_scores.iter().sum::<f64>() < nodes + 2.0 * SIGMAS * nodes.sqrt() + 25.0,
        "{what}"
    );
}

/// Node `i` gets `base + step · (a scrambled number below 5)` tasks.
pub fn uneven(
    graph: &Graph,
    (base, step): (u64, u64),
    weights: fn(u64) -> Weights,
    speeds: &str,
    protocol: &str,
) -> Setup {
    let counts: Vec<u64> = (0..graph.nodes() as u64)
        .map(|node| base + step * ((node * node + 4 + node / 3) % 5))
        .collect();
    let mut setup = setup(
        graph.clone(),
        weights(counts.iter().sum()),
        speeds,
        protocol,
    );
    setup.start = Start::Counts(counts.into());
    setup
}

pub fn unit(tasks: u64) -> Weights {
    Weights::unit(tasks).unwrap()
}

pub fn two_classes(tasks: u64) -> Weights {
    classes("0.5 1", &format!("{} {}", tasks / 3, tasks - tasks / 3))
}

/// A hub whose neighbours have arcs among themselves too.
fn wheel(spokes: u32) -> Graph {
    let edges = (1..=spokes)
        .flat_map(|node| [(0, node), (node, node % spokes + 1)])
        .collect();
    Graph::from_edges(spokes as usize + 1, edges).unwrap()
}

pub fn graphs() -> [Graph; 4] {
    [
        graph("mesh", 25),
        graph("hypercube", 32),
        wheel(42),
        graph("complete", 60),
    ]
}

#[test]
fn a_hub_of_several_stretches_among_more_nodes_than_one_batch_takes() {
    for scale in [(3, 4), (100, 1000), (1 << 30, 1 << 34)] {
        let instance = Instance::new(uneven(&wheel(600), scale, unit, "1", "selfish")).unwrap();
        assert_moments(&instance, &format!("large wheel {scale:?}"));
    }
}

#[test]
fn unit_tasks_at_every_scale() {
    for graph in graphs() {
        for scale in [(0, 1), (3, 4), (10, 40), (100, 1000), (1 << 40, 1 << 44)] {
            for (speeds, alpha) in [("1", "4"), ("1", "40"), ("1 1.0001 2.5", "1")] {
                let mut setup = uneven(&graph, scale, unit, speeds, "selfish");
                setup.alpha = Some(decimal(alpha));
                let what = format!(
                    "n {} {scale:?} speeds {speeds} alpha {alpha}",
                    graph.nodes()
                );
                fast_kernels(&setup)
                    .iter()
                    .for_each(|instance| assert_moments(instance, &what));
            }
        }
    }
}

#[test]
fn weighted_tasks_under_every_rule() {
    for graph in graphs() {
        for protocol in ["selfish", "selfish-printed", "selfish-own-weight"] {
            let cases = [
                ((1, 1), two_classes as fn(u64) -> Weights),
                ((50, 2000), two_classes),
                ((1, 1), listed),
                ((2, 8), listed),
            ];
            for (index, (scale, weights)) in cases.into_iter().enumerate() {
                let setup = uneven(&graph, scale, weights, "1 2", protocol);
                let what = format!("n {} {protocol} case {index}", graph.nodes());
                fast_kernels(&setup)
                    .iter()
                    .for_each(|instance| assert_moments(instance, &what));
            }
        }
    }
}

#[test]
fn the_per_task_kernel() {
    for weights in [unit, two_classes, listed] {
        let setup = uneven(
            &graph("mesh", 9),
            (2, 5),
            weights,
            "1 2",
            "selfish-own-weight",
        );
        assert_moments(&with_method(&setup, Method::PerTask), "per task");
    }
}
