//! Decides which candidates to try, and which to try further.
//!
//! It works in *generations* of a fixed size, whose measurements run in parallel. Every decision
//! rests on whole generations, so the threads change nothing.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use nashlab_records::Error;
use nashlab_sampling::{Key, LANES, Stream};
use rayon::prelude::*;

use super::candidate::{Candidate, Placing};
use super::changes::{Change, Varied, any_below, any_size};
use super::log::{MeasurementLog, MeasurementName};
use super::measurement::{Measurement, Measurer};
use super::ranking::{Ranking, Tried};
use crate::trials::{Observer, SearchProgress};

const GENERATION: usize = 32;
const FIRST_TRIALS: u64 = LANES as u64;
/// The shares of the effort by which the file's points, the suggestions and the local changes are
/// over. The rest tells the worst candidates apart.
const STAGE_ENDS: [f64; 3] = [0.3, 0.5, 0.8];
/// Every new candidate counts as at least this work, which keeps `search.csv` to some thousand rows.
const LEAST_WORK: f64 = 1.5e7;
/// The most trials of a candidate while local changes go on, and after that.
const MOST_TRIALS: [u64; 2] = [256, 8192];

pub(super) struct Explorer<'a> {
    pub measurer: Measurer<'a>,
    pub varied: &'a [Varied],
    pub threads: &'a rayon::ThreadPool,
    pub observer: &'a dyn Observer,
    pub log: MeasurementLog,
    /// Names the search, and seeds its choices.
    pub key: Key,
    /// The work that it may take.
    pub effort: f64,
}

struct Exploration<'a> {
    explorer: Explorer<'a>,
    ranking: Ranking,
    stream: Stream,
    /// The names of all candidates so far.
    seen: HashSet<MeasurementName>,
    /// New candidates that have no trial yet.
    waiting: Vec<Tried>,
    spent: f64,
}

impl Explorer<'_> {
    /// `origins` are the file's points, each with its id.
    pub fn explore(
        self,
        origins: Vec<(Candidate, String)>,
        is_upper: bool,
    ) -> Result<Ranking, Error> {
        let mut exploration = Exploration {
            stream: Stream::new(self.key.with("choices")),
            explorer: self,
            ranking: Ranking {
                tried: Vec::new(),
                is_upper,
            },
            seen: HashSet::new(),
            waiting: Vec::new(),
            spent: 0.0,
        };
        exploration.try_origins(origins)?;
        exploration.try_suggestions()?;
        exploration.try_local_changes()?;
        while exploration.share() < 1.0
            && exploration.try_further(GENERATION / 2, MOST_TRIALS[1])?
        {}
        Ok(exploration.ranking)
    }
}

