//! What a `[[figure]]` plots, read back from its CSV file.

use crate::lab::*;

/// The columns of `figures/f.csv` whose names end so, without their missing values.
fn plotted(lab: &Lab, ending: &str) -> Vec<(String, Vec<f64>)> {
    let text = lab.read("out/figures/f.csv");
    let names = text
        .lines()
        .next()
        .unwrap()
        .split(',')
        .filter(|name| name.ends_with(ending));
    let values = |name: &str| {
        rows(&text)
            .iter()
            .map(|row| row[name].parse().unwrap())
            .filter(|value: &f64| !value.is_nan())
            .collect()
    };
    names.map(|name| (name.to_owned(), values(name))).collect()
}

fn numbers(lab: &Lab, file: &str, column: &str) -> Vec<f64> {
    lab.column(file, column)
        .iter()
        .map(|cell| cell.parse().unwrap())
        .collect()
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64]) {
    let is_near =
        |(found, expected): (&f64, &f64)| (found - expected).abs() <= 1e-6 * expected.abs();
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(is_near),
        "{found:?} and {expected:?}"
    );
}

fn report(keys: &str, figure: &str) -> (Lab, Said) {
    let lab = Lab::new();
    let said = lab.report(&format!("{keys}\n[[figure]]\nname = 'f'\n{figure}"));
    (lab, said)
}

#[test]
fn along_the_rounds_a_trial_that_has_ended_keeps_its_last_state() {
    let (lab, _) = report(
        "graph = 'ring'\nn = 6\ntasks = 100\ntrials = 9\ntrace = true",
        "x = 'round'\ny = 'moves'",
    );
    let [x, y] = ["_x", "_y"].map(|ending| plotted(&lab, ending).remove(0).1);
    let longest = numbers(&lab, "runs.csv", "rounds")
        .into_iter()
        .fold(0.0, f64::max);
    assert_eq!((x[0], y[0], x[x.len() - 1]), (0.0, 0.0, longest));
    assert_near(
        &y[y.len() - 1..],
        &numbers(&lab, "summary.csv", "mean_moves"),
    );
}

#[test]
fn a_median_or_a_quantile_takes_the_place_of_the_mean() {
    for (y, column) in [
        ("median(rounds)", "median"),
        ("quantile(rounds, 0.75)", "q75"),
    ] {
        let (lab, _) = report(
            &SMALL.replace("= 6", "= 40"),
            &format!("x = 'n'\ny = '{y}'"),
        );
        let [low, y, high] =
            ["_low", "_y", "_high"].map(|ending| plotted(&lab, ending).remove(0).1);
        assert_near(&y, &numbers(&lab, "summary.csv", column));
        assert!(low[1] < y[1] && y[1] < high[1]);
    }
}

#[test]
fn instances_are_pooled_in_a_figure_and_in_a_bound() {
    let keys = "graph = 'random-regular'\nn = 12\ntasks = 200\ntrials = 5\ninstance = { from = 0, to = 7, step = 1 }\n\
                [[bound]]\nname = 'b'\nat_most = 1\npool = 'instance'";
    let (lab, _) = report(keys, "x = 'n'\ny = 'rounds'\npool = 'instance'");
    let means = numbers(&lab, "summary.csv", "mean");
    let mean = means.iter().sum::<f64>() / 8.0;
    let sd = (means
        .iter()
        .map(|value| (value - mean).powi(2))
        .sum::<f64>()
        / 7.0)
        .sqrt();
    assert_near(&plotted(&lab, "_y")[0].1, &[mean]);
    assert_near(
        &plotted(&lab, "_high")[0].1,
        &[mean + 2.364_624 * sd / 8f64.sqrt()],
    );
    for row in rows(&lab.read("out/bounds.csv"))
        .iter()
        .filter(|row| row["bound"] == "b")
    {
        assert_near(&[row["ratio"].parse().unwrap()], &[mean]);
        assert_eq!(row["verdict"], "violated");
    }
}

#[test]
fn values_relative_to_another_protocol_carry_their_labels() {
    let keys = format!(
        "{SMALL}protocol = ['selfish', 'diffusion-second-order']\nuntil = {{ discrepancy = 4 }}"
    );
    let figure = "x = 'n'\ny = 'rounds'\nrelative_to = { protocol = 'selfish' }\nlabels = { diffusion-second-order = 'momentum' }";
    let (lab, _) = report(&keys, figure);
    let means = numbers(&lab, "summary.csv", "mean");
    let curves = plotted(&lab, "_y");
    assert_eq!(curves[0].0, "c1_momentum_y");
    assert_near(&curves[0].1, &[means[0] / means[1], means[2] / means[3]]);
    assert_near(&curves[1].1, &[1.0, 1.0]);
    assert!(plotted(&lab, "_high")[0].1[0] > curves[0].1[0]);
}

#[test]
fn curves_that_differ_in_a_key_that_the_figure_does_not_name_are_labelled() {
    let keys = SMALL.replace("\"ring\"", "['ring', 'path']")
        + "alpha = [4, 8]\nprotocol = 'diffusion-randomized'";
    let (lab, said) = report(&keys, "x = 'n'\ny = 'rounds/tau'\nby = 'graph'");
    assert_has(&lab.read("out/figures/f.svg"), &["ring, α", "path, α"]);
    assert_eq!(plotted(&lab, "_y").len(), 4);
    assert_eq!(
        said.stderr
            .matches("`tau` is the relaxation time of synchronous `selfish`")
            .count(),
        1
    );
}

#[test]
fn where_the_goal_is_a_round_the_measures_are_shown() {
    let lab = Lab::new();
    let said = lab.report(&format!(
        "{SMALL}until = {{ round = 'n' }}\nmeasures = {{ makespan = 'max(load)' }}"
    ));
    assert!(
        said.stdout.contains("makespan [95%]") && !said.stdout.contains("mean rounds"),
        "{}",
        said.stdout
    );
    let figures = lab.list("out/figures");
    assert!(
        !figures.is_empty()
            && figures
                .iter()
                .all(|name| name.starts_with("makespan-against-n")),
        "{figures:?}"
    );
}
