use std::path::{Path, PathBuf};

use nashlab_experiment::with_home;
use nashlab_records::Error;
use nashlab_sweep::{SearchRequest, Varied, search};

use super::arguments::{Threads, load};
use crate::terminal::Terminal;

/// Look for the instance that is worst for a bound, and judge it on fresh trials
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  nashlab search guess.toml --bound guess --vary graph,start
  nashlab search complete.toml --bound approx-printed --vary tasks --effort 0.2

The exit status is 0 whatever the verdict.")]
pub struct Arguments {
    /// An experiment file, from whose points the search sets out
    file: PathBuf,
    /// A bound on the mean: the file's own, or the paper's
    #[arg(long, value_name = "NAME")]
    bound: String,
    /// What may change: graph, speeds, start or tasks, with commas between
    #[arg(long, value_name = "LIST", required = true, value_delimiter = ',')]
    vary: Vec<Varied>,
    /// A multiple of the default effort, which takes about a minute for some tens of nodes
    #[arg(long, value_name = "N", default_value_t = 1.0)]
    effort: f64,
    /// The result folder [default: results/NAME-search for NAME.toml]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Search again, and replace what the folder holds
    #[arg(long)]
    fresh: bool,
    /// Store the trials, and write no statistics, figures or report
    #[arg(long)]
    no_report: bool,
    #[command(flatten)]
    threads: Threads,
}

impl Arguments {
    pub fn run(self, terminal: &Terminal) -> Result<(), Error> {
        let mut options = self.threads.options();
        options.fresh = self.fresh;
        let experiment = load(&self.file, terminal)?;
        let mut name = self.file.file_stem().unwrap_or_default().to_owned();
        name.push("-search");
        let out = self
            .out
            .as_deref()
            .map_or_else(|| Path::new("results").join(name), with_home);
        let mut request = SearchRequest::new(&self.bound, &self.vary);
        request.effort = self.effort;
        search(
            &experiment,
            &request,
            &out,
            &options,
            &terminal.watch(&out.display().to_string()),
        )?;
        if self.no_report {
            return Ok(());
        }
        let report = nashlab_analysis::report(&out)?;
        terminal.tell(&format!(
            "{}\n\nReport: {}\n",
            report.search_summary().join("\n\n"),
            report.page().display()
        ))
    }
}
