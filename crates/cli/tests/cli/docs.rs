//! The docs, the help and the shipped files, held against the program.

use std::fs;
use std::path::PathBuf;

use crate::lab::*;

fn files(folder: &str, ending: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(project().join(folder))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    paths
        .filter(|path| path.extension().is_some_and(|found| found == ending))
        .collect()
}

fn pages() -> Vec<(PathBuf, String)> {
    let paths = files("docs", "md")
        .into_iter()
        .chain([project().join("README.md")]);
    paths
        .map(|path| (path.clone(), fs::read_to_string(path).unwrap()))
        .collect()
}

/// Each fenced block with its language.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| block.split_once('\n'))
}

/// A block whose first line is `# NAME` is saved as that file, and an experiment among those is
/// checked. Each line of a `sh` block that starts with `nashlab` is run, unless it needs Slurm.
#[cfg(unix)]
#[test]
fn the_files_and_commands_in_the_docs_work() {
    let mut commands = 0;
    for (path, page) in pages() {
        let lab = Lab::new();
        for (language, text) in blocks(&page) {
            let name = text
                .lines()
                .next()
                .and_then(|line| line.strip_prefix("# "))
                .filter(|name| name.contains('.') && !name.contains(' '));
            assert!(
                language != "toml" || name.is_some(),
                "{}: an experiment has no file name",
                path.display()
            );
            if let Some(name) = name {
                lab.write(name, text);
                (language == "toml").then(|| lab.ok(&format!("plan {name}")));
            }
            for line in text.lines().filter(|line| {
                language == "sh" && line.starts_with("nashlab ") && !line.contains("--slurm")
            }) {
                let script = format!("set -e; nashlab() {{ \"$0\" \"$@\"; }}; {line}");
                expect(
                    0,
                    std::process::Command::new("sh")
                        .args(["-c", &script, PROGRAM])
                        .current_dir(lab.path(""))
                        .output()
                        .unwrap(),
                );
                commands += 1;
            }
        }
    }
    assert!(commands > 15);
}

#[test]
fn the_links_in_the_docs_lead_somewhere() {
    for (path, page) in pages() {
        let targets = page
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.starts_with("http")) {
            assert!(
                path.parent().unwrap().join(target).exists(),
                "{}: {target}",
                path.display()
            );
        }
    }
}

#[test]
fn the_page_on_protocols_shows_the_tested_example() {
    let page = fs::read_to_string(project().join("docs/protocols.md")).unwrap();
    let example =
        fs::read_to_string(project().join("crates/protocols/tests/new_protocol.rs")).unwrap();
    assert!(example.contains(blocks(&page).find(|block| block.0 == "rust").unwrap().1));
}

#[test]
fn shipped_experiments_suit_the_schema_and_a_misspelt_one_does_not() {
    let lab = Lab::new();
    let schema =
        jsonschema::validator_for(&serde_json::from_str(&lab.ok("schema").stdout).unwrap())
            .unwrap();
    let suits = |text: &str| schema.is_valid(&toml::from_str(text).unwrap());
    lab.ok("new starter.toml");
    for path in files("experiments", "toml")
        .into_iter()
        .chain([lab.path("starter.toml")])
    {
        assert!(
            suits(&fs::read_to_string(&path).unwrap()),
            "{}",
            path.display()
        );
    }
    assert!(
        pages()
            .iter()
            .flat_map(|(_, page)| blocks(page))
            .all(|(language, text)| language != "toml" || suits(text))
    );
    assert!(!suits("grahp = 'ring'") && !suits("[[sweep]]\nuntil = ['never']"));
}

#[test]
fn the_committed_results_are_those_of_the_shipped_experiments() {
    let lab = Lab::new();
    for file in files("experiments", "toml") {
        let folder = project().join("results").join(file.file_stem().unwrap());
        assert!(
            fs::read(&file).unwrap() == fs::read(folder.join("experiment.toml")).unwrap(),
            "{}",
            file.display()
        );
        nashlab_records::Results::open(&folder).unwrap();
    }
    expect(
        0,
        lab.command("verify")
            .args(
                ["lemmas", "protocols", "remainder"]
                    .map(|name| project().join("results").join(name)),
            )
            .output()
            .unwrap(),
    );
}

#[test]
fn every_command_has_an_example_and_completions() {
    let lab = Lab::new();
    let help = lab.ok("--help").stdout;
    let completions = lab.ok("completions bash").stdout;
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let commands: Vec<_> = listed
        .filter(|line| !line.starts_with("   "))
        .filter_map(|line| line.split_whitespace().next())
        .collect();
    assert_eq!(commands.len(), 14);
    for command in commands.into_iter().filter(|&command| command != "help") {
        assert_has(&lab.ok(&format!("{command} --help")).stdout, &["Example"]);
        assert_has(&completions, &[command]);
    }
}
