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
    let lab = Lab::new();
    let out = "it's \"a\" $HOME `b` 100%j; c";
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
    let lab = Lab::new();
    let experiment = LONG.replace("256", "384");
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

/// Puts a script before Slurm's command of this name. It notes its arguments in `calls`, runs `before`, and then the command.
fn wrap(lab: &Lab, name: &str, before: &str) {
    use std::os::unix::fs::PermissionsExt;
    let script = format!(
        "#!/bin/bash\nPATH=${{PATH#*:}}\necho {name} \"$@\" >> calls\n{before}\nexec {name} \"$@\"\n"
    );
    lab.write(&format!("bin/{name}"), script);
    std::fs::set_permissions(
        lab.path(&format!("bin/{name}")),
        PermissionsExt::from_mode(0o755),
    )
    .unwrap();
}

fn wrapped(lab: &Lab, status: i32, options: &str) -> Said {
    lab.write("e.toml", SMALL);
    let path = format!(
        "{}:{}",
        lab.path("bin").display(),
        std::env::var("PATH").unwrap()
    );
    let mut command = lab.command(&format!(
        "run e.toml --out out --no-report --slurm {options}"
    ));
    expect(status, command.env("PATH", path).output().unwrap())
}

/// The limit itself needs Slurm's accounting database, so a script counts the jobs and refuses in its words.
fn limit_jobs(lab: &Lab, limit: u32) {
    wrap(
        lab,
        "sbatch",
        &format!(
            "new=1; [[ $* =~ --array=1-([0-9]+) ]] && new=${{BASH_REMATCH[1]}}\n\
         if (( new + $(squeue --noheader --array | wc -l) > {limit} )); then\n\
         echo 'sbatch: error: AssocMaxSubmitJobLimit' >&2; exit 1; fi"
        ),
    );
}

#[test]
#[ignore = "needs Slurm: `just test-slurm`"]
fn the_array_fits_a_limit_on_submitted_jobs_and_a_refusal_leaves_no_job() {
    let lab = Lab::new();
    limit_jobs(&lab, 1);
    assert_has(
        &wrapped(&lab, 1, "-- --hold").stderr,
        &["AssocMaxSubmitJobLimit", "room for two jobs"],
    );
    assert_eq!(slurm("squeue --noheader"), "");
    limit_jobs(&lab, 9);
    assert_has(&wrapped(&lab, 0, "-- --hold").stderr, &["4 of 4 shards"]);
    slurm("scancel --partition=main");
    wait_for_empty_queue();
    limit_jobs(&lab, 3);
    assert_has(
        &wrapped(&lab, 0, "--shards 5 -- --begin=now+5").stderr,
        &["2 of 2 shards"],
    );
    wait_for_empty_queue();
    assert_eq!(lab.runs(), runs_of(SMALL));
}

#[test]
#[ignore = "needs Slurm: `just test-slurm`"]
fn the_users_variables_and_quiet_change_nothing() {
    let lab = Lab::new();
    lab.write("e.toml", SMALL);
    let submit = |states: &str| {
        let mut command = lab.command("run e.toml --out out --slurm --shards 2 -- --quiet --hold");
        expect(
            0,
            command
                .envs([("SBATCH_WAIT", "1"), ("SQUEUE_STATES", states)])
                .output()
                .unwrap(),
        )
        .stderr
    };
    assert_has(&submit("all"), &["2 of 2 shards"]);
    assert_has(&submit("RUNNING"), &["nothing new is submitted"]);
    assert_eq!(slurm("squeue --noheader --array").lines().count(), 3);
    slurm("scancel --partition=main");
    wait_for_empty_queue();
    assert_has(&submit("all"), &["2 of 2 shards"]);
    slurm("scancel --partition=main");
    wait_for_empty_queue();
}

