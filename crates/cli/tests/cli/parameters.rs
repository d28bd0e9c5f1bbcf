//! Parameters, and formulas for speeds, starts, goals and protocols.

use crate::lab::*;

const RING: &str = "graph = 'ring'\nn = 6\ntrials = 3\n";

/// A column of the first trial's nodes at its end.
fn nodes(experiment: &str, column: &str) -> String {
    let lab = Lab::new();
    lab.run(
        &format!("trials = 1\nuntil = {{ round = 0 }}\n{experiment}"),
        "",
    );
    let replay = lab.ok(&format!(
        "replay out --point {} --trial 0",
        lab.column("runs.csv", "point")[0]
    ));
    Vec::from_iter(rows(&replay.stdout).iter().map(|row| row[column].clone())).join(" ")
}

#[test]
fn formulas_place_speeds_and_tasks() {
    let tree = "graph = 'binary-tree'\nn = 6\n";
    assert_eq!(
        nodes(
            &format!("{tree}tasks = 1\nspeeds = {{ formula = '2*degree + distance' }}"),
            "speed"
        ),
        "1.0 1.75 1.25 1.0 1.0 1.0"
    );
    assert_eq!(
        nodes(
            &format!("{tree}tasks = 1\nspeeds = {{ formula = 'if(i == 1, sqrt(2), 1)' }}"),
            "speed"
        ),
        "1.0 1.414213562 1.0 1.0 1.0 1.0"
    );
    assert_eq!(
        nodes(
            &format!(
                "{tree}speeds = {{ cycle = [1, 1.1] }}\nstart = {{ counts = '10*speed + i/2' }}"
            ),
            "tasks"
        ),
        "10 12 11 13 12 14"
    );
    assert_eq!(
        nodes(
            &format!("{tree}tasks = 10\nstart = {{ shares = '1' }}"),
            "tasks"
        ),
        "2 2 2 2 1 1"
    );
    assert_eq!(
        nodes(
            &format!("{tree}tasks = 10\nstart = {{ shares = 'i/7' }}"),
            "tasks"
        ),
        "0 1 1 2 3 3"
    );
    assert_eq!(
        nodes(
            &format!("{tree}tasks = 'edges*diameter + min_degree'\nstart = {{ node = 'n - 2' }}"),
            "tasks"
        ),
        "0 0 0 0 21 0"
    );
}

#[test]
fn a_parameter_reaches_the_streams_only_through_its_values() {
    let lab = Lab::new();
    let states = |runs: String| {
        Vec::from_iter(
            rows(&runs)
                .iter()
                .map(|row| row["state"].clone() + &row["rounds"]),
        )
    };
    lab.run(&format!("{RING}parameters = {{ C = 2, k = 'c*50' }}\ntasks = 'K*n'\nspeeds = {{ cycle = [1, 'c'] }}"), "");
    let plain = runs_of(&format!("{RING}tasks = 600\nspeeds = {{ cycle = [1, 2] }}"));
    assert_ne!(rows(&plain)[0]["point"], lab.column("runs.csv", "point")[0]);
    assert_eq!(states(lab.runs()), states(plain));
    assert_eq!(lab.column("runs.csv", "k")[0], "100");
    let unused = runs_of(&format!("{RING}tasks = 9\nparameters = {{ c = [1, 2] }}"));
    assert_eq!(
        rows(&unused)[0]["point"],
        rows(&runs_of(&format!("{RING}tasks = 9")))[0]["point"]
    );
}

#[test]
fn a_parameter_is_a_column_and_an_axis_and_blocks_override_it_by_name() {
    let lab = Lab::new();
    lab.report("graph = 'ring'\ntasks = '50*n'\ntrials = 3\nparameters = { c = [0.5, 1, 2], k = 2 }\nn = '2^k'\n\
         [[sweep]]\nprotocol = ['selfish', { name = 'capped', flow = 'min(c, gap/8)' }]\n[[sweep]]\nparameters = { k = [3, 4] }");
    assert_eq!(
        lab.column("summary.csv", "c"),
        ["0.5", "1", "2", "", "", ""]
    );
    assert_eq!(
        lab.column("summary.csv", "k"),
        ["2", "2", "2", "2", "3", "4"]
    );
    let mut axes = lab.column("fits.csv", "against");
    axes.dedup();
    assert_eq!(axes, ["n", "c", "k"]);
    lab.ok("verify out --all");
}