impl Exploration<'_> {
    fn share(&self) -> f64 {
        self.spent / self.explorer.effort
    }

    fn try_origins(&mut self, mut origins: Vec<(Candidate, String)>) -> Result<(), Error> {
        // If the effort does not reach all of them, no end of the file is favoured.
        if origins.len() > GENERATION {
            self.stream.shuffle(&mut origins);
        }
        for (candidate, id) in origins {
            if self.share() < STAGE_ENDS[0] || self.ranking.leader().is_none() {
                self.propose(candidate, None, format!("point {id}"))?;
            }
        }
        self.try_waiting()
    }

    /// Every suggestion for each of the file's points, the worst points first.
    fn try_suggestions(&mut self) -> Result<(), Error> {
        let origins = self.ranking.sorted(0.0);
        for &place in &origins {
            if let Some(counts) = self.ranking.tried[place].found.worst_start.clone() {
                let candidate = Candidate {
                    start: Placing::Counts(counts),
                    ..self.ranking.tried[place].candidate.clone()
                };
                self.propose(
                    candidate,
                    Some(place),
                    "the worst start of the exact chain".to_owned(),
                )?;
            }
        }
        for place in origins {
            for &key in self.explorer.varied {
                for &suggestion in key.suggestions() {
                    if self.share() < STAGE_ENDS[1] {
                        self.propose_change(place, key, suggestion, false)?;
                        self.propose_change(place, key, suggestion, true)?;
                    }
                }
            }
        }
        self.try_waiting()
    }

    /// Changes the worst candidates, and gives the close ones more trials so that luck chooses no parent.
    fn try_local_changes(&mut self) -> Result<(), Error> {
        let mut on_old_candidates = 0.0;
        while self.share() < STAGE_ENDS[2] {
            let parents = self.ranking.sorted(-1.0);
            let known = self.ranking.tried.len();
            // A small space runs out of new candidates.
            for attempt in 0..50 * GENERATION {
                if self.ranking.tried.len() > known {
                    break;
                }
                let reach = if self.stream.below(8) == 0 || attempt > 4 * GENERATION {
                    parents.len()
                } else {
                    parents.len().min(12)
                };
                let parent = parents[any_size(reach as u64, &mut self.stream) as usize - 1];
                let key =
                    self.explorer.varied[any_below(self.explorer.varied.len(), &mut self.stream)];
                let changes = if self.stream.below(6) == 0 {
                    key.suggestions()
                } else {
                    key.local_changes()
                };
                let change = changes[any_below(changes.len(), &mut self.stream)];
                let moves_start = self.stream.below(4) == 0;
                self.propose_change(parent, key, change, moves_start)?;
            }
            self.try_waiting()?;
            if self.ranking.tried.len() == known {
                break;
            }
            while on_old_candidates < self.spent / 3.0 {
                let before = self.spent;
                if !self.try_further(GENERATION / 4, MOST_TRIALS[0])? {
                    break;
                }
                on_old_candidates += self.spent - before;
            }
        }
        Ok(())
    }

    /// If `moves_start` and the start is varied too, the tasks go to the worst node of the new instance.
    fn propose_change(
        &mut self,
        parent: usize,
        key: Varied,
        change: Change,
        moves_start: bool,
    ) -> Result<(), Error> {
        let tried = &self.ranking.tried[parent];
        let mut candidate = tried.candidate.clone();
        if let (Varied::Start, Some(node)) = (key, tried.found.start_node) {
            candidate.start_on(node);
        }
        let Some(mut what) = change(&mut candidate, &mut self.stream) else {
            return Ok(());
        };
        if moves_start && key != Varied::Start && self.explorer.varied.contains(&Varied::Start) {
            candidate.start = Placing::Word("worst-node");
            what += " with all tasks on the worst node";
        }
        self.propose(candidate, Some(parent), what)
    }

    /// Queues a candidate unless it is known, and tries the queue once it holds a generation.
    fn propose(
        &mut self,
        candidate: Candidate,
        parent: Option<usize>,
        change: String,
    ) -> Result<(), Error> {
        if self.seen.insert(self.name_of(&candidate).bytes()) {
            self.waiting.push(Tried {
                candidate,
                parent,
                change,
                found: Measurement::default(),
            });
        }
        if self.waiting.len() < GENERATION {
            Ok(())
        } else {
            self.try_waiting()
        }
    }

    fn name_of(&self, candidate: &Candidate) -> Key {
        let (keys, network) = candidate.spelled();
        self.explorer
            .key
            .with(keys.text())
            .with(network.unwrap_or_default())
    }

    fn try_waiting(&mut self) -> Result<(), Error> {
        let mut waiting = std::mem::take(&mut self.waiting);
        let measurements = self.measure(&Vec::from_iter(
            waiting.iter().map(|tried| (tried, 0..FIRST_TRIALS)),
        ))?;
        for (tried, found) in waiting.iter_mut().zip(measurements) {
            self.spent += LEAST_WORK.max(found.fixed_work + found.trial_work);
            tried.found = found;
        }
        self.ranking.tried.append(&mut waiting);
        Ok(())
    }

    /// Doubles the trials of so many contenders. Returns whether there were any.
    fn try_further(&mut self, count: usize, most_trials: u64) -> Result<bool, Error> {
        let mut places = self.ranking.contenders(most_trials);
        // The leader goes along, or the others would overtake it by their trials alone.
        let leader = places
            .iter()
            .position(|&place| Some(place) == self.ranking.leader());
        leader.inspect(|&rank| places[..=rank].rotate_right(1));
        places.truncate(count);
        let doubled = |&place: &usize| {
            let tried = &self.ranking.tried[place];
            (tried, tried.found.trials..2 * tried.found.trials)
        };
        let measurements = self.measure(&Vec::from_iter(places.iter().map(doubled)))?;
        for (&place, found) in places.iter().zip(measurements) {
            self.spent += found.fixed_work + found.trial_work;
            self.ranking.tried[place].found.add(found);
        }
        Ok(!places.is_empty())
    }

    /// Runs a generation on the threads, while this thread serves the observer.
    fn measure(&self, jobs: &[(&Tried, Range<u64>)]) -> Result<Vec<Measurement>, Error> {
        let Explorer {
            measurer,
            log,
            observer,
            varied,
            threads,
            ..
        } = &self.explorer;
        let names = Vec::from_iter(jobs.iter().map(|(tried, trials)| {
            self.name_of(&tried.candidate)
                .with(trials.start.to_le_bytes())
                .bytes()
        }));
        let measure = |((tried, trials), name): (&(&Tried, Range<u64>), &MeasurementName)| {
            let wants_worst_start = tried.parent.is_none() && varied.contains(&Varied::Start);
            let found = log.get(name).cloned().unwrap_or_else(|| {
                measurer.measure(&tried.candidate, trials.clone(), wants_worst_start)
            });
            (!measurer.stop.load(Relaxed)).then_some(found)
        };
        let progress = SearchProgress {
            candidates: self.ranking.tried.len() as u64,
            share: self.share().min(1.0),
            worst_ratio: self
                .ranking
                .leader()
                .and_then(|leader| self.ranking.tried[leader].ratio()),
        };
        let (sender, receiver) = mpsc::channel::<Vec<Option<Measurement>>>();
        let found = threads.in_place_scope(|scope| {
            let names = &names;
            scope.spawn(move |_| {
                drop(
                    sender.send(
                        jobs.par_iter()
                            .zip(names)
                            .with_max_len(1)
                            .map(measure)
                            .collect(),
                    ),
                )
            });
            loop {
                observer.searching(progress);
                measurer.stop.fetch_or(observer.should_stop(), Relaxed);
                match receiver.recv_timeout(Duration::from_millis(100)) {
                    Err(RecvTimeoutError::Timeout) => {}
                    received => break received.unwrap_or_default(),
                }
            }
        });
        let made = names
            .iter()
            .zip(&found)
            .filter_map(|(name, found)| Some((*name, found.as_ref()?)));
        log.append(made.filter(|(name, _)| log.get(name).is_none()))?;
        let interrupted = || {
            Error::Failed(format!(
                "interrupted after {} candidates, which are kept; run the same command again to go on",
                progress.candidates
            ))
        };
        found
            .into_iter()
            .collect::<Option<_>>()
            .ok_or_else(interrupted)
    }
}
