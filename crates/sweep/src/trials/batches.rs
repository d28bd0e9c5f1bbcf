//! What a thread takes on at once: trials of one trajectory, side by side where that is faster.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use nashlab_experiment::Point;
use nashlab_protocols::{Instance, SideBySide};
use nashlab_records::Outcome;
use nashlab_sampling::LANES;

use super::job::Job;
use super::simulation::{Member, Simulation};
use crate::cost::Cost;

/// Fewer trials than this are faster one after the other than in [`LANES`] lanes.
const LEAST_SIDE_BY_SIDE: usize = 5;
/// On graphs that would need more memory, a thread has one trial at a time.
const MAX_BATCH_BYTES: f64 = 128e6;
/// Trials side by side cross about this many edges before the caller can stop them.
const EDGES_PER_STEP: u64 = 1 << 20;

/// The memory of a full batch, if the point's trials can run side by side.
pub(crate) fn side_by_side_bytes(point: &Point) -> Option<f64> {
    let bytes = point.round_cost.side_by_side_bytes? + LANES as f64 * point.round_cost.trial_bytes;
    (bytes <= MAX_BATCH_BYTES).then_some(bytes)
}

/// Jobs whose points differ only in when a trial ends.
pub(super) struct Trajectory<'a> {
    pub name: String,
    points: &'a [Point],
    jobs: Vec<&'a Job>,
    /// The numbers of the trials that any job wants, ascending.
    pub trials: Vec<u64>,
    /// The cost of a trial of the dearest point.
    pub cost: Cost,
}

impl<'a> Trajectory<'a> {
    /// The longest first.
    pub fn all(points: &'a [Point], jobs: &'a [Job]) -> Vec<Self> {
        let mut by_name: BTreeMap<String, Vec<&Job>> = BTreeMap::new();
        for job in jobs {
            by_name
                .entry(points[job.point].simulation())
                .or_default()
                .push(job);
        }
        let of = |(name, jobs): (String, Vec<&'a Job>)| {
            let mut trials = Vec::from_iter(jobs.iter().flat_map(|job| &job.trials).copied());
            trials.sort_unstable();
            trials.dedup();
            let cost = Cost::of_dearest(jobs.iter().map(|job| &points[job.point]));
            Self {
                name,
                points,
                jobs,
                trials,
                cost,
            }
        };
        let mut all = Vec::from_iter(by_name.into_iter().map(of));
        all.sort_by_key(|trajectory| Reverse(trajectory.cost.nanoseconds));
        all
    }

    /// Any of the trajectory's points. They have the same instance.
    pub fn point(&self) -> &'a Point {
        &self.points[self.jobs[0].point]
    }

    pub fn members(&self, trial: u64) -> Vec<Member<'a>> {
        let jobs = self
            .jobs
            .iter()
            .filter(|job| job.trials.binary_search(&trial).is_ok());
        jobs.map(|job| Member {
            place: job.point,
            point: &self.points[job.point],
            last_round: job.last_round,
        })
        .collect()
    }

    /// A batch that costs more than a thread's `share` of all the work would leave other threads idle.
    pub fn batches(&self, share: f64) -> impl Iterator<Item = &[u64]> {
        let count = self.trials.len();
        let batch_cost = self.cost.nanoseconds as f64 * LEAST_SIDE_BY_SIDE as f64;
        let together = match count % LANES {
            _ if side_by_side_bytes(self.point()).is_none() || batch_cost > share => 0,
            rest if rest < LEAST_SIDE_BY_SIDE => count - rest,
            _ => count,
        };
        let (together, alone) = self.trials.split_at(together);
        together.chunks(LANES).chain(alone.chunks(1))
    }
}

/// Trials of one instance that are under way.
pub(crate) struct Batch<'a> {
    pub simulations: Vec<Simulation<'a>>,
    side_by_side: SideBySide<'a>,
    rounds_per_step: u64,
    /// The trial that is being advanced alone.
    alone: usize,
}

impl<'a> Batch<'a> {
    pub fn new(instance: &'a Instance, simulations: Vec<Simulation<'a>>) -> Self {
        let rounds_per_step = (EDGES_PER_STEP / instance.setup().graph.edges()).max(16);
        Self {
            simulations,
            side_by_side: SideBySide::new(instance),
            rounds_per_step,
            alone: 0,
        }
    }

    /// A trial that the last step has advanced, unless that step has ended one.
    pub fn current(&self) -> &Simulation<'a> {
        &self.simulations[self.alone]
    }

    /// Takes the [current](Self::current) trial out.
    pub fn take_current(&mut self) -> Simulation<'a> {
        self.simulations.remove(std::mem::take(&mut self.alone))
    }

    /// Makes a short step. A trial that is not dense goes first, until it has ended or is dense again.
    /// Returns a trial that is over, with its fault if it has one.
    #[inline]
    pub fn advance(
        &mut self,
        ended: &mut Vec<(usize, Outcome)>,
    ) -> Option<(Simulation<'a>, Result<(), String>)> {
        let is_dense = |simulation: &Simulation| simulation.trial.is_dense(simulation.pause);
        if self.simulations.len() >= LEAST_SIDE_BY_SIDE && is_dense(&self.simulations[self.alone]) {
            let Some(place) = self
                .simulations
                .iter()
                .position(|simulation| !is_dense(simulation))
            else {
                let mut trials = Vec::from_iter(
                    self.simulations
                        .iter_mut()
                        .map(|simulation| (&mut simulation.trial, simulation.pause)),
                );
                self.side_by_side.advance(&mut trials, self.rounds_per_step);
                return None;
            };
            self.alone = place;
        }
        let simulation = &mut self.simulations[self.alone];
        let result = simulation.advance(ended);
        (result.is_err() || simulation.has_ended()).then(|| (self.take_current(), result))
    }
}
