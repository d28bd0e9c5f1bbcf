//! Progress, warnings and errors, which go to stderr; and the signals that stop a run.

use std::cell::Cell;
use std::io::{self, IsTerminal, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressDrawTarget, ProgressStyle};
use nashlab_records::Error;
use nashlab_sweep::{Observer, Progress, SearchProgress};
use signal_hook::consts::TERM_SIGNALS;
use signal_hook::flag;

use crate::output::print;

const STEPS: f64 = 10_000.0;

/// Writes `label: message`, and never fails.
pub fn complain(label: &str, message: &str) {
    let unset = |name| std::env::var_os(name).is_none_or(|value| value.is_empty());
    let coloured = io::stderr().is_terminal()
        && unset("NO_COLOR")
        && std::env::var("TERM").is_ok_and(|term| term != "dumb");
    let colour = if label == "error" { 31 } else { 33 };
    let label = if coloured {
        format!("\x1b[1;{colour}m{label}\x1b[0m")
    } else {
        label.to_owned()
    };
    let message = message.replace(|c: char| c.is_control() && c != '\n', " ");
    let _ = writeln!(io::stderr(), "{label}: {message}");
}

/// The user's view of a command.
pub struct Terminal {
    quiet: bool,
    /// Set by a signal.
    stop: Arc<AtomicBool>,
    /// Set while a signal may end the program at once.
    unguarded: Arc<AtomicBool>,
}

impl Terminal {
    pub fn new(quiet: bool) -> Self {
        let terminal = Self {
            quiet,
            stop: Arc::default(),
            unguarded: Arc::new(AtomicBool::new(true)),
        };
        for &signal in TERM_SIGNALS {
            // The first signal during trials asks them to stop. Any other ends the program.
            let _ = flag::register_conditional_default(signal, terminal.unguarded.clone());
            let _ = flag::register(signal, terminal.stop.clone());
            let _ = flag::register(signal, terminal.unguarded.clone());
        }
        // A write past the limit on file sizes then fails with a message.
        #[cfg(unix)]
        let _ = flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
        terminal
    }

    pub fn warn(&self, message: &str) {
        if !self.quiet {
            complain("warning", message);
        }
    }

    pub fn note(&self, message: &str) {
        if !self.quiet {
            complain("note", message);
        }
    }

    /// What a command has done, on stdout.
    pub fn tell(&self, text: &str) -> Result<(), Error> {
        if self.quiet { Ok(()) } else { print(text) }
    }

    /// Follows one piece of work. The bar shows only on a terminal. With `NASHLAB_PROGRESS` set, a
    /// line takes its place every second.
    pub fn watch(&self, name: &str) -> Watch<'_> {
        let in_lines = !self.quiet && std::env::var_os("NASHLAB_PROGRESS").is_some();
        let target = if self.quiet || in_lines {
            ProgressDrawTarget::hidden()
        } else {
            ProgressDrawTarget::stderr()
        };
        let style =
            ProgressStyle::with_template("{prefix} {wide_bar} {msg}").expect("a valid template");
        Watch {
            terminal: self,
            next_line: Cell::new(in_lines.then(Instant::now)),
            bar: ProgressBar::with_draw_target(Some(STEPS as u64), target)
                .with_style(style)
                .with_prefix(name.to_owned()),
        }
    }
}

pub struct Watch<'a> {
    terminal: &'a Terminal,
    bar: ProgressBar,
    /// When progress is next written as a line, if ever.
    next_line: Cell<Option<Instant>>,
}

impl Watch<'_> {
    /// Until the work `is_over`, the first signal asks it to stop and does not end the program.
    fn show(&self, share: f64, status: &str, is_over: bool) {
        self.terminal
            .unguarded
            .store(is_over || self.should_stop(), Ordering::Relaxed);
        let position = (share * STEPS) as u64;
        if position < self.bar.position() {
            // Another stage has begun, such as the fresh trials after a search.
            self.bar.reset_elapsed();
        }
        let left =
            (share > 0.002).then(|| self.bar.elapsed().mul_f64((1.0 / share - 1.0).max(0.0)));
        let left = left
            .map(|left| format!(", about {} left", HumanDuration(left)))
            .unwrap_or_default();
        self.bar.set_message(format!("{status}{left}"));
        self.bar.set_position(position);
        if self
            .next_line
            .get()
            .is_some_and(|due| due <= Instant::now())
        {
            complain(
                "progress",
                &format!("{:.0}%, {}", 100.0 * share, self.bar.message()),
            );
            self.next_line
                .set(Some(Instant::now() + Duration::from_secs(1)));
        }
    }
}

impl Observer for Watch<'_> {
    fn note(&self, note: &str) {
        self.bar.suspend(|| self.terminal.note(note));
    }

    fn warn(&self, warning: &str) {
        self.bar.suspend(|| self.terminal.warn(warning));
    }

    fn progress(
        &self,
        Progress {
            finished,
            trials,
            share,
            ..
        }: Progress,
    ) {
        // The bar goes by estimated work: counting trials would mislead, since the long ones come first.
        self.show(
            share,
            &format!("{finished}/{trials} trials"),
            finished == trials,
        );
    }

    fn searching(&self, progress: SearchProgress) {
        let ratio = progress
            .worst_ratio
            .map(|ratio| format!(", worst ratio {ratio:.3}"));
        self.show(
            progress.share,
            &format!(
                "{} candidates{}",
                progress.candidates,
                ratio.unwrap_or_default()
            ),
            false,
        );
    }

    fn should_stop(&self) -> bool {
        self.terminal.stop.load(Ordering::Relaxed)
    }
}

impl Drop for Watch<'_> {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
        self.terminal.unguarded.store(true, Ordering::Relaxed);
    }
}
