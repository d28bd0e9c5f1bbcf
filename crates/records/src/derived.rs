//! The files that a report derives from the trials.

use std::fs;
use std::path::Path;

use crate::checksums::{Checksums, has_checksum, read_list, sha256, to_list};
use crate::error::Error;
use crate::files::{remove, remove_leftovers, write_atomically};
use crate::names::{DERIVED, TEMPORARY, is_enclosed};

/// Writes `files` by relative name, and removes those of the last report that it no longer has.
/// Whatever the user has added or changed under other names stays.
pub fn write_derived(folder: &Path, files: &[(String, Vec<u8>)]) -> Result<(), Error> {
    let list = folder.join(DERIVED);
    let new: Checksums = files
        .iter()
        .map(|(name, bytes)| (name.clone(), sha256(bytes)))
        .collect();
    for (name, checksum) in read_list(&list)
        .iter()
        .filter(|(name, _)| !new.contains_key(*name) && is_enclosed(name))
    {
        if has_checksum(&folder.join(name), checksum).unwrap_or(false) {
            remove(folder, name)?;
        }
    }
    if files.is_empty() {
        return remove(folder, DERIVED);
    }
    // The list goes first, so that the next report knows these files even if this one is cut off.
    let listing = (DERIVED.to_owned(), to_list(&new).into_bytes());
    for (name, bytes) in [&listing].into_iter().chain(files) {
        if fs::read(folder.join(name)).ok().as_ref() != Some(bytes) {
            write_atomically(&folder.join(name), bytes)?;
        }
    }
    Ok(())
}

/// The same in a folder that is not ours.
///
/// # Errors
/// Before any write, if a file of that name is there and no report wrote it.
pub fn write_derived_beside(folder: &Path, files: &[(String, Vec<u8>)]) -> Result<(), Error> {
    let ours = read_list(&folder.join(DERIVED));
    match files
        .iter()
        .find(|(name, _)| folder.join(name).exists() && !ours.contains_key(name))
    {
        Some((name, _)) => {
            let problem = "exists and is not nashlab's, so no overview is written; move it away";
            Err(Error::BadInput(format!(
                "{} {problem}",
                folder.join(name).display()
            )))
        }
        None => {
            remove_leftovers(folder, TEMPORARY);
            write_derived(folder, files)
        }
    }
}
