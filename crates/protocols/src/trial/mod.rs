//! One run of the process, from its start to its end.

mod side_by_side;

use std::sync::Arc;

use nashlab_sampling::Key;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::error::ModelError;
use crate::goal::{Goal, Guard, Watch};
use crate::instance::Instance;
use crate::kernels::{Budget, Made, Pace, Random};
use crate::measure_list::StateMeasure;
use crate::measures::{Averages, Survey, recorded};
use crate::potentials::Measures;
use crate::process::{self, Process};
use crate::rules::FormulaRule;
use crate::state::State;

pub use side_by_side::SideBySide;

/// Why a trial has stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// The goal holds.
    Reached,
    /// The goal does not hold, and nothing can move any more.
    Stalled,
    /// By the last round allowed, the trial had neither reached its goal nor stalled.
    Censored,
}

/// A trajectory of an instance.
///
/// The trajectory depends on the instance and the two keys alone. The goal, the limits passed to
/// [`Self::advance`], measurements and checkpoints only look at it.
pub struct Trial<'a> {
    instance: &'a Instance,
    process: Box<dyn Process + 'a>,
    clock: Clock,
    /// The goals, each with whether it holds.
    goals: Vec<(Watch, bool)>,
    /// The first round that is a goal.
    horizon: u64,
    /// The arc on which the flow of a formula had no value.
    undefined: Option<(usize, usize)>,
    has_made_a_faulty_round: bool,
    /// Room for [`Budget::watched`].
    watched: Vec<usize>,
}

#[derive(Clone, Serialize, Deserialize)]
struct Clock {
    round: u64,
    /// The next round in which something may move, once it has been drawn.
    next_busy: Option<u64>,
    random: Random,
    was_cut: bool,
    averages: Option<Averages>,
}

impl<'a> Trial<'a> {
    /// The trial in round 0. `tasks` names the stream of the weights and the start, `moves` that
    /// of the rounds.
    ///
    /// # Errors
    /// If the goal fails [`Goal::check`].
    pub fn new(
        instance: &'a Instance,
        goal: Goal,
        tasks: Key,
        moves: Key,
    ) -> Result<Self, ModelError> {
        goal.check(instance)?;
        let clock = Clock {
            round: 0,
            next_busy: None,
            random: Random::new(moves),
            was_cut: false,
            averages: instance
                .setup
                .averaging
                .map(|averaging| Averages::new(averaging, instance.setup.measures.len())),
        };
        Ok(Self::of(
            instance,
            goal,
            process::start(instance, instance.start(tasks)),
            clock,
        ))
    }

    fn of(
        instance: &'a Instance,
        goal: Goal,
        process: Box<dyn Process + 'a>,
        clock: Clock,
    ) -> Self {
        let mut trial = Self {
            instance,
            process,
            clock,
            goals: Vec::new(),
            horizon: u64::MAX,
            undefined: None,
            has_made_a_faulty_round: false,
            watched: Vec::new(),
        };
        trial.watch(&[goal]);
        trial
    }

    /// Replaces the goals. From now on [`Self::advance`] stops when it would for any one of these,
    /// and [`Self::status`] tells for which.
    ///
    /// # Errors
    /// If one fails [`Goal::check`].
    pub fn set_goals(&mut self, goals: &[Goal]) -> Result<(), ModelError> {
        goals
            .iter()
            .try_for_each(|goal| goal.check(self.instance))?;
        self.watch(goals);
        Ok(())
    }

    fn watch(&mut self, goals: &[Goal]) {
        let horizon = |goal: &Goal| {
            if let Goal::Round(round) = *goal {
                round
            } else {
                u64::MAX
            }
        };
        self.horizon = goals.iter().map(horizon).min().unwrap_or(u64::MAX);
        self.goals = goals
            .iter()
            .map(|&goal| (Watch::new(goal, self.instance), false))
            .collect();
        self.look();
    }

    fn look(&mut self) {
        for (watch, holds) in &mut self.goals {
            *holds = self.process.meets(watch);
        }
    }

    /// How the trial would end now, with the goal at `place` among its goals and this limit.
    pub fn status(&self, place: usize, last_round: u64) -> Option<Status> {
        let (watch, holds) = &self.goals[place];
        let round = self.clock.round;
        match watch.goal {
            Goal::Round(horizon) if round >= horizon => Some(Status::Reached),
            Goal::Round(_) => (round >= last_round).then_some(Status::Censored),
            _ if *holds => Some(Status::Reached),
            _ if self.process.pace() == Pace::Frozen => Some(Status::Stalled),
            _ => (round >= last_round).then_some(Status::Censored),
        }
    }

