//! `[[bound]]` and `[[figure]]`.

use crate::lab::*;

/// The rounds are geometric, with the mean 32/7.
const TWO_NODES: &str = "graph = 'path'\nn = 2\ntasks = 2\ntrials = 2000\n";

fn verdicts(lab: &Lab, file: &str, column: &str, name: &str) -> Vec<String> {
    let table = rows(&lab.read(&format!("out/{file}")));
    table
        .iter()
        .filter(|row| row[column] == name)
        .map(|row| row["verdict"].clone())
        .collect()
}

#[test]
fn bounds_on_the_mean_and_on_a_trial_get_the_verdicts_of_the_exact_law() {
    let lab = Lab::new();
    let on_the_mean = [
        ("at_most = '5*m/n'", "holds"),
        ("at_most = 3.5", "violated"),
        ("at_most = '32/7'", "undecided"),
        ("at_least = 4", "holds"),
        ("at_least = 6", "violated"),
        ("at_most = 0\nof = 'discrepancy'", "holds"),
        ("at_most = 0.5\nof = 'moves'", "violated"),
        (
            "at_most = 9\nwhere = { graph = ['ring', 'star'] }",
            "not-applicable",
        ),
        ("at_most = '1/(n - 2)'", "not-applicable"),
    ];
    // A trial is done by round 5 with probability 0.709.
    let on_a_trial = [
        ("at_most = 5\nprobability = '1 - 1/n'", "holds"),
        ("at_most = 5\nprobability = 0.8", "violated"),
        ("at_least = 6\nprobability = 0.2", "holds"),
        ("at_least = 6\nprobability = 0.4", "violated"),
    ];
    let all = || on_the_mean.iter().chain(&on_a_trial).enumerate();
    lab.report(TWO_NODES);
    let blocks: String = all()
        .map(|(number, (keys, _))| format!("[[bound]]\nname = 'b{number}'\n{keys}\n"))
        .collect();
    assert_has(
        &lab.report(&format!("{TWO_NODES}{blocks}")).stdout,
        &[" 0 trials simulated"],
    );
    for (number, (keys, verdict)) in all() {
        let (file, column) = if number < on_the_mean.len() {
            ("bounds.csv", "bound")
        } else {
            ("claims.csv", "claim")
        };
        assert_eq!(
            verdicts(&lab, file, column, &format!("b{number}")),
            [*verdict],
            "{keys}"
        );
    }
    lab.ok("verify out");
}

#[test]
fn where_takes_labels_values_and_parameters() {
    let lab = Lab::new();
    let filters = [
        ("graph = 'torus'", 4),
        ("n = 9, until = 'discrepancy'", 4),
        ("until = { discrepancy = 'n' }, c = 2", 2),
        ("speeds = { cycle = [1, 3] }", 4),
        ("tasks = 90, protocol = 'selfish'", 8),
        ("c = [5, 7]", 0),
    ];
    let blocks: String = filters
        .iter()
        .enumerate()
        .map(|(number, (filter, _))| {
            format!("[[bound]]\nname = 'b{number}'\nat_most = 1e9\nwhere = {{ {filter} }}\n")
        })
        .collect();
    let said = lab.report(&format!("graph = ['ring', {{ family = 'torus', sides = [3, 3] }}]\nn = 9\ntasks = '10*n'\ntrials = 3\nparameters = {{ c = [2, 3] }}\n\
         speeds = {{ cycle = [1, 'c'] }}\nuntil = ['nash', {{ discrepancy = 9 }}]\n{blocks}"));
    assert_has(&said.stderr, &["`b5` admits no point"]);
    for (number, (filter, points)) in filters.into_iter().enumerate() {
        let holding = verdicts(&lab, "bounds.csv", "bound", &format!("b{number}"))
            .into_iter()
            .filter(|verdict| verdict == "holds");
        assert_eq!(holding.count(), points, "{filter}");
    }
}

/// On two nodes the gap halves in every round, so 2ᵏ tasks take k rounds.
#[test]
fn a_shape_is_fitted_and_a_figure_holds_its_formulas() {
    let lab = Lab::new();
    lab.report(
        "graph = 'path'\nn = 2\ntasks = '2^k'\nparameters = { k = [4, 8, 16] }\ntrials = 1\n\
         protocol = { name = 'half', flow = 'gap/4', carry = 'continuous' }\n\
         [[bound]]\nname = 'log'\nshape = 'ln(m)'\n[[bound]]\nname = 'twice'\nat_most = '2*k'\n\
         [[figure]]\nname = 'halving'\nx = 'k'\ny = 'rounds/2'\nbounds = ['twice', 'log']",
    );
    let fit = rows(&lab.read("out/fits.csv"))
        .into_iter()
        .find(|row| row["model"] == "log")
        .unwrap();
    assert_eq!(fit["constant"], "1.442695");
    assert!(fit["exponent"].parse::<f64>().unwrap().abs() < 1e-9);
    assert_eq!(verdicts(&lab, "bounds.csv", "bound", "twice"), ["holds"; 3]);
    assert_eq!(
        lab.list("out/figures"),
        ["csv", "pdf", "png", "svg"].map(|ending| format!("halving.{ending}"))
    );
    assert_eq!(
        lab.column("figures/halving.csv", "c1_measured_y"),
        ["2.0", "4.0", "8.0"]
    );
    assert_eq!(
        lab.column("figures/halving.csv", "c2_bound_twice_y"),
        ["4.0", "8.0", "16.0"]
    );
    assert_eq!(
        lab.column("figures/halving.csv", "c3_fitted_log_y"),
        ["2.0", "4.0", "8.0"]
    );
}

