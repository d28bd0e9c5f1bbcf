//! `trials = { within, most }` and `exact --beyond`.

use crate::lab::{Lab, assert_has, rows, runs_of};

const PRECISE: &str = "stream = 2\ngraph = 'complete'\nn = [4, 8]\ntasks = [40, 41]\nuntil = ['nash', { discrepancy = 4 }]\ntrials = { within = 0.1, most = 1000 }\n";

#[test]
fn trials_double_until_the_interval_is_narrow_enough() {
    let lab = Lab::new();
    lab.report(PRECISE);
    let is_narrow = |row: &crate::lab::Row| {
        row["mean_high"].parse::<f64>().unwrap() <= 1.1 * row["mean"].parse::<f64>().unwrap()
    };
    let points = rows(&lab.read("out/summary.csv"));
    assert!(
        points
            .iter()
            .any(|row| row["trials"] != points[0]["trials"])
    );
    for row in points {
        let trials: u64 = row["trials"].parse().unwrap();
        assert!(trials >= 16 && trials.is_power_of_two() && is_narrow(&row));
        if trials > 16 && row["until"] == "nash" {
            let half = Lab::new();
            half.report(&format!(
                "stream = 2\ngraph = 'complete'\nn = {}\ntasks = {}\ntrials = {}",
                row["n"],
                row["tasks"],
                trials / 2
            ));
            assert!(!is_narrow(&rows(&half.read("out/summary.csv"))[0]));
        }
    }
    lab.ok("verify out --all");
    assert_has(&lab.run(PRECISE, "").stdout, &["0 trials simulated"]);
}

#[test]
fn shards_and_earlier_runs_give_the_same_trials() {
    let lab = Lab::new();
    (1..=3).for_each(|shard| drop(lab.run(PRECISE, &format!("--shard {shard}/3"))));
    assert_has(
        &lab.run(PRECISE, "--collect").stdout,
        &["0 trials simulated"],
    );
    assert_eq!(lab.runs(), runs_of(PRECISE));
    let coarse = PRECISE.replace("0.1", "0.3");
    lab.write("coarse.toml", &coarse);
    assert_has(
        &lab.exits(2, "run coarse.toml --out out").stderr,
        &["no longer gives"],
    );
    lab.run(&coarse, "--prune");
    assert_eq!(lab.runs(), runs_of(&coarse));
    lab.run(PRECISE, "");
    assert_eq!(lab.runs(), runs_of(PRECISE));
}

#[test]
fn reaching_most_is_said_and_another_value_can_decide() {
    let keys = "graph = 'path'\nn = 2\ntasks = 9\n";
    let lab = Lab::new();
    assert_has(
        &lab.run(
            &format!("{keys}trials = {{ within = 0.001, most = 40 }}"),
            "",
        )
        .stderr,
        &["`most` is reached with 40 trials"],
    );
    assert_eq!(
        rows(&runs_of(&format!(
            "{keys}trials = {{ within = 0.001, most = 40, of = 'discrepancy' }}"
        )))
        .len(),
        16
    );
    assert_has(
        &lab.refusal(&format!("{keys}trials = {{ within = 2, most = 40 }}")),
        &["0.02 for 2%"],
    );
    assert_has(
        &lab.refusal(&format!("{keys}trials = {{ within = 0.1 }}")),
        &["`most`"],
    );
}

#[test]
fn the_tail_of_two_tasks_on_an_edge_is_geometric_and_a_stall_never_reaches_the_goal() {
    let lab = Lab::new();
    let beyond = |keys: &str, round: &str| -> f64 {
        lab.write(
            "e.toml",
            format!("graph = 'path'\nn = 2\ntasks = 2\n{keys}"),
        );
        rows(&lab.ok(&format!("exact e.toml --beyond {round}")).stdout)[0]["p_beyond"]
            .parse()
            .unwrap()
    };
    // Each task moves with probability 1/8, and the goal is reached when just one does.
    for (round, rounds) in [("0", 0), ("1", 1), ("5*m+0.9", 10), ("200", 200)] {
        assert!((beyond("", round) / (25.0f64 / 32.0).powi(rounds) - 1.0).abs() < 1e-12);
    }
    assert_eq!(beyond("", "1e18"), 0.0);
    assert_eq!(beyond("start = 'random'", "0"), 0.5);
    assert_eq!(beyond("protocol = 'diffusion-rounded'", "1e6"), 1.0);
    assert_has(
        &lab.exits(2, "exact e.toml --beyond 2*tua").stderr,
        &["--beyond", "tua"],
    );
    assert_has(
        &lab.exits(2, "exact e.toml --beyond -1").stderr,
        &["negative"],
    );
}
