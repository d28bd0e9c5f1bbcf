//! Stream 2, and points that share a trajectory.

use crate::lab::*;

/// Its rounds are dense at first, and 21 trials are two full batches and a partial one.
const DENSE: &str = "graph = ['torus', 'binary-tree']\nn = 16\ntasks = 1e9\nspeeds = { cycle = [1, 1.5] }\ntrials = 21\n";

#[test]
fn the_stream_counts_like_the_seed_and_is_1_unless_named() {
    let lab = Lab::new();
    let first = runs_of(DENSE);
    lab.run(&format!("stream = 1\n{DENSE}"), "");
    assert_eq!(lab.runs(), first);
    lab.write("e.toml", format!("stream = 2\n{DENSE}"));
    assert_has(
        &lab.exits(2, "run e.toml --out out").stderr,
        &["42 finished trials", "--prune"],
    );
    lab.run(&format!("stream = 2\n{DENSE}"), "--prune");
    assert!(!first.contains(&lab.column("runs.csv", "point")[0]));
    assert_ne!(lab.column("runs.csv", "moves")[0], rows(&first)[0]["moves"]);
    assert_has(&lab.read("out/manifest.json"), &["\"stream_version\": 2"]);
    for stream in ["3", "0", "[1, 2]", "'fast'"] {
        assert_has(
            &lab.refusal(&format!("stream = {stream}\n{DENSE}")),
            &["bad.toml:1", "stream"],
        );
    }
}

#[test]
fn a_trial_of_stream_2_does_not_depend_on_those_beside_it() {
    let lab = Lab::new();
    let experiment = format!("stream = 2\ntrace = true\n{DENSE}");
    let tables = || [lab.runs(), lab.read("out/traces.csv")];
    lab.run(&experiment, "--threads 1");
    let side_by_side = tables();
    lab.run(&experiment, "--fresh --threads 40");
    assert!(tables() == side_by_side);
    lab.run(&experiment.replace("21", "3"), "--fresh");
    (1..=2).for_each(|shard| drop(lab.run(&experiment, &format!("--shard {shard}/2 --threads 1"))));
    lab.run(&experiment, "--collect");
    assert!(tables() == side_by_side);
    lab.ok("verify out --all");
    lab.ok(&format!(
        "replay out --point {} --trial 20",
        lab.column("runs.csv", "point")[0]
    ));
}

#[test]
fn goals_on_one_trajectory_get_the_rows_that_each_gets_alone() {
    let goals = [
        "'nash'",
        "'potential'",
        "'approx-nash'",
        "{ discrepancy = 1 }",
        "{ psi0 = 1e9 }",
        "{ round = 3000 }",
    ];
    let keys = "graph = 'torus'\nn = 16\ntasks = 1e7\ntrials = 9\nprotocol = ['selfish', 'diffusion-rounded', 'diffusion-continuous']";
    for more in [
        "stream = 1",
        "stream = 2\ntrace = true",
        "stream = 2\nmax_rounds = 120",
    ] {
        let lines = |until: &str| {
            let lab = Lab::new();
            lab.run(&format!("{keys}\n{more}\nuntil = [{until}]"), "--threads 1");
            let tables = lab.runs()
                + &std::fs::read_to_string(lab.path("out/traces.csv")).unwrap_or_default();
            std::collections::BTreeSet::from_iter(tables.lines().map(str::to_owned))
        };
        let goals = goals.map(|goal| {
            if more.contains("120") {
                goal.replace("3000", "100")
            } else {
                goal.to_owned()
            }
        });
        assert!(
            lines(&goals.join(", ")) == goals.iter().flat_map(|goal| lines(goal)).collect(),
            "{more}"
        );
    }
}

#[test]
fn a_long_run_that_would_gain_from_stream_2_says_so() {
    let lab = Lab::new();
    let is_hinted = |keys: &str| {
        lab.write("e.toml", format!("tasks = '8*n^3'\n{keys}"));
        lab.ok("plan e.toml").stderr.contains("stream = 2")
    };
    assert!(is_hinted("graph = 'torus'\nn = 4096\ntrials = 200"));
    assert!(!is_hinted(
        "graph = 'torus'\nn = 4096\ntrials = 200\nstream = 2"
    ));
    assert!(
        !is_hinted("graph = 'torus'\nn = 64")
            && !is_hinted("graph = 'complete'\nn = 16384\ntrials = 2000")
    );
}