    /// Goes on to the next round in which something may move, but not past `last_round`.
    /// Returns the status if the trial cannot go on. A censored trial can, with a later limit.
    /// A trial with a [fault](Self::fault) counts as stalled.
    pub fn advance(&mut self, last_round: u64) -> Option<Status> {
        self.advance_by(last_round, 1)
    }

    /// Like [`Self::advance`], but a kernel whose rounds are very short may make up to `rounds` of them. It never
    /// passes a round in which the trial ends.
    pub fn advance_by(&mut self, last_round: u64, rounds: u64) -> Option<Status> {
        if self.has_made_a_faulty_round {
            return Some(Status::Stalled);
        }
        let ended = |place| self.status(place, last_round);
        let status = (0..self.goals.len())
            .filter_map(ended)
            .min_by_key(|&status| status == Status::Stalled);
        if matches!(status, Some(Status::Reached | Status::Censored)) {
            return status;
        }
        // Only now do the flows of this state matter.
        let incidents = self.process.incidents();
        self.clock.was_cut |= incidents.was_cut;
        self.undefined = incidents.undefined;
        if status.is_some() || self.undefined.is_some() {
            return Some(Status::Stalled);
        }
        let Clock {
            round,
            next_busy,
            random,
            ..
        } = &mut self.clock;
        let busy = match (self.process.pace(), *next_busy) {
            (Pace::Frozen, _) => u64::MAX,
            (_, Some(drawn)) => drawn,
            (Pace::Busy, None) => *round + 1,
            (Pace::Quiet { hazard }, None) => {
                (*round + 1).saturating_add(random.single.geometric(hazard))
            }
        };
        let last_round = last_round.min(self.horizon);
        *round = busy.min(last_round);
        *next_busy = (busy > last_round).then_some(busy);
        if busy <= last_round && self.process.pace() != Pace::Frozen {
            self.make_rounds(last_round.min(busy.saturating_add(rounds.max(1) - 1)));
        }
        self.clock.was_cut |= self.process.incidents().was_cut_before;
        None
    }

    /// Makes the round that the clock shows, and perhaps later ones up to `last_round`.
    fn make_rounds(&mut self, mut last_round: u64) {
        if let Some(averages) = &mut self.clock.averages {
            averages.observe(
                self.clock.round - 1,
                &Survey::new(self.instance, self.process.held()),
            );
            last_round = last_round.min(averages.next_round());
        }
        let made = if self.instance.setup.has_papers_rounds() {
            let budget = Budget::one_round(self.clock.round);
            self.process.advance(&mut self.clock.random, budget)
        } else {
            self.make_short_rounds(last_round)
        };
        self.clock.round += made.rounds - 1;
        if made.has_changed {
            self.look();
        } else {
            self.take_back_an_impossible_round();
        }
    }

    /// Lets the kernel go on for as long as no goal can be met.
    fn make_short_rounds(&mut self, last_round: u64) -> Made {
        let mut budget = Budget {
            last_round,
            ..Budget::one_round(self.clock.round)
        };
        // Arrivals, departures and divisible load change the loads without a counted move.
        let state = self
            .process
            .state()
            .filter(|_| !self.instance.setup.is_open());
        self.watched.clear();
        for (watch, _) in self
            .goals
            .iter()
            .filter(|(watch, _)| !matches!(watch.goal, Goal::Round(_)))
        {
            match state.map(|state| {
                watch.guard(
                    self.instance,
                    state,
                    self.process.moves(),
                    &mut self.watched,
                )
            }) {
                Some(Guard::Moves(moves)) => budget.moves = budget.moves.min(moves),
                Some(Guard::WatchedMoves(moves)) => {
                    budget.watched_moves = budget.watched_moves.min(moves)
                }
                None => budget.last_round = budget.first_round,
            }
        }
        budget.watched = &self.watched;
        let made = self.process.advance(&mut self.clock.random, budget);
        self.has_made_a_faulty_round = self.process.fault().is_some();
        made
    }