#[test]
fn levels_may_depend_on_the_start_and_the_relaxation_time() {
    let lab = Lab::new();
    lab.report(&format!("{RING}tasks = 600\nmax_rounds = 500\nuntil = [{{ psi0 = 'start_psi0/100' }}, {{ discrepancy = 'start_discrepancy/n' }}, {{ round = '100*tau' }}]"));
    assert_eq!(
        lab.column("summary.csv", "until"),
        ["discrepancy(100)", "round(1550)", "psi0(3000)"]
    );
    assert_eq!(lab.column("summary.csv", "reached"), ["3"; 3]);
    let tau: f64 = lab.column("summary.csv", "tau")[0].parse().unwrap();
    assert!((tau + 1.0 / (15.0f64 / 16.0).ln()).abs() < 1e-7);
    assert!(
        lab.column("runs.csv", "discrepancy")[..3]
            .iter()
            .all(|cell| (60.0..=100.0).contains(&cell.parse::<f64>().unwrap()))
    );
}

#[test]
fn a_protocol_means_its_formulas_and_survives_shards_and_archives() {
    let with = |protocol: &str| {
        format!(
            "{RING}tasks = 300\ntrace = true\nspeeds = {{ cycle = [1, 2] }}\nprotocol = {protocol}"
        )
    };
    let lab = Lab::new();
    let first = with("{ name = 'a', flow = 'min(2,gap/8)' }");
    lab.run(&first, "--shard 1/2");
    lab.run(&first, "--shard 2/2");
    lab.run(&first, "--collect");
    assert!(lab.runs() == runs_of(&first));
    let renamed = lab.run(
        &with("{ name = '=b', flow = 'MIN( 2.0, (gap)/8 )', threshold = '1/s_j' }"),
        "",
    );
    assert_has(&renamed.stdout, &[" 0 trials simulated"]);
    assert_eq!(lab.column("runs.csv", "protocol")[0], "'=b");
    lab.ok("archive out --out a.zip");
    lab.ok("verify a.zip --all");
}

#[test]
fn a_cut_warns_once_a_point_and_an_undefined_flow_stops_only_its_point() {
    let lab = Lab::new();
    lab.write("e.toml", format!("{RING}tasks = 60\nmax_rounds = 99\nprotocol = ['selfish', {{ name = 'greedy', flow = 'gap' }}, {{ name = 'bad', flow = 'gap/W_j' }}]"));
    let said = lab.exits(1, "run e.toml --out out").stderr;
    assert_eq!(said.matches("was cut").count(), 1, "{said}");
    assert_has(
        &said,
        &[
            "warning",
            "`greedy`",
            "`bad` is not a finite number on the arc 0 → ",
            "W_j = 0",
        ],
    );
    assert_eq!(lab.column("summary.csv", "protocol"), ["greedy", "selfish"]);
}

#[test]
fn second_order_diffusion_has_a_beta_and_shows_its_lowest_load() {
    let lab = Lab::new();
    lab.report("graph = 'star'\nn = 9\ntasks = 900\ntrials = 1\nalpha = 1\nbeta = ['optimal', 1.9]\nprotocol = ['diffusion-continuous', 'diffusion-second-order']");
    let optimal = 2.0 / (1.0 + (1.0 - (15.0f64 / 16.0).powi(2)).sqrt());
    assert_eq!(
        lab.column("summary.csv", "beta"),
        ["", &format!("{optimal:?}"), "1.9"]
    );
    let lowest = lab.column("summary.csv", "min_load");
    assert!(
        lowest[0].is_empty() && lowest[2].starts_with('-'),
        "{lowest:?}"
    );
}

#[test]
fn random_families_take_formulas_and_stay_one_series() {
    let lab = Lab::new();
    lab.report("n = [16, 32, 64]\ntasks = '9*n'\ntrials = 2\ngraph = [{ family = 'erdos-renyi', p = '2*ln(n)/n' }, { family = 'random-geometric', radius = 0.5 }, { family = 'random-regular', degree = 'log2(n)' }]");
    let along_n = rows(&lab.read("out/fits.csv"))
        .into_iter()
        .filter(|row| row["against"] == "n");
    assert_eq!(
        Vec::from_iter(along_n.map(|row| row["points"].clone())),
        ["3"; 3]
    );
    assert_has(
        &lab.ok("graph erdos-renyi --n 5 --p 1").stdout,
        &["edges       10"],
    );
}

