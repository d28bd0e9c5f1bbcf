//! Kills, damage, failed writes and rivals all end in the bytes of an undisturbed run.

use std::collections::BTreeSet;
use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use crate::lab::*;

/// Many short trials and a few longer ones.
const SWEEP: &str = "graph = 'ring'\ntasks = '8*n^3'\ntrace = true\n[[sweep]]\nn = 8\ntrials = 300\n[[sweep]]\nn = 64\ntrials = 8";
/// One trial of some seconds.
pub const LONG: &str = "graph = 'ring'\nn = 256\ntasks = '8*n^3'\ntrials = 1\ntrace = true";
/// Keys that make dense rounds, and five points of each trajectory.
const SEVERAL_GOALS: &str =
    "stream = 2\nuntil = ['nash', { discrepancy = [5000, 60] }, { round = [10, 3000] }]\n";
const RUN: &str = "run e.toml --out out --no-report";

/// Seeded numbers below `bound`.
fn numbers(bound: usize) -> impl Iterator<Item = usize> {
    (0u32..).map(move |index| {
        usize::from_str_radix(&sha256(&index.to_le_bytes())[..7], 16).unwrap() % bound
    })
}

fn start(lab: &Lab, options: &str) -> Child {
    lab.command(&format!("{RUN} {options}"))
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

fn signal(child: &Child, name: &str) {
    Command::new("sh")
        .args(["-c", &format!("kill -{name} {}", child.id())])
        .status()
        .unwrap();
}

pub fn wait_for(what: &str, mut holds: impl FnMut() -> bool) {
    let waited = (0..24_000).any(|_| {
        sleep(Duration::from_millis(5));
        holds()
    });
    assert!(waited, "{what} never came");
}

/// The pending file whose name ends so, once there is one.
pub fn pending(lab: &Lab, ending: &str) -> String {
    let find = || {
        lab.list("out/pending")
            .into_iter()
            .find(|name| name.ends_with(ending))
    };
    wait_for(ending, || find().is_some());
    format!("out/pending/{}", find().unwrap())
}

fn tables(lab: &Lab) -> [String; 3] {
    ["runs", "traces", "snapshots"].map(|name| lab.read(&format!("out/{name}.csv")))
}

fn undisturbed(experiment: &str) -> (Lab, [String; 3]) {
    let reference = Lab::new();
    let lab = Lab::new();
    reference.run(experiment, "");
    lab.write("e.toml", experiment);
    (lab, tables(&reference))
}

/// The whole records of all journals.
fn journalled(lab: &Lab) -> Vec<String> {
    let journals = lab
        .list("out/pending")
        .into_iter()
        .filter(|name| name.ends_with(".journal"));
    let texts: Vec<String> = journals
        .filter_map(|name| fs::read_to_string(lab.path(&format!("out/pending/{name}"))).ok())
        .collect();
    texts
        .iter()
        .flat_map(|text| text.split_inclusive('\n'))
        .filter(|line| line.ends_with('\n'))
        .map(str::to_owned)
        .collect()
}

/// The number after each `words` in a message.
pub fn rounds_after(words: &str, message: &str) -> Vec<u64> {
    message
        .split(words)
        .skip(1)
        .map(|rest| rest.split_whitespace().next().unwrap().parse().unwrap())
        .collect()
}

#[test]
fn kills_at_random_moments_lose_nothing() {
    let (lab, expected) =
        undisturbed("graph = 'ring'\nn = 48\ntasks = '8*n^3'\ntrace = true\ntrials = 600");
    let mut kept = 0;
    for (turn, delay) in numbers(100).take(4).enumerate() {
        let child = start(&lab, "--threads 1 --checkpoint-every 0");
        wait_for("a finished trial", || journalled(&lab).len() > kept);
        sleep(Duration::from_millis(delay as u64));
        signal(&child, ["KILL", "TERM", "KILL", "INT"][turn]);
        assert!(
            !child.wait_with_output().unwrap().status.success(),
            "no trial was kept before the end"
        );
        let records = journalled(&lab);
        assert!(records.len() > kept, "finished trials are gone");
        assert_eq!(
            BTreeSet::from_iter(&records).len(),
            records.len(),
            "a trial was simulated twice"
        );
        kept = records.len();
    }
    assert_has(
        &lab.ok(RUN).stdout,
        &[&format!(
            "{} trials simulated and {kept} reused",
            600 - kept
        )],
    );
    assert!(tables(&lab) == expected);
}

#[test]
fn kills_at_every_stage_leave_whole_results() {
    kill_at_every_stage(SWEEP, 36);
}

#[test]
fn kills_leave_whole_results_with_stream_2_and_several_goals() {
    kill_at_every_stage(
        &format!(
            "{SEVERAL_GOALS}{}",
            SWEEP.replace("300", "60").replace("64", "96")
        ),
        16,
    );
}

fn kill_at_every_stage(experiment: &str, kills: usize) {
    let (lab, expected) = undisturbed(experiment);
    for (turn, delay) in numbers(600).take(kills).enumerate() {
        // Fresh runs go through every stage again, the commit too.
        let child = start(&lab, "--fresh --checkpoint-every 0");
        sleep(Duration::from_millis(delay as u64));
        signal(&child, ["KILL", "TERM", "KILL", "INT"][turn % 4]);
        child.wait_with_output().unwrap();
        assert!(!lab.path("out/manifest.json").exists() || tables(&lab) == expected);
    }
    lab.ok(RUN);
    assert!(tables(&lab) == expected && !lab.path("out/pending").exists());
    lab.ok("verify out");
}

#[test]
fn a_long_trial_goes_on_from_its_checkpoint() {
    let (lab, expected) = undisturbed(LONG);
    let mut saved = Vec::new();
    let mut round = Vec::new();
    for _ in 0..3 {
        let journals = lab.list("out/pending").len();
        let child = start(&lab, "--checkpoint-every 0");
        let checkpoint = pending(&lab, ".checkpoint");
        wait_for("a new checkpoint", || {
            lab.list("out/pending").len() > journals
                && saved.last() != Some(&lab.bytes(&checkpoint))
        });
        signal(&child, "TERM");
        let said = expect(1, child.wait_with_output().unwrap()).stderr;
        assert_has(&said, &["interrupted", "same command"]);
        assert_eq!(rounds_after("goes on from round", &said), round);
        let later = rounds_after("is saved in round", &said);
        assert!(later > round);
        round = later;
        saved.push(lab.bytes(&checkpoint));
    }
    assert_eq!(
        rounds_after("goes on from round", &lab.ok(RUN).stderr),
        round
    );
    assert!(tables(&lab) == expected);

    let mut child = start(&lab, "--fresh --checkpoint-every 0");
    let checkpoint = pending(&lab, ".checkpoint");
    child.kill().and_then(|()| child.wait()).unwrap();
    let mut damaged = lab.bytes(&checkpoint);
    *damaged.iter_mut().nth_back(200).unwrap() ^= 4;
    lab.write(&checkpoint, damaged);
    assert_eq!(
        rounds_after(
            "goes on from round",
            &lab.ok(&format!("{RUN} --fresh")).stderr
        ),
        [0; 0]
    );
    assert!(tables(&lab) == expected);
}

#[test]
fn dense_trials_with_several_goals_go_on_from_their_checkpoints() {
    let (lab, expected) = undisturbed(&format!(
        "{SEVERAL_GOALS}{}",
        LONG.replace("trials = 1", "trials = 8")
            .replace("256", "192")
    ));
    let child = start(&lab, "--threads 1 --checkpoint-every 0");
    pending(&lab, ".checkpoint");
    signal(&child, "TERM");
    let saved = rounds_after(
        "is saved in round",
        &expect(1, child.wait_with_output().unwrap()).stderr,
    );
    assert!(!saved.is_empty() && !journalled(&lab).is_empty());
    assert_eq!(
        rounds_after(
            "goes on from round",
            &lab.ok(&format!("{RUN} --threads 1")).stderr
        ),
        saved
    );
    assert!(tables(&lab) == expected);
}

#[test]
fn a_shard_whose_folder_is_deleted_fails_and_the_folder_can_be_used_again() {
    let lab = Lab::new();
    lab.write("e.toml", LONG.replace("256", "4096"));
    let shard = start(&lab, "--shard 1/1 --checkpoint-every 0");
    pending(&lab, ".checkpoint");
    fs::rename(lab.path("out"), lab.path("gone")).unwrap();
    assert_has(
        &expect(1, shard.wait_with_output().unwrap()).stderr,
        &["out"],
    );
    lab.write("out/pending/late-0.checkpoint", "");
    lab.run(SMALL, "");
}

#[test]
fn a_flow_that_overshoots_for_ever_is_warned_of_while_it_runs() {
    let lab = Lab::new();
    lab.write(
        "e.toml",
        "graph = 'ring'\nn = 4\ntasks = 40\nprotocol = { name = 'all', flow = 'gap' }",
    );
    let mut child = start(&lab, "--threads 1");
    let mut lines = BufReader::new(child.stderr.take().unwrap())
        .lines()
        .map(Result::unwrap);
    assert_has(&lines.next().unwrap(), &["warning", "was cut", "trial 0"]);
    assert_has(
        &lines.next().unwrap(),
        &["warning", "far past the estimate"],
    );
    child.kill().and_then(|()| child.wait()).unwrap();
}

#[test]
fn damaged_files_are_noticed_and_simulated_again() {
    let experiment = format!("{SMALL}trace = true");
    let (lab, expected) = undisturbed(&experiment);
    for (turn, place) in numbers(1 << 24).take(60).enumerate() {
        let name = [
            "runs.csv",
            "traces.csv",
            "snapshots.csv",
            "index.json",
            "manifest.json",
            ".journal",
        ][turn % 6];
        let file = if name == ".journal" {
            lab.ok(&format!("{RUN} --fresh --shard 1/1"));
            fs::remove_file(lab.path("out/runs.csv")).unwrap();
            pending(&lab, name)
        } else {
            format!("out/{name}")
        };
        lab.ok(if name == ".journal" {
            "plan e.toml"
        } else {
            RUN
        });
        let mut bytes = lab.bytes(&file);
        let at = place % bytes.len();
        if turn / 6 % 2 == 0 {
            bytes[at] ^= 1 << (turn % 7)
        } else {
            bytes.truncate(at)
        }
        lab.write(&file, bytes);
        if name.ends_with(".csv") {
            assert_has(&lab.exits(1, "verify out").stderr, &[name]);
            lab.exits(1, "report out");
        }
        lab.ok(RUN);
        assert!(tables(&lab) == expected, "turn {turn}");
    }
}

#[test]
fn damage_costs_only_its_own_point() {
    let lab = Lab::new();
    lab.run(SMALL, "");
    lab.write("out/runs.csv", lab.runs().replacen("reached", "stalled", 1));
    assert_has(
        &lab.run(SMALL, "").stdout,
        &["6 trials simulated and 6 reused"],
    );
}

#[test]
fn a_write_that_fails_keeps_the_old_results() {
    let lab = Lab::new();
    lab.run(SMALL, "");
    let old = lab.runs();
    let grown = SMALL.replace("= 6", "= 400");
    lab.write("e.toml", &grown);
    // The first limit stops the journal, and the last ones the new runs.csv.
    for blocks in [2, 40, 160, 160, 160] {
        let mut limited = Command::new("sh");
        limited
            .args([
                "-c",
                &format!("ulimit -f {blocks}; exec \"$0\" {RUN}"),
                PROGRAM,
            ])
            .current_dir(lab.path(""));
        assert_has(
            &expect(1, limited.output().unwrap()).stderr,
            &["cannot write", "make room"],
        );
        assert_eq!(lab.runs(), old);
    }
    assert!(!lab.ok(RUN).stdout.contains(" 12 reused"));
    assert_eq!(lab.runs(), runs_of(&grown));
}

#[test]
fn a_commit_that_was_cut_off_is_completed() {
    let lab = Lab::new();
    let grown = SMALL.replace("= 6", "= 7");
    lab.run(SMALL, "");
    lab.write("e.toml", &grown);
    lab.ok("run e.toml --out new --no-report");
    fs::create_dir(lab.path("out/pending")).unwrap();
    fs::rename(lab.path("new"), lab.path("out/pending/ready")).unwrap();
    fs::rename(
        lab.path("out/pending/ready/index.json"),
        lab.path("out/index.json"),
    )
    .unwrap();
    assert_has(&lab.exits(1, "verify out").stderr, &["not finished"]);
    assert_has(&lab.ok(RUN).stdout, &["0 trials simulated and 14 reused"]);
}

#[test]
fn two_runs_on_one_folder_do_not_corrupt_it() {
    let (lab, expected) = undisturbed(SWEEP);
    let rivals = [start(&lab, ""), start(&lab, ""), start(&lab, "--shard 1/2")];
    for output in rivals.map(|rival| rival.wait_with_output().unwrap()) {
        assert!(output.status.success() || expect(1, output).stderr.contains("another nashlab"));
    }
    lab.ok(RUN);
    assert!(tables(&lab) == expected);

    lab.write("e.toml", LONG.replace("256", "4096"));
    let mut first = start(&lab, "--fresh");
    pending(&lab, ".journal");
    assert_has(&lab.exits(1, RUN).stderr, &["another nashlab"]);
    first.kill().and_then(|()| first.wait()).unwrap();
    assert!(tables(&lab) == expected);
}

#[cfg(target_os = "linux")]
#[test]
fn a_point_without_enough_memory_does_not_stop_the_others() {
    let lab = Lab::new();
    let small = format!("[[sweep]]\n{SMALL}");
    lab.write(
        "e.toml",
        format!("{small}[[sweep]]\ngraph = 'path'\nn = 2\ntasks = 1e8\nweights = {{ uniform = [0.1, 1] }}"),
    );
    lab.write("later.toml", SMALL);
    let mut limited = Command::new("sh");
    limited
        .args([
            "-c",
            "ulimit -v 1000000; exec \"$0\" run e.toml later.toml --threads 1",
            PROGRAM,
        ])
        .current_dir(lab.path(""));
    assert_has(
        &expect(1, limited.output().unwrap()).stderr,
        &["1 of 3 points failed", "(path, n = 2", "memory"],
    );
    assert_eq!(
        [
            lab.read("results/e/runs.csv"),
            lab.read("results/later/runs.csv")
        ],
        [runs_of(SMALL), runs_of(SMALL)]
    );
    assert_has(
        &lab.read("results/e/report.html"),
        &["Failed", "(path, n = 2"],
    );
}
