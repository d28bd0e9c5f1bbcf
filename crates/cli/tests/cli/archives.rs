//! `verify`, `replay` and `archive`.

use std::fs::{self, File};
use std::io::Write;

use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use crate::lab::*;

fn unzip(lab: &Lab, archive: impl AsRef<std::path::Path>) {
    ZipArchive::new(File::open(archive).unwrap())
        .unwrap()
        .extract(lab.path("unzipped"))
        .unwrap();
}

/// If this fails, users' archives no longer open or replay. Never make the fixture again.
#[test]
fn the_archive_of_format_1_and_stream_1_replays() {
    let lab = Lab::new();
    let fixture = project().join("crates/cli/tests/fixtures/format-1.zip");
    expect(
        0,
        lab.command("verify --all").arg(&fixture).output().unwrap(),
    );
    unzip(&lab, fixture);
    let stored = lab.read("unzipped/fixture/runs.csv");
    assert_has(
        &lab.ok("run unzipped/fixture/experiment.toml --no-report")
            .stdout,
        &[" 0 trials simulated"],
    );
    lab.ok("run unzipped/fixture/experiment.toml --out again --no-report");
    let [reused, again] =
        ["unzipped/fixture", "again"].map(|folder| rows(&lab.read(&format!("{folder}/runs.csv"))));
    assert_eq!([reused.len(), again.len()], [rows(&stored).len(); 2]);
    for ((old, reused), again) in rows(&stored).iter().zip(reused).zip(again) {
        assert!(
            old.iter()
                .all(|(column, cell)| reused[column] == *cell && again[column] == *cell)
        );
        assert!(reused["discrepancy"].is_empty() && !again["discrepancy"].is_empty());
    }
    lab.ok("verify --all unzipped/fixture");
    unzip(
        &lab,
        project().join("crates/cli/tests/fixtures/format-1.zip"),
    );
    assert_has(
        &lab.ok("run unzipped/fixture/experiment.toml --no-report --fresh")
            .stdout,
        &["equals the stored one"],
    );
}

#[test]
fn an_edited_row_is_caught_even_with_its_checksums_adjusted() {
    let lab = Lab::new();
    lab.run(SMALL, "");
    let old = lab.runs();
    let row = &rows(&lab.runs())[1];
    let new = old.replace(
        &format!(",1,reached,{},{},", row["rounds"], row["moves"]),
        &format!(",1,reached,1,{},", row["moves"]),
    );
    let of_point = |runs: &str| {
        let lines: String = runs
            .split_inclusive('\n')
            .filter(|line| line.starts_with(&row["point"]))
            .collect();
        sha256(format!("stream 1\n{}", lines.replace(",,\n", "\n")).as_bytes())[..32].to_owned()
    };
    let old_index = lab.read("out/index.json");
    let new_index = old_index.replace(&of_point(&old), &of_point(&new));
    let adjust = |manifest: String, (old, new): (&String, &String)| {
        manifest.replace(&sha256(old.as_bytes()), &sha256(new.as_bytes()))
    };
    lab.write(
        "out/manifest.json",
        [(&old, &new), (&old_index, &new_index)]
            .into_iter()
            .fold(lab.read("out/manifest.json"), adjust),
    );
    lab.write("out/runs.csv", &new);
    lab.write("out/index.json", &new_index);
    let place = format!("point {}, trial 1: runs.csv has rounds = 1", row["point"]);
    assert_has(
        &lab.exits(1, "verify out --all").stderr,
        &["1 fault", &place],
    );
    assert_has(
        &lab.exits(1, &format!("replay out --point {} --trial 1", row["point"]))
            .stderr,
        &[&place],
    );
    assert_has(
        &lab.exits(2, &format!("replay out --point {} --trial 6", row["point"]))
            .stderr,
        &["use 0 to 5"],
    );
}

