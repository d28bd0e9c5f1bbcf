//! Users' own networks, speeds and weights.

use serde_json::Value;

use crate::lab::*;

const EXPERIMENT: &str = "# Größen\ngraph = { file = 'net.csv' }\nspeeds = { file = 'speeds.csv' }\nweights = { file = 'jobs.csv' }\nuntil = 'threshold'\ntrials = 3\n";
const NETWORK: &str = "source,target\nKöln,C#\nC#,Oslo\nOslo,Köln\nOslo,Rom\n";
const SPEEDS: &str = "node,speed\nRom,2.5\nKöln,1\nOslo,1.5\nC#,1\n";

fn lab_saved_by(save: impl Fn(&str, &str) -> Vec<u8>) -> Lab {
    let lab = Lab::new();
    let jobs = format!("weight\n{}", "0.25\n1\n0.5\n".repeat(9));
    for (name, text) in [
        ("e.toml", EXPERIMENT),
        ("net.csv", NETWORK),
        ("speeds.csv", SPEEDS),
        ("jobs.csv", &jobs),
    ] {
        lab.write(name, save(name, text));
    }
    lab
}

#[test]
fn files_read_alike_however_they_were_saved() {
    let runs = |save: &dyn Fn(&str, &str) -> Vec<u8>| {
        let lab = lab_saved_by(save);
        lab.ok("run e.toml --out out --no-report");
        lab.runs()
    };
    let tables = |change: fn(&str) -> String| {
        move |name: &str, text: &str| {
            if name == "e.toml" {
                text.into()
            } else {
                change(text).into_bytes()
            }
        }
    };
    let clean = runs(&|_, text| text.into());
    assert_eq!(
        runs(&|_, text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into()),
        clean
    );
    assert_eq!(
        runs(&|_, text| format!("\u{feff}{text}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect()),
        clean
    );
    assert_eq!(
        runs(&|_, text| text.replace('\n', "\r").chars().map(|c| c as u8).collect()),
        clean
    );
    assert_eq!(
        runs(&tables(|text| text.replace(',', ";").replace('.', ","))),
        clean
    );
    assert_eq!(
        runs(&tables(|text| format!(
            "Our data of March\n\n{}",
            text.replace('\n', "\n\n")
        ))),
        clean
    );
    assert_eq!(
        runs(&tables(|text| if text == SPEEDS {
            text.to_uppercase()
        } else {
            text.replace("source", "Source")
        })),
        clean
    );
}

#[test]
fn speeds_go_to_the_nodes_that_they_name() {
    let lab = lab_saved_by(|_, text| text.into());
    lab.ok("run e.toml --out out --no-report");
    let loads = rows(
        &lab.ok(&format!(
            "replay out --point {} --trial 2",
            rows(&lab.runs())[0]["point"]
        ))
        .stdout,
    );
    let mut speeds: Vec<_> = loads
        .iter()
        .map(|row| format!("{} {}", row["name"], row["speed"]))
        .collect();
    speeds.sort();
    assert_eq!(speeds, ["C# 1.0", "Köln 1.0", "Oslo 1.5", "Rom 2.5"]);
    assert_eq!(
        loads
            .iter()
            .map(|row| row["weight"].parse::<f64>().unwrap())
            .sum::<f64>(),
        15.75
    );
    for (speeds, parts) in [
        (
            SPEEDS.replace("Rom,2.5\n", ""),
            ["speeds.csv", "no speed is given for node `Rom`"],
        ),
        (
            SPEEDS.replace("Oslo", "Osloo"),
            ["speeds.csv:4", "no node `Osloo`"],
        ),
        (
            format!("{SPEEDS}Rom,3\n"),
            ["speeds.csv:6", "already has a speed"],
        ),
        (
            SPEEDS.replace("2.5", "0"),
            ["speeds.csv:2", "not greater than 0"],
        ),
        (
            "1\n2\n".to_owned(),
            ["speeds.csv", "2 speeds do not suit 4 nodes"],
        ),
    ] {
        lab.write("speeds.csv", speeds);
        assert_has(&lab.exits(2, "plan e.toml").stderr, &parts);
    }
}

#[test]
fn a_disconnected_graph_is_described_and_runs_only_in_part() {
    let lab = Lab::new();
    lab.write("two.txt", "1 2\n2 3\n3 3\n2 1\n8 9\n");
    lab.write("speeds.txt", "9 5\n8 5\n3 2\n2 1\n1 1\n");
    let said = lab.ok("graph two.txt --json");
    let facts: Value = serde_json::from_str(&said.stdout).unwrap();
    assert_eq!(
        (&facts["nodes"], &facts["components"], &facts["diameter"]),
        (&5.into(), &2.into(), &Value::Null)
    );
    assert_has(&said.stderr, &["1 self-loop", "1 repeated"]);
    lab.write("e.toml", "graph = { file = 'two.txt' }\ntasks = 9");
    assert_has(
        &lab.exits(2, "run e.toml").stderr,
        &["3, 2 nodes", "component = \"largest\""],
    );
    lab.run(
        "graph = { file = 'two.txt', component = 'largest' }\ntasks = 9\nspeeds = { file = 'speeds.txt' }",
        "",
    );
    let row = &rows(&lab.runs())[0];
    assert_eq!(
        [&row["n"], &row["lambda2"], &row["s_max"]],
        ["3", "1.0", "2.0"]
    );
}

#[test]
fn doubles_printed_in_full_mean_what_was_typed() {
    let lab = Lab::new();
    let runs = |speeds: &str, weights: &str| {
        lab.write("s.txt", speeds);
        lab.write("w.txt", weights.repeat(10));
        lab.run("graph = 'path'\nn = 2\nspeeds = { file = 's.txt' }\nweights = { file = 'w.txt' }\nuntil = 'threshold'", "--fresh");
        lab.runs()
    };
    let saved = runs(
        "1.000000000000000000e+00\n1.100000000000000089e+00\n",
        "1.000000000000000021e-02\n1.000000000000000000e+00\n",
    );
    assert_eq!(saved, runs("1\n1.1\n", "0.01\n1\n"));
}

#[test]
fn random_doubles_are_rounded_only_where_they_pass_a_limit() {
    let lab = Lab::new();
    let doubles = |count: u32, scale: f64| -> String {
        (1..=count)
            .map(|index| {
                format!(
                    "{:.18e}\n",
                    scale * (f64::from(index) * 0.618_033_988_749_894_9).fract()
                )
            })
            .collect()
    };
    lab.write("s.txt", doubles(8, 3.0));
    lab.write("w.txt", doubles(3000, 1.0));
    lab.write("few.txt", doubles(200, 1.0));
    let base =
        "graph = 'ring'\nn = 8\ntrials = 2\nspeeds = { file = 's.txt' }\nuntil = 'approx-nash'\n";
    assert_eq!(lab.run(&format!("{base}tasks = 100"), "").stderr, "");
    for rest in [
        "weights = { file = 'w.txt' }",
        "weights = { file = 'few.txt' }\nepsilon = 0.123456",
    ] {
        assert_has(
            &lab.run(&format!("{base}{rest}"), "--fresh").stderr,
            &["rounded to multiples of 10^-9"],
        );
        lab.ok("verify out --all");
    }
    let exact: f64 = doubles(200, 1.0)
        .lines()
        .map(|line| line.parse::<f64>().unwrap())
        .sum();
    assert!((rows(&lab.runs())[0]["total_weight"].parse::<f64>().unwrap() - exact).abs() < 1e-7);
}

#[test]
fn a_total_is_no_task() {
    let lab = Lab::new();
    let experiment = "graph = 'path'\nn = 2\nweights = { file = 'w.csv' }\ntrials = 1";
    for last in [
        "Total,0.6",
        "GRAND TOTAL:,0.60",
        "Yhteensä,0.6",
        ",0.6",
        "Mean,0.2",
    ] {
        lab.write(
            "w.csv",
            format!("job,weight\nj1,0.1\nj2,0.2\nj3,0.3\n{last}\n"),
        );
        assert_has(&lab.run(experiment, "").stderr, &["skipped line 5"]);
        assert_eq!(rows(&lab.runs())[0]["tasks"], "3");
    }
    lab.write("w.csv", "job,weight\na,0.1\nb,0.2\nTotal,0.9\n");
    assert_has(
        &lab.exits(2, "plan e.toml").stderr,
        &["w.csv:4", "a task or a total"],
    );
    lab.write("w.csv", "job,weight\na,0.1\nb,0.2\nc,0.3\n");
    lab.run(experiment, "--fresh");
    assert_eq!(rows(&lab.runs())[0]["tasks"], "3");
}

#[cfg(unix)]
#[test]
fn a_tilde_is_the_home_folder_and_a_backslash_gets_a_hint() {
    let lab = Lab::new();
    lab.write("home/net.csv", NETWORK);
    lab.write("e.toml", "graph = { file = '~/net.csv' }\ntasks = 9");
    expect(
        0,
        lab.command("run e.toml --out=~/out --no-report")
            .env("HOME", lab.path("home"))
            .output()
            .unwrap(),
    );
    lab.ok("verify home/out");
    for (path, hint) in [
        ("data\\net.csv", "\"data/net.csv\""),
        ("data\\x.csv", "forward slashes"),
    ] {
        lab.write(
            "e.toml",
            format!("graph = {{ file = \"{path}\" }}\ntasks = 9"),
        );
        assert_has(&lab.exits(2, "plan e.toml").stderr, &["backslash", hint]);
    }
}

#[test]
fn values_and_files_that_differ_look_different() {
    let lab = Lab::new();
    lab.write("a/net.txt", "1 2\n2 3\n");
    lab.write("b/net.txt", "1 2\n1 3\n");
    let graphs = "graph = [{ file = 'a/net.txt' }, { file = 'b/net.txt' }]\ntasks = 30\ntrials = 3";
    lab.write(
        "e.toml",
        format!(
            "{graphs}\nalpha = [4.001, 4.002]\nuntil = 'approx-nash'\nepsilon = ['1/3', 0.33333]"
        ),
    );
    let terminal = lab.ok("run e.toml --out out").stdout;
    for text in [
        terminal,
        lab.read("out/report.html"),
        lab.read("out/tables/summary.tex"),
    ] {
        assert_has(
            &text,
            &[
                "4.001",
                "4.002",
                "0.333333",
                "0.33333",
                "a/net.txt",
                "b/net.txt",
            ],
        );
    }
    lab.ok("verify out");
}

#[test]
fn the_total_weight_is_what_the_final_state_holds() {
    let lab = Lab::new();
    let protocols =
        "'selfish', 'diffusion-rounded', 'diffusion-randomized', 'diffusion-continuous'";
    let blocks = format!(
        "[[sweep]]\nprotocol = [{protocols}]\n[[sweep]]\nweights = {{ values = [0.5, 1] }}\nkernel = ['auto', 'per-task']"
    );
    lab.run(
        &format!(
            "graph = ['ring', 'complete']\nn = 32\ntasks = 1000\ntrials = 3\nuntil = 'threshold'\n{blocks}"
        ),
        "",
    );
    for row in rows(&lab.runs()) {
        assert_eq!(
            row["total_weight"],
            if row["weights"] == "unit" {
                "1000.0"
            } else {
                "750.0"
            }
        );
    }
}
