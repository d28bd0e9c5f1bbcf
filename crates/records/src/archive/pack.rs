//! Writes an archive whose bytes depend on the folders' content alone.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use flate2::read::GzDecoder;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, System, ZipArchive, ZipWriter};

use super::metadata::{Member, citation, ro_crate};
use super::readme::{SOURCE, readme};
use super::unpack::{SUMS, allowance};
use crate::checksums::{Checksums, mismatches, read_list, sha256, sha256_of_file, to_list};
use crate::error::{At, Error};
use crate::files::{parent, remove_leftovers, unique_file};
use crate::names::{DERIVED, MANIFEST, TEMPORARY, is_enclosed};
use crate::results::Inspection;

/// The outputs of `nashlab audit` and `nashlab exact`, if they lie beside an overview.
const CHECKS: [&str; 3] = ["audit.csv", "exact.csv", "exact-tails.csv"];

/// Archives `folders`, and the report files of `overview` if there is one. Returns the number of files.
///
/// # Errors
/// If a folder is unfinished or damaged, two have one name, or `out` is some other file.
pub fn pack(folders: &[PathBuf], overview: Option<&Path>, out: &Path) -> Result<usize, Error> {
    pack_with_source(folders, overview, None, out)
}

/// The same with the program's `source`, a gzipped tar of a folder `nashlab-source`.
///
/// # Errors
/// As for [`pack`], and if `source` is no such file.
pub fn pack_with_source(
    folders: &[PathBuf],
    overview: Option<&Path>,
    source: Option<&Path>,
    out: &Path,
) -> Result<usize, Error> {
    let is_archive = || {
        ZipArchive::new(File::open(out).ok()?)
            .ok()?
            .index_for_name(SUMS)
    };
    if out.exists()
        && !out
            .metadata()
            .is_ok_and(|found| found.is_file() && found.len() == 0)
        && is_archive().is_none()
    {
        let problem =
            "exists and is no archive of nashlab, so it is left alone; choose another name";
        return Err(Error::BadInput(format!("{} {problem}", out.display())));
    }
    let mut copied = BTreeMap::new();
    let mut members = BTreeMap::new();
    for folder in folders
        .iter()
        .map(|folder| folder.canonicalize().at("read", folder))
        .collect::<Result<BTreeSet<_>, _>>()?
    {
        let name = folder.file_name().unwrap_or_default().to_string_lossy();
        let name = if is_enclosed(&name) {
            name.into_owned()
        } else {
            name.replace(|c: char| !c.is_alphanumeric(), "-")
        };
        let Inspection {
            manifest, results, ..
        } = Inspection::of(&folder)?.into_sound(&folder)?;
        let files = manifest
            .sha256
            .keys()
            .cloned()
            .chain([MANIFEST.to_owned()])
            .chain(report_files(&folder)?);
        copied.extend(files.map(|file| (format!("{name}/{file}"), folder.join(file))));
        let trials = results
            .points
            .iter()
            .map(|(_, outcomes)| outcomes.len())
            .sum();
        if members
            .insert(
                name.clone(),
                Member {
                    outline: results.outline,
                    manifest,
                    trials,
                },
            )
            .is_some()
        {
            return Err(Error::BadInput(format!(
                "two of the folders are named `{name}`; rename one"
            )));
        }
    }
    if let Some(folder) = overview {
        copied.extend(
            report_files(folder)?
                .into_iter()
                .map(|file| (file.clone(), folder.join(file))),
        );
    }

    let checks = overview
        .into_iter()
        .flat_map(|folder| CHECKS.map(|name| (name.to_owned(), folder.join(name))));
    copied.extend(checks.filter(|(_, path)| path.is_file()));
    if let Some(source) = source {
        check_source(source)?;
        copied.insert(SOURCE.to_owned(), source.to_owned());
    }
    let hash = |(name, path): (&String, &PathBuf)| {
        Ok((name.clone(), sha256_of_file(path).at("read", path)?))
    };
    let mut sums: Checksums = copied.iter().map(hash).collect::<Result<_, Error>>()?;
    let mut written = Vec::new();
    let mut add = |name: &'static str, text: String, sums: &mut Checksums| {
        sums.insert(name.to_owned(), sha256(text.as_bytes()));
        written.push((name, text));
    };
    add("README.md", readme(&members, source.is_some()), &mut sums);
    if let Some(text) = citation(&members) {
        add("CITATION.cff", text, &mut sums);
    }
    add(
        "ro-crate-metadata.json",
        ro_crate(&members, &sums),
        &mut sums,
    );
    written.push((SUMS, to_list(&sums)));
    write_zip(out, &written, &copied).at("write", out)?;
    Ok(written.len() + copied.len())
}

/// The README's commands must work, so the first entries have to lie in the folder that it names.
fn check_source(source: &Path) -> Result<(), Error> {
    let mut start = Vec::new();
    let _ = GzDecoder::new(File::open(source).at("read", source)?)
        .take(4096)
        .read_to_end(&mut start);
    if start
        .chunks(512)
        .any(|block| block.starts_with(b"nashlab-source/"))
    {
        return Ok(());
    }
    Err(Error::BadInput(format!(
        "{} is no gzipped tar of a folder nashlab-source; make one in nashlab's repository with \
         `git archive --prefix=nashlab-source/ --output=source.tar.gz HEAD`",
        source.display()
    )))
}

fn report_files(folder: &Path) -> Result<Vec<String>, Error> {
    let list = read_list(&folder.join(DERIVED));
    if let Some((name, reason)) = mismatches(folder, &list).first() {
        return Err(Error::Failed(format!(
            "{}: {name} {reason}; `nashlab report` writes it again",
            folder.display()
        )));
    }
    Ok(list
        .into_keys()
        .chain(folder.join(DERIVED).exists().then(|| DERIVED.to_owned()))
        .collect())
}

fn write_zip(
    out: &Path,
    written: &[(&str, String)],
    copied: &BTreeMap<String, PathBuf>,
) -> io::Result<()> {
    // Other archives may be on their way into the same folder.
    let prefix = format!(
        "{TEMPORARY}{}-",
        &sha256(out.file_name().unwrap_or_default().as_encoded_bytes())[..8]
    );
    remove_leftovers(parent(out), &prefix);
    // Tables that shrink so well that `unpack` would refuse them are stored as they are.
    for method in [CompressionMethod::Deflated, CompressionMethod::Stored] {
        let options = SimpleFileOptions::default()
            .compression_method(method)
            .last_modified_time(DateTime::default())
            .system(System::Unix)
            .unix_permissions(0o644);
        let mut zip = ZipWriter::new(unique_file(parent(out), &prefix, ".tmp")?);
        let mut expanded = 0;
        for (name, text) in written {
            zip.start_file(name, options)?;
            zip.write_all(text.as_bytes())?;
            expanded += text.len() as u64;
        }
        for (name, path) in copied {
            let mut file = File::open(path)?;
            zip.start_file(name, options.large_file(file.metadata()?.len() >= 1 << 31))?;
            expanded += io::copy(&mut file, &mut zip)?;
        }
        let file = zip.finish()?;
        if expanded <= allowance(file.as_file().metadata()?.len()) {
            file.as_file().sync_data()?;
            file.persist(out)?;
            break;
        }
    }
    Ok(())
}
