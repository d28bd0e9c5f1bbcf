//! The names of the files in a result folder.

use sha2::{Digest, Sha256};

use crate::text::printable;

/// The copy of the experiment file.
pub const EXPERIMENT: &str = "experiment.toml";
/// The folder with the copies of the files that the experiment read.
pub const INPUTS: &str = "inputs";
/// The table of trials.
pub(crate) const RUNS: &str = "runs.csv";
pub(crate) const TRACES: &str = "traces.csv";
pub(crate) const SNAPSHOTS: &str = "snapshots.csv";
pub(crate) const INDEX: &str = "index.json";
pub(crate) const MANIFEST: &str = "manifest.json";
pub(crate) const TABLES: [&str; 3] = [RUNS, TRACES, SNAPSHOTS];
/// Copies of stored files that were edited or could not be understood, and then replaced.
pub(crate) const KEPT: &str = "kept";
/// How the name of a file begins until it is whole.
pub(crate) const TEMPORARY: &str = ".nashlab-";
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
        !matches!(part, "" | "." | "..")
            && !part.contains(|c: char| c.is_control() || "\\:".contains(c))
    };
    name.split('/').all(plain)
}

/// Where in [`INPUTS`] the file is kept that the experiment names as `written`.
pub fn input_name(written: &str) -> String {
    let written = written.trim_start_matches("./");
    // A folder called `~` invites a fatal `rm -r ~`.
    if is_enclosed(written) && !written.starts_with("~/") {
        return written.to_owned();
    }
    let name = written.rsplit(['/', '\\', ':']).next().unwrap_or_default();
    format!(
        "{}-{}",
        hex::encode(&Sha256::digest(written)[..4]),
        printable(name)
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn copies_of_inputs_stay_inside_and_apart() {
        assert_eq!(input_name("./data/net.csv"), "data/net.csv");
        let names = [
            "../net.csv",
            "/a/net.csv",
            "a/../net.csv",
            "C:\\net.csv",
            "net.csv",
            "..",
        ]
        .map(input_name);
        assert!(names.iter().all(|name| is_enclosed(name)), "{names:?}");
        assert_eq!(
            names
                .iter()
                .collect::<std::collections::BTreeSet<_>>()
                .len(),
            names.len()
        );
    }
}
