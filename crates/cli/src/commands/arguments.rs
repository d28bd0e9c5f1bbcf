//! The arguments that several commands take.

use std::num::NonZero;
use std::path::{Path, PathBuf};

use nashlab_experiment::with_home;
use nashlab_records::Error;
use nashlab_records::{EXPERIMENT, holds_results, result_folders};
use nashlab_sweep::read_differently;
use nashlab_sweep::{Experiment, RunOptions};

use crate::terminal::Terminal;

#[derive(clap::Args)]
pub struct Threads {
    /// The number of threads [default: every core]. It changes no result
    #[arg(long, value_name = "N")]
    threads: Option<NonZero<usize>>,
}

impl Threads {
    /// Also limits the threads of reports and checks.
    pub fn options(&self) -> RunOptions {
        let mut options = RunOptions::default();
        options.threads = self.threads;
        let dirty = option_env!("NASHLAB_GIT_DIRTY") == Some("true");
        options.git = option_env!("NASHLAB_GIT_COMMIT").map(|commit| (commit.to_owned(), dirty));
        if let Some(threads) = self.threads {
            let cores = std::thread::available_parallelism().unwrap_or(threads);
            let _ = rayon::ThreadPoolBuilder::new()
                .num_threads(threads.min(cores).get())
                .build_global();
        }
        options
    }
}

#[derive(clap::Args)]
pub struct Experiments {
    /// Experiment files
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The result folder of a single FILE [default: results/NAME for NAME.toml]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

/// An experiment with its file and its result folder.
pub struct Loaded<'a> {
    pub file: &'a Path,
    pub experiment: Experiment,
    pub out: PathBuf,
}

pub fn load(file: &Path, terminal: &Terminal) -> Result<Experiment, Error> {
    let experiment = Experiment::load(&with_home(file))?;
    experiment
        .notes()
        .iter()
        .for_each(|note| terminal.note(note));
    for doubt in experiment.doubts() {
        terminal.warn(&format!("{}: {doubt}", file.display()));
    }
    Ok(experiment)
}

impl Experiments {
    /// Checks every file before any is run.
    pub fn load(&self, terminal: &Terminal) -> Result<Vec<Loaded<'_>>, Error> {
        if self.out.is_some() && self.files.len() > 1 {
            return Err(Error::BadInput(
                "--out is for a single FILE; leave it out, or run the files one by one".to_owned(),
            ));
        }
        let mut loaded: Vec<Loaded> = Vec::new();
        for file in &self.files {
            let out = self
                .out
                .as_deref()
                .map(with_home)
                .unwrap_or_else(|| default_folder(file));
            if let Some(other) = loaded.iter().find(|other| other.out == out) {
                let first = other.file.display();
                let second = file.display();
                let out = out.display();
                return Err(Error::BadInput(format!(
                    "{first} and {second} would both write to {out}; rename one, or use --out"
                )));
            }
            let explained = |error: Error| match read_differently(&out) {
                Some(explanation) => Error::BadInput(format!("{error}\n{explanation}")),
                None => error,
            };
            loaded.push(Loaded {
                file,
                experiment: load(file, terminal).map_err(explained)?,
                out,
            });
        }
        Ok(loaded)
    }
}

/// The copy of an experiment in a result folder belongs to that folder.
fn default_folder(file: &Path) -> PathBuf {
    match file.parent().map(|parent| Path::new(".").join(parent)) {
        Some(parent) if file.ends_with(EXPERIMENT) && holds_results(&parent) => parent,
        _ => Path::new("results").join(file.file_stem().unwrap_or_default()),
    }
}

/// The result folders that `paths` name or hold. Among several paths, as from `results/*`, the
/// files that lie beside the folders are passed over.
pub fn folders(paths: &[PathBuf]) -> Result<Vec<PathBuf>, Error> {
    let any_folder = paths.iter().any(|path| path.is_dir());
    let found = paths
        .iter()
        .filter(|path| !(any_folder && path.is_file()))
        .map(|path| result_folders(path));
    Ok(found.collect::<Result<Vec<_>, _>>()?.concat())
}

/// The folder of result folders that `paths` stand for: by its name, or as `results/*` does.
pub fn collection(paths: &[PathBuf]) -> Option<&Path> {
    match paths {
        [only] => Some(only.as_path()).filter(|only| !holds_results(only)),
        _ => paths[0]
            .parent()
            .filter(|parent| result_folders(parent).is_ok_and(|all| folders(paths) == Ok(all))),
    }
}
