use std::path::PathBuf;

use nashlab_records::Error;
use nashlab_records::text::counted;
use nashlab_sweep::{Finding, audit};

use super::arguments::{Threads, load};
use crate::output::print_csv;
use crate::terminal::Terminal;

const COLUMNS: &str = "lemma,states,violations,min_slack,larger,smaller,trial,round,counterexample";

/// Evaluate the one-round lemmas on the states that the trials visit, and print their slack as CSV
#[derive(clap::Args)]
#[command(after_help = "Example:\n  nashlab audit question.toml > audit.csv")]
pub struct Arguments {
    /// An experiment file
    file: PathBuf,
    /// Take every state of every trial, not a thinning sample of the first 10
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    threads: Threads,
}

fn row(finding: &Finding, columns: &[&str]) -> Vec<String> {
    let Finding {
        row,
        states,
        violations,
        tightest,
        trial,
        round,
        counterexample,
        ..
    } = finding;
    let mut cells = row.cells(columns);
    cells.extend([
        tightest.lemma.to_owned(),
        states.to_string(),
        violations.to_string(),
    ]);
    cells.extend(
        [tightest.slack, tightest.larger, tightest.smaller].map(|value| format!("{value:.6e}")),
    );
    cells.extend([
        trial.to_string(),
        round.to_string(),
        counterexample
            .iter()
            .map(f64::to_string)
            .collect::<Vec<_>>()
            .join(" "),
    ]);
    cells
}

impl Arguments {
    pub fn run(self, terminal: &Terminal) -> Result<(), Error> {
        self.threads.options();
        let experiment = load(&self.file, terminal)?;
        let (findings, obstacles) = audit(&experiment, self.all);
        if findings.is_empty() {
            let reason = obstacles
                .first()
                .map_or("none applies to its states", String::as_str);
            return Err(Error::BadInput(format!(
                "{}: no lemma could be evaluated: {reason}; audit a smaller graph with whole tasks",
                self.file.display()
            )));
        }
        obstacles
            .iter()
            .for_each(|obstacle| terminal.warn(&format!("left out {obstacle}")));
        let columns = experiment.outline().columns();
        print_csv(
            &format!("{},{COLUMNS}", columns.join(",")),
            findings.iter().map(|finding| row(finding, &columns)),
        )?;
        if let Some(Finding {
            row,
            tightest,
            trial,
            round,
            ..
        }) = findings.iter().find(|finding| finding.violations > 0)
        {
            let place = format!("point {}, trial {trial}, round {round}", row.point);
            return Err(Error::Failed(format!(
                "the lemma {} fails at {place}; the column `counterexample` has the state",
                tightest.lemma
            )));
        }
        terminal.note(&format!(
            "no counterexample in {}",
            counted(
                findings.iter().map(|finding| finding.states).sum::<u64>(),
                "evaluation"
            )
        ));
        Ok(())
    }
}
