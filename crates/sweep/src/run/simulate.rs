//! One trial, with its trace and its checkpoints. Neither changes its course.

use std::collections::HashSet;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use nashlab_protocols::{BigRational, Instance, Status, Trial};
use nashlab_records::internal::Pending;
use nashlab_records::{self as records, Error, Mark, Outcome, Snapshot, Trace};

use nashlab_experiment::Point;
use nashlab_formula::number::float;

/// The rounds of a decade at which a trace looks, in tenths: the R10 series of preferred numbers.
const MARKS: [u64; 10] = [10, 13, 16, 20, 25, 32, 40, 50, 63, 79];
/// Larger graphs get no load snapshots.
const MAX_SNAPSHOT_NODES: usize = 1 << 16;

/// The marks of a trace, ascending, each with whether the loads are kept too.
fn marks() -> impl Iterator<Item = (u64, bool)> {
    let decade = |power| {
        MARKS.map(|tenths| {
            (
                (10u128.pow(power) * u128::from(tenths) / 10) as u64,
                matches!(tenths, 10 | 32),
            )
        })
    };
    [(0, true)].into_iter().chain((0..19).flat_map(decade))
}

/// A trial under way.
pub(crate) struct Simulation<'a> {
    point: &'a Point,
    instance: &'a Instance,
    number: u64,
    pub trial: Trial<'a>,
    trace: Option<Trace>,
    next_mark: (u64, bool),
}

impl<'a> Simulation<'a> {
    pub fn start(point: &'a Point, instance: &'a Instance, number: u64) -> Self {
        Self::new(
            point,
            instance,
            number,
            point.start(instance, number),
            point.trace.then(Trace::default),
        )
    }

    fn new(
        point: &'a Point,
        instance: &'a Instance,
        number: u64,
        trial: Trial<'a>,
        trace: Option<Trace>,
    ) -> Self {
        let mut simulation = Self {
            point,
            instance,
            number,
            trial,
            trace,
            next_mark: (u64::MAX, false),
        };
        simulation.find_next_mark();
        simulation
    }

    fn find_next_mark(&mut self) {
        let Some(trace) = &self.trace else { return };
        let is_new = |mark: &(u64, bool)| trace.marks.last().is_none_or(|last| last.round < mark.0);
        self.next_mark = marks().find(is_new).unwrap_or((u64::MAX, false));
    }

    fn mark(&mut self, with_loads: bool) {
        let Some(trace) = &mut self.trace else { return };
        let (trial, nodes) = (&self.trial, self.instance.nodes());
        let (round, measures) = (trial.round(), trial.measures());
        let mut mark = Mark::default();
        (mark.round, mark.active_arcs, mark.moves) = (round, trial.active_arcs(), trial.moves());
        (mark.psi0, mark.psi1) = (measures.psi0, measures.psi1);
        (mark.max_load_difference, mark.discrepancy) =
            (measures.max_load_difference, Some(measures.discrepancy));
        trace.marks.push(mark);
        if with_loads && self.number == 0 && nodes <= MAX_SNAPSHOT_NODES {
            let speeds = &self.instance.setup().speeds;
            trace.snapshots.push(Snapshot {
                round,
                loads: (0..nodes)
                    .map(|node| trial.weight(node) / speeds.of(node))
                    .collect(),
            });
        }
        self.find_next_mark();
    }

    /// Makes one step, and returns the outcome if the trial has ended.
    #[inline]
    pub fn advance(&mut self, last_round: u64) -> Option<Outcome> {
        match self.trial.advance(last_round.min(self.next_mark.0))? {
            Status::Censored if self.trial.round() < last_round => {
                self.mark(self.next_mark.1);
                None
            }
            status => Some(self.outcome(status)),
        }
    }

