//! Sweeps on a real Slurm whose arrays stop at index 5. `just test-slurm` starts one.

use std::process::Command;

use crate::lab::*;
use crate::resume::{LONG, pending, rounds_after, wait_for};

fn slurm(command: &str) -> String {
    let mut words = command.split(' ');
    expect(
        0,
        Command::new(words.next().unwrap())
            .args(words)
            .output()
            .unwrap(),
    )
    .stdout
}

fn wait_for_empty_queue() {
    wait_for("an empty queue", || slurm("squeue --noheader").is_empty());
}

fn array_of(said: &Said) -> &str {
    said.stderr
        .split("as job ")
        .nth(1)
        .unwrap()
        .split_whitespace()
        .next()
        .unwrap()
}

#[test]
#[ignore = "needs Slurm: `just test-slurm`"]
fn odd_paths_and_too_many_shards_give_the_local_bytes() {
    let (lab, out) = (Lab::new(), "it's \"a\" $HOME `b` 100%j; c");
    lab.write("my net.txt", "1 2\n2 3\n");
    lab.write(
        "my sweep.toml",
        "graph = { file = 'my net.txt' }\ntasks = [30, 60]\ntrials = 9",
    );
    let mut command = lab.command("run --slurm --wait --shards 9");
    let said = expect(
        0,
        command
            .args([
                "my sweep.toml",
                "--out",
                out,
                "--",
                "--time=5",
                "--comment=two words",
            ])
            .output()
            .unwrap(),
    );
    assert_has(&said.stderr, &["5 of 5 shards"]);
    assert_has(
        &slurm(&format!("scontrol show job {}_1", array_of(&said))),
        &["TimeLimit=00:05:00", "Comment=two words"],
    );
    assert_has(
        &lab.read(&format!("{out}/slurm.log")),
        &["0 trials simulated and 18 reused"],
    );
    expect(
        0,
        lab.command("run --out local --no-report")
            .arg("my sweep.toml")
            .output()
            .unwrap(),
    );
    assert_eq!(
        lab.read(&format!("{out}/runs.csv")),
        lab.read("local/runs.csv")
    );
}

#[test]
#[ignore = "needs Slurm: `just test-slurm`"]
fn after_a_failed_task_only_what_is_missing_is_submitted() {
    let lab = Lab::new();
    lab.write("e.toml", SMALL);
    lab.exits(1, "run e.toml --out out --slurm -- --partition=nowhere");
    let said = lab.run(SMALL, "--slurm --shards 3 -- --hold");
    assert_has(
        &lab.run(SMALL, "--slurm").stderr,
        &["nothing new is submitted"],
    );
    slurm(&format!("scancel {}_2", array_of(&said)));
    slurm(&format!(
        "scontrol release {}",
        slurm("squeue --noheader --array --states=PENDING --format=%i")
            .trim()
            .replace('\n', ",")
    ));
    wait_for_empty_queue();
    assert_has(&lab.read("out/slurm.log"), &["4 trials are missing"]);
    assert_has(&lab.run(SMALL, "--slurm --wait").stderr, &["1 of 3 shards"]);
    assert_eq!(lab.runs(), runs_of(SMALL));
}

#[test]
#[ignore = "needs Slurm: `just test-slurm`"]
fn a_requeued_task_goes_on() {
    let (lab, experiment) = (Lab::new(), LONG.replace("256", "384"));
    let said = lab.run(&experiment, "--slurm --checkpoint-every 0.2");
    let task = format!("{}_1", array_of(&said));
    pending(&lab, ".checkpoint");
    slurm(&format!("scontrol requeue {task}"));
    wait_for("the interruption", || {
        lab.read("out/pending/slurm/shard-1.log")
            .contains("interrupted")
    });
    wait_for("the requeued task", || {
        slurm(&format!("squeue --noheader --format=%T --jobs={task}")).trim() == "PENDING"
    });
    // The collecting job removes the logs, and a second name keeps this one.
    std::fs::hard_link(
        lab.path("out/pending/slurm/shard-1.log"),
        lab.path("shard.log"),
    )
    .unwrap();
    wait_for_empty_queue();
    let [saved, resumed] = ["is saved in round", "goes on from round"]
        .map(|words| rounds_after(words, &lab.read("shard.log")));
    assert!(
        saved.len() == 1 && saved == resumed,
        "{}",
        lab.read("shard.log")
    );
    assert_eq!(lab.runs(), runs_of(&experiment));
}