#[test]
fn an_archive_is_deterministic_and_stands_alone() {
    let lab = Lab::new();
    lab.write("data/net.txt", "1 2\n2 3\n");
    lab.write("in/e.toml", "title = 'A \"b\": c'\nauthors = ['The nashlab contributors']\nlicense = 'CC0-1.0'\ngraph = { file = '../data/net.txt' }\ntasks = 30\ntrials = 4");
    lab.ok("run in/e.toml --out out");
    lab.ok("archive out --out a.zip");
    lab.ok("run in/e.toml --out out");
    lab.write("out/notes.txt", "private");
    lab.ok("archive ./out/ --out b.zip");
    assert!(lab.bytes("a.zip") == lab.bytes("b.zip"));
    lab.exits(2, "archive out --out in/e.toml");
    ["data", "in", "out"]
        .iter()
        .for_each(|name| fs::remove_dir_all(lab.path(name)).unwrap());
    assert_has(&lab.ok("verify a.zip --all").stdout, &["4 of 4 trials"]);

    unzip(&lab, lab.path("a.zip"));
    assert_eq!(
        lab.list("unzipped"),
        [
            "CITATION.cff",
            "README.md",
            "SHA256SUMS",
            "out",
            "ro-crate-metadata.json"
        ]
    );
    assert_has(
        &lab.read("unzipped/CITATION.cff"),
        &["title: \"A \\\"b\\\": c\"", "license: \"CC0-1.0\""],
    );
    let metadata: serde_json::Value =
        serde_json::from_str(&lab.read("unzipped/ro-crate-metadata.json")).unwrap();
    let parts = metadata["@graph"][1]["hasPart"].as_array().unwrap();
    assert!(
        parts.len() > 10
            && parts.iter().all(|part| lab
                .path("unzipped")
                .join(part["@id"].as_str().unwrap())
                .is_file())
    );
    assert!(
        lab.path("unzipped/out/report.html").exists()
            && !lab.path("unzipped/out/notes.txt").exists()
    );
    lab.write("unzipped/out/summary.csv", "edited");
    assert_has(
        &lab.exits(1, "verify unzipped/out").stderr,
        &["summary.csv does not match"],
    );
}

#[test]
fn an_archive_cannot_leave_its_folder_or_expand_without_limit() {
    let lab = Lab::new();
    let refusal = |fill: &dyn Fn(&mut ZipWriter<File>, SimpleFileOptions)| {
        let mut zip = ZipWriter::new(File::create(lab.path("bad.zip")).unwrap());
        fill(&mut zip, SimpleFileOptions::default());
        zip.finish().unwrap();
        fs::create_dir_all(lab.path("tmp")).unwrap();
        let said = expect(
            2,
            lab.command("verify bad.zip")
                .env("TMPDIR", lab.path("tmp"))
                .output()
                .unwrap(),
        );
        assert_eq!((lab.list("").len(), lab.list("tmp").len()), (2, 0));
        said.stderr
    };
    for name in [
        "../outside",
        "a/../../outside",
        lab.path("outside").to_str().unwrap(),
        "..\\outside",
    ] {
        assert_has(
            &refusal(&|zip, options| zip.start_file(name, options).unwrap()),
            &["leaves"],
        );
    }
    assert_has(
        &refusal(&|zip, options| zip.add_symlink("link", "..", options).unwrap()),
        &["link"],
    );
    let bomb = |zip: &mut ZipWriter<File>, options| {
        zip.start_file("zeros", options).unwrap();
        zip.write_all(&vec![0; 80 << 20]).unwrap();
    };
    assert_has(&refusal(&bomb), &["limit"]);
    lab.write("bad.zip", &lab.bytes("bad.zip")[..500]);
    assert_has(&lab.exits(2, "verify bad.zip").stderr, &["no whole zip"]);
}

#[test]
fn verify_reads_no_input_from_outside_the_folder() {
    let lab = Lab::new();
    lab.write("net.txt", "1 2\n2 3\n");
    lab.run(
        &format!("graph = {{ file = {:?} }}\ntasks = 9", lab.path("net.txt")),
        "",
    );
    lab.ok("verify out");
    fs::remove_dir_all(lab.path("out/inputs")).unwrap();
    assert_has(
        &lab.exits(1, "verify out").stderr,
        &["net.txt is missing", "cannot read"],
    );
}