#[test]
fn a_variable_that_each_trial_draws_means_its_mean() {
    let lab = Lab::new();
    lab.report("graph = 'ring'\nn = 4\ntasks = 50\ntrials = 5\nstart = 'random'\nweights = { uniform = [0.1, 1] }\nuntil = { round = 0 }\n\
         [[bound]]\nname = 'start'\nat_most = 'start_psi0 + start_discrepancy + total_weight'");
    let sum = |column| {
        lab.column("runs.csv", column)
            .iter()
            .map(|cell| cell.parse::<f64>().unwrap())
            .sum::<f64>()
    };
    let value: f64 = lab
        .column("bounds.csv", "value")
        .pop()
        .unwrap()
        .parse()
        .unwrap();
    assert!((value - (sum("psi0") + sum("discrepancy") + sum("total_weight")) / 5.0).abs() < 1e-8);
}

#[test]
fn names_and_labels_stay_text() {
    let lab = Lab::new();
    lab.report("graph = 'ring'\nn = [4, 6, 8]\ntasks = 99\ntrials = 3\nprotocol = ['selfish', { name = '<b>\\input{x}$', flow = 'gap/9' }]\n\
         [[bound]]\nname = '=1+<b>'\nat_most = 'if(n<5, 1e3, 1e4)'\n\
         [[figure]]\nname = 'f'\nx = 'n'\ny = 'rounds'\ny_label = '</svg><b>'\ncaption = '<b>'\nbounds = '=1+<b>'");
    assert!(
        !lab.read("out/report.html").contains("<b>")
            && !lab.read("out/figures/f.svg").contains("<b>")
    );
    assert!(!lab.read("out/tables/summary.tex").contains("\\input"));
    assert_eq!(lab.column("bounds.csv", "bound").pop().unwrap(), "'=1+<b>");
    assert_has(&lab.read("out/figures/f.csv"), &["bound_1_b"]);
}

#[test]
fn mistakes_are_shown_in_place() {
    let lab = Lab::new();
    let figure = "[[figure]]\nx = 'n'\ny = 'moves'\n";
    for (block, parts) in [
        (
            "[[bound]]\nname = 'a'".to_owned(),
            &["`at_most` or `at_least` or `shape`"][..],
        ),
        ("[[bound]]\nat_most = 1".to_owned(), &["has no `name`"]),
        (
            "[[bound]]\nname = 'a'\nat_most = 'rounds'".to_owned(),
            &["bad.toml:7:12", "unknown name"],
        ),
        (
            "[[bound]]\nname = 'a'\nshape = 'n'\nprobability = 0.5".to_owned(),
            &["does not go with"],
        ),
        (
            "[[bound]]\nname = 'a'\nat_most = 1\nprobability = 95".to_owned(),
            &["between 0 and 1"],
        ),
        (
            "[[bound]]\nname = 'nash-printed'\nat_most = 1".to_owned(),
            &["is taken"],
        ),
        (
            "[[bound]]\nname = 'a'\nat_most = 1\nwhere = { graph = 'pth' }".to_owned(),
            &["no point has graph = `pth`", "path"],
        ),
        (format!("{figure}name = '../f'"), &["name of a file"]),
        (
            format!("{figure}name = 'f'\nby = 'grph'"),
            &["did you mean `graph`"],
        ),
        (
            format!("{figure}name = 'f'\nbounds = ['nash-printed']"),
            &["which `y` does not use"],
        ),
        (
            format!("{figure}name = 'f'\n{figure}name = 'F'"),
            &["is taken"],
        ),
    ] {
        assert_has(&lab.refusal(&format!("{TWO_NODES}{block}")), parts);
    }
}

/// The true mean is 11.61, and the bound 11.80.
#[test]
fn few_equal_trials_at_many_points_refute_no_true_bound() {
    let lab = Lab::new();
    let with = |keys: &str| {
        lab.report(&format!("graph = 'complete'\nn = 1024\nuntil = 'potential'\n{keys}\n[[figure]]\nname = 'f'\nx = 'n'\ny = 'm'"))
    };
    with("tasks = 1123\ntrials = 3\ninstance = { from = 1, to = 200, step = 1 }");
    assert!(
        !verdicts(&lab, "bounds.csv", "bound", "approx-printed").contains(&"violated".to_owned())
    );
    std::fs::remove_dir_all(lab.path("out")).unwrap();
    with("tasks = [1075, 1110]\ntrials = 100");
    assert_eq!(
        verdicts(&lab, "bounds.csv", "bound", "approx-printed"),
        ["violated"; 2]
    );
}

#[test]
fn where_compares_n_and_tasks_also_if_another_key_fixes_them() {
    let lab = Lab::new();
    lab.report(
        "graph = ['ring', { family = 'torus', sides = [3, 3] }]\nn = 4\ntasks = 20\ntrials = 2\n\
         start = ['one-node', { counts = 'i' }]\n[[bound]]\nname = 'b'\nat_most = 9999\nwhere = { n = 4, tasks = 20 }",
    );
    let applies = |row: &Row| row["bound"] == "b" && row["verdict"] != "not-applicable";
    assert_eq!(
        rows(&lab.read("out/bounds.csv"))
            .into_iter()
            .filter(applies)
            .count(),
        1
    );
}
