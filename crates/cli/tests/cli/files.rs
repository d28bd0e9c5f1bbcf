//! Users' own networks, speeds and weights.

use serde_json::Value;

use crate::lab::*;

const EXPERIMENT: &str = "# Größen\ngraph = { file = 'net.csv' }\nspeeds = { file = 'speeds.csv' }\nweights = { file = 'jobs.csv' }\nuntil = 'threshold'\ntrials = 3\n";
const NETWORK: &str = "source,target\nKöln,C#\nC#,Oslo\nOslo,Köln\nOslo,Rom\n";
const SPEEDS: &str = "node,speed\nRom,2.5\nKöln,1\nOslo,1.5\nC#,1\n";

fn lab_saved_by(save: impl Fn(&str, &str) -> Vec<u8>) -> Lab {
    let (lab, jobs) = (Lab::new(), format!("weight\n{}", "0.25\n1\n0.5\n".repeat(9)));
    for (name, text) in
        [("e.toml", EXPERIMENT), ("net.csv", NETWORK), ("speeds.csv", SPEEDS), ("jobs.csv", &jobs)]
    {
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
        move |name: &str, text: &str| if name == "e.toml" { text.into() } else { change(text).into_bytes() }
    };
    let clean = runs(&|_, text| text.into());
    assert_eq!(runs(&|_, text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into()), clean);
    assert_eq!(
        runs(&|_, text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()),
        clean
    );
    assert_eq!(runs(&|_, text| text.replace('\n', "\r").chars().map(|c| c as u8).collect()), clean);
    assert_eq!(runs(&tables(|text| text.replace(',', ";").replace('.', ","))), clean);
    assert_eq!(runs(&tables(|text| format!("Our data of March\n\n{}", text.replace('\n', "\n\n")))), clean);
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
    let loads =
        rows(&lab.ok(&format!("replay out --point {} --trial 2", rows(&lab.runs())[0]["point"])).stdout);
    let mut speeds: Vec<_> = loads.iter().map(|row| format!("{} {}", row["name"], row["speed"])).collect();
    speeds.sort();
    assert_eq!(speeds, ["C# 1.0", "Köln 1.0", "Oslo 1.5", "Rom 2.5"]);
    assert_eq!(loads.iter().map(|row| row["weight"].parse::<f64>().unwrap()).sum::<f64>(), 15.75);
    for (speeds, parts) in [
        (SPEEDS.replace("Rom,2.5\n", ""), ["speeds.csv", "no speed is given for node `Rom`"]),
        (SPEEDS.replace("Oslo", "Osloo"), ["speeds.csv:4", "no node `Osloo`"]),
        (format!("{SPEEDS}Rom,3\n"), ["speeds.csv:6", "already has a speed"]),
        (SPEEDS.replace("2.5", "0"), ["speeds.csv:2", "not greater than 0"]),
        ("1\n2\n".to_owned(), ["speeds.csv", "2 speeds do not suit 4 nodes"]),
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
    assert_has(&lab.exits(2, "run e.toml").stderr, &["3, 2 nodes", "component = \"largest\""]);
    lab.run(
        "graph = { file = 'two.txt', component = 'largest' }\ntasks = 9\nspeeds = { file = 'speeds.txt' }",
        "",
    );
    let row = &rows(&lab.runs())[0];
    assert_eq!([&row["n"], &row["lambda2"], &row["s_max"]], ["3", "1.0", "2.0"]);
}
