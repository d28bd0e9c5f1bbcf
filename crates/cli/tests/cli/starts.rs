//! The worst node, the worst start, and the predicted rounds.

use crate::lab::*;

/// If this fails, stored trials no longer replay: the worst node, τ and β all decide them.
#[test]
fn the_worst_node_tau_and_beta_are_pinned() {
    let lab = Lab::new();
    lab.report(include_str!("../fixtures/slowest-mode.toml"));
    let line = |row: Row| {
        let replayed = lab
            .ok(&format!("replay out --point {} --trial 0", row["point"]))
            .stdout;
        let node = rows(&replayed)
            .into_iter()
            .find(|node| node["weight"].parse() != Ok(0.0))
            .unwrap();
        format!(
            "{} {} {} {} {} {}\n",
            row["point"], row["graph"], row["speeds"], node["node"], row["tau"], row["beta"]
        )
    };
    let found: String = rows(&lab.read("out/summary.csv"))
        .into_iter()
        .map(line)
        .collect();
    assert!(
        found == include_str!("../fixtures/slowest-mode.txt"),
        "found\n{found}"
    );
}

#[test]
fn predicted_is_the_round_of_continuous_diffusion_from_the_same_starts() {
    let lab = Lab::new();
    lab.report(
        "graph = 'lollipop'\nn = 9\ntasks = 1e9\nspeeds = { cycle = [1, 3] }\ntrials = 5\nstart = ['worst-node', 'random']\n\
         protocol = ['selfish', 'diffusion-continuous']\nuntil = ['potential', { psi0 = 1e6 }, 'nash']\n\
         [[figure]]\nname = 'f'\nx = 'predicted'\ny = 'rounds'",
    );
    let summary = rows(&lab.read("out/summary.csv"));
    for row in &summary {
        let is_twin = |twin: &&Row| {
            twin["protocol"] != "selfish"
                && ["start", "until"].iter().all(|&key| twin[key] == row[key])
        };
        let applies = row["protocol"] == "selfish" && row["until"] != "nash";
        assert_eq!(
            row["predicted"],
            if applies {
                &summary.iter().find(is_twin).unwrap()["mean"]
            } else {
                ""
            }
        );
    }
}

#[test]
fn the_worst_start_is_the_worst_of_all_counts_tried_one_by_one() {
    let lab = Lab::new();
    for keys in [
        "speeds = { cycle = [2, 1] }",
        "weights = { values = [0.5, 1] }\nuntil = 'threshold'",
    ] {
        let keys = format!("graph = 'path'\nn = 3\n{keys}");
        let counts = (0..=6).flat_map(|a| {
            (0..=6 - a).map(move |b| format!("{{ counts = [{a}, {b}, {}] }}", 6 - a - b))
        });
        lab.write(
            "each.toml",
            format!("{keys}\nstart = [{}]", Vec::from_iter(counts).join(", ")),
        );
        lab.write("one.toml", format!("{keys}\ntasks = 6"));
        let each = rows(&lab.ok("exact each.toml").stdout);
        let worst = rows(&lab.ok("exact one.toml --worst-start").stdout).remove(0);
        let named = format!("counts({})", worst["worst_start"].replace(' ', ","));
        let number = |row: &Row, column: &str| row[column].parse::<f64>().unwrap();
        let same = each
            .iter()
            .find(|row| row["start"].replace(' ', ",").replace(",,", ",") == named)
            .unwrap();
        assert!(
            ["mean", "sd"]
                .iter()
                .all(|column| (number(same, column) - number(&worst, column)).abs() < 1e-9)
        );
        assert!(
            each.iter()
                .all(|row| number(row, "mean") <= number(&worst, "mean") + 1e-9)
        );
    }
}