    /// A dense round learns its flows only as it goes. If it has moved nothing because nothing can
    /// move or because a flow is undefined, it was no round, and the clock is turned back.
    fn take_back_an_impossible_round(&mut self) {
        if self.process.pace() == Pace::Frozen || self.process.incidents().undefined.is_some() {
            self.clock.round -= 1;
        }
    }

    /// Whether [`Self::advance`] would make a dense round, which [`SideBySide`] can make in its place.
    pub fn is_dense(&self, last_round: u64) -> bool {
        self.process.is_dense()
            && (0..self.goals.len()).all(|place| self.status(place, last_round).is_none())
    }

    /// Why the trial means nothing: the flow of a formula was not a finite number, or too many tasks arrived.
    pub fn fault(&self) -> Option<String> {
        let describe = |(i, j)| {
            self.instance
                .describe_undefined((i, j), self.instance.degrees(i, j), |node| {
                    self.weight(node)
                })
        };
        self.process
            .fault()
            .map(str::to_owned)
            .or(self.undefined.map(describe))
    }

    /// Whether the flow of a formula has been negative, or more than `Wᵢ/deg i`. `None` for other rules.
    pub fn was_cut(&self) -> Option<bool> {
        (self.instance.setup.chosen_rule().name() == FormulaRule::NAME)
            .then_some(self.clock.was_cut)
    }

    /// The lowest load of any node in any round so far, under second-order diffusion.
    pub fn lowest_load(&self) -> Option<f64> {
        self.process.lowest_load()
    }

    /// Advances until the trial ends or has made `last_round` rounds.
    pub fn run_to(&mut self, last_round: u64) -> Status {
        loop {
            if let Some(status) = self.advance_by(last_round, u64::MAX) {
                return status;
            }
        }
    }

    /// The rounds so far.
    pub fn round(&self) -> u64 {
        self.clock.round
    }

    /// The migrations so far; with divisible load, the load carried, rounded.
    pub fn moves(&self) -> u128 {
        self.process.moves()
    }

    /// The potentials. O(n).
    pub fn measures(&self) -> Measures {
        self.process.measures()
    }

    /// The value of each of [`Setup::measures`](crate::Setup::measures), or `None` if it is no finite number.
    pub fn measured(&self) -> Vec<Option<f64>> {
        let potentials = self.measures();
        let survey = Survey::new(self.instance, self.process.held());
        let value = |measure: &Arc<StateMeasure>| {
            measure
                .potential
                .map(|potential| potentials.get(potential))
                .or_else(|| recorded(measure, &survey))
        };
        self.instance.setup.measures.iter().map(value).collect()
    }

    /// The mean of each measure over the rounds so far that [`Setup::averaging`](crate::Setup::averaging)
    /// names, or `None` if there is no such round. Empty without averaging.
    pub fn averages(&self) -> Vec<Option<f64>> {
        let Some(mut averages) = self.clock.averages.clone() else {
            return Vec::new();
        };
        averages.observe(
            self.clock.round,
            &Survey::new(self.instance, self.process.held()),
        );
        averages.means()
    }

    /// The arcs that break [`Goal::Threshold`]. Linear in the size of the graph.
    pub fn active_arcs(&self) -> u64 {
        self.process.active_arcs()
    }

    /// `Wᵢ`, rounded to a float.
    pub fn weight(&self, node: usize) -> f64 {
        self.process.weight(node)
    }

    /// The tasks; `None` with divisible load.
    pub fn state(&self) -> Option<&State> {
        self.process.state()
    }

    /// A hash of the state.
    pub fn digest(&self) -> u64 {
        let mut hasher = Sha256::new();
        self.process.hash(&mut hasher);
        u64::from_be_bytes(hasher.finalize().as_chunks().0[0])
    }

    /// All that [`Self::resume`] needs. The encoding is private to this version of the crate.
    pub fn checkpoint(&self) -> Vec<u8> {
        self.process.save(process::encode(&self.clock, Vec::new()))
    }

    /// The trial that wrote `checkpoint` on this instance, which the caller must have made sure of.
    pub fn resume(instance: &'a Instance, goal: Goal, checkpoint: &[u8]) -> Option<Self> {
        let (clock, rest) = postcard::take_from_bytes(checkpoint).ok()?;
        Some(Self::of(
            instance,
            goal,
            process::restore(instance, rest)?,
            clock,
        ))
    }
}
