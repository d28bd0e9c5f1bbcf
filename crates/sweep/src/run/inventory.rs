//! Which of an experiment's trials a folder already has.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};

use nashlab_experiment::{Definition, Point};
use nashlab_records::internal::{Pending, Reusable};
use nashlab_records::{Error, Outcome, Outline, PointRow, Quantity, Results, Status};

use super::shard::{Shard, owners};
use crate::reread::read_differently;
use crate::trials::{Ended, Failures, Job, describe_cut, precision};

#[derive(Default)]
pub(crate) struct Inventory {
    /// By point and trial.
    /// Boxed, since keys that come in order leave the nodes of a map half empty.
    outcomes: Vec<BTreeMap<u64, Box<Outcome>>>,
    /// The stored trials that the experiment no longer has.
    dropped: usize,
    /// Whether stored rows could not be understood, and whether they may be of trials that would be dropped.
    pub was_damaged: bool,
    may_drop: bool,
    pub damaged_journals: Vec<PathBuf>,
    pub notes: Vec<String>,
    /// The points of whose cut flows the user has been warned already.
    told_of_cuts: BTreeSet<usize>,
}

enum Fit {
    Usable,
    /// The trial will be simulated again, further or with a trace.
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

/// Puts the further values of a trial, stored under the definitions `stored`, into the point's
/// columns. Returns whether it had them all.
fn rearrange(outcome: &mut Outcome, stored: &[String], point: &Point, measures: usize) -> bool {
    let source = |definition: &String| {
        stored
            .iter()
            .position(|stored| stored == definition)
            .filter(|_| !definition.is_empty())
    };
    let sources = Vec::from_iter(point.definitions.iter().map(source));
    let pick = |values: &[Option<f64>], sources: &[Option<usize>]| {
        sources
            .iter()
            .map(|&source| *values.get(source?)?)
            .collect()
    };
    outcome.further = pick(&outcome.further, &sources);
    for mark in outcome.trace.iter_mut().flat_map(|trace| &mut trace.marks) {
        mark.further = pick(&mark.further, &sources[..measures]);
    }
    sources
        .iter()
        .zip(&point.definitions)
        .all(|(source, definition)| source.is_some() || definition.is_empty())
}

fn definitions<'a>(outline: &'a Outline, row: &PointRow) -> &'a [String] {
    outline
        .facts
        .get(&row.point)
        .map_or(&[], |facts| &facts.definitions)
}

/// What decides a point's trials: its trajectory and its goal. Its id also depends on the names of
/// its parameters, which change no trial.
fn what_is_simulated(outline: &Outline, row: &PointRow) -> Option<Vec<String>> {
    let trajectory = outline.facts.get(&row.point)?.trajectory.clone();
    let goal = row.until.split('(').next().unwrap_or_default();
    let measure = outline.quantity(goal).and_then(Quantity::further_place);
    let definition = measure.and_then(|place| definitions(outline, row).get(place).cloned());
    Some(
        [
            vec![trajectory],
            row.cells(&["until", "epsilon"]),
            Vec::from_iter(definition),
        ]
        .concat(),
    )
}

/// Whether `experiment` has every trial that the folder was written with. It looks at no row.
fn covers_what_was_stored(experiment: &Definition, folder: &Path, reusable: &Reusable) -> bool {
    let by_id: HashMap<&str, &Point> = experiment
        .points
        .iter()
        .map(|point| (&*point.row.point, point))
        .collect();
    let covers = |old: &Point| {
        by_id
            .get(&*old.row.point)
            .filter(|new| !new.stops_by_precision() || new.trial_counts == old.trial_counts)
            .is_some_and(|new| new.trials >= old.trials && new.row.max_rounds >= old.row.max_rounds)
    };
    reusable.has_sound_copies
        && reusable
            .listed
            .iter()
            .all(|id| by_id.contains_key(id.as_str()))
        && Definition::stored_in(folder).is_ok_and(|stored| stored.points.iter().all(covers))
}

impl Inventory {
    pub fn empty(experiment: &Definition) -> Self {
        Self {
            outcomes: vec![BTreeMap::new(); experiment.points.len()],
            ..Self::default()
        }
    }

