//! Bad input stops before any trial, with the place and the remedy, and nothing is written.

use crate::lab::*;

/// `line` replaces or joins the keys of a good file, and stands on line 1.
#[track_caller]
fn refused(line: &str, parts: &[&str]) {
    let lab = Lab::new();
    let others = SMALL.lines().filter(|good| {
        line.lines()
            .all(|bad| bad.split(' ').next() != good.split(' ').next())
    });
    lab.write(
        "bad.toml",
        [line]
            .into_iter()
            .chain(others)
            .collect::<Vec<_>>()
            .join("\n"),
    );
    let message = lab.exits(2, "run bad.toml").stderr;
    assert_has(&message, &[&["bad.toml:1:"], parts].concat());
    assert!(message.len() < 1000, "{message}");
    assert_eq!(lab.list(""), ["bad.toml"]);
}

#[test]
fn mistakes_are_shown_with_their_remedy() {
    refused("trails = 5", &["did you mean `trials`"]);
    refused("graph = 'hypercub'", &["did you mean `hypercube`"]);
    refused("protocol = 'greedy'", &["use one of selfish"]);
    refused("speeds = { cyle = [1] }", &["did you mean `cycle`"]);
    refused("trials = [1, 2]", &["cannot be a list"]);
    refused("trace = 'yes'", &["true or false"]);
    refused("n = []", &["empty"]);
    refused("n = 4.5", &["whole number"]);
    refused("n = [36, 50]\ngraph = 'torus'", &["use 49 or 64"]);
    refused(
        "n = 5\ngraph = { family = 'mesh', sides = [2, 3] }",
        &["6 nodes, not 5"],
    );
    refused("speeds = { cycle = [1, 0] }", &["not greater than 0"]);
    refused(
        "speeds = { choose = [1, 2], shares = [1] }",
        &["one share for each"],
    );
    refused("weights = { values = [0.5, 1.5] }", &["outside (0, 1]"]);
    refused("weights = { uniform = [1, 0.5] }", &["lower end first"]);
    refused("alpha = 0.99", &["below 1"]);
    refused("alpha = 'n/5'", &["0.8 is below 1"]);
    refused("alpha = nan", &["not a number"]);
    refused("epsilon = 1", &["between 0 and 1"]);
    refused("epsilon = 0,1", &["decimal point"]);
    refused("graph = “ring”", &["straight quotes"]);
    refused("tasks = '8n'", &["`*`"]);
    refused("tasks = 0", &["at least 1"]);
    refused("start = { node = 4 }", &["no node 4"]);
    refused(
        "start = { counts = [1, 2] }\nn = 4\ntasks = 3",
        &["one count for each node"],
    );
    refused("protocol = 'selfish-undamped'", &["complete graph"]);
    refused("n = { from = 8, to = 4, step = 1 }", &["never gets"]);
    refused("n = { from = 4, to = 8, factor = 1 }", &["never gets"]);
    refused(
        "graph = { file = 'none.csv' }",
        &["none.csv", "check the path"],
    );
    refused("sweep = [{ seed = 1 }]", &["move it above"]);
}

#[test]
fn limits_are_named_at_once() {
    refused(
        "n = { from = 3, to = 1e12, step = 1 }",
        &["limit of 100000"],
    );
    refused(
        "alpha = { from = 1, to = 9, factor = 1.000000000001 }",
        &["limit of 100000"],
    );
    refused(
        "graph = 'ring'\nn = { from = 3, to = 999, step = 1 }\ninstance = { from = 0, to = 999, step = 1 }",
        &["limit of 100000"],
    );
    refused("n = 1e12", &["limit"]);
    refused("n = 1e999999", &["limit"]);
    refused("tasks = 1e16", &["2^53"]);
    refused("tasks = '9^9^9^9'", &["limit"]);
    refused("tasks = 1e9\nweights = { uniform = [0.1, 1] }", &["10^8"]);
    refused("trials = 1e12", &["limit"]);
    refused(
        &format!("tasks = '{}1{}'", "(".repeat(100_000), ")".repeat(100_000)),
        &["limit"],
    );
    refused(
        &format!("n = {}4{}", "[".repeat(100_000), "]".repeat(100_000)),
        &["limit"],
    );
}

#[test]
fn one_bad_file_stops_all_before_they_run() {
    let lab = Lab::new();
    lab.write("good.toml", SMALL);
    lab.write("bad.toml", "n = 4");
    assert_has(
        &lab.exits(2, "run good.toml bad.toml").stderr,
        &["bad.toml", "`graph` is missing"],
    );
    lab.exits(2, "run good.toml good.toml");
    lab.exits(2, "run good.toml --shard 3/2");
    lab.exits(2, "report nowhere");
    lab.exits(2, "new good.toml");
    assert_eq!(
        (lab.list(""), lab.read("good.toml")),
        (
            vec!["bad.toml".to_owned(), "good.toml".to_owned()],
            SMALL.to_owned()
        )
    );
}
