use std::path::PathBuf;

use nashlab_records::Error;
use nashlab_sweep::exact_laws;

use super::arguments::{Threads, load};
use crate::output::print_csv;
use crate::terminal::Terminal;

/// Solve the Markov chain of each point with at most 6000 states, and print its law as CSV
#[derive(clap::Args)]
#[command(after_help = "Example:\n  nashlab exact small.toml > exact.csv")]
pub struct Arguments {
    /// An experiment file
    file: PathBuf,
    #[command(flatten)]
    threads: Threads,
}

impl Arguments {
    pub fn run(self, terminal: &Terminal) -> Result<(), Error> {
        self.threads.options();
        let experiment = load(&self.file, terminal)?;
        let (laws, refusals) = exact_laws(&experiment)?;
        refusals
            .iter()
            .for_each(|refusal| terminal.warn(&format!("left out {refusal}")));
        let columns = experiment.outline().columns();
        let rows = laws.iter().map(|(row, law)| {
            let numbers = [law.p_reached, law.mean, law.sd].map(|value| format!("{value:?}"));
            [
                row.cells(&columns),
                numbers.to_vec(),
                vec![law.states.to_string()],
            ]
            .concat()
        });
        print_csv(
            &format!("{},p_reached,mean,sd,states", columns.join(",")),
            rows,
        )
    }
}