    fn outcome(&mut self, status: Status) -> Outcome {
        self.mark(true);
        let (mut outcome, measures) = (Outcome::default(), self.trial.measures());
        outcome.status = match status {
            Status::Reached => records::Status::Reached,
            Status::Stalled => records::Status::Stalled,
            Status::Censored => records::Status::Censored,
        };
        (outcome.trial, outcome.rounds, outcome.moves) =
            (self.number, self.trial.round(), self.trial.moves());
        (outcome.psi0, outcome.max_load_difference) = (measures.psi0, measures.max_load_difference);
        (outcome.state, outcome.total_weight) = (self.trial.digest(), self.total_weight());
        (outcome.discrepancy, outcome.min_load, outcome.cut) = (
            Some(measures.discrepancy),
            self.trial.lowest_load(),
            self.trial.was_cut(),
        );
        outcome.trace = self.trace.take().map(Box::new);
        outcome
    }

    /// Counted in the final state, so that a lost task would show.
    fn total_weight(&self) -> f64 {
        let (weights, nodes) = (&self.point.weights, 0..self.instance.nodes());
        let exact = |units: u128| {
            float(&BigRational::new_raw(
                units.into(),
                weights.denominator().into(),
            ))
        };
        if let Some(state) = self.trial.state() {
            return exact(
                nodes
                    .flat_map(|node| state.tasks(node))
                    .map(|(units, count)| u128::from(units) * u128::from(count))
                    .sum(),
            );
        }
        // Divisible load is summed in floats, and only what exceeds their rounding counts as lost.
        let (counted, (least, most)) = (
            nodes.map(|node| self.trial.weight(node)).sum::<f64>(),
            weights.total_range(),
        );
        let rounding = f64::EPSILON
            * (self.instance.nodes() as f64 + self.trial.round() as f64 + 16.0)
            * counted;
        if least == most && (counted - exact(least)).abs() <= rounding {
            exact(least)
        } else {
            counted
        }
    }
}

/// The checkpoints of a run.
pub(crate) struct Checkpoints {
    pending: Pending,
    pub every: Duration,
    /// Known from one listing, so that a million short trials do not each look for a file.
    on_disk: Mutex<HashSet<(String, u64)>>,
}

impl Checkpoints {
    pub fn new(pending: Pending, every: Duration) -> Self {
        Self {
            on_disk: Mutex::new(pending.checkpoints().into_iter().collect()),
            pending,
            every,
        }
    }

    fn on_disk(&self) -> std::sync::MutexGuard<'_, HashSet<(String, u64)>> {
        self.on_disk.lock().expect("no holder panics")
    }

    /// `None` if the trial has no checkpoint that still suits its point.
    pub fn resume<'a>(
        &self,
        point: &'a Point,
        instance: &'a Instance,
        number: u64,
    ) -> Option<Simulation<'a>> {
        self.on_disk()
            .contains(&(point.row.point.clone(), number))
            .then_some(())?;
        let bytes = self.pending.load_checkpoint(&point.row.point, number)?;
        let (trace, rest): (Option<Trace>, _) = postcard::take_from_bytes(&bytes).ok()?;
        let trial = Trial::resume(instance, point.goal, rest)?;
        let suits = trial.round() < point.row.max_rounds && (trace.is_some() || !point.trace);
        suits.then(|| {
            Simulation::new(
                point,
                instance,
                number,
                trial,
                trace.filter(|_| point.trace),
            )
        })
    }

    /// Returns when the next is due: so late that checkpoints take at most a twentieth of the time.
    pub fn save(&self, simulation: &Simulation) -> Result<Instant, Error> {
        let (began, point) = (Instant::now(), &simulation.point.row.point);
        let mut bytes = postcard::to_stdvec(&simulation.trace).expect("numbers and vectors encode");
        bytes.extend(simulation.trial.checkpoint());
        self.pending
            .save_checkpoint(point, simulation.number, bytes)?;
        self.on_disk().insert((point.clone(), simulation.number));
        Ok(Instant::now() + self.every.max(20 * began.elapsed()))
    }

    pub fn discard(&self, point: &str, number: u64) {
        if self.on_disk().remove(&(point.to_owned(), number)) {
            self.pending.remove_checkpoint(point, number);
        }
    }
}
