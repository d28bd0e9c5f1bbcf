//! How often verdicts on real trials are wrong. Each limit is the promised 5%, and the seeds are fixed.

use std::sync::Arc;

use nashlab_records::Results;
use nashlab_statistics::bounds::Bound;
use nashlab_statistics::judgement::Verdict;
use nashlab_statistics::observed::Observed;
use nashlab_sweep::{Experiment, RunOptions, SearchRequest, Silent, Varied};

fn simulated(text: &str) -> Results {
    nashlab_sweep::simulate(&text.parse().unwrap(), &RunOptions::default(), &Silent).unwrap()
}

fn mean_of(keys: &str, trials: u64) -> f64 {
    nashlab_statistics::summarise(&simulated(&format!("{keys}\ntrials = {trials}")))[0]
        .rounds
        .value
}

/// The verdict on the first bound at each point, as if that point stood alone.
fn verdicts(results: Results) -> Vec<Verdict> {
    let outline = Arc::new(results.outline);
    let bound = Bound::of_the_user(&outline.bounds[0], &outline, str::to_owned).unwrap();
    let verdict = |(row, outcomes)| {
        bound
            .compare(&Observed::new(row, outcomes, &outline))
            .judgement
            .verdict
    };
    results.points.into_iter().map(verdict).collect()
}

/// The share of so many independent points at which `bound` gets `verdict`.
fn share(keys: &str, points: usize, bound: &str, verdict: Verdict) -> f64 {
    let all = verdicts(simulated(&format!(
        "{keys}\ninstance = {{ from = 1, to = {points}, step = 1 }}\n[[bound]]\nname = 'b'\n{bound}"
    )));
    all.iter().filter(|&&found| found == verdict).count() as f64 / points as f64
}

#[test]
fn rare_long_trials_that_were_not_seen_give_no_wrong_verdict() {
    let star = "stream = 2\ngraph = 'star'\nn = 256\ntasks = 3\nstart = 'random'\ntrials = 20";
    assert!(share(star, 300, "at_least = 5", Verdict::Violated) <= 0.05);
    assert!(share(star, 300, "at_most = 1", Verdict::Holds) <= 0.05);

    let tree = "stream = 2\ngraph = 'binary-tree'\nn = 255\ntasks = 1.5e9\nuntil = 'potential'";
    let false_bound = format!("at_most = {}", 0.98 * mean_of(tree, 400));
    assert!(
        share(
            &format!("{tree}\ntrials = 5"),
            100,
            &false_bound,
            Verdict::Holds
        ) <= 0.05
    );
}

#[test]
fn a_bound_at_five_times_the_mean_holds_with_8_ordinary_trials() {
    for keys in [
        "graph = 'ring'\nn = 16\ntasks = 1000",
        "graph = 'complete'\nn = 16\ntasks = 1600",
        "graph = 'star'\nn = 32\ntasks = 32000\nuntil = 'potential'",
        "graph = 'binary-tree'\nn = 63\ntasks = 1e9\nuntil = 'approx-nash'",
    ] {
        let bound = format!("at_most = {}", 5.0 * mean_of(keys, 100));
        assert!(
            share(&format!("{keys}\ntrials = 8"), 20, &bound, Verdict::Holds) >= 0.95,
            "{keys}"
        );
    }
}

/// The rounds of two tasks on an edge are geometric, and so skewed, with the mean 32/7.
#[test]
fn stopping_by_precision_keeps_the_error_rates() {
    for within in [0.5, 0.2] {
        let keys = format!(
            "graph = 'path'\nn = 2\ntasks = 2\ntrials = {{ within = {within}, most = 500 }}"
        );
        for (bound, wrong) in [
            ("at_most = '32/7'", Verdict::Violated),
            ("at_least = '32/7'", Verdict::Violated),
            ("at_most = 4.57", Verdict::Holds),
            ("at_least = 4.58", Verdict::Holds),
        ] {
            assert!(
                share(&keys, 500, bound, wrong) <= 0.05,
                "{bound} within {within}"
            );
        }
    }
}

/// The bound is the exact mean from the worst start, which many candidates come close to.
#[test]
fn a_search_seldom_breaks_a_true_tight_bound_and_its_fresh_mean_is_not_biased() {
    const SEARCHES: usize = 60;
    let keys = "graph = 'complete'\nn = 5\ntasks = 15";
    let worst = nashlab_sweep::worst_starts(&keys.parse().unwrap())
        .unwrap()
        .0[0]
        .1
        .1
        .mean;
    let mut request = SearchRequest::new("b", &[Varied::Start]);
    request.effort = 0.005;
    let mut violations = 0;
    let mut fresh_ratios = 0.0;
    let mut own_ratios = 0.0;
    for seed in 0..SEARCHES {
        let folder = tempfile::tempdir().unwrap();
        let experiment: Experiment =
            format!("{keys}\nseed = {seed}\n[[bound]]\nname = 'b'\nat_most = {worst}")
                .parse()
                .unwrap();
        nashlab_sweep::search(
            &experiment,
            &request,
            folder.path(),
            &RunOptions::default(),
            &Silent,
        )
        .unwrap();
        let results = Results::open(folder.path()).unwrap();
        // A search that kept its own trials would show in the first ones.
        let first = &results.points[0].1[..8];
        fresh_ratios += first
            .iter()
            .map(|outcome| outcome.rounds as f64)
            .sum::<f64>()
            / 8.0
            / worst;
        let table = &results.outline.search.as_ref().unwrap().table;
        let row = table.lines().find(|row| row.ends_with(",true,")).unwrap();
        own_ratios += row.rsplit(',').nth(2).unwrap().parse::<f64>().unwrap();
        violations += usize::from(verdicts(results)[0] == Verdict::Violated);
    }
    assert!(violations <= SEARCHES / 20);
    // Trials scatter by about half their mean, so this limit is two standard errors above 1.
    assert!(fresh_ratios / SEARCHES as f64 <= 1.045, "{fresh_ratios}");
    assert!(own_ratios > fresh_ratios, "{own_ratios}");
}
