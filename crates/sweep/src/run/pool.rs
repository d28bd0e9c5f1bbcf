//! Runs trials on threads, the longest first, while the calling thread takes in their outcomes.

use std::cmp::Reverse;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};
use std::time::{Duration, Instant};

use nashlab_protocols::Instance;
use nashlab_records::{Error, Outcome};

use super::observer::{Observer, Progress};
use super::simulate::{Checkpoints, Simulation};
use crate::points::Point;
use crate::points::cost::Cost;

const TICK: Duration = Duration::from_millis(100);
const MAX_THREADS: usize = 1024;

/// Trials of one point.
pub(crate) struct Job {
    pub point: usize,
    pub trials: Vec<u64>,
    pub last_round: u64,
}

pub(crate) struct Pool<'a> {
    pub points: &'a [Point],
    pub threads: usize,
    pub checkpoints: Option<&'a Checkpoints>,
    pub observer: &'a dyn Observer,
}

/// One trial to run. The first of a job builds the instance, and the last one drops it.
struct Ticket<'a> {
    job: &'a Job,
    cost: Cost,
    trial: u64,
    instance: Arc<OnceLock<Instance>>,
}

/// What the threads share.
#[derive(Default)]
struct Board {
    /// Counts up, and so tells running trials when to look at the clock.
    tick: AtomicU64,
    stop: AtomicBool,
    /// The estimated nanoseconds of what is done.
    work: Mutex<f64>,
    finished: Mutex<Vec<(usize, Outcome)>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().expect("no holder panics")
}

impl Pool<'_> {
    /// Passes outcomes to `receive`, each with its point. Returns false if the observer stopped it.
    pub fn run(
        &self,
        jobs: &[Job],
        mut receive: impl FnMut(Vec<(usize, Outcome)>) -> Result<(), Error>,
    ) -> Result<bool, Error> {
        let Self { points, checkpoints, observer, .. } = *self;
        let mut jobs: Vec<_> = jobs.iter().map(|job| (job, points[job.point].cost())).collect();
        jobs.sort_by_key(|(_, cost)| Reverse(cost.nanoseconds));
        let trials: usize = jobs.iter().map(|(job, _)| job.trials.len()).sum();
        let work: f64 =
            jobs.iter().map(|(job, cost)| job.trials.len() as f64 * cost.nanoseconds as f64).sum();
        let tickets = Mutex::new(jobs.into_iter().flat_map(|(job, cost)| {
            let instance = Arc::new(OnceLock::new());
            job.trials.iter().map(move |&trial| Ticket { job, cost, trial, instance: instance.clone() })
        }));
        let threads = self.threads.min(trials).clamp(1, MAX_THREADS);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let pool = pool.map_err(|error| {
            Error::Failed(format!("cannot start {threads} threads: {error}; ask for fewer with --threads"))
        })?;

        let (board, (alive, failures)) = (&Board::default(), mpsc::channel());
        let (mut progress, mut result) =
            (Progress { finished: 0, trials: trials as u64, share: 0.0 }, Ok(()));
        pool.in_place_scope(|scope| {
            for alive in std::iter::repeat_n(alive, threads) {
                let next = || lock(&tickets).next().filter(|_| !board.stop.load(Relaxed));
                scope.spawn(move |_| {
                    let run = |ticket: Ticket| board.run(&points[ticket.job.point], &ticket, checkpoints);
                    if let Err(error) = std::iter::from_fn(next).try_for_each(run) {
                        alive.send(error).expect("the receiver outlives the scope");
                    }
                });
            }
            loop {
                let event = failures.recv_timeout(TICK);
                let finished = std::mem::take(&mut *lock(&board.finished));
                progress.finished += finished.len() as u64;
                progress.share = *lock(&board.work) / work;
                result = result
                    .clone()
                    .and_then(|()| receive(finished))
                    .and(event.clone().ok().map_or(Ok(()), Err));
                observer.progress(progress);
                board.stop.fetch_or(result.is_err() || observer.should_stop(), Relaxed);
                board.tick.fetch_add(1, Relaxed);
                if event == Err(RecvTimeoutError::Disconnected) {
                    break;
                }
            }
        });
        result.map(|()| progress.finished == progress.trials)
    }
}

impl Board {
    fn run(&self, point: &Point, ticket: &Ticket, checkpoints: Option<&Checkpoints>) -> Result<(), Error> {
        let instance = ticket.instance.get_or_init(|| point.instance());
        let resumed = checkpoints.and_then(|checkpoints| checkpoints.resume(point, instance, ticket.trial));
        let mut simulation = resumed.unwrap_or_else(|| Simulation::start(point, instance, ticket.trial));
        let (mut seen, mut due, mut credited) = (self.tick.load(Relaxed), None, 0.0);
        let mut credit = |share: f64| {
            *lock(&self.work) +=
                (share - std::mem::replace(&mut credited, share)) * ticket.cost.nanoseconds as f64
        };
        loop {
            if let Some(outcome) = simulation.advance(ticket.job.last_round) {
                credit(1.0);
                lock(&self.finished).push((ticket.job.point, outcome));
                return Ok(());
            } else if self.tick.load(Relaxed) == seen {
                continue;
            }
            seen = self.tick.load(Relaxed);
            credit(
                (simulation.trial.round() as f64 / ticket.cost.rounds.min(ticket.job.last_round as f64))
                    .min(0.95),
            );
            let stop = self.stop.load(Relaxed);
            if let Some(checkpoints) = checkpoints {
                let due = due.get_or_insert_with(|| Instant::now() + checkpoints.every);
                if stop || Instant::now() >= *due {
                    *due = checkpoints.save(&simulation)?;
                }
            }
            if stop {
                return Ok(());
            }
        }
    }
}
