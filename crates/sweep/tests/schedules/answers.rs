//! Answers that are known from theory or from published runs.

use std::f64::consts::TAU;

use nashlab_records::Status;

use crate::sample::{assert_mean, assert_same_mean, outcomes, results, toml, values};

const DIVISIBLE: &str = "protocol = 'diffusion-continuous'";

/// Chatterjee, Diaconis, Sly and Zhang, equation 1.1.
#[test]
fn repeated_averages_shrink_psi0_by_a_fixed_share() {
    let keys = format!(
        "graph = 'complete'; n = 10; tasks = 100; {DIVISIBLE}; alpha = 1; schedule = 'random-edge'; until = {{ round = 12 }}; trials = 8000"
    );
    assert_mean(
        &values(&keys, "psi0"),
        (1.0f64 - 1.0 / 9.0).powi(12) * 9000.0,
        &keys,
    );
}

#[test]
fn dimension_exchange_balances_in_log_n_rounds() {
    for (n, rounds) in [(8, 3), (256, 8)] {
        let keys = format!(
            "graph = 'hypercube'; n = {n}; tasks = 1001; {DIVISIBLE}; alpha = 1; schedule = 'circuit'; until = {{ discrepancy = 0 }}; trials = 1"
        );
        let outcome = &outcomes(&keys)[0];
        assert_eq!((outcome.status, outcome.rounds), (Status::Reached, rounds));
    }
}

#[test]
fn thinned_arrivals_leave_independent_poisson_numbers() {
    let keys = "graph = 'ring'; n = 8; tasks = 0; protocol = 'none'; arrivals = { rate = 6 }; departures = { each_task = 0.2 }; until = { round = 100 }; trials = 4000; \
        measures = { idle = 'mean(if(load == 0, 1, 0))', level = 'mean_load', square = '(m - 24)^2' }";
    let mean = 6.0 * 0.8 / (8.0 * 0.2);
    for (name, expected) in [
        ("level", mean),
        ("idle", f64::exp(-mean)),
        ("psi0", 7.0 * mean),
        ("square", 8.0 * mean),
    ] {
        assert_mean(&values(keys, name), expected, name);
    }
}

#[test]
fn each_mode_of_diffusion_with_arrivals_is_an_autoregression() {
    let keys = format!(
        "graph = 'ring'; n = 6; tasks = 0; {DIVISIBLE}; alpha = 2; arrivals = {{ rate = 30 }}; until = {{ round = 200 }}; average = {{ from = 80 }}; trials = 500"
    );
    let of_mode = |mode: i32| {
        let kept = (1.0 - (2.0 - 2.0 * (TAU * f64::from(mode) / 6.0).cos()) / 8.0).powi(2);
        kept / (1.0 - kept)
    };
    assert_mean(
        &values(&keys, "average_psi0"),
        30.0 / 6.0 * (1..6).map(of_mode).sum::<f64>(),
        &keys,
    );
}

/// The shares of 100 runs are those that Los and Sauerwald published with arXiv 2302.04399.
#[test]
fn two_choices_leave_the_published_gaps() {
    for (count, published) in [
        (1, &[(2.0, 46), (3.0, 54)][..]),
        (10_000, &[(5.0, 29), (6.0, 49), (7.0, 18), (8.0, 4)]),
    ] {
        let keys = format!(
            "graph = 'complete'; n = 1e4; tasks = 0; protocol = 'none'; arrivals = {{ count = {count}, at = {{ best_of = 2 }} }}; \
             until = {{ round = '1000*n/{count}' }}; measures = {{ top = 'max(load) - m/n' }}; trials = 24"
        );
        let theirs = Vec::from_iter(published.iter().flat_map(|&(gap, runs)| vec![gap; runs]));
        assert_same_mean(&values(&keys, "top"), &theirs, &keys);
    }
}

#[test]
fn a_node_finishes_a_poisson_number_of_uniform_tasks_and_arrivals_keep_their_shares() {
    let keys = "graph = 'path'; n = 2; speeds = { cycle = [1, 3] }; weights = { values = [0.5, 1], shares = [3, 1] }; protocol = 'none'; until = { round = 1 }; trials = 4000";
    let leaving = format!(
        "{keys}; start = {{ counts = [1, 99] }}; departures = {{ each_node = '2*speed' }}; measures = {{ all = 'total_weight', first = 'sum(if(i == 0, 1, 0)*ceil(load))' }}"
    );
    assert_mean(&values(&leaving, "first"), f64::exp(-2.0), "one task");
    assert_mean(
        &values(&leaving, "all"),
        0.625 * (93.0 + f64::exp(-2.0)),
        "the weight that is left",
    );
    let arriving = format!(
        "{keys}; tasks = 0; arrivals = {{ count = 40, at = {{ node = 1 }} }}; measures = {{ all = 'total_weight' }}"
    );
    assert_mean(&values(&arriving, "all"), 25.0, "the weight that has come");
}

#[test]
fn tasks_that_only_leave_stall_once_all_are_gone() {
    let keys = "graph = 'path'; n = 2; tasks = 1; departures = { each_task = 0.25 }; measures = { left = 'm' }; until = { left = -1 }; trials = 2000";
    assert!(
        outcomes(keys)
            .iter()
            .all(|outcome| outcome.status == Status::Stalled)
    );
    assert_mean(&values(keys, "rounds"), 4.0, keys);
}

#[test]
fn huge_arrivals_are_counted_exactly_until_they_pass_the_limit() {
    let keys = "graph = 'ring'; n = 8; tasks = 1; speeds = { cycle = [1, 1.7] }; arrivals = { count = 1e15, at = { best_of = 2 } }; trials = 1";
    assert_eq!(
        outcomes(&format!("{keys}; until = {{ round = 9 }}"))[0].total_weight,
        9e15 + 1.0
    );
    for protocol in ["selfish", "diffusion-continuous"] {
        let experiment = toml(&format!(
            "{keys}; until = {{ round = 10 }}; protocol = '{protocol}'"
        ))
        .parse()
        .unwrap();
        let results =
            nashlab_sweep::simulate(&experiment, &Default::default(), &nashlab_sweep::Silent)
                .unwrap();
        assert!(results.failed[0].contains("past the limit of 2^53"));
    }
}

#[test]
fn the_built_in_protocols_are_their_tables() {
    for (schedule, name, table) in [
        (
            "'random-edge'",
            "averaging",
            "flow = 'gap/(d_ij*(1/s_i + 1/s_j))', threshold = 0, carry = 'randomized'",
        ),
        ("'random-task'", "local-search", "flow = 'W_i/d_i'"),
    ] {
        let keys =
            format!("graph = 'mesh'; n = 9; tasks = 60; schedule = {schedule}; trials = 2000");
        let own = results(&format!(
            "{keys}; protocol = {{ name = '{name}', {table} }}"
        ))
        .points
        .remove(0)
        .1;
        assert!(own.iter().all(|outcome| outcome.cut == Some(false)));
        let own = Vec::from_iter(own.iter().map(|outcome| outcome.rounds as f64));
        assert_same_mean(
            &values(&format!("{keys}; protocol = '{name}'"), "rounds"),
            &own,
            name,
        );
    }
}
