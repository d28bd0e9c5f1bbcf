//! The error of everything that reads or writes files.

use std::io::{self, ErrorKind};
use std::path::Path;

/// What went wrong, as a message that names the file, the place and the remedy.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input cannot be used as it is. The exit status is 2.
    #[error("{0}")]
    BadInput(String),
    /// A check or a run failed. The exit status is 1.
    #[error("{0}")]
    Failed(String),
    /// Points failed, and any others are finished and stored. The exit status is 1.
    #[error("{0}")]
    Incomplete(String),
}

/// Adds the path and a remedy to an error of the file system.
pub trait At<T> {
    /// `action` completes "cannot …".
    fn at(self, action: &str, path: &Path) -> Result<T, Error>;
}

impl<T> At<T> for io::Result<T> {
    fn at(self, action: &str, path: &Path) -> Result<T, Error> {
        self.map_err(|error| {
            let remedy = match error.kind() {
                ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge => {
                    "make room and run the same command again; finished trials are kept"
                }
                ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => {
                    "check the permissions"
                }
                _ => "check the path",
            };
            Error::Failed(format!(
                "cannot {action} {}: {error}; {remedy}",
                path.display()
            ))
        })
    }
}
