use std::path::PathBuf;

use nashlab_records::Error;
use nashlab_records::write_atomically;

use crate::terminal::Terminal;

/// Write a commented experiment file to start from
#[derive(clap::Args)]
#[command(after_help = "Example:\n  nashlab new question.toml")]
pub struct Arguments {
    /// The file to write
    file: PathBuf,
}

impl Arguments {
    pub fn run(self, terminal: &Terminal) -> Result<(), Error> {
        let file = self.file.display();
        if self.file.symlink_metadata().is_ok() {
            return Err(Error::BadInput(format!(
                "{file} exists and is left alone; choose another name"
            )));
        }
        write_atomically(&self.file, include_bytes!("starter.toml"))?;
        terminal.tell(&format!(
            "Wrote {file}. Edit it, and give it to `nashlab run`.\n"
        ))
    }
}
