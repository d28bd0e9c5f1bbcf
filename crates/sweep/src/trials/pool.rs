//! Runs trials on threads, the longest first, while the calling thread takes in their outcomes.

use std::collections::{BTreeMap, BTreeSet};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};
use std::time::{Duration, Instant};

use nashlab_experiment::Point;
use nashlab_protocols::Instance;
use nashlab_records::{Error, Outcome};

use super::batches::{Batch, Trajectory};
use super::job::Job;
use super::observer::{Observer, Progress};
use super::simulation::{Member, Simulation};
use super::symptoms::Symptoms;
use crate::cost::check_memory;

const TICK: Duration = Duration::from_millis(100);
const MAX_THREADS: usize = 1024;

/// A trajectory, and the number of a trial.
pub(crate) type TrialName = (String, u64);

/// Where running trials are saved, so that they can go on after an interruption.
pub(crate) trait SavedTrials: Sync {
    /// The least time between two saves of a trial.
    fn interval(&self) -> Duration;
    fn has(&self, name: &TrialName) -> bool;
    /// `None` if the trial was not saved, or may have passed the end of one of the `members`.
    fn resume<'a>(
        &self,
        name: &TrialName,
        members: &[Member<'a>],
        instance: &'a Instance,
    ) -> Option<Simulation<'a>>;
    /// Returns when the next save is due.
    fn save(&self, trajectory: &str, simulations: &[Simulation]) -> Result<Instant, Error>;
    /// Forgets a trial whose outcomes have been received.
    fn discard(&self, name: &TrialName);
}

/// By the place of a point: what it is, and why its trials could not all be simulated.
pub(crate) type Failures = BTreeMap<usize, String>;

/// How a pool has ended.
pub(crate) struct Ended {
    /// Whether the observer stopped it before its work was done.
    pub interrupted: bool,
    pub failures: Failures,
    /// The points of whose cut flows the observer has been warned.
    pub told_of_cuts: BTreeSet<usize>,
}

pub(crate) struct Pool<'a> {
    pub points: &'a [Point],
    pub threads: usize,
    pub checkpoints: Option<&'a dyn SavedTrials>,
    pub observer: &'a dyn Observer,
}

/// Trials to run. The first batch of a trajectory builds the instance, and the last one drops it.
struct QueuedBatch<'a> {
    trajectory: &'a Trajectory<'a>,
    trials: &'a [u64],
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
    /// The checkpoints that can go once `finished` is stored.
    spent: Mutex<Vec<TrialName>>,
    /// Whether a stop has left any trial undone.
    interrupted: AtomicBool,
    /// For the observer.
    notes: Mutex<Vec<String>>,
    symptoms: Mutex<Symptoms>,
}

