//! Records the commit that the program is built from, and asks the linker for a smaller program.

use std::env;
use std::path::Path;
use std::process::Command;

/// What the program is made of, relative to this crate.
const SOURCES: [&str; 3] = ["..", "../../Cargo.toml", "../../Cargo.lock"];
/// Keeps one copy of functions with the same code, of which unoptimised crates have megabytes.
const MERGE_FUNCTIONS: &str = "-Wl,--icf=all";

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    record_commit();
    if env::var("PROFILE").is_ok_and(|profile| profile == "release")
        && linker_takes(MERGE_FUNCTIONS) == Some(true)
    {
        println!("cargo::rustc-link-arg-bins={MERGE_FUNCTIONS}");
    }
}

/// Links an empty program as cargo will link this one, since not every linker knows the argument.
fn linker_takes(argument: &str) -> Option<bool> {
    let folder = env::var_os("OUT_DIR")?;
    std::fs::write(Path::new(&folder).join("empty.rs"), "fn main() {}").ok()?;
    let linker = env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}"));
    let flags = env::var("CARGO_ENCODED_RUSTFLAGS").ok()?;
    let output = Command::new(env::var_os("RUSTC")?)
        .args(["empty.rs", "--out-dir"])
        .arg(&folder)
        .args(["--target", &env::var("TARGET").ok()?])
        .arg(format!("-Clink-arg={argument}"))
        .args(linker)
        .args(flags.split('\x1f').filter(|flag| !flag.is_empty()))
        .current_dir(&folder)
        .output();
    Some(output.ok()?.status.success())
}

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

/// For the manifests of the program's results.
fn record_commit() {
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
        .filter(|path| Path::new(path).exists())
    {
        println!("cargo::rerun-if-changed={path}");
    }
}
