//! Result folders that spreadsheets, git and earlier releases have had their way with.

use std::fs::{self, File};

use crate::lab::*;

/// `runs.csv` with a column in front and one behind, its rows reversed, as a German spreadsheet saves it.
fn as_spreadsheet(runs: &str) -> String {
    let (header, rows) = runs.split_once('\n').unwrap();
    let cell = |cell: &str| cell.strip_suffix(".0").unwrap_or(cell).replace('.', ",");
    let row = |row: &str| {
        format!(
            "x;{};\"a; b\"\r\n",
            row.split(',').map(cell).collect::<Vec<_>>().join(";")
        )
    };
    format!(
        "\u{feff}mine;{};remark\r\n{}",
        header.replace(',', ";"),
        rows.lines().rev().map(row).collect::<String>()
    )
}

#[test]
fn columns_are_read_by_name_and_an_edited_table_is_never_lost() {
    let lab = Lab::new();
    lab.run(SMALL, "");
    let edited = as_spreadsheet(&lab.runs());
    lab.write("out/runs.csv", &edited);
    assert_has(&lab.ok("verify out --all").stderr, &["runs.csv was edited"]);
    assert_has(
        &lab.run(SMALL, "").stdout,
        &["0 trials simulated and 12 reused"],
    );
    lab.write("e.toml", SMALL.replace("[4, 8]", "4"));
    assert_has(
        &lab.exits(2, "run e.toml --out out").stderr,
        &["6 finished trials", "--prune"],
    );
    assert_eq!(lab.runs(), edited);

    let said = lab.run(&SMALL.replace("= 6", "= 7"), "");
    assert_has(&said.stdout, &["2 trials simulated and 12 reused"]);
    let copy = format!("out/kept/{}", lab.list("out/kept")[0]);
    assert_has(&said.stderr, &[&copy]);
    assert_eq!(lab.read(&copy), edited);
}

#[test]
fn trials_that_cannot_be_parsed_are_still_guarded() {
    let edits = [SMALL.replace("[4, 8]", "4"), SMALL.replace("= 6", "= 5")];
    for (edit, also_lost) in edits
        .iter()
        .flat_map(|edit| [None, Some("index.json"), Some("manifest.json")].map(|file| (edit, file)))
    {
        let lab = Lab::new();
        lab.run(SMALL, "");
        let garbled = lab.runs().replace(',', "|");
        lab.write("out/runs.csv", &garbled);
        also_lost
            .iter()
            .for_each(|file| fs::remove_file(lab.path("out").join(file)).unwrap());
        lab.write("e.toml", edit);
        assert_has(
            &lab.exits(2, "run e.toml --out out").stderr,
            &["damaged or edited", "--prune"],
        );
        assert_eq!(lab.runs(), garbled);
        assert_has(&lab.run(SMALL, "").stderr, &["is kept as"]);
        assert_eq!(
            lab.read(&format!("out/kept/{}", lab.list("out/kept")[0])),
            garbled
        );
    }
}

#[test]
fn a_folder_with_other_line_ends_reads_like_the_clean_one() {
    let lab = Lab::new();
    lab.write("net.txt", "1 2\n2 3\n");
    lab.write(
        "e.toml",
        "graph = { file = 'net.txt' }\ntasks = 30\ntrials = 4\ntrace = true\n",
    );
    lab.ok("run e.toml --out out");
    let summary = lab.read("out/summary.csv");
    for folder in [".", "out", "out/inputs", "out/figures", "out/tables"] {
        for name in lab
            .list(folder)
            .iter()
            .map(|name| format!("{folder}/{name}"))
        {
            fs::read_to_string(lab.path(&name))
                .iter()
                .for_each(|text| lab.write(&name, text.replace('\n', "\r\n")));
        }
    }
    let manifest = lab.read("out/manifest.json");
    assert_eq!(lab.ok("verify out --all").stderr, "");
    lab.ok("archive out --out a.zip");
    lab.ok("verify a.zip");
    let said = lab.ok("run e.toml --out out");
    assert_has(&said.stdout, &["0 trials simulated and 4 reused"]);
    assert_eq!(
        (
            said.stderr,
            lab.read("out/manifest.json"),
            lab.read("out/summary.csv")
        ),
        (String::new(), manifest, summary)
    );
    assert_has(
        &lab.ok("run e.toml --out out --fresh --no-report").stdout,
        &["equals the stored one"],
    );
}

#[test]
fn what_a_killed_report_has_left_is_removed() {
    let lab = Lab::new();
    lab.write("e.toml", SMALL);
    lab.ok("run e.toml --no-report");
    let leftovers = ["results", "results/e", "results/e/figures"]
        .map(|folder| format!("{folder}/.nashlab-0123456789.tmp"));
    leftovers
        .iter()
        .for_each(|name| lab.write(name, "half a figure"));
    lab.ok("report results");
    assert!(leftovers.iter().all(|name| !lab.path(name).exists()));
}

/// Release 1 wrote the fixture. It took a line of counts for an edge, and a row `Total` for a task.
#[test]
fn a_folder_whose_input_was_misread_opens_and_is_not_overwritten() {
    let lab = Lab::new();
    let fixture =
        File::open(project().join("crates/cli/tests/fixtures/misread-by-release-1.zip")).unwrap();
    zip::ZipArchive::new(fixture)
        .unwrap()
        .extract(lab.path(""))
        .unwrap();
    for (folder, file) in [
        ("gset", "gset.txt"),
        ("pairs", "pairs.txt"),
        ("total", "jobs.csv"),
    ] {
        let stored = lab.read(&format!("{folder}/runs.csv"));
        lab.ok(&format!("report {folder}"));
        let explanation = format!("{file} has not changed, but is now read differently");
        assert_has(
            &lab.exits(1, &format!("verify {folder}")).stderr,
            &[&explanation],
        );
        assert_has(
            &lab.exits(2, &format!("run {folder}/experiment.toml"))
                .stderr,
            &[&explanation],
        );
        assert_eq!(lab.read(&format!("{folder}/runs.csv")), stored);
    }
}
