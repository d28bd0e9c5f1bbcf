//! The kernels against the exact chain and against their literal versions.

use nashlab_exact::Law;
use nashlab_records::Status;

use crate::sample::{assert_mean, assert_same_mean, outcomes, toml, values};

fn law(keys: &str) -> Law {
    nashlab_sweep::exact_laws(&toml(keys).parse().unwrap())
        .unwrap()
        .0[0]
        .1
}

fn assert_simulated_like(law: Law, keys: &str) {
    let has_coins = !["averaging", "diffusion", "carry"]
        .iter()
        .any(|word| keys.contains(word));
    for kernel in ["auto", "per-task"]
        .into_iter()
        .take(1 + usize::from(has_coins))
    {
        let outcomes = outcomes(&format!("{keys}; kernel = '{kernel}'; trials = 4000"));
        let rounds = Vec::from_iter(outcomes.iter().map(|outcome| outcome.rounds as f64));
        let case = format!("{keys} with {kernel}");
        assert_mean(&rounds, law.mean, &case);
        assert_mean(
            &Vec::from_iter(rounds.iter().map(|rounds| (rounds - law.mean).powi(2))),
            law.sd.powi(2),
            &case,
        );
        assert_mean(
            &Vec::from_iter(
                outcomes
                    .iter()
                    .map(|outcome| f64::from(outcome.status == Status::Reached)),
            ),
            law.p_reached,
            &case,
        );
    }
}

#[test]
fn the_chain_and_the_kernels_give_the_reference_laws() {
    for line in include_str!("schedule-rounds.csv").lines().skip(1) {
        let [
            graph,
            n,
            tasks,
            speeds,
            schedule,
            protocol,
            alpha,
            until,
            mean,
            sd,
        ] = Vec::from_iter(line.split(','))[..]
        else {
            panic!()
        };
        let value = |cell: &str| {
            cell.split_once(' ')
                .map_or(format!("'{cell}'"), |(key, value)| {
                    format!("{{ {key} = {value} }}")
                })
        };
        let keys = format!(
            "graph = '{graph}'; n = {n}; tasks = {tasks}; speeds = {{ cycle = [{}] }}; schedule = {}; protocol = '{protocol}'; alpha = '{}'; until = {}",
            speeds.replace(' ', ", "),
            value(schedule),
            if alpha.is_empty() { "4*s_max" } else { alpha },
            value(until)
        );
        let law = law(&keys);
        for (ours, theirs) in [(law.mean, mean), (law.sd, sd)] {
            assert!(
                (ours / theirs.parse::<f64>().unwrap() - 1.0).abs() < 1e-8,
                "{line}: {ours}"
            );
        }
        assert_simulated_like(law, &keys);
    }
}

#[test]
fn weights_formulas_stalls_and_skipped_rounds_keep_the_law() {
    let classes = "weights = { values = [0.5, 1] }";
    let steep = "protocol = { name = 'p', flow = 'gap^2/(4*d_i + d_j)', threshold = '1/d_j' }";
    let only_in_company =
        "protocol = { name = 'p', flow = 'if(d_j > 1, gap/4, 0)', threshold = 1 }";
    for keys in [
        format!("graph = 'star'; n = 3; tasks = 6; {classes}; schedule = {{ links = 0.6 }}; protocol = 'selfish-own-weight'; alpha = 1"),
        format!("graph = 'ring'; n = 4; tasks = 5; {classes}; schedule = 'random-edge'; alpha = 1"),
        format!("graph = 'path'; n = 3; tasks = 6; {classes}; schedule = 'random-task'; protocol = 'selfish-own-weight'; alpha = 8"),
        format!("graph = 'lollipop'; n = 5; tasks = 7; {steep}; schedule = {{ links = 0.5 }}"),
        format!("graph = 'path'; n = 4; tasks = 9; {only_in_company}; schedule = {{ links = 0.7 }}"),
        "graph = 'complete'; n = 5; tasks = 8; schedule = 'random-matching'; alpha = 1".to_owned(),
        "graph = 'complete'; n = 4; tasks = 12; speeds = { cycle = [1, 2] }; schedule = 'random-task'".to_owned(),
        "graph = 'complete'; n = 5; tasks = 10; schedule = 'random-task'; protocol = 'selfish-undamped'".to_owned(),
        "graph = 'path'; n = 3; tasks = 9; speeds = { cycle = [1, 3] }; schedule = 'random-task'; protocol = 'selfish-printed'; alpha = 1".to_owned(),
        "graph = 'star'; n = 5; tasks = 9; start = { node = 1 }; schedule = 'random-task'; protocol = 'local-search'; until = { discrepancy = 1 }".to_owned(),
        "graph = 'ring'; n = 4; tasks = 13; schedule = 'random-edge'; protocol = 'diffusion-rounded'; alpha = 1; until = { discrepancy = 1 }".to_owned(),
        "graph = 'path'; n = 4; tasks = 14; schedule = 'circuit'; protocol = 'diffusion-rounded'; alpha = 1; start = 'random'; until = { psi0 = 1 }".to_owned(),
        "graph = 'star'; n = 4; tasks = 11; schedule = { links = 0.8 }; protocol = 'averaging'; speeds = { cycle = [1, 2] }".to_owned(),
        "graph = 'ring'; n = 4; tasks = 12; schedule = 'random-task'; protocol = 'local-search'; measures = { top = 'max(load)' }; until = { top = 4 }".to_owned(),
    ] {
        assert_simulated_like(law(&keys), &keys);
    }
}

