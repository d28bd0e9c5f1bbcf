use std::path::PathBuf;

use nashlab_records::Error;
use nashlab_records::text::inert;
use nashlab_sweep::{NodeLoad, replay};

use crate::output::print_csv;
use crate::terminal::Terminal;

/// Run one stored trial again, and print its final loads as CSV
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  nashlab replay results/question --point p3fa2 --trial 0 > loads.csv"
)]
pub struct Arguments {
    /// A result folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The column `point` of runs.csv, or its start
    #[arg(long, value_name = "ID")]
    point: String,
    /// The trial's number, from 0
    #[arg(long, value_name = "T")]
    trial: u64,
}

impl Arguments {
    pub fn run(self, terminal: &Terminal) -> Result<(), Error> {
        let (outcome, loads) = replay(&self.folder, &self.point, self.trial)?;
        terminal.note(&format!(
            "{} in round {}, as runs.csv says",
            outcome.status.name(),
            outcome.rounds
        ));
        let row = |(
            node,
            NodeLoad {
                name,
                speed,
                tasks,
                weight,
                ..
            },
        ): (usize, NodeLoad)| {
            let tasks = tasks.map(|tasks| tasks.to_string()).unwrap_or_default();
            vec![
                node.to_string(),
                inert(&name),
                format!("{speed:?}"),
                tasks,
                format!("{weight:?}"),
                format!("{:?}", weight / speed),
            ]
        };
        print_csv(
            "node,name,speed,tasks,weight,load",
            loads.into_iter().enumerate().map(row),
        )
    }
}
