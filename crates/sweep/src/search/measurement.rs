//! Runs some trials of one candidate, on one thread, and holds them against the bound.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use nashlab_experiment::{Definition, Point};
use nashlab_protocols::{Instance, Schedule, Start};
use nashlab_records::{Outcome, Outline, Quantity, Relation, Status};
use nashlab_sampling::LANES;
use nashlab_statistics::bounds::Bound;
use nashlab_statistics::observed::Observed;
use serde::{Deserialize, Serialize};

use super::candidate::Candidate;
use crate::cost::work_of_trial;
use crate::trials::{Batch, Member, Simulation};

/// The exact chain takes the place of so many trials, if it is cheaper than they are.
const TRIALS_OF_A_CHAIN: f64 = 1000.0;

/// What some trials of a candidate have shown. *Work* is estimated nanoseconds, from counts alone.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Measurement {
    /// Why the candidate cannot be held against the bound, if it cannot.
    pub passed_over: Option<String>,
    /// The value of the bound.
    pub bound: f64,
    pub trials: u64,
    /// Of what is bounded.
    pub mean: f64,
    /// The sum of the squared deviations from that mean.
    pub squares: f64,
    /// The share of trials that never reach the goal, if the bound is on the rounds.
    pub stalled: f64,
    /// Whether the mean has no error.
    pub is_exact: bool,
    /// The latest round in which a trial was stopped for taking too long.
    pub cut_short_at: Option<u64>,
    /// Of preparing the candidate.
    pub fixed_work: f64,
    pub trial_work: f64,
    pub lambda2: f64,
    /// The node on which all tasks start, if there is one.
    pub start_node: Option<usize>,
    /// The start with the most rounds, if the chain was asked and has found it.
    pub worst_start: Option<Vec<u64>>,
}

impl Measurement {
    /// Adds further trials of the same candidate.
    pub fn add(&mut self, later: Self) {
        let trials = (self.trials + later.trials) as f64;
        let share = later.trials as f64 / trials.max(1.0);
        let shift = later.mean - self.mean;
        self.squares += later.squares + shift * shift * share * self.trials as f64;
        self.mean += share * shift;
        self.stalled += share * (later.stalled - self.stalled);
        self.trials += later.trials;
        self.trial_work += later.trial_work;
        self.cut_short_at = self.cut_short_at.max(later.cut_short_at);
        self.passed_over = self.passed_over.take().or(later.passed_over);
    }
}

/// The bound of this name, the paper's or the experiment's.
pub(super) fn bound_named(name: &str, outline: &Outline) -> Option<Bound> {
    match outline.bounds.iter().find(|bound| bound.name == name) {
        Some(own) => Bound::of_the_user(own, outline, str::to_owned),
        None => Bound::of_the_paper()
            .into_iter()
            .find(|bound| bound.name == name),
    }
}

/// What all measurements of a search share.
pub(super) struct Measurer<'a> {
    pub source: &'a Definition,
    pub bound: &'a str,
    /// The seed of the search, which is not that of its result.
    pub seed: u64,
    /// The most work of one measurement.
    pub work_limit: f64,
    /// Once it is set, measurements end early and mean nothing.
    pub stop: &'a AtomicBool,
}

