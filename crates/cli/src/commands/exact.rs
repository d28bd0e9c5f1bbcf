use std::path::PathBuf;

use nashlab_records::Error;
use nashlab_sweep::solve_exactly;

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
    /// Add p_beyond, the probability that the goal has not been reached by this round. It is a formula
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    beyond: Option<String>,
    #[command(flatten)]
    threads: Threads,
}

impl Arguments {
    pub fn run(self, terminal: &Terminal) -> Result<(), Error> {
        self.threads.options();
        let experiment = load(&self.file, terminal)?;
        let (answers, refusals) =
            solve_exactly(&experiment, self.worst_start, self.beyond.as_deref())?;
        refusals
            .iter()
            .for_each(|refusal| terminal.warn(&format!("left out {refusal}")));
        let columns = experiment.outline().columns();
        let spelt = |counts: &Vec<u64>| Vec::from_iter(counts.iter().map(u64::to_string)).join(" ");
        let rows = answers.iter().map(|(row, answer)| {
            let law = answer.law;
            let numbers = [law.p_reached, law.mean, law.sd].map(|value| format!("{value:?}"));
            [
                row.cells(&columns),
                numbers.to_vec(),
                vec![law.states.to_string()],
                Vec::from_iter(answer.worst_start.as_ref().map(spelt)),
                Vec::from_iter(answer.p_beyond.map(|chance| format!("{chance:?}"))),
            ]
            .concat()
        });
        let further = [
            (",worst_start", self.worst_start),
            (",p_beyond", self.beyond.is_some()),
        ];
        let further = String::from_iter(
            further
                .iter()
                .filter(|column| column.1)
                .map(|column| column.0),
        );
        print_csv(
            &format!("{},p_reached,mean,sd,states{further}", columns.join(",")),
            rows,
        )
    }
}
