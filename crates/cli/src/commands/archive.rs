use std::path::PathBuf;

use nashlab_experiment::with_home;
use nashlab_records::Error;
use nashlab_records::archive::pack_with_source;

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
    /// Also include the source of nashlab, from `git archive --prefix=nashlab-source/`
    #[arg(long, value_name = "FILE.tar.gz")]
    source: Option<PathBuf>,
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
        let source = self.source.as_deref().map(with_home);
        let files = pack_with_source(
            &folders,
            collection(&self.folders),
            source.as_deref(),
            &with_home(&self.out),
        )?;
        terminal.tell(&format!(
            "Archive: {} ({files} files)\n",
            self.out.display()
        ))
    }
}