#[test]
fn links_that_never_fail_have_the_synchronous_law() {
    for protocol in ["selfish", "averaging"] {
        let keys = format!("graph = 'lollipop'; n = 5; tasks = 8; protocol = '{protocol}'");
        assert!(
            (law(&keys).mean / law(&format!("{keys}; schedule = {{ links = 1 }}")).mean - 1.0)
                .abs()
                < 1e-12
        );
    }
}

/// These are too large for the chain, or open.
#[test]
fn each_fast_kernel_has_the_law_of_the_literal_one() {
    let own_weights =
        "weights = { uniform = [0.1, 1] }; protocol = 'selfish-own-weight'; alpha = 1";
    let classes = "weights = { values = [0.25, 1], shares = [3, 1] }";
    for (keys, name) in [
        (format!("graph = 'ring'; n = 5; tasks = 30; {own_weights}; schedule = 'random-task'; until = {{ round = 1500 }}"), "moves"),
        (format!("graph = 'ring'; n = 5; tasks = 30; {own_weights}; schedule = {{ links = 0.5 }}; until = {{ round = 30 }}"), "psi0"),
        ("graph = 'torus'; n = 49; tasks = 500; start = 'random'; alpha = 1; schedule = { links = 0.6 }; until = { round = 3 }".to_owned(), "psi0"),
        ("graph = 'complete'; n = 30; tasks = 60; schedule = 'random-task'; protocol = 'local-search'".to_owned(), "rounds"),
        ("graph = 'path'; n = 3; tasks = 1e8; start = { shares = 'i' }; schedule = 'random-task'; protocol = 'local-search'; until = { round = 50 }".to_owned(), "psi0"),
        ("graph = 'complete'; n = 32; tasks = 0; arrivals = { rate = 3, at = { node = 1 } }; departures = { each_task = 0.1 }; until = { round = 12 }".to_owned(), "psi0"),
        (format!("graph = 'star'; n = 4; tasks = 9; {classes}; protocol = 'none'; arrivals = {{ count = 70, at = {{ best_of = 3 }} }}; until = {{ round = 3 }}"), "psi0"),
        ("graph = 'star'; n = 4; start = { counts = [2, 2, 0, 5] }; protocol = 'none'; arrivals = { rate = 99, at = 'edge' }; until = { round = 2 }".to_owned(), "psi0"),
        ("graph = 'ring'; n = 4; tasks = 0; protocol = 'none'; arrivals = { count = 99 }; departures = { each_task = 0.3 }; until = { round = 3 }".to_owned(), "psi0"),
    ] {
        let [fast, literal] = ["auto", "per-task"].map(|kernel| values(&format!("{keys}; kernel = '{kernel}'; trials = 3000"), name));
        assert_same_mean(&fast, &literal, &keys);
    }
}
