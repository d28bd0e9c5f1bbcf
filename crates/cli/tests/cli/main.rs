//! The real binary, used as users use it.

mod archives;
mod as_typed;
mod bad_input;
mod docs;
mod edited;
mod experiments;
mod figures;
mod files;
mod growth;
mod lab;
mod measures;
mod networks;
mod parameters;
mod precision;
mod questions;
mod reports;
#[cfg(unix)]
mod resume;
mod schedules;
mod search;
#[cfg(unix)]
mod slurm;
mod starts;
mod streams;
mod tables;
