//! What an experiment file means, and what its results depend on.

use std::collections::BTreeSet;

use crate::lab::*;

const MIXED: &str = r#"
seed = 7
trials = 3
graph = ["torus", "random-regular", "complete"]
n = [16, 36]
tasks = "20*n"
speeds = ["equal", { choose = [1, 2.5], shares = [3, 1] }]
weights = ["unit", { pareto = 1.5, min = 0.05 }]
start = "random"
until = ["threshold", "potential"]
trace = true
"#;

fn column(experiment: &str, name: &str) -> Vec<String> {
    rows(&runs_of(&format!(
        "trials = 1\nmax_rounds = 0\n{experiment}"
    )))
    .iter()
    .map(|row| row[name].clone())
    .collect()
}

#[test]
fn threads_order_and_the_maths_library_change_no_byte() {
    let lab = Lab::new();
    lab.run(MIXED, "--threads 1");
    let expected = (lab.runs(), lab.read("out/traces.csv"));
    let reordered: Vec<_> = MIXED.lines().rev().collect();
    lab.write(
        "other.toml",
        reordered.join("\n").replace("[16, 36]", "[36, 16]"),
    );
    let mut command = lab.command("run other.toml --out other --no-report --threads 2");
    expect(
        0,
        command
            .env("GLIBC_TUNABLES", "glibc.cpu.hwcaps=-FMA,-AVX2,-FMA4")
            .output()
            .unwrap(),
    );
    assert!(expected == (lab.read("other/runs.csv"), lab.read("other/traces.csv")));
}

#[test]
fn spellings_of_one_meaning_are_one_point() {
    let plain =
        runs_of("graph = 'torus'\nn = 16\ntasks = 1600\nspeeds = { cycle = [1, 1.5] }\ntrials = 3");
    let roundabout = r#"
        Graph = ["Torus", { family = "torus", sides = [4, 4] }]
        n = 1.6e1
        tasks = ["100*n", "80 * S", 0x640]
        speeds = [{ cycle = [2, 3, 2, 3] }, { cycle = ["2/3", 1] }]
        weights = ["unit", { values = [1] }]
        start = ["one_node", { node = 0 }]
        alpha = [6, "4*s_max"]
        epsilon = [0.1, 0.2]
        max-rounds = [1e9, 5]
        [[sweep]]
        trials = 3
        [[sweep]]
        trials = 1
    "#;
    assert_eq!(runs_of(roundabout), plain);
}

#[test]
fn ranges_include_their_end_and_round() {
    let sizes =
        |range: &str| column(&format!("graph = 'ring'\ntasks = 9\nn = {range}"), "n").join(" ");
    assert_eq!(sizes("{ from = 16, to = 128, factor = 2 }"), "16 32 64 128");
    assert_eq!(sizes("{ from = 10, to = 40, factor = 1.5 }"), "10 15 23 34");
    assert_eq!(
        sizes("{ from = 4, to = 16, factor = 'sqrt(2)' }"),
        "4 6 8 11 16"
    );
    assert_eq!(sizes("[3, { from = 9, to = 5, step = -2 }]"), "3 5 7 9");
    let alphas = column(
        "graph = 'ring'\nn = 3\ntasks = 9\nalpha = { from = 1.1, to = 1.3, step = 0.1 }",
        "alpha",
    );
    assert_eq!(alphas, ["1.1", "1.2", "1.3"]);
    assert_eq!(
        column(
            "graph = 'ring'\nn = 3\ntasks = ['n/2', 9007199254740991]",
            "tasks"
        ),
        ["2", "9007199254740991"]
    );
}

