//! The commands, a file each.

mod archive;
mod arguments;
mod audit;
mod exact;
mod graph;
mod new;
mod plan;
mod replay;
mod report;
mod run;
mod search;
mod verify;

use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;
use nashlab_records::Error;

use crate::output::print;
use crate::terminal::Terminal;

/// Exact, reproducible simulations of distributed selfish load balancing.
#[derive(Parser)]
#[command(
    name = "nashlab",
    version,
    after_help = "\
Example:
  nashlab new question.toml
  nashlab run question.toml

Exit status: 0 done, 1 a check or a run failed, 2 bad input."
)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print no progress, warnings or summaries
    #[arg(short, long, global = true, display_order = 100)]
    quiet: bool,
}

#[derive(Subcommand)]
enum Command {
    New(new::Arguments),
    Plan(plan::Arguments),
    Run(run::Arguments),
    Search(search::Arguments),
    Report(report::Arguments),
    Verify(verify::Arguments),
    Replay(replay::Arguments),
    Archive(archive::Arguments),
    Exact(exact::Arguments),
    Audit(audit::Arguments),
    Graph(graph::Arguments),
    /// Print the JSON Schema of experiment files, for editors
    #[command(after_help = "Example:\n  nashlab schema > nashlab.schema.json")]
    Schema,
    /// Print completions for a shell
    #[command(after_help = "Example:\n  source <(nashlab completions bash)")]
    Completions {
        /// The shell
        shell: Shell,
    },
}

impl Cli {
    pub fn run(self) -> Result<(), Error> {
        let terminal = &Terminal::new(self.quiet);
        match self.command {
            Command::New(arguments) => arguments.run(terminal),
            Command::Plan(arguments) => arguments.run(terminal),
            Command::Run(arguments) => arguments.run(terminal),
            Command::Search(arguments) => arguments.run(terminal),
            Command::Report(arguments) => arguments.run(terminal),
            Command::Verify(arguments) => arguments.run(terminal),
            Command::Replay(arguments) => arguments.run(terminal),
            Command::Archive(arguments) => arguments.run(terminal),
            Command::Exact(arguments) => arguments.run(terminal),
            Command::Audit(arguments) => arguments.run(terminal),
            Command::Graph(arguments) => arguments.run(terminal),
            Command::Schema => print(nashlab_experiment::schema()),
            Command::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Self::command(), "nashlab", &mut script);
                print(script)
            }
        }
    }
}
