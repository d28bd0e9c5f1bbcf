use std::path::{Path, PathBuf};

use nashlab_records::Error;
use nashlab_records::archive::unpack;
use nashlab_records::text::counted;
use nashlab_records::{Results, result_folders};
use nashlab_sweep::{Verification, verify};

use super::arguments::Threads;

use crate::terminal::Terminal;

const SHOWN_FAULTS: usize = 20;

/// Check the checksums, and replay stored trials bit for bit
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  nashlab verify results/question\n  nashlab verify deposit.zip --all"
)]
pub struct Arguments {
    /// Result folders, folders that hold them, or archives
    #[arg(required = true, value_name = "DIR_OR_ZIP")]
    paths: Vec<PathBuf>,
    /// Replay every trial, not a sample
    #[arg(long)]
    all: bool,
    /// Replay no trial, and check only that the files are whole
    #[arg(long, conflicts_with = "all")]
    checksums: bool,
    #[command(flatten)]
    threads: Threads,
}

impl Arguments {
    pub fn run(self, terminal: &Terminal) -> Result<(), Error> {
        let faults = self
            .paths
            .iter()
            .map(|path| self.faults(path, terminal))
            .collect::<Result<Vec<_>, _>>()?
            .concat();
        if faults.is_empty() {
            return Ok(());
        }
        let listed: String = faults
            .iter()
            .take(SHOWN_FAULTS)
            .map(|fault| format!("\n  {fault}"))
            .collect();
        let more = if faults.len() > SHOWN_FAULTS {
            "\n  …"
        } else {
            ""
        };
        let remedy =
            "get a sound copy, or simulate the experiment again with `nashlab run --fresh`";
        Err(Error::Failed(format!(
            "the check found {}:{listed}{more}\n{remedy}",
            counted(faults.len(), "fault")
        )))
    }

    fn faults(&self, path: &Path, terminal: &Terminal) -> Result<Vec<String>, Error> {
        let unpacked = path.is_file().then(|| unpack(path)).transpose()?;
        let root = unpacked.as_ref().map_or(path, |unpacked| unpacked.path());
        // The user knows the archive, and not the temporary folder that stands for it.
        let shown =
            |text: &str| text.replace(&root.display().to_string(), &path.display().to_string());
        let renamed = |error| match error {
            Error::BadInput(message) => Error::BadInput(shown(&message)),
            error => Error::Failed(shown(&error.to_string())),
        };
        let mut all: Vec<_> = unpacked
            .iter()
            .flat_map(|unpacked| &unpacked.faults)
            .map(|fault| format!("{}: {fault}", path.display()))
            .collect();
        for folder in result_folders(root).map_err(renamed)? {
            let name = shown(&folder.display().to_string());
            if self.checksums {
                Results::open(&folder).map_err(renamed)?;
                terminal.tell(&format!("{name}: checksums match\n"))?;
                continue;
            }
            let checked = verify(
                &folder,
                self.all,
                &self.threads.options(),
                &terminal.watch(&name),
            );
            let Verification {
                stored,
                replayed,
                faults,
                ..
            } = checked.map_err(renamed)?;
            if faults.is_empty() {
                terminal.tell(&format!(
                    "{name}: checksums match, and {replayed} of {} replay bit for bit\n",
                    counted(stored, "trial")
                ))?;
            }
            all.extend(
                faults
                    .iter()
                    .map(|fault| format!("{name}: {}", shown(fault))),
            );
        }
        Ok(all)
    }
}
