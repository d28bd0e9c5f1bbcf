//! One run of the process, from its start to its end.

use nashlab_sampling::{Key, Stream};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::error::ModelError;
use crate::goal::Goal;
use crate::instance::Instance;
use crate::kernels::{Pace, Random};
use crate::potentials::Measures;
use crate::process::{self, Process};
use crate::state::State;

/// Why a trial has stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// The goal holds.
    Reached,
    /// It does not, and nothing can move any more.
    Stalled,
    /// Neither had happened by the last round allowed.
    Censored,
}

/// A trajectory of an instance.
///
/// The trajectory depends on the instance and the two keys alone. The goal, the limits passed to
/// [`Self::advance`], measurements and checkpoints only look at it.
pub struct Trial<'a> {
    process: Box<dyn Process + 'a>,
    clock: Clock,
}

#[derive(Clone, Serialize, Deserialize)]
struct Clock {
    round: u64,
    /// The next round in which something may move, once it has been drawn.
    next_busy: Option<u64>,
    random: Random,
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
        let setup = instance.setup();
        let state = setup
            .start
            .place(instance.nodes(), &setup.weights, &mut Stream::new(tasks));
        let clock = Clock {
            round: 0,
            next_busy: None,
            random: Random::new(moves),
        };
        Ok(Self {
            process: process::start(instance, goal, state),
            clock,
        })
    }

    /// Goes on to the next round in which something may move, but not past `last_round`.
    /// Returns the status if the trial cannot go on. A censored trial can, with a later limit.
    pub fn advance(&mut self, last_round: u64) -> Option<Status> {
        let Clock {
            round,
            next_busy,
            random,
        } = &mut self.clock;
        if self.process.reached() {
            return Some(Status::Reached);
        }
        let busy = match (self.process.pace(), *next_busy) {
            (Pace::Frozen, _) => return Some(Status::Stalled),
            _ if *round >= last_round => return Some(Status::Censored),
            (_, Some(drawn)) => drawn,
            (Pace::Busy, None) => *round + 1,
            (Pace::Quiet { hazard }, None) => {
                (*round + 1).saturating_add(random.single.geometric(hazard))
            }
        };
        *round = busy.min(last_round);
        *next_busy = (busy > last_round).then_some(busy);
        if busy <= last_round {
            self.process.step(random);
        }
        None
    }

    /// Advances until the trial ends or has made `last_round` rounds.
    pub fn run_to(&mut self, last_round: u64) -> Status {
        loop {
            if let Some(status) = self.advance(last_round) {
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

    /// The arcs with `ℓᵢ − ℓⱼ > 1/sⱼ`. Linear in the size of the graph.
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
        Some(Self {
            process: process::restore(instance, goal, rest)?,
            clock,
        })
    }
}
