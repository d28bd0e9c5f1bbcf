//! What holds on every instance, checked by brute force in fractions.

use std::sync::Arc;

use nashlab_exact::Lemmas;
use nashlab_graphs::{Graph, lambda2};
use nashlab_protocols::rules::Motion;
use nashlab_protocols::{
    BigRational, Goal, Instance, Measures, Method, Setup, Start, State, Status, Weights,
};
use num_traits::{ToPrimitive, Zero};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::cases::*;

fn any_setup() -> impl Strategy<Value = Setup> {
    let graphs = (
        prop::collection::vec(any::<u32>(), 1..10),
        prop::collection::vec(any::<(u32, u32)>(), 0..12),
        any::<bool>(),
    );
    let speeds = select(&["1", "1 2", "1.5 1 2.5", "0.3 0.1", "1 1.0001"][..]);
    let protocols = select(
        &[
            "selfish",
            "selfish",
            "selfish-printed",
            "selfish-own-weight",
            "diffusion-rounded",
            "diffusion-randomized",
        ][..],
    );
    let methods = select(
        &[
            Method::Auto,
            Method::PerTask,
            Method::Complete,
            Method::Dense,
        ][..],
    );
    (
        graphs,
        speeds,
        protocols,
        methods,
        0..4,
        2..400u64,
        any::<bool>(),
        0..3,
    )
        .prop_map(
            |((parents, extra, complete), speeds, protocol, method, law, tasks, random, alpha)| {
                let n = parents.len() as u32 + 1;
                let edges = (1..n)
                    .zip(parents)
                    .map(|(node, parent)| (node, parent % node))
                    .chain(extra.iter().map(|(i, j)| (i % n, j % n)));
                let graph = if complete {
                    graph("complete", n.into())
                } else {
                    Graph::from_edges(n as usize, edges.collect()).unwrap()
                };
                let weights = match law {
                    _ if protocol.starts_with("diffusion") => Weights::unit(tasks).unwrap(),
                    0 => classes("0.25 0.7", &format!("{} {}", tasks / 2, tasks - tasks / 2)),
                    1 => listed(tasks),
                    _ => Weights::unit(tasks).unwrap(),
                };
                let mut setup = setup(graph, weights, speeds, protocol);
                if setup.rule.traits().motion == Motion::Independent
                    && (complete || method != Method::Complete)
                {
                    setup.method = method;
                }
                setup.start = if random {
                    Start::Random
                } else {
                    Start::Node(n as usize - 1)
                };
                let nash_alpha = setup.speeds.max() * decimal("4") / setup.speeds.granularity();
                setup.alpha = [None, Some(decimal("1")), Some(nash_alpha)][alpha as usize].clone();
                setup
            },
        )
}

fn whole(value: impl Into<i128>) -> BigRational {
    BigRational::from_integer(value.into().into())
}

/// The state in the paper's terms.
struct Plain {
    graph: Arc<Graph>,
    speeds: Vec<BigRational>,
    tasks: Vec<Vec<BigRational>>,
    loads: Vec<BigRational>,
}

impl Plain {
    fn of(setup: &Setup, state: &State) -> Self {
        let nodes = 0..setup.graph.nodes();
        let speeds: Vec<_> = nodes
            .clone()
            .map(|node| whole(setup.speeds.multiple(node)) * setup.speeds.granularity())
            .collect();
        let each = |(units, count)| {
            vec![whole(units) / whole(setup.weights.denominator()); count as usize]
        };
        let tasks: Vec<Vec<_>> = nodes
            .map(|node| state.tasks(node).flat_map(each).collect())
            .collect();
        let loads = tasks
            .iter()
            .zip(&speeds)
            .map(|(tasks, speed)| tasks.iter().sum::<BigRational>() / speed)
            .collect();
        Self {
            graph: setup.graph.clone(),
            speeds,
            tasks,
            loads,
        }
    }

    fn psi0(&self) -> BigRational {
        let weights = || self.loads.iter().zip(&self.speeds);
        let total: BigRational = weights().map(|(load, speed)| load * speed).sum();
        weights()
            .map(|(load, speed)| load * load * speed)
            .sum::<BigRational>()
            - &total * &total / self.speeds.iter().sum::<BigRational>()
    }