/// A second cluster needs the accounting database too, so scripts take the option off again.
#[test]
#[ignore = "needs Slurm: `just test-slurm`"]
fn every_command_goes_to_the_users_cluster() {
    let lab = Lab::new();
    let without_cluster =
        "for word; do shift; [[ $word == --clusters=* ]] || set -- \"$@\" \"$word\"; done";
    ["squeue", "scancel", "scontrol"]
        .iter()
        .for_each(|name| wrap(&lab, name, without_cluster));
    wrap(
        &lab,
        "sbatch",
        &format!("[[ $* == *--dependency* ]] && exit 1\n{without_cluster}"),
    );
    wrapped(&lab, 1, "-- --clusters=north --hold");
    assert_has(&lab.read("calls"), &["scontrol ", "scancel ", "squeue "]);
    assert!(
        lab.read("calls")
            .lines()
            .all(|call| call.contains("--clusters=north"))
    );
    assert_eq!(slurm("squeue --noheader"), "");
}

#[test]
#[ignore = "needs Slurm: `just test-slurm`"]
fn jobs_ask_for_memory_use_a_whole_node_and_compare_a_fresh_run() {
    let lab = Lab::new();
    let job = |said: &Said| slurm(&format!("scontrol show job {}_1", array_of(said)));
    assert_has(
        &job(&lab.run(SMALL, "--slurm --wait --shards 1")),
        &["MinMemoryNode=220M"],
    );
    let said = lab.run(
        SMALL,
        "--slurm --wait --shards 1 --fresh -- --exclusive --mem-per-cpu=300",
    );
    assert_has(&job(&said), &["MinMemoryCPU=300M"]);
    assert_has(&said.stdout, &["runs.csv equals the stored one"]);
    let said = lab.run(
        &format!("seed = 9\n{SMALL}"),
        "--slurm --wait --shards 1 --fresh -- --exclusive",
    );
    assert_has(&said.stdout, &["runs.csv DIFFERS"]);
    assert_has(&lab.read("out/manifest.json"), &["\"threads\": 2"]);
}

#[test]
#[ignore = "needs Slurm: `just test-slurm`"]
fn of_two_submissions_at_once_one_submits_and_a_plain_run_leaves_its_jobs_alone() {
    let lab = Lab::new();
    lab.write("e.toml", SMALL);
    let submit = || {
        let mut command =
            lab.command("run e.toml --out out --slurm --shards 2 -- --hold --exclusive=user");
        command.envs([
            ("SBATCH_JOB_NAME", "mine"),
            ("SBATCH_OUTPUT", "mine.log"),
            ("SBATCH_NO_REQUEUE", "1"),
        ]);
        command.spawn().unwrap()
    };
    for mut submission in [submit(), submit()] {
        assert!(submission.wait().unwrap().success());
    }
    let queued = slurm("squeue --noheader --array --format=%i");
    assert_eq!(queued.lines().count(), 3);
    let task = queued.lines().find(|job| job.contains('_')).unwrap();
    assert_has(
        &slurm(&format!("scontrol show job {task}")),
        &[
            "JobName=mine",
            "mine.log",
            "Requeue=0",
            "MinMemoryNode=220M",
        ],
    );
    assert_has(
        &lab.exits(1, "run e.toml --out out").stderr,
        &["still in the queue", "scancel"],
    );
    slurm(&format!(
        "scontrol release {}",
        queued.trim().replace('\n', ",")
    ));
    wait_for_empty_queue();
    assert_eq!(lab.runs(), runs_of(SMALL));
}

#[test]
#[ignore = "needs Slurm: `just test-slurm`"]
fn trials_by_precision_are_those_of_a_local_run() {
    let experiment =
        "graph = 'complete'\nn = [4, 6, 8]\ntasks = 48\ntrials = { within = 0.1, most = 500 }";
    let lab = Lab::new();
    lab.run(experiment, "--slurm --wait --shards 4");
    assert_has(&lab.read("out/slurm.log"), &["0 trials simulated"]);
    assert_eq!(lab.runs(), runs_of(experiment));
}
