//! The README of an archive, for a reader who has nothing but the zip.

use super::metadata::{Member, Members, authors, licenses, title};
use crate::text::printable;

/// The program's source in an archive. It unpacks to a folder `nashlab-source`.
pub(super) const SOURCE: &str = "nashlab-source.tar.gz";

fn markdown(text: &str) -> String {
    let escape = |c: char| {
        if "\\`*_[]<>|&#!~".contains(c) {
            format!("\\{c}")
        } else {
            c.to_string()
        }
    };
    printable(text).chars().map(escape).collect()
}

fn row(
    (
        name,
        Member {
            outline,
            manifest,
            trials,
        },
    ): (&String, &Member),
) -> String {
    let made = &manifest.provenance;
    let changes = if made.git_dirty == Some(true) {
        ", with changes"
    } else {
        ""
    };
    let commit = format!(
        "{}{changes}",
        made.git_commit.as_deref().unwrap_or("not recorded")
    );
    let [name, title, version, commit] =
        [name, &outline.title, &made.program_version, &commit].map(|text| markdown(text));
    format!(
        "| {name} | {title} | {trials} | {version} | {commit} | {} | {} |\n",
        manifest.format_version, manifest.stream_version
    )
}

pub(super) fn readme(members: &Members, has_source: bool) -> String {
    let credit = |label: &str, names: Vec<&str>| {
        if names.is_empty() {
            String::new()
        } else {
            format!("{label}: {}.\n\n", markdown(&names.join("; ")))
        }
    };
    let (source, unpack) = if has_source {
        (
            format!("`{SOURCE}` holds the source of nashlab with its lock file."),
            format!("tar xzf {SOURCE}\n"),
        )
    } else {
        let advice = "The source of nashlab is not in this archive. Put that of the commit above, or of any later\nversion, into a folder `nashlab-source` here.";
        (advice.to_owned(), String::new())
    };
    format!(
        include_str!("readme.md"),
        title = markdown(&title(members)),
        credit =
            credit("Authors", authors(members)) + &credit("Licence of the data", licenses(members)),
        rows = members.iter().map(row).collect::<String>(),
        source = source,
        unpack = unpack,
        version = env!("CARGO_PKG_VERSION"),
        rust = env!("CARGO_PKG_RUST_VERSION"),
    )
}
