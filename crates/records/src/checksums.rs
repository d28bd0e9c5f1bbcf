//! SHA-256 of files, and lists of them in the format of `sha256sum`.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use sha2::{Digest, Sha256};

use crate::names::is_enclosed;

/// Checksums by relative path.
pub(crate) type Checksums = BTreeMap<String, String>;

pub(crate) fn sha256(bytes: &[u8]) -> String {
    hex::encode(Sha256::digest(bytes))
}

pub(crate) fn sha256_of_file(path: &Path) -> io::Result<String> {
    if !path.metadata()?.is_file() {
        return Err(io::Error::other("it is no ordinary file"));
    }
    let mut reader = BufReader::with_capacity(1 << 16, File::open(path)?);
    let mut hasher = Sha256::new();
    while !reader.fill_buf()?.is_empty() {
        hasher.update(reader.buffer());
        reader.consume(reader.buffer().len());
    }
    Ok(hex::encode(hasher.finalize()))
}

/// Each file of `root` that is not as listed, with the reason.
pub(crate) fn mismatches(root: &Path, checksums: &Checksums) -> Vec<(String, String)> {
    let reason =
        |name: &str, expected: &str| match is_enclosed(name).then(|| sha256_of_file(&root.join(name))) {
            None => Some("lies outside the folder".to_owned()),
            Some(Ok(found)) => (found != expected).then(|| "does not match its checksum".to_owned()),
            Some(Err(error)) if error.kind() == io::ErrorKind::NotFound => Some("is missing".to_owned()),
            Some(Err(error)) => Some(format!("cannot be read: {error}")),
        };
    checksums.iter().filter_map(|(name, expected)| Some((name.clone(), reason(name, expected)?))).collect()
}

pub(crate) fn to_list(checksums: &Checksums) -> String {
    checksums.iter().map(|(name, checksum)| format!("{checksum}  {name}\n")).collect()
}

/// The list in a file; empty if there is none. A line without a name counts as one.
pub(crate) fn read_list(path: &Path) -> Checksums {
    let bytes = std::fs::read(path).unwrap_or_default();
    let entry = |line: &str| {
        let (checksum, name) = line.split_once("  ").unwrap_or(("", line));
        (name.to_owned(), checksum.to_owned())
    };
    String::from_utf8_lossy(&bytes).lines().map(entry).collect()
}
