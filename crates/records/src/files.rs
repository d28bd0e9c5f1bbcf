//! The names of the files in a result folder, and writes that survive a crash.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::checksums::sha256;
use crate::error::{At, Error};

/// The copy of the experiment file.
pub const EXPERIMENT: &str = "experiment.toml";
/// The folder with the copies of the files that the experiment read.
pub const INPUTS: &str = "inputs";
pub(crate) const RUNS: &str = "runs.csv";
pub(crate) const TRACES: &str = "traces.csv";
pub(crate) const SNAPSHOTS: &str = "snapshots.csv";
pub(crate) const INDEX: &str = "index.json";
pub(crate) const MANIFEST: &str = "manifest.json";
/// The checksums of what a report wrote.
pub(crate) const DERIVED: &str = "report.sha256";
/// Work that is not yet in `runs.csv`.
pub(crate) const PENDING: &str = "pending";
/// New results that are whole, on their way to their places.
pub(crate) const READY: &str = "pending/ready";
/// Held by whoever writes. It also marks a folder as ours before there is a manifest.
pub(crate) const LOCK: &str = ".nashlab-lock";

/// Whether `name` is a relative path that stays inside its folder on every system.
pub(crate) fn is_enclosed(name: &str) -> bool {
    let plain = |part: &str| {
        !matches!(part, "" | "." | "..") && !part.contains(|c: char| c.is_control() || "\\:".contains(c))
    };
    name.split('/').all(plain)
}

/// Where in [`INPUTS`] the file is kept that the experiment names as `written`.
pub fn input_name(written: &str) -> String {
    let written = written.trim_start_matches("./");
    if is_enclosed(written) {
        return written.to_owned();
    }
    let name = written.rsplit(['/', '\\', ':']).next().unwrap_or_default();
    format!("{}-{}", &sha256(written.as_bytes())[..8], printable(name))
}

/// A user's text on one line, without the characters that steer a terminal or that XML forbids.
pub fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}

pub(crate) fn parent(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A new file in `folder` under a name that no other process or host picks.
pub(crate) fn unique_file(folder: &Path, prefix: &str, suffix: &str) -> io::Result<tempfile::NamedTempFile> {
    fs::create_dir_all(folder)?;
    // Unlike `tempfile_in`, this leaves the permissions to the user's umask.
    let mut builder = tempfile::Builder::new();
    builder.prefix(prefix).suffix(suffix).rand_bytes(10).make_in(folder, |path| File::create_new(path))
}

/// Replaces `path`, which holds either its old or its new content at every moment.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let write = || {
        let mut file = unique_file(parent(path), ".nashlab-", ".tmp")?;
        file.write_all(bytes)?;
        file.as_file().sync_data()?;
        file.persist(path).map(drop).map_err(|failure| failure.error)
    };
    write().at("write", path)
}

/// Makes the names in a folder durable, where the system can.
pub(crate) fn sync_folder(path: &Path) {
    let _ = File::open(path).and_then(|folder| folder.sync_all());
}

/// Removes a file of `root` if it is there, and the folders that this leaves empty.
pub(crate) fn remove(root: &Path, name: &str) -> Result<(), Error> {
    match fs::remove_file(root.join(name)) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error).at("remove", &root.join(name)),
        _ => {
            let above = Path::new(name).ancestors().skip(1).filter(|folder| !folder.as_os_str().is_empty());
            above.for_each(|folder| drop(fs::remove_dir(root.join(folder))));
            Ok(())
        }
    }
}

/// The entries of a folder, sorted; none if it cannot be read.
pub(crate) fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> =
        fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

/// The files below `root`, as relative names with `/`.
pub(crate) fn walk(root: &Path) -> Vec<String> {
    let names = |path: PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        if path.is_dir() && !path.is_symlink() {
            walk(&path).into_iter().map(|inner| format!("{name}/{inner}")).collect()
        } else {
            vec![name.into_owned()]
        }
    };
    entries(root).into_iter().flat_map(names).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn copies_of_inputs_stay_inside_and_apart() {
        assert_eq!(input_name("./data/net.csv"), "data/net.csv");
        let names =
            ["../net.csv", "/a/net.csv", "a/../net.csv", "C:\\net.csv", "net.csv", ".."].map(input_name);
        assert!(names.iter().all(|name| is_enclosed(name)), "{names:?}");
        assert_eq!(names.iter().collect::<std::collections::BTreeSet<_>>().len(), names.len());
    }
}
