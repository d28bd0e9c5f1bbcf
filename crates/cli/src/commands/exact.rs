use std::path::PathBuf;

use nashlab_records::Error;
use nashlab_sweep::{exact_laws, worst_starts};

use super::arguments::{Threads, load};
use crate::output::print_csv;
use crate::terminal::Terminal;

/// Solve the Markov chain of each point with at most 6000 states, and print its law as CSV
#[derive(clap::Args)]
#[command(after_help = "Example:\n  nashlab exact small.toml > exact.csv")]
pub struct Arguments {
    /// An experiment file
    file: PathBuf,
    /// Try every way to place the tasks, and print the one with the largest mean
    #[arg(long)]
    worst_start: bool,
    #[command(flatten)]
    threads: Threads,
}

impl Arguments {
    pub fn run(self, terminal: &Terminal) -> Result<(), Error> {
        self.threads.options();
        let experiment = load(&self.file, terminal)?;
        let (laws, refusals): (Vec<_>, _) = if self.worst_start {
            let (worst, refusals) = worst_starts(&experiment)?;
            let spelt =
                |counts: Vec<u64>| Vec::from_iter(counts.iter().map(u64::to_string)).join(" ");
            (
                worst
                    .into_iter()
                    .map(|(row, (counts, law))| (row, law, Some(spelt(counts))))
                    .collect(),
                refusals,
            )
        } else {
            let (laws, refusals) = exact_laws(&experiment)?;
            (
                laws.into_iter()
                    .map(|(row, law)| (row, law, None))
                    .collect(),
                refusals,
            )
        };
        refusals
            .iter()
            .for_each(|refusal| terminal.warn(&format!("left out {refusal}")));
        let columns = experiment.outline().columns();
        let rows = laws.iter().map(|(row, law, counts)| {
            let numbers = [law.p_reached, law.mean, law.sd].map(|value| format!("{value:?}"));
            [
                row.cells(&columns),
                numbers.to_vec(),
                vec![law.states.to_string()],
                Vec::from_iter(counts.clone()),
            ]
            .concat()
        });
        let further = if self.worst_start { ",worst_start" } else { "" };
        print_csv(
            &format!("{},p_reached,mean,sd,states{further}", columns.join(",")),
            rows,
        )
    }
}
