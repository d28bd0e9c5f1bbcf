//! Measures of the user's own, their averages, and goals on them.

use crate::lab::*;

/// The built-in measures as formulas.
const AS_FORMULAS: &str = "measures = { d = 'max(load) - min(load)', p = 'sum(speed*(load - mean_load)^2)', l = 'max(abs(load - mean_load))' }\n";
const PAIRS: [(&str, &str); 3] = [
    ("d", "discrepancy"),
    ("p", "psi0"),
    ("l", "max_load_difference"),
];
const MAKESPAN: &str = "measures = { makespan = 'max(load)' }\n";

fn number(row: &Row, column: &str) -> f64 {
    row[column]
        .parse()
        .unwrap_or_else(|_| panic!("{column} in {row:?}"))
}

#[test]
fn formulas_agree_with_the_built_in_measures_under_every_kernel() {
    let blocks = [
        "graph = 'torus'\nn = 36",
        "graph = 'complete'\nn = 70\nspeeds = { cycle = [1, 1.5] }",
        "kernel = 'per-task'\ntasks = 99",
        "weights = [{ values = [0.25, 1] }, { uniform = [0.1, 1] }]\nspeeds = { cycle = [1, 3] }",
        "protocol = ['diffusion-randomized', 'diffusion-continuous', 'diffusion-second-order']",
        "tasks = 9e15\nspeeds = { cycle = [1, 1.1] }",
    ];
    let top = "stream = 2\ngraph = 'ring'\nn = 9\ntasks = 20011\ntrials = 8\ntrace = true\nuntil = { discrepancy = 5 }\naverage = { from = 3, every = 2 }\n";
    let lab = Lab::new();
    lab.run(
        &format!(
            "{top}{AS_FORMULAS}{}",
            blocks.map(|block| format!("[[sweep]]\n{block}\n")).concat()
        ),
        "",
    );
    for (file, prefixes) in [("runs.csv", &["", "average_"][..]), ("traces.csv", &[""])] {
        for row in rows(&lab.read(&format!("out/{file}"))) {
            for (prefix, (own, built_in)) in prefixes
                .iter()
                .flat_map(|prefix| PAIRS.map(|pair| (prefix, pair)))
            {
                let [own, built_in] =
                    [own, built_in].map(|name| number(&row, &format!("{prefix}{name}")));
                assert!(
                    (own - built_in).abs() <= 1e-9 * built_in,
                    "{own} and {built_in} in {row:?}"
                );
            }
        }
    }
    lab.ok("verify out --all");
}

#[test]
fn a_formula_as_the_goal_ends_in_the_round_of_the_built_in_goal() {
    let lab = Lab::new();
    let goals = "until = [{ d = 2 }, { discrepancy = 2 }, { p = '7/3' }, { psi0 = '7/3' }, { l = '2/3' }, { max_load_difference = '2/3' }]";
    lab.run(
        &format!(
            "stream = 2\ngraph = 'torus'\nn = 9\ntasks = 3003\ntrials = 40\n{AS_FORMULAS}{goals}"
        ),
        "",
    );
    let ends = |goal: &str| {
        let rows = rows(&lab.runs())
            .into_iter()
            .filter(|row| row["until"].starts_with(&format!("{goal}(")));
        Vec::from_iter(rows.map(|row| (row["status"].clone(), row["rounds"].clone())))
    };
    for (own, built_in) in PAIRS {
        assert!(ends(own).iter().any(|end| end.0 == "reached"));
        assert_eq!(ends(own), ends(built_in));
    }
}

/// On an edge with 4 tasks on one end, each leaves with probability gap/(8·W). The chain is solved by hand.
#[test]
fn a_makespan_goal_has_the_law_of_its_chain() {
    let lab = Lab::new();
    lab.report(&format!(
        "graph = 'path'\nn = 2\ntasks = 4\ntrials = 4000\n{MAKESPAN}until = {{ makespan = 3 }}"
    ));
    // The first round in which one to three tasks leave. If all four do, the state is mirrored.
    let mean = 1.0 / (1.0 - (7.0f64 / 8.0).powi(4) - (1.0f64 / 8.0).powi(4));
    let exact = rows(&lab.ok("exact e.toml").stdout).remove(0);
    assert!((number(&exact, "mean") - mean).abs() < 1e-12);
    let summary = rows(&lab.read("out/summary.csv")).remove(0);
    // Four standard errors: a false alarm has probability 6·10⁻⁵.
    assert!((number(&summary, "mean") - mean).abs() < 4.0 * number(&exact, "sd") / 4000f64.sqrt());
    assert!((2.0..=3.0).contains(&number(&summary, "mean_makespan")));
}

#[test]
fn an_average_is_the_mean_of_the_single_rounds_also_through_idle_waits() {
    let top = "stream = 2\ngraph = 'ring'\nn = 8\ntasks = 200\ntrials = 8\nmeasures = { steepest = 'max(abs(gap))' }\n";
    let single = Lab::new();
    single.run(&format!("{top}parameters = {{ t = {{ from = 5, to = 900, step = 7 }} }}\nuntil = {{ round = 't' }}"), "");
    let lab = Lab::new();
    lab.run(
        &format!("{top}until = {{ round = [4, 900] }}\naverage = {{ from = 5, every = 7 }}"),
        "",
    );
    let all = rows(&single.runs());
    for row in rows(&lab.runs()) {
        if row["rounds"] == "4" {
            assert_eq!(row["average_steepest"], "");
            continue;
        }
        let own = Vec::from_iter(all.iter().filter(|other| other["trial"] == row["trial"]));
        for name in ["steepest", "psi0"] {
            let mean = own.iter().map(|other| number(other, name)).sum::<f64>() / own.len() as f64;
            assert!((number(&row, &format!("average_{name}")) / mean - 1.0).abs() < 1e-12);
        }
    }
}

