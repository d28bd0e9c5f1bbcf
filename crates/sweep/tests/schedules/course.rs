//! A trial takes one course, however it is looked at, saved or run, and that course is pinned.

use nashlab_experiment::{Definition, Point};
use nashlab_protocols::{Instance, Status, Trial};
use nashlab_sampling::InstructionSet;

use crate::sample::toml;

const LAST_ROUND: u64 = 30_000;

/// Each line has the keys of a case, and after ` => ` how its first trial ends.
const PINNED: &str = include_str!("schedules.txt");

fn ending(trial: &Trial, status: Status) -> String {
    format!(
        "{status:?} {} {} {:016x} {:?}",
        trial.round(),
        trial.moves(),
        trial.digest(),
        trial.averages()
    )
}

fn cases() -> impl Iterator<Item = (&'static str, Point, &'static str)> {
    PINNED.lines().map(|line| {
        let (keys, end) = line.split_once(" => ").unwrap();
        (
            keys,
            Definition::parse(&toml(keys)).unwrap().points.remove(0),
            end,
        )
    })
}

#[test]
fn every_instruction_set_gives_the_pinned_ends() {
    for (keys, point, end) in cases() {
        for instructions in InstructionSet::available() {
            let mut setup = point.instance().unwrap().setup().clone();
            setup.instructions = instructions;
            let instance = Instance::new(setup).unwrap();
            let mut trial = point.start(&instance, 0);
            let status = trial.run_to(LAST_ROUND);
            assert_eq!(ending(&trial, status), end, "{keys}");
        }
    }
}

/// Here the goal is tested after every single round, so a guard that skips too many would show.
#[test]
fn single_rounds_and_checkpoints_change_nothing() {
    for (keys, point, _) in cases() {
        let instance = point.instance().unwrap();
        for number in 0..4 {
            let mut whole = point.start(&instance, number);
            let status = whole.run_to(LAST_ROUND);
            let mut stepped = point.start(&instance, number);
            let mut steps = 0;
            let stepped_status = loop {
                if let Some(status) = stepped.advance(LAST_ROUND) {
                    break status;
                }
                steps += 1;
                if steps % 37 == 0 {
                    stepped = Trial::resume(&instance, point.goal, &stepped.checkpoint()).unwrap();
                }
            };
            assert_eq!(
                ending(&stepped, stepped_status),
                ending(&whole, status),
                "{keys}"
            );
        }
    }
}