impl Measurer<'_> {
    pub fn measure(
        &self,
        candidate: &Candidate,
        trials: Range<u64>,
        wants_worst_start: bool,
    ) -> Measurement {
        let edges = if candidate.graph.is_complete() {
            0
        } else {
            candidate.graph.edges()
        };
        let input_bytes: usize = self.source.inputs.values().map(Vec::len).sum();
        let n = candidate.nodes() as f64;
        let mut found = Measurement {
            fixed_work: 3e5 + 2e4 * n + 5e3 * edges as f64 + 100.0 * input_bytes as f64,
            ..Measurement::default()
        };
        found.passed_over = self
            .fill_in(&mut found, candidate, trials, wants_worst_start)
            .err();
        found
    }

    fn fill_in(
        &self,
        found: &mut Measurement,
        candidate: &Candidate,
        trials: Range<u64>,
        wants_worst_start: bool,
    ) -> Result<(), String> {
        let experiment = candidate.experiment(self.source, |keys| {
            keys.set("seed", self.seed.to_string());
            keys.set("trials", LANES.to_string());
        });
        let Definition {
            points, outline, ..
        } = experiment.map_err(|error| {
            error
                .to_string()
                .lines()
                .next()
                .unwrap_or_default()
                .to_owned()
        })?;
        let point = &points[0];
        let instance = point.instance()?;
        let outline = Arc::new(outline);
        let bound = bound_named(self.bound, &outline).expect("the candidate's text has the bound");
        found.lambda2 = point.row.lambda2;
        if let Start::Node(node) = point.placement {
            found.start_node = Some(node);
        }
        // Round 0 is enough to tell whether the bound applies.
        let observed = |outcomes| Observed::new(point.row.clone(), outcomes, &outline);
        let at_the_start = self.simulate(&mut Measurement::default(), point, &instance, 0..1, 0)?;
        found.bound = bound.value(&observed(at_the_start))?;

        let is_deterministic = outline.facts[&point.row.point].is_deterministic;
        let is_first = trials.start == 0;
        let trials = if is_deterministic { 0..1 } else { trials };
        let outcomes = self.simulate(found, point, &instance, trials, point.row.max_rounds)?;
        let with = |status| {
            outcomes
                .iter()
                .filter(|outcome| outcome.status == status)
                .count()
        };
        let has_lower_bound = bound.relation == Relation::AtMost
            && [Quantity::ROUNDS, Quantity::MOVES].contains(&bound.of);
        if with(Status::Censored) > 0 && !has_lower_bound {
            return Err("its trials did not end in time".to_owned());
        }
        let values: Option<Vec<f64>> = outcomes
            .iter()
            .map(|outcome| bound.of.of(outcome))
            .collect();
        let values = values.ok_or("some trials have no value of what is bounded")?;
        found.trials = values.len() as u64;
        found.mean = values.iter().sum::<f64>() / values.len() as f64;
        found.squares = values
            .iter()
            .map(|value| (value - found.mean).powi(2))
            .sum();
        found.is_exact = is_deterministic && with(Status::Censored) == 0;
        if bound.of == Quantity::ROUNDS {
            found.stalled = with(Status::Stalled) as f64 / values.len() as f64;
            if is_first && with(Status::Censored) == 0 {
                let moves = outcomes
                    .iter()
                    .map(|outcome| outcome.moves as f64)
                    .sum::<f64>()
                    / values.len() as f64;
                self.use_the_chain(found, point, &instance, moves, wants_worst_start);
            }
        }
        Ok(())
    }

    /// A trial that is still running when the work is used up ends there, as censored.
    fn simulate(
        &self,
        found: &mut Measurement,
        point: &Point,
        instance: &Instance,
        trials: Range<u64>,
        last_round: u64,
    ) -> Result<Vec<Outcome>, String> {
        let member = Member {
            place: 0,
            point,
            last_round,
        };
        let work = |simulation: &Simulation| {
            work_of_trial(point, simulation.trial.round(), simulation.trial.moves())
        };
        let mut ended = Vec::new();
        for first in trials.clone().step_by(LANES) {
            let numbers = first..trials.end.min(first + LANES as u64);
            let mut batch = Batch::new(
                instance,
                numbers
                    .map(|number| Simulation::start(vec![member], instance, number))
                    .collect(),
            );
            // Each trial has its own share, so that one that never ends leaves the others their time.
            let share = self.work_limit / batch.simulations.len() as f64;
            while !batch.simulations.is_empty() {
                let over = match batch.advance(&mut ended) {
                    Some((simulation, result)) => result.map(|()| simulation)?,
                    None if self.stop.load(Relaxed) => return Err("interrupted".to_owned()),
                    None if work(batch.current()) <= share => continue,
                    None => {
                        let simulation = batch.take_current();
                        found.cut_short_at = found.cut_short_at.max(Some(simulation.trial.round()));
                        ended.push((
                            0,
                            simulation.outcome(point, nashlab_protocols::Status::Censored),
                        ));
                        simulation
                    }
                };
                found.trial_work += work(&over);
            }
            if found.trial_work > self.work_limit {
                break;
            }
        }
        ended.sort_by_key(|(_, outcome)| outcome.trial);
        Ok(ended.into_iter().map(|(_, outcome)| outcome).collect())
    }

    /// Replaces the sampled mean by the exact one, if that is cheaper than more trials.
    fn use_the_chain(
        &self,
        found: &mut Measurement,
        point: &Point,
        instance: &Instance,
        mean_moves: f64,
        wants_worst_start: bool,
    ) {
        let Ok(states) = nashlab_exact::count_states(instance) else {
            return;
        };
        // The solver sweeps about as often as a trial moves a task, and works out a round on each subgraph.
        let setup = instance.setup();
        let subgraphs = match setup.schedule {
            Schedule::Links(_) | Schedule::RandomMatching => libm::exp2(setup.graph.edges() as f64),
            _ if setup.has_papers_rounds() => 0.0,
            _ => setup.graph.edges() as f64,
        };
        let work =
            (states as f64).powi(2) * (40.0 + mean_moves) + 2000.0 * states as f64 * subgraphs;
        if wants_worst_start && work <= self.work_limit {
            found.fixed_work += work;
            found.worst_start = nashlab_exact::worst_start(instance, point.goal)
                .ok()
                .map(|worst| worst.0);
        }
        if work <= TRIALS_OF_A_CHAIN * found.trial_work / found.trials as f64
            && work <= self.work_limit
        {
            found.fixed_work += work;
            if let Ok(law) = nashlab_exact::solve(instance, point.goal) {
                found.mean = law.mean;
                found.stalled = if law.p_reached < 1.0 - 1e-9 {
                    1.0 - law.p_reached
                } else {
                    0.0
                };
                found.is_exact = true;
            }
        }
    }
}