#[test]
fn averages_have_the_same_bits_alone_side_by_side_and_in_shards() {
    let experiment = format!(
        "stream = 2\ngraph = 'torus'\nn = 49\ntasks = 1e5\ntrials = 16\n{AS_FORMULAS}average = {{ from = 2 }}\n"
    );
    let lab = Lab::new();
    (1..=8).for_each(|shard| drop(lab.run(&experiment, &format!("--shard {shard}/8"))));
    assert_has(&lab.run(&experiment, "").stdout, &["0 trials simulated"]);
    assert_eq!(lab.runs(), runs_of(&experiment));
    let traced = Lab::new();
    traced.run(&format!("{experiment}trace = true"), "");
    assert_eq!(traced.runs(), lab.runs());
}

#[test]
fn adding_a_measure_fills_it_in_and_renaming_or_removing_one_simulates_nothing() {
    let lab = Lab::new();
    lab.run(SMALL, "");
    let plain = lab.runs();
    assert_has(&lab.read("out/manifest.json"), &["\"format_version\": 2"]);
    assert_has(
        &lab.run(&format!("{SMALL}{MAKESPAN}"), "").stdout,
        &["12 trials simulated"],
    );
    assert!(
        lab.runs()
            .lines()
            .zip(plain.lines())
            .all(|(with, without)| with.starts_with(without))
    );
    assert_has(&lab.read("out/manifest.json"), &["\"format_version\": 3"]);
    let highest = lab.column("runs.csv", "makespan");
    assert_has(
        &lab.run(&format!("{SMALL}measures = {{ top = 'max( load )' }}"), "")
            .stdout,
        &["0 trials simulated"],
    );
    assert_eq!(lab.column("runs.csv", "top"), highest);
    assert_has(
        &lab.run(&format!("{SMALL}measures = {{ top = 'min(load)' }}"), "")
            .stdout,
        &["12 trials simulated"],
    );
    assert_has(&lab.run(SMALL, "").stdout, &["0 trials simulated"]);
    assert_eq!(lab.runs(), plain);
}

#[test]
fn every_name_has_its_value_and_an_undefined_measure_is_empty() {
    let cases = [
        ("sum(i*distance*degree)", "6.0"),
        ("mean(speed) + m + total_weight + n", "18.333333333333332"),
        ("sum(if(load == 0, 1, 0))", "1.0"),
        ("max(gap*d_ij) + min(W_j/s_j)", "11.0"),
        ("sum(W_i*s_j/d_j)", "8.0"),
        ("min(1/load)", "0.16666666666666666"),
        ("max(load)/min(load)", ""),
        ("log10(100*max(cos(pi*i)))*Δ + sin(0)*λ₂", "4.0"),
    ];
    let top = "graph = 'path'\nn = 3\nspeeds = { cycle = [1, 2] }\nstart = { counts = [6, 1, 0] }\nuntil = { round = 0 }\ntrials = 1\n";
    for (formula, value) in cases {
        let row = rows(&runs_of(&format!("{top}measures = {{ x = '{formula}' }}"))).remove(0);
        assert_eq!(row["x"], value, "{formula}");
    }
}

#[test]
fn mistakes_in_measures_are_shown_in_place() {
    let cases = [
        (
            "measures = { x = 'load - mean_load' }",
            "^^^^ put it into max",
        ),
        (
            "measures = { x = 'max(load - mean(load))' }",
            "^^^^^^^^^^ these do not nest",
        ),
        (
            "measures = { x = '1 + sum(load*gap)' }",
            "^^^^^^^^^^^^^ on an arc",
        ),
        ("measures = { x = 'sum(n)' }", "nothing to range over"),
        ("measures = { x = 'max(laod)' }", "did you mean `load`?"),
        ("measures = { psi0 = 'max(load)' }", "already names"),
        ("measures = { low = 'min(load)' }", "already names"),
        (
            "parameters = { c = [1, 2] }\nmeasures = { x = 'max(load)/c' }",
            "two things at one point",
        ),
        ("average = { from = 1, every = 0 }", "at least 1"),
        (
            "until = { makespan = 3 }",
            "measures = { makespan = \"max(load)\" }",
        ),
        (
            "[[bound]]\nname = 'b'\nof = 'max_load'\nat_most = 3",
            "measures = { max_load = \"max(load)\" }",
        ),
        (
            "[[figure]]\nname = 'f'\nx = 'n'\ny = 'makespan/n'",
            "measures = { makespan = \"max(load)\" }",
        ),
        (
            "[[figure]]\nname = 'f'\nx = 'round'\ny = 'psi0'",
            "add trace = true",
        ),
        (
            "[[figure]]\nname = 'f'\nx = 'n'\ny = 'quantile(rounds, 99)'",
            "from 0 to 1",
        ),
    ];
    for (keys, message) in cases {
        assert_has(
            &Lab::new().refusal(&format!("{SMALL}{keys}")),
            &["bad.toml", message],
        );
    }
}

#[test]
fn a_parameter_hides_a_new_name_and_a_block_has_its_own_measures() {
    let lab = Lab::new();
    let top = "graph = 'cycle'\ntasks = 'sum + pi'\ntrials = 1\nparameters = { sum = 7, pi = 5, mean_load = 100 }\n";
    lab.run(
        &format!(
            "{top}[[sweep]]\nn = 3\n[[sweep]]\nn = 4\nmeasures = {{ x = 'max(load) + mean_load' }}"
        ),
        "",
    );
    assert_eq!(lab.column("runs.csv", "tasks"), ["12", "12"]);
    let values = lab.column("runs.csv", "x");
    assert!(
        values[0].is_empty() && values[1].starts_with("10"),
        "{values:?}"
    );
}
