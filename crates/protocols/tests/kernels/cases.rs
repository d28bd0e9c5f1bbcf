//! Instances from short descriptions, and the statistics that the tests share.

use std::sync::Arc;

use nashlab_graphs::{Family, Graph};
use nashlab_protocols::rules::{FormulaRule, Motion};
use nashlab_protocols::{
    BigRational, Formula, Goal, Instance, Method, Setup, Speeds, Start, StreamVersion, Trial,
    Weights, rules,
};
use nashlab_sampling::{Key, Stream};

pub const SIGMAS: f64 = 5.0;

pub fn decimal(text: &str) -> BigRational {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    format!("{whole}{fraction}/1{}", "0".repeat(fraction.len()))
        .parse()
        .unwrap()
}

pub fn graph(family: &str, n: u64) -> Graph {
    let family = Family::ALL
        .iter()
        .find(|known| known.name() == family)
        .unwrap();
    let mut stream = Stream::new(Key::new(0));
    family
        .with_nodes(n)
        .unwrap()
        .build(|bound| stream.below(bound))
}

/// Weight classes, as in `classes("0.25 1", "4 4")`.
pub fn classes(weights: &str, counts: &str) -> Weights {
    let tasks = counts
        .split(' ')
        .map(|count| count.parse::<u64>().unwrap())
        .sum();
    Weights::classes(
        tasks,
        &weights
            .split(' ')
            .map(decimal)
            .zip(counts.split(' ').map(decimal))
            .collect(),
    )
    .unwrap()
}

/// Tasks with weights of their own, from 0.05 to 1, the same in every trial.
pub fn listed(tasks: u64) -> Weights {
    let weight = |task: u64| BigRational::new((1 + task * 7 % 20).into(), 20.into());
    Weights::listed(&(0..tasks).map(weight).collect::<Vec<_>>()).unwrap()
}

/// `speeds` repeat over the nodes.
pub fn setup(graph: Graph, weights: Weights, speeds: &str, protocol: &str) -> Setup {
    let speeds: Vec<_> = speeds.split(' ').map(decimal).collect();
    let mut setup = Setup::new(graph, weights);
    setup.speeds =
        Arc::new(Speeds::new(setup.graph.nodes(), &speeds, |node| node % speeds.len()).unwrap());
    setup.rule = *rules::ALL
        .iter()
        .find(|rule| rule.name() == protocol)
        .unwrap();
    setup
}

/// With a rule from formulas, in which `alpha` is the setup's.
pub fn with_formula(
    mut setup: Setup,
    flow: &str,
    threshold: Option<&str>,
    motion: Motion,
) -> Setup {
    let alpha = Instance::new(setup.clone())
        .unwrap()
        .exact_alpha()
        .to_string();
    let names = [FormulaRule::ARC_NAMES, FormulaRule::STATE_NAMES].concat();
    let parse =
        |text: &str| Formula::parse(&text.replace("alpha", &format!("({alpha})")), &names).unwrap();
    setup.owned_rule = Some(Arc::new(FormulaRule::new(
        "own",
        parse(flow),
        threshold.map(parse),
        motion,
    )));
    setup
}

/// The instance once for each fast kernel that can run it, and as stream 2 runs it.
pub fn fast_kernels(setup: &Setup) -> Vec<Instance> {
    let built = |method| {
        let mut setup = setup.clone();
        setup.method = method;
        Instance::new(setup).ok()
    };
    let mut instances = vec![with_method(setup, Method::PerArc)];
    instances.extend(built(Method::Complete));
    let in_stream_2 = |method| with_method(&in_stream_2(setup.clone()), method);
    instances.extend([Method::Auto, Method::Dense].map(in_stream_2));
    instances
}

pub fn in_stream_2(mut setup: Setup) -> Setup {
    setup.stream = StreamVersion::Two;
    setup
}

pub fn with_method(setup: &Setup, method: Method) -> Instance {
    let mut setup = setup.clone();
    setup.method = method;
    Instance::new(setup).unwrap()
}

pub fn trial(instance: &Instance, goal: Goal, number: i128) -> Trial<'_> {
    Trial::new(
        instance,
        goal,
        Key::new(number).with("tasks"),
        Key::new(number).with("moves"),
    )
    .unwrap()
}

/// One instance for each path through the kernels.
pub fn assortment() -> Vec<Setup> {
    let unit = |tasks| Weights::unit(tasks).unwrap();
    let mut setups = vec![
        setup(graph("ring", 20), unit(3000), "1", "selfish"),
        setup(graph("torus", 16), unit(1 << 53), "1", "selfish"),
        setup(
            graph("hypercube", 32),
            unit(10u64.pow(15)),
            "1 1.0001",
            "selfish",
        ),
        setup(
            graph("star", 70),
            classes("0.25 1", "3000 500"),
            "1 2",
            "selfish-own-weight",
        ),
        setup(graph("mesh", 9), listed(300), "1 1.5", "selfish-own-weight"),
        setup(
            graph("barbell", 10),
            Weights::pareto(400, 1.5, &decimal("0.1")).unwrap(),
            "1 3",
            "selfish-printed",
        ),
        setup(graph("complete", 200), unit(20_000), "1", "selfish"),
        setup(
            graph("complete", 64),
            classes("0.5 1", "900000 100000"),
            "1 2",
            "selfish",
        ),
        setup(
            graph("complete", 40),
            Weights::uniform(500, &decimal("0.1"), &decimal("1")).unwrap(),
            "1",
            "selfish-own-weight",
        ),
        setup(graph("complete", 50), unit(5000), "1", "selfish-undamped"),
        setup(
            graph("random-regular", 12),
            unit(5000),
            "1 2",
            "diffusion-rounded",
        ),
        setup(graph("path", 6), unit(500), "1 2", "diffusion-randomized"),
        setup(graph("path", 6), unit(500), "1 2", "diffusion-continuous"),
        setup(graph("ring", 5), classes("0.5 1", "50 50"), "1", "selfish"),
        setup(graph("hypercube", 1024), unit(10u64.pow(9)), "1", "selfish"),
        setup(graph("star", 600), unit(10u64.pow(6)), "1", "selfish"),
    ];
    setups[13].method = Method::PerTask;
    setups[5].start = Start::Random;
    setups
}

/// The mean and variance of a sample, with their standard errors.
#[derive(Debug)]
pub struct Sample {
    pub mean: f64,
    pub variance: f64,
    pub mean_error: f64,
    pub variance_error: f64,
}

impl Sample {
    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let values: Vec<f64> = values.into_iter().collect();
        let size = values.len() as f64;
        let mean = values.iter().sum::<f64>() / size;
        let central = |power| {
            values
                .iter()
                .map(|value| (value - mean).powi(power))
                .sum::<f64>()
                / size
        };
        let variance = central(2);
        let fourth = central(4);
        Self {
            mean,
            variance,
            mean_error: (variance / size).sqrt(),
            variance_error: ((fourth - variance * variance) / size).sqrt(),
        }
    }
}
