//! The `nashlab` command.

mod commands;
mod output;
mod terminal;

use std::process::ExitCode;

use clap::Parser;
use nashlab_records::Error;

use commands::Cli;

fn main() -> ExitCode {
    let Err(error) = Cli::parse().run() else {
        return ExitCode::SUCCESS;
    };
    terminal::complain("error", &error.to_string());
    ExitCode::from(if matches!(error, Error::BadInput(_)) {
        2
    } else {
        1
    })
}
