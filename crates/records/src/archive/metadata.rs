//! What an archive says about itself to programs: a citation file and RO-Crate 1.1 metadata.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use crate::checksums::Checksums;
use crate::manifest::Manifest;
use crate::outline::Outline;
use crate::text::{as_url, printable};

/// The ids of the `spdx` crate that are not in the fixed list of CFF 1.2.0.
const UNKNOWN_TO_CFF: &str = "BSD-3-Clause-No-Military-License CC-BY-2.5-AU CC-BY-3.0-DE CC-BY-3.0-NL \
    CC-BY-NC-3.0-DE CC-BY-NC-ND-3.0-DE CC-BY-NC-SA-2.0-FR CC-BY-NC-SA-2.0-UK CC-BY-NC-SA-3.0-DE \
    CC-BY-NC-SA-3.0-IGO CC-BY-ND-3.0-DE CC-BY-SA-3.0-DE CDLA-Permissive-2.0 GFDL-1.1-invariants \
    GFDL-1.1-no-invariants GFDL-1.2-invariants GFDL-1.2-no-invariants GFDL-1.3-invariants \
    GFDL-1.3-no-invariants NLOD-2.0 NOASSERTION OPUBL-1.0";

/// A result folder in the archive.
pub(super) struct Member {
    pub outline: Outline,
    pub manifest: Manifest,
    pub trials: usize,
}

/// By folder name.
pub(super) type Members = BTreeMap<String, Member>;

pub(super) fn title(members: &Members) -> String {
    match members.values().collect::<Vec<_>>()[..] {
        [only] if !only.outline.title.is_empty() => only.outline.title.clone(),
        _ => "Simulations of distributed selfish load balancing".to_owned(),
    }
}

/// The first of the values that have each `key`. They keep their order, which matters for authors.
fn distinct<'a>(values: impl Iterator<Item = &'a String>, key: fn(&str) -> String) -> Vec<&'a str> {
    let mut seen = BTreeSet::new();
    values
        .map(String::as_str)
        .filter(|value| seen.insert(key(value)))
        .collect()
}

/// `Family, Given` and `Given Family` are one author, whatever their blanks and letter case.
pub(super) fn authors(members: &Members) -> Vec<&str> {
    let in_speaking_order = |name: &str| {
        let name = printable(name).to_lowercase();
        Vec::from_iter(name.rsplit(',').flat_map(str::split_whitespace)).join(" ")
    };
    distinct(
        members.values().flat_map(|member| &member.outline.authors),
        in_speaking_order,
    )
}

pub(super) fn licenses(members: &Members) -> Vec<&str> {
    distinct(
        members.values().flat_map(|member| &member.outline.license),
        str::to_owned,
    )
}

/// The day of the last run: today's date would make every archive different.
fn date(members: &Members) -> &str {
    members
        .values()
        .filter_map(|member| member.manifest.finished.get(..10))
        .max()
        .unwrap_or_default()
}

/// The SPDX ids of a licence such as `MIT OR Apache-2.0`. CITATION.cff can name no other licences.
fn spdx_choices(license: &str) -> Option<Vec<&'static str>> {
    let id = |name: &str| {
        spdx::license_id(name)
            .map(|id| id.name)
            .filter(|&id| id == name && !UNKNOWN_TO_CFF.split(' ').any(|unknown| unknown == id))
    };
    let mut ids: Vec<&str> = license
        .split(" OR ")
        .map(|name| id(name.trim()))
        .collect::<Option<_>>()?;
    ids.sort_unstable();
    ids.dedup();
    Some(ids)
}

/// `None` without authors. A JSON string is a YAML string too.
pub(super) fn citation(members: &Members) -> Option<String> {
    let quoted = |text: &str| Value::from(printable(text.trim())).to_string();
    // Only a comma says for certain which part is the family name.
    let author = |name: &&str| match name
        .split_once(',')
        .filter(|(family, given)| !family.trim().is_empty() && !given.trim().is_empty())
    {
        Some((family, given)) => {
            format!(
                "  - family-names: {}\n    given-names: {}\n",
                quoted(family),
                quoted(given)
            )
        }
        None => format!("  - name: {}\n", quoted(name)),
    };
    let authors: String = authors(members).iter().map(author).collect();
    let licenses = licenses(members);
    let choices = match licenses[..] {
        [only] => spdx_choices(only),
        _ => None,
    };
    let (license, terms) = match choices {
        None if licenses.is_empty() => (String::new(), String::new()),
        Some(ids) => {
            let ids = if let [id] = ids[..] {
                Value::from(id)
            } else {
                Value::from(ids)
            };
            (format!("license: {ids}\n"), String::new())
        }
        None => (String::new(), format!(" Licence: {}", licenses.join("; "))),
    };
    let message = quoted(&format!("Please cite these data as follows.{terms}"));
    (!authors.is_empty()).then(|| {
        format!(
            "cff-version: 1.2.0\nmessage: {message}\ntype: dataset\n\
             title: {}\ndate-released: {}\n{license}authors:\n{authors}",
            quoted(&title(members)),
            quoted(date(members))
        )
    })
}

fn reference(path: &str) -> Value {
    json!({ "@id": as_url(path) })
}

pub(super) fn ro_crate(members: &Members, files: &Checksums) -> String {
    let authors = authors(members);
    let author_id = |index: usize| format!("#author-{}", index + 1);
    let licenses = licenses(members);
    let mut graph = vec![
        json!({
            "@id": "ro-crate-metadata.json",
            "@type": "CreativeWork",
            "conformsTo": { "@id": "https://w3id.org/ro/crate/1.1" },
            "about": { "@id": "./" },
        }),
        json!({
            "@id": "./",
            "@type": "Dataset",
            "name": title(members),
            "description": "Seeded simulations of distributed selfish load balancing, made with nashlab.",
            "datePublished": date(members),
            "license": if licenses.is_empty() { "No licence was given.".to_owned() } else { licenses.join("; ") },
            "author": (0..authors.len()).map(|index| json!({ "@id": author_id(index) })).collect::<Value>(),
            "hasPart": files.keys().map(|name| reference(name)).collect::<Value>(),
            "mentions": members.keys().enumerate().map(|(index, _)| json!({ "@id": format!("#run-{index}") })).collect::<Value>(),
        }),
    ];
    let person =
        |(index, name)| json!({ "@id": author_id(index), "@type": "Person", "name": name });
    graph.extend(authors.iter().enumerate().map(person));
    for (index, (name, Member { manifest, .. })) in members.iter().enumerate() {
        let program = format!("#program-{index}");
        graph.push(json!({
            "@id": format!("#run-{index}"),
            "@type": "CreateAction",
            "name": format!("nashlab run of {name}"),
            "endTime": manifest.finished,
            "instrument": { "@id": program },
            "object": reference(&format!("{name}/experiment.toml")),
            "result": reference(&format!("{name}/runs.csv")),
        }));
        let version = &manifest.provenance.program_version;
        let mut application = json!({ "@id": program, "@type": "SoftwareApplication", "name": "nashlab", "version": version });
        // RO-Crate asks for an address, but only the package's own can be vouched for.
        if let Some(address) =
            option_env!("CARGO_PKG_REPOSITORY").filter(|address| !address.is_empty())
        {
            application["url"] = address.into();
        }
        graph.push(application);
    }
    graph.extend(
        files
            .keys()
            .map(|name| json!({ "@id": as_url(name), "@type": "File", "name": name })),
    );
    format!(
        "{:#}\n",
        json!({ "@context": "https://w3id.org/ro/crate/1.1/context", "@graph": graph })
    )
}
