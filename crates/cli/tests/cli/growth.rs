//! Editing an experiment: only what is new is simulated, and nothing is lost or stale.

use crate::lab::*;

#[test]
fn only_new_trials_are_simulated_and_old_rows_stay() {
    let lab = Lab::new();
    lab.run(SMALL, "");
    let old = lab.runs();
    assert_has(
        &lab.run(&format!("# A remark\n{SMALL}"), "").stdout,
        &["0 trials simulated and 12 reused"],
    );
    let grown = SMALL.replace("[4, 8]", "[6, 8, 4]").replace("= 6", "= 7");
    assert_has(
        &lab.run(&grown, "").stdout,
        &["9 trials simulated and 12 reused"],
    );
    assert!(old.lines().all(|line| lab.runs().contains(line)));
    assert_eq!(lab.runs(), runs_of(&grown));
    assert_eq!(
        lab.list("out"),
        [
            ".nashlab-lock",
            "experiment.toml",
            "index.json",
            "manifest.json",
            "runs.csv"
        ]
    );
}

#[test]
fn a_higher_limit_runs_the_censored_on_and_a_trace_is_filled_in() {
    let lab = Lab::new();
    lab.run(&format!("{SMALL}max_rounds = 60"), "");
    let censored = rows(&lab.runs())
        .iter()
        .filter(|row| row["status"] == "censored")
        .count();
    assert!((2..12).contains(&censored));
    assert_has(
        &lab.run(SMALL, "").stdout,
        &[&format!(": {censored} trials simulated")],
    );
    assert_eq!(lab.runs(), runs_of(SMALL));
    lab.run(&format!("{SMALL}trace = true"), "");
    assert_eq!(
        rows(&lab.read("out/traces.csv"))
            .iter()
            .filter(|mark| mark["round"] == "0")
            .count(),
        12
    );
    lab.ok("verify out --all");
}

#[test]
fn trials_are_dropped_only_on_the_users_word() {
    for edit in [
        SMALL.replace("[4, 8]", "4"),
        SMALL.replace("= 6", "= 5"),
        format!("{SMALL}seed = 1"),
        format!("{SMALL}max_rounds = 9"),
    ] {
        let lab = Lab::new();
        lab.run(SMALL, "");
        let old = lab.runs();
        lab.write("e.toml", &edit);
        assert_has(&lab.exits(2, "run e.toml --out out").stderr, &["--prune"]);
        assert_eq!(
            (lab.runs(), lab.read("out/experiment.toml")),
            (old, SMALL.to_owned())
        );
        lab.run(&edit, "--prune");
        assert_eq!(lab.runs(), runs_of(&edit));
    }
}

#[test]
fn a_changed_input_or_stream_reuses_nothing() {
    let lab = Lab::new();
    let experiment = "graph = { file = 'net.txt' }\ntasks = 30\ntrials = 4";
    lab.write("net.txt", "1 2\n2 3\n");
    lab.run(experiment, "");
    lab.write("net.txt", "# The same edges\n1 2\n2 3\n");
    assert_has(&lab.run(experiment, "").stdout, &["4 reused"]);
    lab.write("net.txt", "1 2\n2 3\n3 1\n");
    assert_has(&lab.run(experiment, "--prune").stdout, &["0 reused"]);
    lab.write(
        "out/manifest.json",
        lab.read("out/manifest.json")
            .replace("\"stream_version\": 1", "\"stream_version\": 9"),
    );
    assert_has(&lab.exits(2, "verify out").stderr, &["stream version 9"]);
    assert_has(&lab.run(experiment, "").stdout, &["0 reused"]);
}

#[test]
fn foreign_and_newer_folders_are_left_alone() {
    let lab = Lab::new();
    lab.write("e.toml", SMALL);
    lab.write("mine/runs.csv", "precious");
    lab.write("mine/manifest.json", "{ \"format_version\": 1 }");
    assert_has(
        &lab.exits(2, "run e.toml --out mine --fresh").stderr,
        &["left alone"],
    );
    assert_eq!(
        (lab.list("mine").len(), lab.read("mine/runs.csv")),
        (2, "precious".to_owned())
    );
    lab.run(SMALL, "");
    lab.write(
        "out/manifest.json",
        lab.read("out/manifest.json")
            .replace("\"format_version\": 2", "\"format_version\": 4"),
    );
    for command in [
        "run e.toml --out out --fresh",
        "report out",
        "verify out",
        "archive out --out a.zip",
    ] {
        assert_has(
            &lab.exits(2, command).stderr,
            &["format version 4", "newer nashlab"],
        );
    }
}

#[test]
fn a_fresh_run_says_whether_it_reproduces() {
    let lab = Lab::new();
    lab.run(SMALL, "");
    let manifest = lab.read("out/manifest.json");
    assert_has(
        &lab.run(SMALL, "--fresh").stdout,
        &["12 trials simulated and 0 reused", "equals the stored one"],
    );
    assert_eq!(lab.read("out/manifest.json"), manifest);
    assert_has(
        &lab.run(&format!("{SMALL}seed = 1"), "--fresh").stdout,
        &["DIFFERS"],
    );
}

#[test]
fn shards_split_the_trials_and_collect_to_the_same_bytes() {
    let lab = Lab::new();
    let simulated = |shard: &str| {
        lab.run(SMALL, shard)
            .stdout
            .split(' ')
            .nth(1)
            .unwrap()
            .parse::<u32>()
            .unwrap()
    };
    let third = simulated("--shard 3/3");
    let first = simulated("--shard 1/3");
    assert_eq!((first, third, simulated("--shard 1/3")), (4, 4, 0));
    assert_has(
        &lab.exits(1, "run e.toml --out out --collect").stderr,
        &["4 trials are missing"],
    );
    assert_has(&lab.exits(1, "report out").stderr, &["not finished"]);
    assert_eq!((simulated("--shard 2/3"), simulated("--collect")), (4, 0));
    assert_eq!(lab.runs(), runs_of(SMALL));
}
