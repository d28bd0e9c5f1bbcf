//! Network files as people and their programs save them.

use serde_json::Value;

use crate::lab::*;

fn lab_with_saved_networks() -> Lab {
    let lab = Lab::new();
    for file in std::fs::read_dir(project().join("crates/cli/tests/fixtures/saved-networks"))
        .unwrap()
        .flatten()
    {
        lab.write(
            file.file_name().to_str().unwrap(),
            std::fs::read(file.path()).unwrap(),
        );
    }
    lab
}

/// The right values come from networkx and NumPy.
#[test]
fn saved_networks_are_read_right_or_refused_with_the_key_that_settles_them() {
    let lab = lab_with_saved_networks();
    let questions = [
        ("a-counts-then-pairs.txt", "`skip = 1`", "--skip 1"),
        (
            "b-link-id-unknown-words.csv",
            "`columns = [2, 3]`",
            "--columns A,B",
        ),
        (
            "e-one-end.txt",
            "`format = \"adjacency-list\"`",
            "--format adjacency-list",
        ),
        (
            "k-two-pairs-of-ends.csv",
            "`columns = [2, 3]`",
            "--columns 2,3",
        ),
        (
            "k-nodes-then-edges.graph",
            "`format = \"edge-list\"`",
            "--format edge-list",
        ),
        (
            "k-size-line-removed.mtx",
            "`format = \"edge-list\"`",
            "--format edge-list",
        ),
    ];
    let other_kinds = [
        ("k-counts-then-switch-list.txt", "several sections"),
        ("k-hash-separated-plain.csv", "separator"),
        ("k-matpower.m", "MATPOWER"),
        ("k-oblong-matrix.txt", "two-mode"),
        ("k-r-missing-end.csv", "lacks one of its ends"),
        ("k-router-lines.txt", "list of nodes"),
        ("k-rutherford-boeing.rb", "Rutherford-Boeing"),
        ("k-scotch.grf", "Scotch"),
        ("k-square-two-mode.csv", "two-mode"),
        ("k-triangles.mesh", "mesh"),
        ("k-tsplib.hcp", "TSPLIB"),
        ("k-two-mode.csv", "two-mode"),
        ("k-weighted.lgl", "LGL"),
    ];
    let expected = rows(&lab.read("expected.csv"));
    assert_eq!(expected.len(), 78);
    for row in expected {
        let (file, mut command) = (&row["file"], format!("graph {} --json", row["file"]));
        if row["outcome"] == "refuse" {
            let cause = if file.contains("pointer") {
                "Git LFS pointer"
            } else {
                "HTML page"
            };
            assert_has(&lab.exits(2, &command).stderr, &[file, cause]);
            continue;
        } else if let Some((_, kind)) = other_kinds.iter().find(|other| other.0 == file) {
            assert_eq!(row["outcome"], "read-or-refuse");
            let refusal = lab.exits(2, &command).stderr;
            assert_has(&refusal, &[file, kind]);
            assert!(
                refusal.contains("networkx") || refusal.contains("remove"),
                "{refusal}"
            );
            assert!(
                !refusal.contains(" = "),
                "no key accounts for it: {refusal}"
            );
            continue;
        } else if let Some((_, key, flags)) = questions.iter().find(|question| question.0 == file) {
            assert_ne!(row["outcome"], "read");
            assert_has(&lab.exits(2, &command).stderr, &[file, key]);
            command += &format!(" {flags}");
        }
        let facts: Value = serde_json::from_str(&lab.ok(&command).stdout).unwrap();
        assert_eq!(
            [facts["nodes"].to_string(), facts["edges"].to_string()],
            [&*row["nodes"], &*row["edges"]],
            "{file}"
        );
        let difference =
            facts["lambda2"].as_f64().unwrap() - row["lambda2"].parse::<f64>().unwrap();
        assert!(difference.abs() < 1e-9, "λ₂ of {file}");
    }
}

#[test]
fn a_node_is_found_by_its_label() {
    let lab = lab_with_saved_networks();
    for file in ["i-yed-groups.graphml", "i-nested.gexf", "i-entities.gml"] {
        let experiment = format!("graph = {{ file = '{file}' }}\ntasks = 9\ntrials = 1\n");
        lab.run(
            &format!("{experiment}start = {{ node = 'Ämbrelt & Vale' }}"),
            "--fresh",
        );
        assert_eq!(rows(&lab.runs())[0]["start"], "one-node");
    }
}

#[test]
fn graph_and_plan_say_how_a_file_was_read() {
    let lab = lab_with_saved_networks();
    let reading = "edge list, from line 2, header on line 3, columns To and From";
    assert_has(
        &lab.ok("graph c-title-and-empty-rows.csv --skip 1 --header --columns to,1")
            .stdout,
        &[reading],
    );
    let graph =
        "{ file = 'c-title-and-empty-rows.csv', skip = 1, header = true, columns = ['to', 1] }";
    lab.write("e.toml", format!("graph = {graph}\ntasks = 9"));
    assert_has(&lab.ok("plan e.toml").stdout, &[reading]);
    assert_has(
        &lab.exits(2, "graph c-numbered-words.csv --columns Gene1,Gene3")
            .stderr,
        &["`Gene3`", "`Gene2`"],
    );
    assert_has(
        &lab.exits(2, "graph g-chains.dot --columns 1,2").stderr,
        &["means nothing for DOT"],
    );
}

#[test]
#[ignore = "needs third-party files: `just test-networks FOLDER`"]
fn published_networks_give_their_expected_rows() {
    let folder = std::path::PathBuf::from(std::env::var_os("NASHLAB_NETWORKS").unwrap());
    let expected = rows(&std::fs::read_to_string(folder.join("expected.csv")).unwrap());
    assert!(!expected.is_empty());
    for row in expected {
        let facts = |options: &str| -> Value {
            let output = Lab::new()
                .command(&format!("graph --json {options}"))
                .current_dir(&folder)
                .arg(&row["file"])
                .output();
            serde_json::from_str(&expect(0, output.unwrap()).stdout).unwrap()
        };
        let whole = facts("");
        let largest = facts("--largest-component");
        let same = ["max_degree", "min_degree", "diameter"].map(|key| (&largest[key], key));
        let renamed = [
            (&largest["nodes"], "lcc_nodes"),
            (&largest["edges"], "lcc_edges"),
        ];
        for (found, column) in ["nodes", "edges", "components"]
            .map(|key| (&whole[key], key))
            .into_iter()
            .chain(same)
            .chain(renamed)
        {
            assert_eq!(
                found.to_string(),
                row[column],
                "{column} of {}",
                row["file"]
            );
        }
        let ratio = largest["lambda2"].as_f64().unwrap() / row["lambda2"].parse::<f64>().unwrap();
        assert!((ratio - 1.0).abs() < 1e-7, "λ₂ of {}", row["file"]);
    }
}
