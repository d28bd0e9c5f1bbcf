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

fn each_block(path: &Path, mut take: impl FnMut(&[u8])) -> io::Result<()> {
    if !path.metadata()?.is_file() {
        return Err(io::Error::other("it is no ordinary file"));
    }
    let mut reader = BufReader::with_capacity(1 << 16, File::open(path)?);
    while !reader.fill_buf()?.is_empty() {
        take(reader.buffer());
        reader.consume(reader.buffer().len());
    }
    Ok(())
}

pub(crate) fn sha256_of_file(path: &Path) -> io::Result<String> {
    let mut hasher = Sha256::new();
    each_block(path, |block| hasher.update(block))?;
    Ok(hex::encode(hasher.finalize()))
}

/// Whether a file has this checksum, or is text that had it before git changed its line ends.
pub(crate) fn has_checksum(path: &Path, expected: &str) -> io::Result<bool> {
    if sha256_of_file(path)? == expected {
        return Ok(true);
    }
    let mut hashers = [(Sha256::new(), &b"\n"[..]), (Sha256::new(), b"\r\n")];
    // A block may end between the two bytes of a line end.
    let mut is_text = true;
    let mut held_back = Vec::new();
    each_block(path, |block| {
        is_text &= !block.contains(&0);
        let mut block = [&held_back, block].concat();
        held_back = block.pop_if(|last| *last == b'\r').into_iter().collect();
        for line in block.split_inclusive(|&byte| byte == b'\n') {
            let bare = line
                .strip_suffix(b"\r\n")
                .or_else(|| line.strip_suffix(b"\n"));
            for (hasher, line_end) in &mut hashers {
                hasher.update(bare.unwrap_or(line));
                hasher.update(if bare.is_some() { *line_end } else { b"" });
            }
        }
    })?;
    let matches = |(hasher, _): (Sha256, _)| {
        hex::encode(hasher.chain_update(&held_back).finalize()) == expected
    };
    Ok(is_text && hashers.into_iter().any(matches))
}

/// Each file of `root` that is not as listed, with the reason.
pub(crate) fn mismatches(root: &Path, checksums: &Checksums) -> Vec<(String, String)> {
    let reason = |name: &str, expected: &str| match is_enclosed(name)
        .then(|| has_checksum(&root.join(name), expected))
    {
        None => Some("lies outside the folder".to_owned()),
        Some(Ok(matches)) => (!matches).then(|| "does not match its checksum".to_owned()),
        Some(Err(error)) if error.kind() == io::ErrorKind::NotFound => {
            Some("is missing".to_owned())
        }
        Some(Err(error)) => Some(format!("cannot be read: {error}")),
    };
    checksums
        .iter()
        .filter_map(|(name, expected)| Some((name.clone(), reason(name, expected)?)))
        .collect()
}

pub(crate) fn to_list(checksums: &Checksums) -> String {
    checksums
        .iter()
        .map(|(name, checksum)| format!("{checksum}  {name}\n"))
        .collect()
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