    /// A fresh run counts only what an interrupted fresh run has left.
    pub fn read(experiment: &Definition, folder: &Path, fresh: bool) -> Result<Self, Error> {
        let points = &experiment.points;
        let stream = experiment.stream.number();
        let places: HashMap<&str, usize> = experiment
            .points
            .iter()
            .map(|point| &point.row)
            .map(|row| row.point.as_str())
            .zip(0..)
            .collect();
        let mut outcomes = vec![BTreeMap::new(); points.len()];
        let mut dropped = HashSet::new();
        let mut offer = |id: &str, stored: &[String], outcome: Outcome, takers: &[usize]| {
            let mut is_wanted = false;
            for &place in takers {
                let fit = fit(&points[place], &outcome);
                is_wanted |= !matches!(fit, Fit::Dropped);
                let mut outcome = outcome.clone();
                if matches!(fit, Fit::Usable)
                    && rearrange(
                        &mut outcome,
                        stored,
                        &points[place],
                        experiment.outline.measures.len(),
                    )
                {
                    outcome.trace = outcome.trace.filter(|_| points[place].trace);
                    outcomes[place].insert(outcome.trial, Box::new(outcome));
                }
            }
            if !is_wanted {
                dropped.insert((id.to_owned(), outcome.trial));
            }
        };
        let reusable = if fresh {
            Reusable::default()
        } else {
            Reusable::of(folder, stream)?
        };
        let current = reusable.stream_version == stream;
        let may_drop = reusable.damaged
            && reusable.has_runs
            && !covers_what_was_stored(experiment, folder, &reusable);
        let mut new_points: HashMap<_, Vec<usize>> = HashMap::new();
        let listed: HashSet<&String> = reusable.listed.iter().collect();
        for (place, point) in points
            .iter()
            .enumerate()
            .filter(|(_, point)| !listed.contains(&point.row.point))
        {
            new_points
                .entry(what_is_simulated(&experiment.outline, &point.row))
                .or_default()
                .push(place);
        }
        for (row, stored) in reusable.points {
            let renamed = what_is_simulated(&reusable.outline, &row)
                .and_then(|what| new_points.get(&Some(what)).cloned());
            let own = places.get(&*row.point).copied();
            let takers = Vec::from_iter(
                own.into_iter()
                    .chain(renamed.into_iter().flatten())
                    .filter(|_| current),
            );
            stored.into_iter().for_each(|outcome| {
                offer(
                    &row.point,
                    definitions(&reusable.outline, &row),
                    outcome,
                    &takers,
                )
            });
        }
        let damaged_journals =
            Pending::new(folder, fresh, stream).read(|id, stored, outcome| {
                offer(id, stored, outcome, places.get(id).copied().as_slice())
            })?;
        let name = folder.display();
        let mut notes = Vec::new();
        if reusable.damaged || !damaged_journals.is_empty() {
            notes.push(format!(
                "{name} has damaged or edited records; those trials are simulated again"
            ));
        }
        if !current && !fresh {
            notes.push(format!(
                "{name} has stream version {}, and the experiment has {stream}",
                reusable.stream_version
            ));
        }
        for (point, outcomes) in points.iter().zip(&mut outcomes) {
            let needed = precision::needed(
                point,
                &experiment.outline,
                outcomes.values().map(Box::as_ref),
            );
            if outcomes.range(..needed).count() as u64 == needed {
                let surplus = outcomes.split_off(&needed).into_keys();
                dropped.extend(surplus.map(|trial| (point.row.point.clone(), trial)));
            }
        }
        let dropped = if fresh { 0 } else { dropped.len() };
        Ok(Self {
            outcomes,
            dropped,
            was_damaged: reusable.damaged,
            may_drop,
            damaged_journals,
            notes,
            told_of_cuts: BTreeSet::new(),
        })
    }

    pub fn check_nothing_dropped(
        &self,
        experiment: &Definition,
        folder: &Path,
    ) -> Result<(), Error> {
        let what = match (self.dropped, self.may_drop) {
            (0, false) => return Ok(()),
            (0, true) => format!(
                "rows that are damaged or edited, and may be of trials that {} no longer gives",
                experiment.name
            ),
            (dropped, _) => format!(
                "{dropped} finished trials that {} no longer gives",
                experiment.name
            ),
        };
        Err(Error::BadInput(read_differently(folder).unwrap_or_else(|| {
            format!(
                "{} holds {what}, so nothing was changed\n\
                 keep them by choosing another folder with --out, drop them with --prune, or start over with --fresh",
                folder.display(),
            )
        })))
    }

    pub fn add(&mut self, point: usize, outcome: Outcome) {
        self.outcomes[point].insert(outcome.trial, Box::new(outcome));
    }

    /// The number of trials that the point at this place is known to need.
    pub fn needed(&self, experiment: &Definition, point: usize) -> u64 {
        precision::needed(
            &experiment.points[point],
            &experiment.outline,
            self.outcomes[point].values().map(Box::as_ref),
        )
    }