pub(crate) fn thread_pool(threads: usize) -> Result<rayon::ThreadPool, Error> {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads.min(MAX_THREADS))
        .build();
    pool.map_err(|error| {
        Error::Failed(format!(
            "cannot start {threads} threads: {error}; ask for fewer with --threads"
        ))
    })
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
        let trajectories = Trajectory::all(points, jobs);
        let trials: usize = jobs.iter().map(|job| job.trials.len()).sum();
        let work: f64 = trajectories
            .iter()
            .map(|trajectory| trajectory.trials.len() as f64 * trajectory.cost.nanoseconds as f64)
            .sum();
        let threads = self.threads.min(trials).clamp(1, MAX_THREADS);
        let queue = Mutex::new(trajectories.iter().flat_map(|trajectory| {
            let instance = Arc::new(OnceLock::new());
            trajectory
                .batches(work / threads as f64)
                .map(move |trials| QueuedBatch {
                    trajectory,
                    trials,
                    instance: instance.clone(),
                })
        }));
        let pool = thread_pool(threads)?;

        let shared = &SharedState::default();
        let (alive, errors) = mpsc::channel();
        let mut progress = Progress {
            finished: 0,
            trials: trials as u64,
            share: 0.0,
        };
        let mut result = Ok(());
        pool.in_place_scope(|scope| {
            for alive in std::iter::repeat_n(alive, threads) {
                let next = || lock(&queue).next().filter(|_| !shared.must_stop());
                scope.spawn(move |_| {
                    let run = |queued: QueuedBatch| shared.attempt(&queued, checkpoints);
                    if let Err(error) = std::iter::from_fn(next).try_for_each(run) {
                        alive.send(error).expect("the receiver outlives the scope");
                    }
                });
            }
            loop {
                let event = errors.recv_timeout(TICK);
                let spent = std::mem::take(&mut *lock(&shared.spent));
                let finished = std::mem::take(&mut *lock(&shared.finished));
                progress.finished += finished.len() as u64;
                progress.share = *lock(&shared.work) / work;
                result = result
                    .clone()
                    .and_then(|()| receive(finished))
                    .and(event.clone().ok().map_or(Ok(()), Err));
                if let (Some(checkpoints), Ok(())) = (checkpoints, &result) {
                    spent.iter().for_each(|name| checkpoints.discard(name));
                }
                std::mem::take(&mut *lock(&shared.notes))
                    .iter()
                    .for_each(|note| observer.note(note));
                let warnings = std::mem::take(&mut lock(&shared.symptoms).warnings);
                warnings.iter().for_each(|warning| observer.warn(warning));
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
        let interrupted = shared.interrupted.load(Relaxed);
        result.map(|()| Ended {
            interrupted,
            failures: std::mem::take(&mut *lock(&shared.failures)),
            told_of_cuts: std::mem::take(&mut lock(&shared.symptoms).cut),
        })
    }
}

impl SharedState {
    /// To be asked only while there is work to do.
    fn must_stop(&self) -> bool {
        let stop = self.stop.load(Relaxed);
        self.interrupted.fetch_or(stop, Relaxed);
        stop
    }

    fn fail<'a>(&self, members: impl IntoIterator<Item = Member<'a>>, reason: &str) {
        for member in members {
            lock(&self.failures).insert(
                member.place,
                format!("{}: {reason}", member.point.describe()),
            );
        }
    }

    /// Runs a batch, or records why its points fail. An error is one that would hit every point, such as a full disk.
    fn attempt(
        &self,
        queued: &QueuedBatch,
        checkpoints: Option<&dyn SavedTrials>,
    ) -> Result<(), Error> {
        let trajectory = queued.trajectory;
        let point = queued.trajectory.point();
        let run = || {
            let instance = queued
                .instance
                .get_or_init(|| check_memory(point).and_then(|()| point.instance()));
            let instance = instance.as_ref().map_err(String::clone)?;
            let begin = |&trial: &u64| self.begin(trajectory, trial, instance, checkpoints);
            Ok(self.run(
                trajectory,
                Batch::new(instance, queued.trials.iter().filter_map(begin).collect()),
                checkpoints,
            ))
        };
        caught(run).unwrap_or_else(|reason| {
            queued
                .trials
                .iter()
                .for_each(|&trial| self.fail(trajectory.members(trial), &reason));
            Ok(())
        })
    }

    fn tell(&self, simulation: &Simulation, what: &str) {
        let point = simulation.first().point.describe();
        let round = simulation.trial.round();
        lock(&self.notes).push(format!(
            "trial {} of {point} {what} round {round}",
            simulation.number
        ));
    }

    /// `None` if all the points that want the trial have failed.
    fn begin<'a>(
        &self,
        trajectory: &Trajectory<'a>,
        trial: u64,
        instance: &'a Instance,
        checkpoints: Option<&dyn SavedTrials>,
    ) -> Option<Simulation<'a>> {
        let mut members = trajectory.members(trial);
        members.retain(|member| !lock(&self.failures).contains_key(&member.place));
        members.first()?;
        let resumed = checkpoints.and_then(|checkpoints| {
            checkpoints.resume(&(trajectory.name.clone(), trial), &members, instance)
        });
        Some(
            resumed
                .inspect(|simulation| self.tell(simulation, "goes on from"))
                .unwrap_or_else(|| Simulation::start(members, instance, trial)),
        )
    }

    fn run(
        &self,
        trajectory: &Trajectory,
        mut batch: Batch,
        checkpoints: Option<&dyn SavedTrials>,
    ) -> Result<(), Error> {
        let mut seen = self.tick.load(Relaxed);
        let mut due = None;
        let mut credited = 0.0;
        let mut ended = Vec::new();
        let trials = batch.simulations.len() as f64;
        let cost = trajectory.cost;
        let mut credit = |batch: &Batch| {
            let left = |simulation: &Simulation| {
                (1.0 - simulation.trial.round() as f64
                    / cost.rounds.min(simulation.first().last_round as f64))
                .max(0.05)
            };
            let done = trials - batch.simulations.iter().map(left).sum::<f64>();
            *lock(&self.work) +=
                (done - std::mem::replace(&mut credited, done)) * cost.nanoseconds as f64;
        };
        let began = Instant::now();
        while !batch.simulations.is_empty() {
            if self.tick.load(Relaxed) != seen {
                seen = self.tick.load(Relaxed);
                credit(&batch);
                for simulation in &batch.simulations {
                    lock(&self.symptoms).examine(simulation, cost, began.elapsed());
                }
                let stop = self.must_stop();
                if let Some(checkpoints) = checkpoints {
                    let due = due.get_or_insert_with(|| Instant::now() + checkpoints.interval());
                    if stop || Instant::now() >= *due {
                        *due = checkpoints.save(&trajectory.name, &batch.simulations)?;
                    }
                    batch
                        .simulations
                        .iter()
                        .filter(|_| stop)
                        .for_each(|simulation| self.tell(simulation, "is saved in"));
                }
                if stop {
                    return Ok(());
                }
            }
            let over = batch.advance(&mut ended);
            if !ended.is_empty() {
                lock(&self.finished).append(&mut ended);
            }
            if let Some((simulation, result)) = over {
                result.unwrap_or_else(|fault| self.fail(simulation.members(), &fault));
                let name = (trajectory.name.clone(), simulation.number);
                if checkpoints.is_some_and(|checkpoints| checkpoints.has(&name)) {
                    lock(&self.spent).push(name);
                }
            }
        }
        credit(&batch);
        Ok(())
    }
}
