use std::time::Duration;

use indicatif::{HumanBytes, HumanDuration};
use nashlab_records::Error;
use nashlab_records::text::counted;
use nashlab_sweep::{PlannedPoint, plan};

use super::arguments::{Experiments, Loaded, Threads};
use crate::output::{print, table};
use crate::terminal::Terminal;

/// The columns that are always shown. The other keys are where the points differ in them.
const ALWAYS: [&str; 5] = ["point", "graph", "n", "tasks", "until"];

/// Check experiment files, and list their points with a rough time and memory estimate
#[derive(clap::Args)]
#[command(after_help = "Example:\n  nashlab plan question.toml")]
pub struct Arguments {
    #[command(flatten)]
    experiments: Experiments,
    #[command(flatten)]
    threads: Threads,
}

fn time(seconds: f64) -> String {
    if seconds < 1.0 {
        "< 1 second".to_owned()
    } else {
        HumanDuration(Duration::from_secs_f64(seconds.min(1e15))).to_string()
    }
}

impl Arguments {
    pub fn run(self, terminal: &Terminal) -> Result<(), Error> {
        let options = self.threads.options();
        for Loaded {
            file,
            experiment,
            out,
        } in self.experiments.load(terminal)?
        {
            let plan = plan(&experiment, &out, &options)?;
            let first = plan.points[0].row;
            let varies = |key: &&str| {
                plan.points
                    .iter()
                    .any(|point| point.row.cell(key) != first.cell(key))
            };
            let keys = experiment
                .outline()
                .keys
                .iter()
                .map(|key| key.name.as_str());
            let varied = keys.filter(|key| !ALWAYS.contains(key)).filter(varies);
            let columns: Vec<&str> = ALWAYS.into_iter().chain(varied).collect();
            let headings = [&columns[..], &["trials", "done", "CPU time"]].concat();
            let row = |point: &PlannedPoint| {
                let progress = vec![
                    point.trials.to_string(),
                    point.done.to_string(),
                    time(point.seconds),
                ];
                [point.row.cells(&columns), progress].concat()
            };
            plan.readings
                .iter()
                .try_for_each(|reading| print(format!("Read {reading}\n")))?;
            let total = |of: fn(&PlannedPoint) -> u64| plan.points.iter().map(of).sum::<u64>();
            print(format!(
                "{}\n{}: {} and {}, {} done in {}\nRoughly {} on {}, and {} of memory\n",
                table(&headings, plan.points.iter().map(row)),
                file.display(),
                counted(plan.points.len(), "point"),
                counted(total(|point| point.trials), "trial"),
                total(|point| point.done),
                out.display(),
                time(plan.seconds),
                counted(plan.threads, "thread"),
                HumanBytes(plan.bytes as u64),
            ))?;
            plan.warnings
                .iter()
                .for_each(|warning| terminal.warn(warning));
        }
        Ok(())
    }
}
