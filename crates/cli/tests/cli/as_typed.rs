//! Values and tables as people type and save them.

use crate::lab::*;

const RING: &str = "graph = 'ring'\ntrials = 1\n";

fn lab_with_saved_tables() -> Lab {
    let lab = Lab::new();
    for name in ["runtimes.csv", "jobs.swf", "machines.csv"] {
        let path = project()
            .join("crates/cli/tests/fixtures/saved-tables")
            .join(name);
        lab.write(name, std::fs::read(path).unwrap());
    }
    lab
}

#[test]
fn numbers_with_commas_are_refused_with_the_list_that_was_meant() {
    let cases = [
        ("n = '16,32'\ntasks = 9", "n = [16, 32]"),
        ("n = '16, 32, 64'\ntasks = 9", "n = [16, 32, 64]"),
        ("n = 4\ntasks = '100,1000'", "tasks = [100, 1000]"),
        ("n = 4\ntasks = '1,000'", "or 1000 for one number"),
        (
            "n = 4\ntasks = 9\nspeeds = { cycle = '1,2' }",
            "cycle = [1, 2]",
        ),
        (
            "n = 4\ntasks = 9\nuntil = { round = '5,10' }",
            "round = [5, 10]",
        ),
        ("n = 4\ntasks = 9\nalpha = '4,8,16'", "alpha = [4, 8, 16]"),
        (
            "tasks = 9\n[[sweep]]\ngraph = { family = 'torus', sides = '4,8' }",
            "sides = [4, 8]",
        ),
    ];
    for (keys, list) in cases {
        assert_has(&Lab::new().refusal(&format!("{RING}{keys}")), &[list]);
    }
}

#[test]
fn a_comma_that_can_be_a_decimal_one_is_read_so_with_a_warning() {
    let lab = Lab::new();
    let said = lab.run(&format!("{RING}n = 4\ntasks = 9\nalpha = '4,8'"), "");
    assert_has(&said.stderr, &["warning", "`alpha`", "4.8", "[4, 8]"]);
    assert_eq!(lab.column("runs.csv", "alpha"), ["4.8"]);
}

#[test]
fn hints_fit_the_mistake() {
    let refusal = |keys: &str| Lab::new().refusal(&format!("{RING}n = 4\n{keys}"));
    assert!(!refusal("failure = 1").contains("did you mean"));
    assert!(!Lab::new().refusal("graph = 'ring.'").contains("file ="));
    assert_has(&refusal("taks = 1"), &["did you mean `tasks`?"]);
    assert_has(&refusal("tasks = \"n \\log n\""), &["n*ln(n)"]);
    assert_has(&refusal("tasks = 'n \\log n'"), &["n*ln(n)"]);
    assert_has(
        &refusal("speeds = 'worst'"),
        &["equal", "{ cycle", "{ file"],
    );
}

#[test]
fn job_lists_are_read_with_column_and_normalize() {
    let cases = [
        (
            "file = 'runtimes.csv'",
            "normalize = true",
            "4",
            4027.0 / 3600.0,
        ),
        (
            "file = 'jobs.swf'",
            "column = 4, normalize = true",
            "3",
            1.35,
        ),
    ];
    for (file, keys, tasks, weight) in cases {
        let lab = lab_with_saved_tables();
        let said = lab.run(&format!("{RING}n = 4\nweights = {{ {file}, {keys} }}"), "");
        assert_eq!(lab.column("runs.csv", "tasks"), [tasks]);
        assert_eq!(
            lab.column("runs.csv", "total_weight")[0].parse(),
            Ok(weight)
        );
        assert_eq!(
            said.stderr.contains("left out 1 row of 0 or less"),
            tasks == "4"
        );
        let key = keys.split(' ').next().unwrap();
        assert_has(
            &lab.refusal(&format!("{RING}n = 4\nweights = {{ {file} }}")),
            &[&format!("add `{key} = ")],
        );
    }
}

#[test]
fn a_machine_table_gives_its_speeds_in_the_order_of_its_rows() {
    let lab = lab_with_saved_tables();
    let with = |speeds: &str| {
        format!("{RING}n = 4\ntasks = 800\nprotocol = 'diffusion-rounded'\nspeeds = {{ {speeds} }}")
    };
    let expected = &rows(&runs_of(&with("cycle = [1, 2, 1, 4]")))[0]["state"];
    for column in ["'cpu_milli'", "'CPU milli'", "2"] {
        let said = lab.run(
            &with(&format!("file = 'machines.csv', column = {column}")),
            "",
        );
        assert_has(&said.stderr, &["in order"]);
        assert_eq!(&lab.column("runs.csv", "state")[0], expected);
    }
    assert_has(
        &lab.refusal(&with("file = 'machines.csv'")),
        &["add `column = "],
    );
    for column in ["'cpu'", "0", "1", "9"] {
        assert_has(
            &lab.refusal(&with(&format!("file = 'machines.csv', column = {column}"))),
            &["no column", "`cpu_milli`"],
        );
    }
}

#[test]
fn two_names_for_the_same_formulas_get_a_note() {
    let protocols = "protocol = [{ name = 'a', flow = 'gap/8' }, { name = 'b', flow = 'gap / 8' }]";
    let said = Lab::new().run(&format!("{SMALL}{protocols}"), "");
    assert_has(&said.stderr, &["protocol `b` means the same as `a`"]);
}

#[test]
fn renaming_a_parameter_simulates_nothing() {
    let lab = Lab::new();
    let with = |name: &str| {
        format!(
            "{SMALL}parameters = {{ {name} = [4, 8] }}\nalpha = '{name}'\nuntil = ['nash', {{ round = 3 }}]"
        )
    };
    lab.run(&with("c"), "");
    assert_has(
        &lab.run(&with("k"), "").stdout,
        &["0 trials simulated and 48 reused"],
    );
    assert_eq!(lab.runs(), runs_of(&with("k")));
}

#[test]
fn an_audit_that_can_evaluate_nothing_fails() {
    let lab = Lab::new();
    lab.write("e.toml", "graph = 'complete'\nn = 10000\ntasks = 9");
    assert_has(&lab.exits(2, "audit e.toml").stderr, &["no lemma", "limit"]);
}

#[test]
fn negative_loads_are_drawn() {
    let lab = Lab::new();
    lab.report("graph = 'mesh'\nn = 64\ntasks = 6400\nprotocol = 'diffusion-second-order'\ntrace = true\ntrials = 1");
    assert!(
        lab.column("snapshots.csv", "load")
            .iter()
            .any(|load| load.starts_with('-'))
    );
    assert!(
        lab.list("out/figures")
            .iter()
            .any(|name| name.starts_with("loads"))
    );
}
