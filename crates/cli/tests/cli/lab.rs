//! A temporary folder in which to run the binary.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use sha2::{Digest, Sha256};
use tempfile::TempDir;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_nashlab");
/// Twelve quick trials.
pub const SMALL: &str = "graph = \"ring\"\nn = [4, 8]\ntasks = \"16*n\"\ntrials = 6\n";

pub type Row = HashMap<String, String>;

pub struct Lab(TempDir);

/// What a command printed.
pub struct Said {
    pub stdout: String,
    pub stderr: String,
}

pub fn project() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

pub fn rows(text: &str) -> Vec<Row> {
    csv::Reader::from_reader(text.as_bytes())
        .deserialize()
        .map(Result::unwrap)
        .collect()
}

pub fn sha256(bytes: &[u8]) -> String {
    hex::encode(Sha256::digest(bytes))
}

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    parts
        .iter()
        .for_each(|part| assert!(text.contains(part), "no {part:?} in:\n{text}"));
}

#[track_caller]
pub fn expect(status: i32, output: Output) -> Said {
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(status), "{stdout}{stderr}");
    Said { stdout, stderr }
}

impl Lab {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn read(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    /// The names in a folder, sorted.
    pub fn list(&self, name: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(name))
            .into_iter()
            .flatten()
            .flatten();
        let mut names: Vec<_> = entries
            .map(|entry| entry.file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    /// nashlab with arguments that hold no blank. `just test-arm` names an emulator to run it in.
    pub fn command(&self, arguments: &str) -> Command {
        let emulator = std::env::var("NASHLAB_TEST_EMULATOR").ok();
        let mut command = Command::new(emulator.as_deref().unwrap_or(PROGRAM));
        command
            .args(emulator.map(|_| PROGRAM))
            .args(arguments.split_whitespace())
            .current_dir(self.0.path());
        command
    }

    #[track_caller]
    pub fn exits(&self, status: i32, arguments: &str) -> Said {
        expect(status, self.command(arguments).output().unwrap())
    }

    #[track_caller]
    pub fn ok(&self, arguments: &str) -> Said {
        self.exits(0, arguments)
    }

    /// Runs `experiment` as `e.toml` into `out`, and returns what it printed.
    #[track_caller]
    pub fn run(&self, experiment: &str, options: &str) -> Said {
        self.write("e.toml", experiment);
        self.ok(&format!("run e.toml --out out --no-report {options}"))
    }

    /// Runs `experiment` with its report.
    #[track_caller]
    pub fn report(&self, experiment: &str) -> Said {
        self.write("e.toml", experiment);
        self.ok("run e.toml --out out")
    }

    /// One column of a table in `out`.
    pub fn column(&self, file: &str, name: &str) -> Vec<String> {
        rows(&self.read(&format!("out/{file}")))
            .iter()
            .map(|row| row[name].clone())
            .collect()
    }

    /// The message with which `experiment` is refused.
    #[track_caller]
    pub fn refusal(&self, experiment: &str) -> String {
        self.write("bad.toml", experiment);
        self.exits(2, "plan bad.toml").stderr
    }

    pub fn runs(&self) -> String {
        self.read("out/runs.csv")
    }
}

/// `runs.csv` from an undisturbed run.
#[track_caller]
pub fn runs_of(experiment: &str) -> String {
    let lab = Lab::new();
    lab.run(experiment, "");
    lab.runs()
}
