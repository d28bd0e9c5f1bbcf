//! `nashlab search`.

use std::process::Stdio;

use crate::lab::{Lab, Row, assert_has, expect, rows};

const GUESS: &str = "stream = 2\ngraph = 'ring'\nn = [8, 16]\ntasks = '64*n'\ntrials = 50\n[[bound]]\nname = 'b'\nat_most = '2*tau*ln(m/n)'\n";

fn searched(experiment: &str, options: &str) -> (Lab, String) {
    let lab = Lab::new();
    lab.write("e.toml", experiment);
    let said = lab.ok(&format!("search e.toml --out out {options}"));
    (lab, said.stdout)
}

fn verdict(lab: &Lab, bound: &str) -> Row {
    rows(&lab.read("out/bounds.csv"))
        .into_iter()
        .find(|row| row["bound"] == bound)
        .unwrap()
}

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

#[test]
fn a_bound_that_holds_on_rings_is_broken_and_the_result_is_an_ordinary_folder() {
    let lab = Lab::new();
    assert_has(
        &lab.report(&GUESS.replace("[8, 16]", "16")).stdout,
        &["nashlab search", "--bound b"],
    );
    let (lab, said) = searched(GUESS, "--bound b --vary graph,start --effort 0.02");
    assert_has(&said, &["`b` is violated", "varied graph and start"]);
    assert_eq!(verdict(&lab, "b")["verdict"], "violated");
    assert_has(
        &lab.read("out/report.html"),
        &["The worst instance found", "search.csv"],
    );
    let candidates = lab.read("out/search.csv");
    assert!(
        rows(&candidates)
            .iter()
            .all(|row| number(row, "tasks") == 64.0 * number(row, "n"))
    );
    lab.ok("archive out --out a.zip");
    lab.ok("verify a.zip --all");
    // Neither a second search nor a run of the folder's own experiment loses the candidates.
    lab.ok("search e.toml --out out --bound b --vary start,graph --effort 0.02");
    lab.ok("run out/experiment.toml --fresh");
    assert_eq!(lab.read("out/search.csv"), candidates);
    let refusal = lab
        .exits(2, "search e.toml --out out --bound b --vary start")
        .stderr;
    assert_has(&refusal, &["holds other results", "--fresh"]);
}

#[test]
fn the_network_that_is_stored_is_the_one_that_was_drawn() {
    let experiment = "graph = 'ring'\nn = 12\ntasks = 1\n[[bound]]\nname = 'b'\nof = 'psi0'\nat_most = 'lambda2'";
    let (lab, _) = searched(experiment, "--bound b --vary graph --effort 0.02");
    // The path has the least λ₂ of all connected graphs, and it is numbered from one end.
    let edges: String = (0..11)
        .map(|node| format!("{node},{}\n", node + 1))
        .collect();
    assert_eq!(
        lab.read("out/inputs/worst-network.csv"),
        format!("source,target\n{edges}")
    );
    assert_eq!(lab.column("figures/worst-instance.csv", "tasks")[0], "1");
    lab.ok("graph out/inputs/worst-network.csv --draw net.svg");
    assert_eq!(lab.read("net.svg").matches("<polyline").count(), 11);
    assert_has(
        &lab.exits(2, "graph ring --n 600 --draw big.svg").stderr,
        &["limit of 512"],
    );
    assert_has(
        &lab.exits(2, "graph ring --n 6 --draw e.toml").stderr,
        &["must end in .svg"],
    );
}

