//! Opens an archive that nobody vouches for.

use std::fs::{self, File};
use std::io::{self, BufReader, Read};
use std::path::Path;

use tempfile::TempDir;
use zip::ZipArchive;

use crate::checksums::{mismatches, read_list};
use crate::error::{At, Error};
use crate::files::{parent, walk};
use crate::names::is_enclosed;

/// The checksum of every other file in the archive.
pub(super) const SUMS: &str = "SHA256SUMS";
const MAX_ENTRIES: usize = 100_000;

/// The most bytes that an archive of this size may expand to. Real tables shrink to about a tenth.
pub(super) fn allowance(archive_size: u64) -> u64 {
    archive_size.saturating_mul(100).saturating_add(64 << 20)
}

/// The files of an archive, in a temporary folder.
pub struct Unpacked {
    folder: TempDir,
    /// Each names a file that is not as the archive's checksums say.
    pub faults: Vec<String>,
}

impl Unpacked {
    /// The folder, which goes when this is dropped.
    pub fn path(&self) -> &Path {
        self.folder.path()
    }
}

/// Unpacks an archive, and checks its files.
///
/// # Errors
/// If the file is no whole zip, or has an entry that is a link, leaves the folder or is past a limit.
pub fn unpack(path: &Path) -> Result<Unpacked, Error> {
    let remedy = "get a new copy of the archive";
    let refuse =
        |problem: String| Error::BadInput(format!("{}: {problem}; {remedy}", path.display()));
    let file = File::open(path).at("read", path)?;
    let mut left = allowance(file.metadata().at("read", path)?.len());
    let mut zip = ZipArchive::new(BufReader::new(file))
        .map_err(|error| refuse(format!("no whole zip file ({error})")))?;
    if zip.len() > MAX_ENTRIES {
        return Err(refuse(format!(
            "{} entries are past the limit of {MAX_ENTRIES}",
            zip.len()
        )));
    }
    let folder = TempDir::new().at("write to", &std::env::temp_dir())?;
    for index in 0..zip.len() {
        let entry = zip
            .by_index(index)
            .map_err(|error| refuse(format!("entry {} is damaged ({error})", index + 1)))?;
        let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
        if entry.is_symlink() || !is_enclosed(name.trim_end_matches('/')) {
            return Err(refuse(format!(
                "the entry {name:?} is a link or leaves the archive's folder"
            )));
        }
        let size = entry.size();
        let place = folder.path().join(&name);
        left = left.checked_sub(size).ok_or_else(|| {
            refuse(format!(
                "the entry {name:?} expands past the limit of 64 MiB and 100 times the archive's size"
            ))
        })?;
        if !entry.is_dir() {
            // One byte more than it declares, so that the zip reader checks its CRC and a lie shows.
            let copy = || {
                fs::create_dir_all(parent(&place))?;
                let copied = io::copy(&mut entry.take(size + 1), &mut File::create_new(&place)?)?;
                if copied == size {
                    Ok(())
                } else {
                    Err(io::Error::other("it is not of the size that it declares"))
                }
            };
            copy().map_err(|error| {
                Error::Failed(format!(
                    "{}: cannot unpack {name:?}: {error}; {remedy}",
                    path.display()
                ))
            })?;
        }
    }
    if !folder.path().join(SUMS).is_file() {
        return Err(refuse(format!(
            "it has no {SUMS}, so `nashlab archive` did not write it"
        )));
    }
    let sums = read_list(&folder.path().join(SUMS));
    let mut faults: Vec<_> = mismatches(folder.path(), &sums)
        .iter()
        .map(|(name, reason)| format!("{name} {reason}"))
        .collect();
    let unlisted = walk(folder.path())
        .into_iter()
        .filter(|name| name != SUMS && !sums.contains_key(name));
    faults.extend(unlisted.map(|name| format!("{name} is not listed in {SUMS}")));
    Ok(Unpacked { folder, faults })
}
