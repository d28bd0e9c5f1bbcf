//! Listing, removing and writing files, so that a crash leaves nothing half done.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::error::{At, Error};
use crate::names::TEMPORARY;

pub(crate) fn parent(path: &Path) -> &Path {
    path.parent()
        .filter(|parent| !parent.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

/// A new file in `folder` under a name that no other process or host picks.
pub(crate) fn unique_file(
    folder: &Path,
    prefix: &str,
    suffix: &str,
) -> io::Result<tempfile::NamedTempFile> {
    fs::create_dir_all(folder)?;
    // Unlike `tempfile_in`, this leaves the permissions to the user's umask.
    let mut builder = tempfile::Builder::new();
    builder
        .prefix(prefix)
        .suffix(suffix)
        .rand_bytes(10)
        .make_in(folder, |path| File::create_new(path))
}

/// Replaces `path`, which holds either its old or its new content at every moment.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let write = || {
        let mut file = unique_file(parent(path), TEMPORARY, ".tmp")?;
        file.write_all(bytes)?;
        file.as_file().sync_data()?;
        file.persist(path)
            .map(drop)
            .map_err(|failure| failure.error)
    };
    write().at("write", path)
}

/// Removes the unfinished files that a killed process has left in `folder`, if their names begin so.
pub(crate) fn remove_leftovers(folder: &Path, prefix: &str) {
    let is_leftover = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        name.starts_with(prefix) && name.ends_with(".tmp")
    };
    entries(folder)
        .into_iter()
        .filter(is_leftover)
        .for_each(|path| drop(fs::remove_file(path)));
}

/// Makes the names in a folder durable, where the system can.
pub(crate) fn sync_folder(path: &Path) {
    let _ = File::open(path).and_then(|folder| folder.sync_all());
}

/// Removes a file of `root` if it is there, and the folders that this leaves empty.
pub(crate) fn remove(root: &Path, name: &str) -> Result<(), Error> {
    match fs::remove_file(root.join(name)) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => {
            Err(error).at("remove", &root.join(name))
        }
        _ => {
            let above = Path::new(name)
                .ancestors()
                .skip(1)
                .filter(|folder| !folder.as_os_str().is_empty());
            above.for_each(|folder| drop(fs::remove_dir(root.join(folder))));
            Ok(())
        }
    }
}

/// The entries of a folder, sorted; none if it cannot be read.
pub(crate) fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(folder)
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path())
        .collect();
    paths.sort();
    paths
}

/// The files below `root`, as relative names with `/`.
pub(crate) fn walk(root: &Path) -> Vec<String> {
    let names = |path: PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        if path.is_dir() && !path.is_symlink() {
            walk(&path)
                .into_iter()
                .map(|inner| format!("{name}/{inner}"))
                .collect()
        } else {
            vec![name.into_owned()]
        }
    };
    entries(root).into_iter().flat_map(names).collect()
}
