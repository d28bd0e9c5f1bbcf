//! Whose folder it is, and who may write to it now.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::error::{At, Error};
use crate::files::{entries, parent, remove_leftovers};
use crate::index::Index;
use crate::manifest::Manifest;
use crate::names::{LOCK, MANIFEST, PENDING, TEMPORARY};
use crate::rows::has_runs;

/// Who else may hold a folder at the same time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// No other process may hold the folder meanwhile.
    Alone,
    /// Other shards. Each only adds files of its own.
    Shared,
}

/// A result folder that this process may write to, until it drops this.
#[derive(Debug)]
pub struct Folder {
    path: PathBuf,
    _lock: File,
}

/// Whether nashlab has written to `path`. Any one sign will do, since the others may be damaged.
pub fn holds_results(path: &Path) -> bool {
    path.join(LOCK).exists()
        || !matches!(Manifest::read(path), Ok(None))
        || has_runs(path)
        || Index::read(path).is_some()
}

/// `path` if it is a result folder, or else the result folders directly in it.
///
/// # Errors
/// If there is none.
pub fn result_folders(path: &Path) -> Result<Vec<PathBuf>, Error> {
    let found: Vec<_> = if holds_results(path) {
        vec![path.to_owned()]
    } else {
        entries(path)
            .into_iter()
            .filter(|inner| holds_results(inner))
            .collect()
    };
    if found.is_empty() {
        let problem = if path.exists() {
            format!("has no {MANIFEST} of nashlab")
        } else {
            "does not exist".to_owned()
        };
        return Err(Error::BadInput(format!(
            "{} {problem}; name a folder that `nashlab run` wrote",
            path.display()
        )));
    }
    Ok(found)
}

/// Whether this is what jobs write into a folder that was deleted while they ran.
fn is_left_by_jobs(entry: &Path) -> bool {
    let is_ours = |file: &PathBuf| {
        let ending = file.extension().unwrap_or_default();
        file.ends_with("slurm")
            || ["checkpoint", "journal", "tmp"]
                .iter()
                .any(|ours| ending == *ours)
    };
    entry.ends_with(PENDING) && entry.is_dir() && entries(entry).iter().all(is_ours)
}

/// Keeps other submissions to a cluster waiting until it is dropped.
#[derive(Debug)]
pub struct TurnToSubmit {
    path: PathBuf,
    _lock: File,
}

impl Drop for TurnToSubmit {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
        // This fails unless the submission has left nothing pending.
        let _ = fs::remove_dir(parent(&self.path));
    }
}

impl Folder {
    /// Checks, without writing, that `path` is new, empty or ours.
    ///
    /// # Errors
    /// If it is not.
    pub fn check(path: &Path) -> Result<(), Error> {
        // Listed first: another run makes its lock before any other file.
        let clutter = |entry: &PathBuf| {
            entry.ends_with(".DS_Store") || entry.ends_with(".gitkeep") || is_left_by_jobs(entry)
        };
        let empty = !path.is_file() && entries(path).iter().all(clutter);
        Manifest::read(path)?;
        if empty || holds_results(path) {
            return Ok(());
        }
        Err(Error::BadInput(format!(
            "{} exists and is no result folder of nashlab, so it is left alone; choose a new or empty folder with --out",
            path.display()
        )))
    }

    /// Makes the folder if need be, and locks it. Alone, it also clears up after a process that was killed.
    ///
    /// # Errors
    /// If the folder fails [`Self::check`], or another process holds it.
    pub fn lock(path: &Path, access: Access) -> Result<Self, Error> {
        Self::check(path)?;
        fs::create_dir_all(path).at("make the folder", path)?;
        let lock = File::options()
            .create(true)
            .append(true)
            .read(true)
            .open(path.join(LOCK))
            .at("write to", path)?;
        // A process that has just ended, or a submission, lets go within moments.
        for _ in 0..20 {
            let attempt = if access == Access::Alone {
                lock.try_lock()
            } else {
                lock.try_lock_shared()
            };
            if let Err(TryLockError::WouldBlock) = attempt {
                std::thread::sleep(Duration::from_millis(50));
                continue;
            }
            // Some cluster file systems have no locks. Unique names and renames keep those safe.
            let folder = Self {
                path: path.to_owned(),
                _lock: lock,
            };
            if access == Access::Alone {
                folder.complete_commit()?;
                let inner = entries(path)
                    .into_iter()
                    .filter(|inner| !inner.is_symlink());
                inner
                    .chain([path.to_owned()])
                    .for_each(|place| remove_leftovers(&place, TEMPORARY));
            }
            return Ok(folder);
        }
        Err(Error::Failed(format!(
            "another nashlab is working in {}; wait for it to end, or choose another folder with --out",
            path.display()
        )))
    }

    /// Waits until no other process is submitting jobs for this folder.
    ///
    /// # Errors
    /// If the folder cannot be written to.
    pub fn wait_for_turn_to_submit(&self) -> Result<TurnToSubmit, Error> {
        let path = self.pending().join("submission.lock");
        loop {
            let open = || File::options().create(true).append(true).open(&path);
            let lock = fs::create_dir_all(self.pending())
                .and_then(|()| open())
                .at("write", &path)?;
            match lock.try_lock() {
                // Its holder removes the file, so it is opened anew each time.
                Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(100)),
                _ => return Ok(TurnToSubmit { path, _lock: lock }),
            }
        }
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Where unfinished work goes. It is removed when the results are whole.
    pub fn pending(&self) -> PathBuf {
        self.path.join(PENDING)
    }
}