#[test]
fn a_deposit_says_how_to_rebuild_it_and_holds_the_audit_and_the_source() {
    let lab = Lab::new();
    lab.write("e.toml", SMALL);
    lab.ok("run e.toml --no-report");
    lab.write("results/audit.csv", lab.ok("audit e.toml").stdout);
    lab.ok("report results");
    lab.write("nashlab-source/Cargo.lock", "");
    let tar = std::process::Command::new("tar")
        .args(["czf", "source.tgz", "nashlab-source"])
        .current_dir(lab.path(""))
        .output();
    expect(0, tar.unwrap());
    assert_has(
        &lab.exits(2, "archive results --source e.toml --out a.zip")
            .stderr,
        &["e.toml", "git archive"],
    );
    lab.ok("archive results --source source.tgz --out a.zip");
    lab.ok("verify a.zip");

    let reader = Lab::new();
    unzip(&reader, lab.path("a.zip"));
    let manifest: serde_json::Value =
        serde_json::from_str(&lab.read("results/e/manifest.json")).unwrap();
    let commit = manifest["git_commit"].as_str().unwrap_or("not recorded");
    assert_has(
        &reader.read("unzipped/README.md"),
        &[
            env!("CARGO_PKG_VERSION"),
            commit,
            "1109.6925",
            "tar xzf nashlab-source.tar.gz",
            "colClasses",
        ],
    );
    assert_eq!(
        reader.bytes("unzipped/nashlab-source.tar.gz"),
        lab.bytes("source.tgz")
    );
    assert_eq!(
        reader.read("unzipped/audit.csv"),
        lab.read("results/audit.csv")
    );
}

#[test]
fn the_citation_file_names_only_licences_of_spdx() {
    for (license, line) in [
        ("CC-BY-4.0", "license: \"CC-BY-4.0\""),
        ("MIT OR Apache-2.0", "license: [\"Apache-2.0\",\"MIT\"]"),
        ("proprietary", "as follows. Licence: proprietary\""),
        ("CC-BY", "as follows. Licence: CC-BY\""),
        (
            "CDLA-Permissive-2.0",
            "as follows. Licence: CDLA-Permissive-2.0\"",
        ),
        ("MIT+", "as follows. Licence: MIT+\""),
    ] {
        let lab = Lab::new();
        lab.run(
            &format!("authors = ['The nashlab contributors', 'the  nashlab contributors ']\nlicense = '{license}'\n{SMALL}"),
            "",
        );
        lab.ok("archive out --out a.zip");
        unzip(&lab, lab.path("a.zip"));
        let citation = lab.read("unzipped/CITATION.cff");
        assert_has(&citation, &[line]);
        assert_eq!(citation.matches("contributors").count(), 1);
        assert_eq!(citation.contains("\nlicense:"), line.starts_with("license"));
    }
}

/// The archive `name`, replayed and unzipped, with the report of its folder `fixture`.
fn replayed(name: &str) -> Lab {
    let lab = Lab::new();
    let fixture = project().join("crates/cli/tests/fixtures").join(name);
    expect(
        0,
        lab.command("verify --all").arg(&fixture).output().unwrap(),
    );
    unzip(&lab, fixture);
    lab.ok("report unzipped/fixture");
    lab
}

fn assert_reused_and_reproduced(lab: &Lab) {
    let run = |options: &str| {
        lab.ok(&format!(
            "run unzipped/fixture/experiment.toml --no-report {options}"
        ))
        .stdout
    };
    assert_has(&run(""), &[" 0 trials simulated"]);
    assert_has(&run("--fresh"), &["equals the stored one"]);
}

/// If this fails, users' archives no longer open or replay. Never make the fixture again.
#[test]
fn the_archive_of_format_2_and_stream_2_replays() {
    let lab = replayed("format-2.zip");
    assert_has(&lab.read("unzipped/fixture/bounds.csv"), &["conjecture"]);
    assert_reused_and_reproduced(&lab);
}

/// It has measures, schedules, arrivals, trials by precision and a search. Never make it again.
#[test]
fn the_archive_of_format_3_replays() {
    let lab = replayed("format-3.zip");
    let summary = lab.read("unzipped/fixture/summary.csv");
    assert_has(&summary, &["mean_average_steepest", "links(0.5)"]);
    lab.ok("report unzipped/search");
    let candidates = rows(&lab.read("unzipped/search/search.csv"));
    let worst = candidates.iter().filter(|row| row["is_worst"] == "true");
    assert_eq!(worst.count(), 1);
    assert_reused_and_reproduced(&lab);
}