#[test]
fn mistakes_are_shown_in_place_with_a_remedy() {
    let lab = Lab::new();
    for (keys, parts) in [
        ("tasks = 'm'", &["tasks → m → tasks"][..]),
        (
            "tasks = 'tau'\nalpha = 'c'\nparameters = { c = 'm' }",
            &["tasks → tau → alpha → c → m → tasks"],
        ),
        (
            "tasks = 9\nprotocol = { name = 'p', flow = 'gap/dij' }",
            &["bad.toml:5:38", "did you mean `d_ij`", "W_i"],
        ),
        (
            "tasks = 9\nprotocol = { name = 'p', flow = '1', threshold = 'W_i' }",
            &["cannot depend on the state"],
        ),
        (
            "tasks = 9\nprotocol = { name = 'p', flow = '1', threshold = 'd_i - 3' }",
            &["bad.toml:5", "uphill"],
        ),
        (
            "tasks = 9\nprotocol = { name = 'Selfish', flow = '1' }",
            &["is taken"],
        ),
        (
            "tasks = 9\nprotocol = [{ name = 'p', flow = '1' }, { name = 'p', flow = '2' }]",
            &["two different protocols"],
        ),
        (
            "tasks = 9\nparameters = { Tau = 1 }",
            &["bad.toml:5:16", "already names"],
        ),
        (
            "tasks = 9\nparameters = { 'a-b' = 1 }",
            &["cannot stand in a formula"],
        ),
        ("tasks = 9\nparameters = { c = 1, C = 2 }", &["twice"]),
        (
            "tasks = 'c'\n[[sweep]]\nparameters = { c = 5 }\n[[sweep]]",
            &["bad.toml:4", "no value in one of the blocks"],
        ),
        (
            "tasks = 9\nspeeds = { formula = 'i' }",
            &["node 0 would have the speed 0"],
        ),
        (
            "tasks = 9\nspeeds = { formula = '1/(i - 2)^2' }",
            &["at node 2", "divides by zero"],
        ),
        (
            "tasks = 9\nspeeds = { formula = 'speed' }",
            &["unknown name `speed`"],
        ),
        ("start = { counts = '3 - i' }", &["-1 at node 4"]),
        ("tasks = 9\nstart = { shares = '0' }", &["all 0"]),
        (
            "tasks = 9\nstart = 'random'\nuntil = { psi0 = 'start_psi0/2' }",
            &["bad.toml:6", "drawn anew"],
        ),
        ("tasks = 9\nuntil = { discrepancy = -1 }", &["negative"]),
        ("tasks = 9\nbeta = 1.5", &["only for protocol"]),
        (
            "tasks = 9\nbeta = 2\nprotocol = 'diffusion-second-order'",
            &["between 0 and 2"],
        ),
        (
            "tasks = 9\n[[sweep]]\ngraph = 'erdos-renyi'",
            &["needs `p`"],
        ),
        (
            "tasks = 9\n[[sweep]]\ngraph = { family = 'erdos-renyi', p = 0.001 }",
            &["none of 1000", "raise `p`"],
        ),
    ] {
        assert_has(&lab.refusal(&format!("{RING}{keys}")), parts);
    }
}

#[test]
fn no_parameter_can_take_the_name_of_a_column() {
    let lab = Lab::new();
    lab.report(&format!("{RING}tasks = 9"));
    let files = ["runs", "summary", "bounds", "claims", "fits"]
        .map(|name| lab.read(&format!("out/{name}.csv")));
    let printed =
        ["exact e.toml --worst-start", "audit e.toml"].map(|command| lab.ok(command).stdout);
    let headers = files
        .iter()
        .chain(&printed)
        .flat_map(|table| table.lines().next().unwrap().split(','));
    for name in headers.collect::<std::collections::BTreeSet<_>>() {
        assert_has(
            &lab.refusal(&format!("{RING}tasks = 9\nparameters = {{ {name} = 1 }}")),
            &["already names"],
        );
    }
}
