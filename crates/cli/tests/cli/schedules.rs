//! Schedules, arrivals and departures, as a user meets them. `sweep/tests/schedules/` checks their laws.

use crate::lab::{Lab, assert_has, rows, runs_of};

const RING: &str = "graph = 'ring'\nn = 6\ntasks = 60\ntrials = 4\n";

#[test]
fn lists_cross_into_labelled_points_and_a_synchronous_point_keeps_its_trials() {
    let lab = Lab::new();
    lab.report(&format!(
        "{RING}schedule = ['synchronous', {{ links = [0.5, '3/4'] }}, 'Random_Task']\ntrace = true"
    ));
    assert_eq!(
        lab.column("summary.csv", "schedule"),
        ["random-task", "synchronous", "links(0.5)", "links(0.75)"]
    );
    let plain = rows(&runs_of(RING));
    let synchronous = Vec::from_iter(
        rows(&lab.runs())
            .into_iter()
            .filter(|row| row["schedule"] == "synchronous"),
    );
    assert!(
        plain
            .iter()
            .zip(&synchronous)
            .all(|(a, b)| a["point"] == b["point"] && a["state"] == b["state"])
    );
    for row in rows(&lab.read("out/bounds.csv"))
        .iter()
        .filter(|row| row["bound"] == "nash-printed")
    {
        assert_eq!(
            row["verdict"] == "not-applicable",
            row["schedule"] != "synchronous"
        );
    }
    assert!(
        rows(&lab.read("out/claims.csv"))
            .iter()
            .all(|row| row["schedule"] == "synchronous")
    );
    assert_has(&lab.read("out/manifest.json"), &["\"format_version\": 3"]);
    lab.ok("archive out --out a.zip");
    lab.ok("verify a.zip --all");
}

#[test]
fn an_open_system_is_the_same_in_shards_and_can_be_searched() {
    let experiment = "graph = 'mesh'\nn = 9\ntasks = 0\ntrials = 6\ntrace = true\nschedule = 'circuit'\narrivals = { count = [2, 'n'], at = [{ best_of = 2 }, { node = 4 }] }\n\
        departures = { each_node = '1.5*speed' }\nmeasures = { top = 'max(load)', tasks_now = 'm' }\nuntil = { round = 50 }\naverage = { from = 10 }\n\
        [[bound]]\nname = 'b'\nof = 'average_top'\nat_most = 'start_psi0 + 5'";
    let lab = Lab::new();
    (1..=2).for_each(|shard| drop(lab.run(experiment, &format!("--shard {shard}/2"))));
    lab.report(experiment);
    assert_eq!(lab.runs(), runs_of(experiment));
    assert_eq!(
        lab.column("summary.csv", "arrivals")[..2],
        ["count(2) at best of 2", "count(2) at node 4"]
    );
    assert_eq!(
        lab.column("runs.csv", "tasks_now"),
        lab.column("runs.csv", "total_weight")
    );
    lab.write("open.toml", experiment);
    assert_has(
        &lab.ok("search open.toml --bound b --vary graph,start --effort 0.01")
            .stdout,
        &["is violated"],
    );
    assert_has(&lab.exits(2, "exact open.toml").stderr, &["come and go"]);
    assert_has(
        &lab.exits(2, "audit open.toml").stderr,
        &["synchronous rounds"],
    );
}

#[test]
fn a_goal_that_may_never_come_gets_a_warning() {
    let lab = Lab::new();
    lab.write("e.toml", format!("{RING}arrivals = {{ rate = 9 }}"));
    assert_has(
        &lab.ok("plan e.toml").stderr,
        &["may not reach `nash`", "come and go"],
    );
}

#[test]
fn what_has_no_meaning_is_refused_with_the_reason() {
    let lab = Lab::new();
    for (keys, reason) in [
        (
            "schedule = 'random-task'\nprotocol = 'averaging'",
            "no task can act alone",
        ),
        (
            "schedule = 'circuit'\nprotocol = 'diffusion-second-order'",
            "last round's flow",
        ),
        ("schedule = { links = 90 }", "0.9 for 90%"),
        ("schedule = 'links'", "{ links = 0.9 }"),
        ("arrivals = 5", "{ count = \"n\" }"),
        ("arrivals = { rate = -1 }", "negative"),
        ("arrivals = { count = 1, rate = 1 }", "does not go with"),
        ("arrivals = { count = 1, at = { node = 6 } }", "no node 6"),
        (
            "arrivals = { count = 1, at = { best_of = 0 } }",
            "at least 1",
        ),
        (
            "arrivals = { rate = 1 }\nweights = { uniform = [0.1, 1] }",
            "weights of their own",
        ),
        (
            "arrivals = { rate = 1 }\nprotocol = 'diffusion-continuous'\nweights = { values = [0.5, 1] }",
            "weight 1 only",
        ),
        (
            "departures = { each_task = 0.1 }\nprotocol = 'diffusion-continuous'",
            "no tasks that could leave",
        ),
        (
            "departures = { each_node = '1 - distance' }",
            "-1 at node 2",
        ),
        (
            "protocol = ['averaging', { name = 'averaging', flow = 'gap/9' }]",
            "two different protocols",
        ),
        (
            "parameters = { schedule = 1 }\nschedule = 'circuit'",
            "rename the parameter",
        ),
    ] {
        assert_has(&lab.refusal(&format!("{RING}{keys}")), &[reason]);
    }
    assert_has(
        &lab.refusal("graph = 'ring'\nn = 4\ntasks = 0\ndepartures = { each_task = 0.5 }"),
        &["add `arrivals`"],
    );
}

#[test]
fn a_flow_without_a_value_in_some_subgraph_fails_the_point() {
    let lab = Lab::new();
    lab.write("e.toml", format!("{RING}schedule = 'random-edge'\nuntil = {{ round = 999 }}\nprotocol = {{ name = 'p', flow = 'gap/(8*(d_i - 1))' }}"));
    assert_has(
        &lab.exits(1, "run e.toml").stderr,
        &["not a finite number", "d_i = 1"],
    );
}

#[test]
fn a_parameter_with_the_name_of_a_new_key_keeps_its_column() {
    let lab = Lab::new();
    lab.report("graph = 'ring'\nn = 4\ntrials = 2\nparameters = { arrivals = [8, 16, 32] }\ntasks = 'arrivals*n'");
    assert_eq!(lab.column("summary.csv", "arrivals"), ["8", "16", "32"]);
    assert_eq!(
        lab.runs()
            .lines()
            .next()
            .unwrap()
            .matches("arrivals")
            .count(),
        1
    );
    assert!(
        lab.column("fits.csv", "against")
            .contains(&"arrivals".to_owned())
    );
}