#[test]
fn threads_and_an_interruption_change_nothing() {
    let options = "--bound b --vary graph,start --effort 0.04";
    let (whole, _) = searched(GUESS, &format!("{options} --threads 1"));
    let lab = Lab::new();
    lab.write("e.toml", GUESS);
    let command = format!("search e.toml --out out --threads 3 {options}");
    let child = lab
        .command(&command)
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    while !lab.path("out/pending/search.log").exists() {
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    std::process::Command::new("kill")
        .args(["-INT", &child.id().to_string()])
        .status()
        .unwrap();
    assert_has(
        &expect(1, child.wait_with_output().unwrap()).stderr,
        &["interrupted", "same command"],
    );
    lab.write(
        "out/pending/search.log",
        lab.read("out/pending/search.log") + "\n00torn",
    );
    lab.ok(&command);
    for file in ["out/search.csv", "out/runs.csv", "out/experiment.toml"] {
        assert_eq!(lab.read(file), whole.read(file));
    }
}

#[test]
fn the_start_that_is_found_is_within_5_percent_of_the_worst() {
    // The last case has too many states for the chain at this effort, so trials must find its start.
    for (graph, n, tasks) in [("star", 4, 5), ("ring", 5, 6), ("path", 5, 15)] {
        let experiment = format!(
            "stream = 2\ngraph = '{graph}'\nn = {n}\ntasks = {tasks}\nspeeds = {{ cycle = [1, 2] }}\nstart = {{ node = 1 }}\n[[bound]]\nname = 'b'\nat_most = 1e4"
        );
        let (lab, said) = searched(&experiment, "--bound b --vary start --effort 0.05");
        assert_has(&said, &["No violation", "no proof"]);
        let mean = |command: &str| number(&rows(&lab.ok(command).stdout)[0], "mean");
        assert!(mean("exact out/experiment.toml") >= 0.95 * mean("exact e.toml --worst-start"));
    }
}

#[test]
fn the_speeds_that_are_found_are_at_least_as_slow_as_those_by_parity() {
    let keys = "stream = 2\ngraph = 'hypercube'\nn = 16\ntasks = 320\n";
    let parity = Lab::new();
    parity.report(&format!(
        "{keys}speeds = {{ formula = '1 + 7*mod(distance, 2)' }}"
    ));
    let (lab, _) = searched(
        &format!("{keys}speeds = {{ cycle = [1, 8] }}"),
        "--bound nash-printed --vary speeds --effort 0.02",
    );
    let mean = |lab: &Lab| number(&rows(&lab.read("out/summary.csv"))[0], "mean");
    // A placing with equal speeds has a bound that is 4096 times smaller, and so the worst ratio.
    assert_eq!(verdict(&lab, "nash-printed")["s_max"], "1.0");
    let (lab, _) = searched(
        &format!("{keys}speeds = {{ cycle = [1, 8] }}\n[[bound]]\nname = 'b'\nat_most = 1"),
        "--bound b --vary speeds --effort 0.02",
    );
    assert!(mean(&lab) >= mean(&parity));
}

#[test]
fn the_printed_bound_fails_near_m_equal_n_and_fewer_tasks_are_passed_over() {
    let experiment = "graph = 'complete'\nn = 1024\ntasks = [100, 1e6]\nuntil = 'potential'";
    let (lab, _) = searched(
        experiment,
        "--bound approx-printed --vary tasks --effort 0.01",
    );
    let row = verdict(&lab, "approx-printed");
    assert_eq!((&*row["verdict"], &*row["tasks"]), ("violated", "1025"));
    assert_eq!(
        lab.column("search.csv", "note")[0],
        "there are fewer tasks than nodes"
    );
}

#[test]
fn a_point_keeps_its_other_keys_however_they_are_written() {
    let experiment = "seed = 18446744073709551615\nGraph = { family = 'erdos-renyi', p = 0.6 }\nn = 6\nmeasures = { top = 'max(load) + 0*c' }\naverage = { from = 1 }\n\
        [weights]\nvalues = [0.5, 1]\n[[sweep]]\ntasks = 30\nparameters = { c = { from = 2, to = 3, factor = 'sqrt(2)' } }\nalpha = { from = 4, to = 5, step = '1/3' }\nuntil = { round = [3, 4] }\n\
        [[bound]]\nname = 'b \"c\"'\nof = 'average_top'\nat_least = 'alpha + 3'\nwhere = { alpha = '13/3', until = 'round(4)' }";
    let lab = Lab::new();
    lab.write("e.toml", experiment);
    let mut command = lab.command("search e.toml --vary start --effort 0.01 --out out");
    expect(0, command.args(["--bound", "b \"c\""]).output().unwrap());
    lab.ok("run e.toml --out own --no-report");
    let own = rows(&lab.read("own/runs.csv"))
        .into_iter()
        .find(|row| row["alpha"].starts_with("4.33") && row["until"] == "round(4)")
        .unwrap();
    let found = &rows(&lab.runs())[0];
    for column in [
        "seed", "lambda2", "edges", "alpha", "until", "weights", "tasks",
    ] {
        assert_eq!(found[column], own[column], "{column}");
    }
    // A lower bound is broken by a small mean: even loads are near 22.5/6, and one node has 22.5.
    assert_eq!(verdict(&lab, "b \"c\"")["verdict"], "violated");
}

#[test]
fn a_candidate_that_never_ends_is_cut_short_and_still_violates_the_bound() {
    let experiment = "graph = 'ring'\nn = 4\ntasks = 40\nprotocol = { name = 'all', flow = 'gap' }\n[[bound]]\nname = 'b'\nat_most = 1000";
    let (lab, said) = searched(experiment, "--bound b --vary start --effort 0.005");
    assert_has(&said, &["is violated", "Cut short"]);
    assert!(
        lab.column("runs.csv", "status")
            .contains(&"censored".to_owned())
    );
}

#[test]
fn a_request_that_cannot_work_is_refused() {
    let lab = Lab::new();
    lab.write("e.toml", "graph = 'ring'\nn = 4\nparameters = { k = [2, 9] }\ntasks = 'k*n'\n[[bound]]\nname = 'k'\nat_most = '9*k'\n[[bound]]\nname = 's'\nshape = 'n'");
    for (options, message) in [
        (
            "--bound x --vary start",
            "choose one of k, s, approx-printed",
        ),
        ("--bound s --vary start", "no bound on the mean"),
        (
            "--bound k --vary tasks",
            "`k`, which means nothing once `tasks` is varied",
        ),
        ("--bound k --vary alpha", "graph, speeds, start and tasks"),
        ("--bound k --vary start --effort 0", "above 0"),
        (
            "--bound approx-printed --vary start --effort 0.01",
            "the goal is neither",
        ),
    ] {
        assert_has(
            &lab.exits(2, &format!("search e.toml {options}")).stderr,
            &[message],
        );
    }
}