    /// Each trial that is known to be needed and is missing, with its point and its shard among so many.
    pub fn missing<'a>(
        &'a self,
        experiment: &'a Definition,
        shards: u32,
    ) -> impl Iterator<Item = (usize, u64, u32)> + 'a {
        let needed =
            Vec::from_iter((0..self.outcomes.len()).map(|point| self.needed(experiment, point)));
        owners(&experiment.points, shards).filter(move |(point, trial, _)| {
            *trial < needed[*point] && !self.outcomes[*point].contains_key(trial)
        })
    }

    /// Passes the missing trials to `simulate`, which adds them, until no more are needed. Returns the
    /// points that have failed.
    pub fn complete(
        &mut self,
        experiment: &Definition,
        shard: Option<Shard>,
        mut simulate: impl FnMut(&[Job], &mut Self) -> Result<Ended, Error>,
    ) -> Result<Failures, Error> {
        let mut failures = Failures::new();
        loop {
            let mut jobs = self.jobs(experiment, shard);
            jobs.retain(|job| !failures.contains_key(&job.point));
            if jobs.is_empty() {
                return Ok(failures);
            }
            let ended = simulate(&jobs, self)?;
            failures.extend(ended.failures);
            self.told_of_cuts.extend(ended.told_of_cuts);
        }
    }

    pub fn done_of(&self, point: usize) -> u64 {
        self.outcomes[point].len() as u64
    }

    pub fn done(&self) -> u64 {
        (0..self.outcomes.len())
            .map(|point| self.done_of(point))
            .sum()
    }

    /// The missing trials, of one shard or of all.
    pub fn jobs(&self, experiment: &Definition, shard: Option<Shard>) -> Vec<Job> {
        let Shard { number, count } = shard.unwrap_or(Shard {
            number: 1,
            count: 1,
        });
        let mut jobs: Vec<Job> = Vec::new();
        for (point, trial, _) in self
            .missing(experiment, count)
            .filter(|&(.., owner)| owner == number)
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

    /// One for each point at which a flow was cut, and one for each precision that was not reached.
    pub fn warnings(&self, experiment: &Definition) -> Vec<String> {
        let warning = |(point, outcomes): (&Point, &BTreeMap<u64, Box<Outcome>>)| {
            let cut = outcomes
                .values()
                .filter(|outcome| outcome.cut == Some(true))
                .count();
            (cut > 0).then(|| describe_cut(point, &format!("{cut} of {} trials", outcomes.len())))
        };
        let stored = || experiment.points.iter().zip(&self.outcomes);
        let untold = stored()
            .enumerate()
            .filter(|(place, _)| !self.told_of_cuts.contains(place));
        let mut warnings = Vec::from_iter(untold.filter_map(|(_, stored)| warning(stored)));
        for (point, outcomes) in
            stored().filter(|(point, outcomes)| point.stops_by_precision() && !outcomes.is_empty())
        {
            let outcomes = Vec::from_iter(outcomes.values().map(Box::as_ref).cloned());
            let shortfalls = precision::shortfalls(point, &experiment.outline, &outcomes);
            warnings.extend(shortfalls.filter_map(|count| count.precision.as_ref()).map(|(within, name)| {
                format!("{}: `most` is reached with {} trials, and the interval of the mean of `{name}` is not within {within} of it", point.describe(), outcomes.len())
            }));
        }
        warnings
    }

    /// A point that has failed keeps the rows that it has in `stored`. Its new trials are left out,
    /// since those that happened to end would be a biased sample.
    pub fn into_results(
        self,
        experiment: &Definition,
        failures: &Failures,
        stored: Reusable,
    ) -> Results {
        let mut results = Results::default();
        results.outline = experiment.outline.clone();
        let mut old_trials: HashMap<_, _> = stored
            .points
            .into_iter()
            .map(|(row, outcomes)| (row.point, outcomes))
            .collect();
        for ((place, point), outcomes) in experiment.points.iter().enumerate().zip(self.outcomes) {
            if !failures.contains_key(&place) {
                results.points.push((
                    point.row.clone(),
                    outcomes.into_values().map(|boxed| *boxed).collect(),
                ));
            } else if let Some(mut outcomes) = old_trials.remove(&point.row.point) {
                let had = definitions(&stored.outline, &point.row);
                for outcome in &mut outcomes {
                    rearrange(outcome, had, point, experiment.outline.measures.len());
                }
                // A later run must see that the old rows lack the new measures.
                let facts = results
                    .outline
                    .facts
                    .entry(point.row.point.clone())
                    .or_default();
                facts
                    .definitions
                    .iter_mut()
                    .filter(|definition| !had.contains(definition))
                    .for_each(String::clear);
                results.points.push((point.row.clone(), outcomes));
            }
        }
        results.failed = failures.values().cloned().collect();
        results
    }
}
