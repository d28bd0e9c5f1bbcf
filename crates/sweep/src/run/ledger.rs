//! Which of an experiment's trials a folder already has.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::Path;

use nashlab_records::internal::{Pending, Salvage};
use nashlab_records::{Error, Outcome, Results, Status};

use super::pool::Job;
use super::shard::{Shard, owners};
use crate::experiment::Experiment;
use crate::points::Point;

/// Which numbers a seed gives. Once released, a stream stays replayable: a change to a sampler, a
/// kernel or the keys needs a new version beside the old one.
pub(crate) const STREAM_VERSION: u64 = 1;

pub(crate) struct Ledger {
    /// By point and trial.
    outcomes: Vec<BTreeMap<u64, Outcome>>,
    /// The stored trials that the experiment no longer has.
    pub dropped: usize,
    pub notes: Vec<String>,
}

enum Fit {
    Usable,
    /// It will be simulated again, further or with a trace.
    Superseded,
    Dropped,
}

fn fit(point: &Point, outcome: &Outcome) -> Fit {
    if outcome.trial >= point.trials || outcome.rounds > point.row.max_rounds {
        Fit::Dropped
    } else if outcome.status == Status::Censored && outcome.rounds < point.row.max_rounds
        || point.trace && outcome.trace.is_none()
    {
        Fit::Superseded
    } else {
        Fit::Usable
    }
}

impl Ledger {
    /// A fresh run counts only what an interrupted fresh run has left.
    pub fn read(experiment: &Experiment, folder: &Path, fresh: bool) -> Result<Self, Error> {
        let points = &experiment.points;
        let places: HashMap<&str, usize> =
            experiment.points().map(|row| row.point.as_str()).zip(0..).collect();
        let mut ledger =
            Self { outcomes: vec![BTreeMap::new(); points.len()], dropped: 0, notes: Vec::new() };
        let mut dropped = HashSet::new();
        let mut offer = |id: &str, mut outcome: Outcome, current: bool| {
            let place = places.get(id).copied().filter(|_| current);
            match place.map(|place| (place, fit(&points[place], &outcome))) {
                Some((place, Fit::Usable)) => {
                    outcome.trace = outcome.trace.filter(|_| points[place].trace);
                    ledger.outcomes[place].insert(outcome.trial, outcome);
                }
                Some((_, Fit::Superseded)) => {}
                _ => drop(dropped.insert((id.to_owned(), outcome.trial))),
            }
        };
        let salvage = if fresh { Salvage::default() } else { Salvage::of(folder, STREAM_VERSION)? };
        let current = salvage.stream_version == STREAM_VERSION;
        for (row, outcomes) in salvage.points {
            outcomes.into_iter().for_each(|outcome| offer(&row.point, outcome, current));
        }
        let torn =
            Pending::new(folder, fresh, STREAM_VERSION).read(|id, outcome| offer(id, outcome, true))?;
        ledger.dropped = if fresh { 0 } else { dropped.len() };
        let name = folder.display();
        if salvage.damaged || torn > 0 {
            ledger
                .notes
                .push(format!("{name} has damaged or torn records; those trials are simulated again"));
        }
        if !current && !fresh {
            ledger.notes.push(format!(
                "{name} has stream version {}, and this nashlab has {STREAM_VERSION}",
                salvage.stream_version
            ));
        }
        Ok(ledger)
    }

    pub fn check_nothing_dropped(&self, experiment: &Experiment, folder: &Path) -> Result<(), Error> {
        if self.dropped == 0 {
            return Ok(());
        }
        Err(Error::BadInput(format!(
            "{} holds {} finished trials that {} no longer gives, so nothing was changed\n\
             keep them by choosing another folder with --out, drop them with --prune, or start over with --fresh",
            folder.display(),
            self.dropped,
            experiment.name
        )))
    }

    pub fn add(&mut self, point: usize, outcome: Outcome) {
        self.outcomes[point].insert(outcome.trial, outcome);
    }

    pub fn has(&self, point: usize, trial: u64) -> bool {
        self.outcomes[point].contains_key(&trial)
    }

    pub fn done_of(&self, point: usize) -> u64 {
        self.outcomes[point].len() as u64
    }

    pub fn done(&self) -> u64 {
        (0..self.outcomes.len()).map(|point| self.done_of(point)).sum()
    }

    /// The missing trials, of one shard or of all.
    pub fn jobs(&self, experiment: &Experiment, shard: Option<Shard>) -> Vec<Job> {
        let Shard { number, count } = shard.unwrap_or(Shard { number: 1, count: 1 });
        let mut jobs: Vec<Job> = Vec::new();
        for (point, trial, _) in owners(&experiment.points, count)
            .filter(|&(point, trial, owner)| owner == number && !self.has(point, trial))
        {
            match jobs.last_mut().filter(|job| job.point == point) {
                Some(job) => job.trials.push(trial),
                None => jobs.push(Job {
                    point,
                    trials: vec![trial],
                    last_round: experiment.points[point].row.max_rounds,
                }),
            }
        }
        jobs
    }

    pub fn into_results(self, experiment: &Experiment) -> Results {
        let mut results = Results::default();
        let outcomes = self.outcomes.into_iter().map(|outcomes| outcomes.into_values().collect());
        results.points = experiment.points().cloned().zip(outcomes).collect();
        (results.about, results.series) = (experiment.about.clone(), experiment.series.clone());
        results
    }
}
