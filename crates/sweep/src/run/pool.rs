//! Runs trials on threads, the longest first, while the calling thread takes in their outcomes.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};
use std::time::{Duration, Instant};

use nashlab_protocols::Instance;
use nashlab_records::{Error, Outcome};

use super::observer::{Observer, Progress};
use super::simulate::{Checkpoints, Simulation};
use crate::cost::{Cost, check_memory};
use nashlab_experiment::Point;

const TICK: Duration = Duration::from_millis(100);
const MAX_THREADS: usize = 1024;

/// Trials of one point.
pub(crate) struct Job {
    pub point: usize,
    pub trials: Vec<u64>,
    pub last_round: u64,
}

/// By the place of a point: what it is, and why its trials could not all be simulated.
pub(crate) type Failures = BTreeMap<usize, String>;

/// How a pool has ended.
pub(crate) struct Ended {
    /// Whether the observer stopped it before its work was done.
    pub interrupted: bool,
    pub failures: Failures,
}

pub(crate) struct Pool<'a> {
    pub points: &'a [Point],
    pub threads: usize,
    pub checkpoints: Option<&'a Checkpoints>,
    pub observer: &'a dyn Observer,
}

/// One trial to run. The first of a job builds the instance, and the last one drops it.
struct QueuedTrial<'a> {
    job: &'a Job,
    cost: Cost,
    trial: u64,
    instance: Arc<OnceLock<Result<Instance, String>>>,
}

/// What the threads share.
#[derive(Default)]
struct SharedState {
    /// Counts up, and so tells running trials when to look at the clock.
    tick: AtomicU64,
    stop: AtomicBool,
    /// The estimated nanoseconds of what is done.
    work: Mutex<f64>,
    finished: Mutex<Vec<(usize, Outcome)>>,
    failures: Mutex<Failures>,
    /// The trials that were given up because their point has failed.
    given_up: AtomicU64,
    /// For the observer.
    notes: Mutex<Vec<String>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().expect("no holder panics")
}

/// What `work` gives, with a panic as one more reason to fail.
fn caught<T>(work: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(panic.downcast_ref::<&str>().copied());
        Err(format!(
            "a fault in the program ({}); please report it",
            text.unwrap_or("no message")
        ))
    })
}

impl Pool<'_> {
    /// Passes outcomes to `receive`, each with its point. A point that fails does not stop the others.
    pub fn run(
        &self,
        jobs: &[Job],
        mut receive: impl FnMut(Vec<(usize, Outcome)>) -> Result<(), Error>,
    ) -> Result<Ended, Error> {
        let Self {
            points,
            checkpoints,
            observer,
            ..
        } = *self;
        let mut jobs: Vec<_> = jobs
            .iter()
            .map(|job| (job, Cost::of(&points[job.point])))
            .collect();
        jobs.sort_by_key(|(_, cost)| Reverse(cost.nanoseconds));
        let trials: usize = jobs.iter().map(|(job, _)| job.trials.len()).sum();
        let work: f64 = jobs
            .iter()
            .map(|(job, cost)| job.trials.len() as f64 * cost.nanoseconds as f64)
            .sum();
        let queue = Mutex::new(jobs.into_iter().flat_map(|(job, cost)| {
            let instance = Arc::new(OnceLock::new());
            job.trials.iter().map(move |&trial| QueuedTrial {
                job,
                cost,
                trial,
                instance: instance.clone(),
            })
        }));
        let threads = self.threads.min(trials).clamp(1, MAX_THREADS);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let pool = pool.map_err(|error| {
            Error::Failed(format!(
                "cannot start {threads} threads: {error}; ask for fewer with --threads"
            ))
        })?;

        let (shared, (alive, errors)) = (&SharedState::default(), mpsc::channel());
        let (mut progress, mut result) = (
            Progress {
                finished: 0,
                trials: trials as u64,
                share: 0.0,
            },
            Ok(()),
        );
        pool.in_place_scope(|scope| {
            for alive in std::iter::repeat_n(alive, threads) {
                let next = || lock(&queue).next().filter(|_| !shared.stop.load(Relaxed));
                scope.spawn(move |_| {
                    let run = |queued: QueuedTrial| {
                        shared.attempt(&points[queued.job.point], &queued, checkpoints)
                    };
                    if let Err(error) = std::iter::from_fn(next).try_for_each(run) {
                        alive.send(error).expect("the receiver outlives the scope");
                    }
                });
            }
            loop {
                let event = errors.recv_timeout(TICK);
                let finished = std::mem::take(&mut *lock(&shared.finished));
                progress.finished += finished.len() as u64;
                progress.share = *lock(&shared.work) / work;
                result = result
                    .clone()
                    .and_then(|()| receive(finished))
                    .and(event.clone().ok().map_or(Ok(()), Err));
                std::mem::take(&mut *lock(&shared.notes))
                    .iter()
                    .for_each(|note| observer.note(note));
                observer.progress(progress);
                shared
                    .stop
                    .fetch_or(result.is_err() || observer.should_stop(), Relaxed);
                shared.tick.fetch_add(1, Relaxed);
                if event == Err(RecvTimeoutError::Disconnected) {
                    break;
                }
            }
        });
        let interrupted = progress.finished + shared.given_up.load(Relaxed) < progress.trials;
        result.map(|()| Ended {
            interrupted,
            failures: std::mem::take(&mut *lock(&shared.failures)),
        })
    }
}

