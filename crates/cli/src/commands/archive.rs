use std::path::PathBuf;

use nashlab_experiment::with_home;
use nashlab_records::Error;
use nashlab_records::archive::pack;

use super::arguments::{collection, folders};
use crate::terminal::Terminal;

/// Bundle results into one self-contained, deterministic zip
#[derive(clap::Args)]
#[command(after_help = "Example:\n  nashlab archive results --out deposit.zip")]
pub struct Arguments {
    /// Result folders, or one folder that holds them
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// The archive to write
    #[arg(long, value_name = "FILE.zip")]
    out: PathBuf,
}

impl Arguments {
    pub fn run(self, terminal: &Terminal) -> Result<(), Error> {
        let folders = folders(&self.folders)?;
        for folder in folders
            .iter()
            .filter(|folder| !folder.join("report.html").exists())
        {
            terminal.warn(&format!(
                "{} has no tables or figures; `nashlab report` writes them",
                folder.display()
            ));
        }
        let files = pack(&folders, collection(&self.folders), &with_home(&self.out))?;
        terminal.tell(&format!(
            "Archive: {} ({files} files)\n",
            self.out.display()
        ))
    }
}