    fn meets(&self, goal: Goal) -> bool {
        let mut arcs = self.graph.edge_list().flat_map(|(i, j)| [(i, j), (j, i)]);
        let arrival = |j: usize, weight: &BigRational| &self.loads[j] + weight / &self.speeds[j];
        match goal {
            Goal::Nash => arcs.all(|(i, j)| {
                self.tasks[i]
                    .iter()
                    .all(|task| arrival(j, task) >= self.loads[i])
            }),
            Goal::ApproxNash(p, q) => {
                arcs.all(|(i, j)| arrival(j, &whole(1)) >= &self.loads[i] * whole(q - p) / whole(q))
            }
            Goal::Potential(lambda2) => {
                let factor = whole((64 * self.graph.nodes() * self.graph.degree_range().1) as u64);
                self.psi0() * BigRational::from_float(lambda2).unwrap()
                    <= factor * self.speeds.iter().max().unwrap()
            }
            _ => arcs.all(|(i, j)| arrival(j, &whole(1)) >= self.loads[i]),
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn tasks_are_conserved_and_trials_stop_exactly_when_they_should(setup in any_setup(), goal in 0..4usize) {
        let goal = [Goal::Nash, Goal::Threshold, Goal::ApproxNash(1, 4), Goal::Potential(lambda2(&setup.graph).unwrap())][goal];
        let instance = Instance::new(setup.clone()).unwrap();
        let mut trial = trial(&instance, goal, 0);
        let census = |state: &State| {
            let mut all: Vec<u64> = (0..instance.nodes()).flat_map(|node| state.tasks(node)).flat_map(|(units, count)| vec![units; count as usize]).collect();
            all.sort_unstable();
            all
        };
        let first = census(trial.state().unwrap());
        prop_assert_eq!(first.len() as u64, setup.weights.tasks());
        let mut before = trial.state().unwrap().clone();
        let status = loop {
            let state = trial.state().unwrap().clone();
            // A negative count would read as 0 here, and the census would be too long.
            prop_assert_eq!(&census(&state), &first);
            if let Some(status) = trial.advance(2000) {
                break status;
            }
            before = state;
        };
let state = trial.state().unwrap();
let plain = Plain::of(&setup, trial.state().unwrap());
        prop_assert_eq!(status == Status::Reached, plain.meets(goal));
        prop_assert!(trial.round() == 0 || !Plain::of(&setup, &before).meets(goal));
        if status != Status::Reached && setup.rule.traits().motion == Motion::Independent {
            let mut arcs = setup.graph.edge_list().flat_map(|(i, j)| [(i, j), (j, i)]);
            let can_move = arcs.any(|(i, j)| state.tasks(i).any(|(task, _)| instance.chance(state, i, j, task) > 0.0));
            prop_assert_eq!(status == Status::Stalled, !can_move);
        }
let ours = Measures::of(&instance, state).psi0;
let exact = plain.psi0();
        let close = if exact.is_zero() { ours == 0.0 } else { (ours / exact.to_f64().unwrap() - 1.0).abs() < 1e-9 };
        prop_assert!(close);
    }

    #[test]
    fn the_lemmas_hold_along_a_trial(setup in any_setup()) {
        let instance = Instance::new(setup).unwrap();
        let lemmas = Lemmas::new(&instance, lambda2(&instance.setup().graph).unwrap());
        let mut trial = trial(&instance, Goal::Nash, 0);
        for _ in 0..300 {
            for check in lemmas.evaluate(trial.state().unwrap()) {
                prop_assert!(check.holds() && Lemmas::NAMES.contains(&check.lemma), "{:?}", check);
            }
            if trial.advance(u64::MAX).is_some() {
                break;
            }
        }
    }
}

/// Loads of 10¹⁵ that differ in the fourth decimal are equal as floats.
#[test]
fn ties_are_decided_exactly_at_any_size() {
    for (counts, active) in [
        ([10u64.pow(15), 10_001 * 10u64.pow(11) - 1], false),
        ([10u64.pow(15) + 1, 10_001 * 10u64.pow(11)], true),
    ] {
        let mut setup = setup(
            graph("path", 2),
            Weights::unit(counts.iter().sum()).unwrap(),
            "1 1.0001",
            "selfish",
        );
        setup.start = Start::Counts(counts.into());
        for instance in fast_kernels(&setup) {
            assert_eq!(
                trial(&instance, Goal::Nash, 0).run_to(0) == Status::Censored,
                active
            );
        }
    }
}

#[test]
fn products_past_127_bits_are_refused() {
    let setup = setup(
        graph("path", 2),
        classes("0.123456789012345678 1", "1 1000000000000000"),
        "1 1.000000000000001",
        "selfish",
    );
    assert!(
        Instance::new(setup)
            .unwrap_err()
            .problem
            .contains("126 bits")
    );
}
