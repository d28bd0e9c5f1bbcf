use std::time::Duration;

use indicatif::{HumanBytes, HumanDuration};
use nashlab_records::{Error, PointRow};
use nashlab_sweep::internal::{PlannedPoint, plan};

use super::arguments::{Experiments, Loaded, Threads};
use crate::output::{count, print, table};
use crate::terminal::Terminal;

/// The columns of a point that are always shown, and those that are where the points differ.
const ALWAYS: [&str; 5] = ["point", "graph", "n", "tasks", "until"];
const IF_VARIED: [&str; 8] = [
    "epsilon", "protocol", "speeds", "weights", "start", "alpha", "instance", "kernel",
];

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
            let cells: Vec<Vec<String>> =
                plan.points.iter().map(|point| point.row.cells()).collect();
            let place = |name: &'static str| {
                Some((
                    name,
                    PointRow::COLUMNS
                        .split(',')
                        .position(|column| column == name)?,
                ))
            };
            let varied = IF_VARIED
                .into_iter()
                .filter_map(place)
                .filter(|&(_, at)| cells.iter().any(|row| row[at] != cells[0][at]));
            let (mut headings, places): (Vec<_>, Vec<_>) =
                ALWAYS.into_iter().filter_map(place).chain(varied).unzip();
            headings.extend(["trials", "done", "CPU time"]);
            let row = |(
                PlannedPoint {
                    trials,
                    done,
                    seconds,
                    ..
                },
                cells,
            ): (&PlannedPoint, &Vec<String>)| {
                places
                    .iter()
                    .map(|&at| cells[at].clone())
                    .chain([trials.to_string(), done.to_string(), time(*seconds)])
                    .collect()
            };
            plan.readings
                .iter()
                .try_for_each(|reading| print(format!("Read {reading}\n")))?;
            let total = |of: fn(&PlannedPoint) -> u64| plan.points.iter().map(of).sum::<u64>();
            print(format!(
                "{}\n{}: {} and {}, {} done in {}\nRoughly {} on {}, and {} of memory\n",
                table(&headings, plan.points.iter().zip(&cells).map(row)),
                file.display(),
                count(plan.points.len(), "point"),
                count(total(|point| point.trials), "trial"),
                total(|point| point.done),
                out.display(),
                time(plan.seconds),
                count(plan.threads, "thread"),
                HumanBytes(plan.bytes as u64),
            ))?;
            plan.warnings
                .iter()
                .for_each(|warning| terminal.warn(warning));
        }
        Ok(())
    }
}
