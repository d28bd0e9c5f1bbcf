//! Records the commit that the program is built from, for the manifests of its results.

use std::process::Command;

/// What the program is made of, relative to this crate.
const SOURCES: [&str; 3] = ["..", "../../Cargo.toml", "../../Cargo.lock"];

fn git(arguments: &[&str]) -> Option<String> {
    let output = Command::new("git")
        .arg("--no-optional-locks")
        .args(arguments)
        .output()
        .ok()?;
    output
        .status
        .success()
        .then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    // An unpacked package may lie in some other project's repository, which does not track it.
    let Some(commit) = git(&["ls-files", "--error-unmatch", "Cargo.toml"])
        .and_then(|_| git(&["rev-parse", "HEAD"]))
    else {
        return;
    };
    let changes = git(&[&["status", "--porcelain", "--"], &SOURCES[..]].concat());
    println!("cargo::rustc-env=NASHLAB_GIT_COMMIT={commit}");
    println!(
        "cargo::rustc-env=NASHLAB_GIT_DIRTY={}",
        changes.is_none_or(|changes| !changes.is_empty())
    );
    let history = ["HEAD", "logs/HEAD"]
        .into_iter()
        .filter_map(|name| git(&["rev-parse", "--git-path", name]));
    for path in history
        .chain(SOURCES.map(str::to_owned))
        .filter(|path| std::path::Path::new(path).exists())
    {
        println!("cargo::rerun-if-changed={path}");
    }
}