impl SharedState {
    /// Runs a trial, or records why its point fails. An error is one that would hit every point, such as a full disk.
    fn attempt(
        &self,
        point: &Point,
        queued: &QueuedTrial,
        checkpoints: Option<&Checkpoints>,
    ) -> Result<(), Error> {
        let place = queued.job.point;
        let run = || {
            let instance = queued
                .instance
                .get_or_init(|| check_memory(point).and_then(|()| point.instance()));
            self.run(
                point,
                instance.as_ref().map_err(String::clone)?,
                queued,
                checkpoints,
            )
        };
        let has_failed = lock(&self.failures).contains_key(&place);
        if !has_failed {
            let reason = match caught(run) {
                Ok(result) => return result,
                Err(reason) => reason,
            };
            lock(&self.failures).insert(place, format!("{}: {reason}", point.describe()));
        }
        self.given_up.fetch_add(1, Relaxed);
        Ok(())
    }

    fn run(
        &self,
        point: &Point,
        instance: &Instance,
        queued: &QueuedTrial,
        checkpoints: Option<&Checkpoints>,
    ) -> Result<Result<(), Error>, String> {
        let resumed =
            checkpoints.and_then(|checkpoints| checkpoints.resume(point, instance, queued.trial));
        let mut simulation =
            resumed.unwrap_or_else(|| Simulation::start(point, instance, queued.trial));
        let tell = |what: &str, round: u64| {
            lock(&self.notes).push(format!(
                "trial {} of {} {what} round {round}",
                queued.trial,
                point.describe()
            ));
        };
        if simulation.trial.round() > 0 {
            tell("goes on from", simulation.trial.round());
        }
        let (mut seen, mut due, mut credited) = (self.tick.load(Relaxed), None, 0.0);
        let mut credit = |share: f64| {
            *lock(&self.work) +=
                (share - std::mem::replace(&mut credited, share)) * queued.cost.nanoseconds as f64
        };
        loop {
            if let Some(outcome) = simulation.advance(queued.job.last_round) {
                simulation.trial.fault().map_or(Ok(()), Err)?;
                credit(1.0);
                lock(&self.finished).push((queued.job.point, outcome));
                return Ok(Ok(()));
            } else if self.tick.load(Relaxed) == seen {
                continue;
            }
            seen = self.tick.load(Relaxed);
            credit(
                (simulation.trial.round() as f64
                    / queued.cost.rounds.min(queued.job.last_round as f64))
                .min(0.95),
            );
            let stop = self.stop.load(Relaxed);
            if let Some(checkpoints) = checkpoints {
                let due = due.get_or_insert_with(|| Instant::now() + checkpoints.every);
                if stop || Instant::now() >= *due {
                    match checkpoints.save(&simulation) {
                        Ok(next) => *due = next,
                        Err(error) => return Ok(Err(error)),
                    }
                }
                if stop {
                    tell("is saved in", simulation.trial.round());
                }
            }
            if stop {
                return Ok(Ok(()));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_panic_is_a_reason_to_fail() {
        assert!(
            super::caught::<()>(|| panic!("no flow"))
                .unwrap_err()
                .contains("no flow")
        );
    }
}
