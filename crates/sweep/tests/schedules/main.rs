//! Schedules, arrivals and departures. A mean may be 4.5 standard errors off, so with about a hundred
//! comparisons a false alarm has a chance below 10⁻³.

mod answers;
mod chain;
mod course;
mod sample;