#[test]
fn protocols_meet_the_same_instances_and_other_keys_give_other_ones() {
    let base = "graph = 'random-regular'\nn = 20\ntasks = 99\nspeeds = { choose = [1, 3] }\nweights = { uniform = [0.1, 1] }\nstart = 'random'\n";
    let states = |more: &str| {
        column(&format!("{base}{more}"), "state")
            .into_iter()
            .collect::<BTreeSet<_>>()
    };
    assert_eq!(
        states(
            "protocol = ['selfish', 'selfish-printed']\nalpha = [1, 9]\nkernel = ['auto', 'per-task']"
        ),
        states("")
    );
    assert_eq!(states("instance = [0, 1, 2]").len(), 3);
    assert_ne!(states("seed = -1"), states(""));
}

#[test]
fn a_trace_only_looks_on() {
    let lab = Lab::new();
    lab.run(&format!("{SMALL}trace = true"), "");
    assert_eq!(lab.runs(), runs_of(SMALL));
    let traces = rows(&lab.read("out/traces.csv"));
    let first = &rows(&lab.runs())[0];
    let own: Vec<_> = traces
        .iter()
        .filter(|mark| (&mark["point"], &mark["trial"]) == (&first["point"], &first["trial"]))
        .collect();
    assert_eq!(
        (
            &own[0]["round"][..],
            &own[0]["psi0"][..],
            &own[0]["active_arcs"][..]
        ),
        ("0", "3072.0", "2")
    );
    let last = own.last().unwrap();
    assert_eq!(
        (&last["round"], &last["moves"], &last["active_arcs"][..]),
        (&first["rounds"], &first["moves"], "0")
    );
    assert!(
        rows(&lab.read("out/snapshots.csv"))
            .iter()
            .all(|row| row["trial"] == "0")
    );
}

#[test]
fn plan_writes_nothing_and_warns() {
    let lab = Lab::new();
    lab.write(
        "e.toml",
        "graph = 'torus'\nn = 1e6\ntasks = 1e15\nweights = { values = [0.5, 1] }",
    );
    let said = lab.ok("plan e.toml");
    assert_has(&said.stdout, &["1 point and 100 trials, 0 done"]);
    assert_has(&said.stderr, &["days", "may not reach `nash`"]);
    assert_eq!(lab.list(""), ["e.toml"]);
}

#[test]
fn exact_solves_small_points_and_refuses_large_ones() {
    let lab = Lab::new();
    lab.write("small.toml", "graph = 'path'\nn = 2\ntasks = 2");
    let law = &rows(&lab.ok("exact small.toml").stdout)[0];
    assert!(
        (law["mean"].parse::<f64>().unwrap() - 32.0 / 7.0).abs() < 1e-10 && law["states"] == "3"
    );
    lab.write("large.toml", "graph = 'ring'\nn = 64\ntasks = 1e12");
    assert_has(
        &lab.exits(2, "exact large.toml").stderr,
        &["large.toml", "6000"],
    );
}

#[test]
fn audit_reports_every_lemma_that_applies() {
    let lab = Lab::new();
    lab.write(
        "e.toml",
        format!("{SMALL}protocol = ['selfish', 'selfish-printed']"),
    );
    let findings = rows(&lab.ok("audit e.toml").stdout);
    let count = |protocol: &str| {
        findings
            .iter()
            .filter(|row| row["protocol"] == protocol && row["violations"] == "0")
            .count()
    };
    // Of the 14 lemmas, `approx-nash` needs more tasks, and eight others are about `selfish` alone.
    assert_eq!(
        (count("selfish"), count("selfish-printed")),
        (2 * 13, 2 * 5)
    );
}

#[test]
fn quiet_is_silent_and_a_closed_pipe_is_no_error() {
    let lab = Lab::new();
    let said = lab.run(SMALL, "--quiet");
    assert_eq!(said.stdout + &said.stderr, "");
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    assert_eq!(
        expect(
            0,
            lab.command("run e.toml --out piped --no-report")
                .stdout(writer)
                .output()
                .unwrap()
        )
        .stderr,
        ""
    );
    assert_eq!(lab.read("piped/runs.csv"), lab.runs());
}
