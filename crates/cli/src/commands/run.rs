use std::ffi::OsString;
use std::path::Path;
use std::time::{Duration, Instant};

use nashlab_records::text::counted;
use nashlab_records::{Change, Error, Results};
use nashlab_sweep::RunOptions;
use nashlab_sweep::{Shard, SlurmOptions, Submission, submit};

use super::arguments::{Experiments, Loaded, Threads};
use crate::output::table;
use crate::terminal::Terminal;

/// The table at the end of a run shows at most this many points.
const ROWS: usize = 16;
/// What a fresh run says of the results that it replaces.
const EQUALS: &str = "; runs.csv equals the stored one";
const DIFFERS: &str = "; runs.csv DIFFERS from the stored one";

/// Simulate the trials that are missing, then write the report
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  nashlab run question.toml
  nashlab run question.toml --out big --shard 2/8
  nashlab run question.toml --slurm --wait -- --partition=long --time=12:00:00")]
pub struct Arguments {
    #[command(flatten)]
    experiments: Experiments,
    #[command(flatten)]
    threads: Threads,
    /// Store the trials, and write no statistics, figures or report
    #[arg(long)]
    no_report: bool,
    /// Simulate everything again. The old results stay until the new ones are whole
    #[arg(long)]
    fresh: bool,
    /// Drop the stored trials that the experiment no longer has
    #[arg(long)]
    prune: bool,
    /// How often a long trial saves its state
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    checkpoint_every: Duration,
    /// Simulate only share I of K. A later plain run collects the shares
    #[arg(long, value_name = "I/K", conflicts_with_all = ["slurm", "collect"], help_heading = "Clusters")]
    shard: Option<Shard>,
    /// Collect the shares without simulating, and fail if a trial is missing
    #[arg(long, conflicts_with = "slurm", help_heading = "Clusters")]
    collect: bool,
    /// Submit a Slurm job array and a collecting job
    #[arg(long, help_heading = "Clusters")]
    slurm: bool,
    /// The number of array tasks [default: by the estimated cost]
    #[arg(long, value_name = "K", requires = "slurm", value_parser = clap::value_parser!(u32).range(1..=100_000), help_heading = "Clusters")]
    shards: Option<u32>,
    /// Return only when the jobs have ended
    #[arg(long, requires = "slurm", help_heading = "Clusters")]
    wait: bool,
    /// Options for sbatch
    #[arg(last = true, requires = "slurm", value_name = "SBATCH_ARGS")]
    sbatch: Vec<OsString>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text
        .parse()
        .ok()
        .filter(|seconds| (0.0..=1e9).contains(seconds));
    seconds
        .map(Duration::from_secs_f64)
        .ok_or("write a number of seconds, such as 60")
}

impl Arguments {
    pub fn run(self, terminal: &Terminal) -> Result<(), Error> {
        let mut options = self.threads.options();
        options.fresh = self.fresh;
        options.prune = self.prune;
        options.collect = self.collect;
        options.shard = self.shard;
        options.checkpoint_every = self.checkpoint_every;
        let mut incomplete = Vec::new();
        for loaded in &self.experiments.load(terminal)? {
            loaded.experiment.warnings().iter().for_each(|warning| {
                terminal.warn(&format!("{}: {warning}", loaded.file.display()))
            });
            let run = if self.slurm {
                Self::on_slurm
            } else {
                Self::here
            };
            match run(&self, loaded, &options, terminal) {
                Err(Error::Incomplete(failures)) => {
                    if loaded.out.join("runs.csv").exists() {
                        self.report(&loaded.out, loaded.file, terminal)?;
                    }
                    incomplete.push(failures);
                }
                other => other?,
            }
        }
        if incomplete.is_empty() {
            Ok(())
        } else {
            Err(Error::Incomplete(incomplete.join("\n")))
        }
    }

    fn here(
        &self,
        Loaded {
            experiment,
            out,
            file,
        }: &Loaded,
        options: &RunOptions,
        terminal: &Terminal,
    ) -> Result<(), Error> {
        let name = out.display().to_string();
        let began = Instant::now();
        let summary = nashlab_sweep::run(experiment, out, options, &terminal.watch(&name))?;
        let outcome = match summary.change {
            None => "; a plain run collects the shards",
            Some(Change::Same) if options.fresh => EQUALS,
            Some(Change::Different) if options.fresh => DIFFERS,
            Some(_) => "",
        };
        let simulated = counted(summary.simulated, "trial");
        let seconds = began.elapsed().as_secs_f64();
        terminal.tell(&format!(
            "{name}: {simulated} simulated and {} reused in {seconds:.1} s{outcome}\n",
            summary.reused
        ))?;
        summary
            .change
            .map_or(Ok(()), |_| self.report(out, file, terminal))
    }

    fn report(&self, out: &Path, file: &Path, terminal: &Terminal) -> Result<(), Error> {
        if self.no_report {
            return Ok(());
        }
        let report = nashlab_analysis::report(out)?;
        let (headings, rows) = report.brief();
        let more = rows
            .len()
            .checked_sub(ROWS + 1)
            .map(|rest| format!(" … and {} more in summary.csv\n", rest + 1));
        let table = table(&headings, rows.into_iter().take(ROWS));
        let hint = report.unbroken_bounds().first().map(|bound| {
            let file = file.to_string_lossy();
            let arguments = shlex::try_join([&file, "--bound", bound]).unwrap_or_default();
            format!("\n`{bound}` holds at these points. To look for one where it fails: nashlab search {arguments} --vary graph,start\n")
        });
        terminal.tell(&format!(
            "\n{table}{}{}\nReport: {}\n",
            more.unwrap_or_default(),
            hint.unwrap_or_default(),
            report.page().display()
        ))
    }

    fn on_slurm(
        &self,
        loaded: &Loaded,
        options: &RunOptions,
        terminal: &Terminal,
    ) -> Result<(), Error> {
        let program = std::env::current_exe()
            .map_err(|error| Error::Failed(format!("cannot find the path of nashlab: {error}")))?;
        let mut slurm = SlurmOptions::default();
        slurm.program = program;
        slurm.sbatch = &self.sbatch;
        slurm.shards = self.shards;
        slurm.report = !self.no_report;
        slurm.wait = self.wait;
        let mut collect = options.clone();
        collect.collect = true;
        let stored = Results::open(&loaded.out)
            .ok()
            .filter(|_| self.fresh && self.wait);
        match submit(
            &loaded.experiment,
            &loaded.out,
            options,
            &slurm,
            &terminal.watch(""),
        )? {
            Submission::Queued(jobs) => {
                let jobs = jobs
                    .iter()
                    .map(u64::to_string)
                    .collect::<Vec<_>>()
                    .join(" and ");
                let out = loaded.out.display();
                return terminal.tell(&format!(
                    "{out}: in the queue as jobs {jobs}; {out}/slurm.log will say how it went\n"
                ));
            }
            // The collecting job has made the fresh trials the stored ones.
            Submission::Collected => {
                collect.fresh = false;
                if let Some(stored) = stored {
                    let verdict = if stored.has_the_trials_of(&Results::open(&loaded.out)?) {
                        EQUALS
                    } else {
                        DIFFERS
                    };
                    terminal.tell(&format!(
                        "{}: simulated afresh on the cluster{verdict}\n",
                        loaded.out.display()
                    ))?;
                }
            }
            Submission::Uncollected => {}
        }
        self.here(loaded, &collect, terminal)
    }
}
