use std::path::PathBuf;

use nashlab_analysis::{overview, report, report_for_overview};
use nashlab_records::Error;

use super::arguments::{Threads, collection, folders};
use crate::terminal::Terminal;

/// Write statistics, figures and the report from stored trials
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  nashlab report results/question
  nashlab report results            # every experiment, and results/index.html over all of them")]
pub struct Arguments {
    /// Result folders, or one folder that holds them
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,
    #[command(flatten)]
    threads: Threads,
}

impl Arguments {
    pub fn run(self, terminal: &Terminal) -> Result<(), Error> {
        self.threads.options();
        let parent = collection(&self.folders);
        let mut reports = Vec::new();
        for folder in folders(&self.folders)? {
            let report = if parent.is_some() {
                report_for_overview(&folder)
            } else {
                report(&folder)
            }?;
            terminal.tell(&format!("Report: {}\n", report.page().display()))?;
            reports.push(report);
        }
        match parent {
            Some(parent) => terminal.tell(&format!(
                "Overview: {}\n",
                overview(parent, &reports)?.display()
            )),
            None => Ok(()),
        }
    }
}
