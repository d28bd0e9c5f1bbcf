//! Dense rounds of up to eight trials of one instance, each in a lane.

use std::array::from_fn;
use std::borrow::Cow;
use std::cell::OnceCell;

use nashlab_sampling::{LANES, Stream};

use super::END;
use super::narrow::NarrowRound;
use super::round::{Round, Streams};
use crate::goal::Watch;
use crate::instance::Instance;
use crate::kernels::Random;
use crate::layout::Lanes;
use crate::measures::{Averages, Held, Survey};
use crate::speeds::Speeds;
use crate::state::{BalancedWeight, Loads, State};

/// What the rounds change of a trial.
pub(crate) struct DenseTrial<'t> {
    pub state: &'t mut State,
    pub moves: &'t mut u128,
    pub round: &'t mut u64,
    pub random: &'t mut Random,
    pub was_cut: &'t mut bool,
    pub goals: &'t mut [(Watch, bool)],
    pub averages: &'t mut Option<Averages>,
    pub last_round: u64,
    /// Whether its next round is dense too, if anything can move.
    pub stays_dense: bool,
    /// Whether its last round moved nothing. If nothing could move, that was no round at all.
    pub was_idle: bool,
}

pub(crate) struct DenseLanes<'a> {
    instance: &'a Instance,
    /// Makes the rounds that it can.
    narrow: Option<NarrowRound<'a>>,
    /// Made by the first round that needs doubles.
    wide: Option<Round<'a, LANES>>,
    tasks: Tasks,
}

/// The counts and weights of a [`State`], with a lane for each trial.
struct Tasks {
    classes: Vec<u64>,
    layers: Vec<Vec<Lanes>>,
    /// Empty for unit tasks.
    totals: Vec<Lanes>,
    /// Of all lanes, once a goal has asked for it in this round.
    psi0: OnceCell<Lanes>,
}

impl Tasks {
    #[inline]
    fn totals(&self) -> &[Lanes] {
        if self.totals.is_empty() {
            &self.layers[0]
        } else {
            &self.totals
        }
    }

    /// The products are whole numbers up to 2⁵³, so the sums are exact.
    fn settle(&mut self) {
        self.psi0.take();
        self.totals.fill([0.0; LANES]);
        for (layer, &class) in self.layers.iter().zip(&self.classes) {
            for (total, counts) in self.totals.iter_mut().zip(layer) {
                *total = from_fn(|lane| total[lane] + class as f64 * counts[lane]);
            }
        }
    }
}

/// The tasks of one trial.
struct Lane<'a>(&'a Tasks, usize);

impl Loads for Lane<'_> {
    fn rounded_weights(&self) -> Cow<'_, [f64]> {
        self.0
            .totals()
            .iter()
            .map(|totals| totals[self.1 % LANES])
            .collect()
    }

    fn count(&self) -> Option<u64> {
        None
    }
    #[inline]
    fn weight(&self, node: usize) -> i128 {
        (self.0.totals()[node][self.1] as i64).into()
    }

    #[inline]
    fn lightest(&self, node: usize) -> Option<u64> {
        let held = self
            .0
            .layers
            .iter()
            .position(|layer| layer[node][self.1] > 0.0);
        held.map(|layer| self.0.classes[layer])
    }

    /// All trials have the same weight in all, and so the same balance.
    fn rough_psi0(&self, speeds: &Speeds, levels: &[BalancedWeight]) -> f64 {
        let of_all = || {
            let mut sums = [0.0; LANES];
            for (node, totals) in self.0.totals().iter().enumerate() {
                let [whole, fraction, factor] = levels[speeds.level(node)];
                let deviations = totals.map(|total| total - whole - fraction);
                sums = from_fn(|lane| sums[lane] + deviations[lane] * deviations[lane] * factor);
            }
            sums
        };
        self.0.psi0.get_or_init(of_all)[self.1]
    }
}

impl<'a> DenseLanes<'a> {
    /// For an instance that has dense rounds.
    pub fn new(instance: &'a Instance) -> Self {
        let classes = Vec::from_iter(
            instance
                .setup
                .weights
                .as_classes()
                .unwrap_or_default()
                .iter()
                .map(|class| class.0),
        );
        let zeros = vec![[0.0; LANES]; instance.nodes()];
        let totals = if classes == [1] {
            Vec::new()
        } else {
            zeros.clone()
        };
        let tasks = Tasks {
            layers: vec![zeros; classes.len()],
            classes,
            totals,
            psi0: OnceCell::new(),
        };
        Self {
            instance,
            narrow: NarrowRound::new(instance),
            wide: None,
            tasks,
        }
    }

    /// Makes at most so many rounds, and stops once any trial has met a goal or its limit, or needs
    /// another kernel.
    pub fn run(&mut self, trials: &mut [DenseTrial], rounds: u64) {
        let instance = self.instance;
        let tasks = &mut self.tasks;
        for (layer, counts) in tasks.layers.iter_mut().enumerate() {
            let sources = Vec::from_iter(trials.iter().map(|trial| trial.state.layer(layer)));
            for (node, counts) in counts.iter_mut().enumerate() {
                *counts = from_fn(|lane| sources.get(lane).map_or(0.0, |source| source[node]));
            }
        }
        tasks.settle();
        let mut words = from_fn(|lane| {
            trials
                .get(lane)
                .map(|trial| trial.random.words.clone())
                .unwrap_or_default()
        });
        let mut single: Vec<Stream> = trials
            .iter()
            .map(|trial| trial.random.single.clone())
            .collect();
        if let Some(narrow) = &mut self.narrow {
            narrow.unload();
        }
        for _ in 0..rounds {
            for (lane, trial) in trials.iter_mut().enumerate() {
                if let Some(averages) = trial.averages {
                    averages.observe(
                        *trial.round,
                        &Survey::new(instance, Held::Tasks(&Lane(tasks, lane))),
                    );
                }
            }
            let narrow = self.narrow.as_mut();
            let tally = narrow.and_then(|narrow| narrow.make(&mut tasks.layers[0], &mut words));
            let tally = tally.unwrap_or_else(|| {
                let new = || Round::new(instance, instance.matchings());
                self.wide.get_or_insert_with(new).make(
                    tasks.layers.iter_mut().map(|layer| &mut layer[..]),
                    Some(&tasks.totals[..]).filter(|totals| !totals.is_empty()),
                    Streams {
                        words: &mut words,
                        single: &mut single,
                    },
                )
            });
            tasks.settle();
            let mut must_stop = false;
            for (lane, trial) in trials.iter_mut().enumerate() {
                trial.was_idle = tally.moved[lane] == 0.0;
                *trial.round += 1;
                *trial.moves += u128::from(tally.moved[lane] as u64);
                *trial.was_cut |= tally.incidents[lane].was_cut;
                trial.stays_dense = END.are_met(instance, tally.moved[lane], |arcs| {
                    tally.flowing[lane] >= arcs
                });
                must_stop |= !trial.stays_dense || *trial.round >= trial.last_round;
                for (watch, holds) in &mut *trial.goals {
                    *holds =
                        watch.holds(instance, &Lane(tasks, lane), *trial.moves, std::iter::empty);
                    must_stop |= *holds;
                }
            }
            if must_stop {
                break;
            }
        }
        for (lane, ((trial, words), single)) in trials.iter_mut().zip(words).zip(single).enumerate()
        {
            trial.random.words = words;
            trial.random.single = single;
            for (layer, counts) in tasks.layers.iter().enumerate() {
                trial
                    .state
                    .layer_mut(layer)
                    .iter_mut()
                    .zip(counts)
                    .for_each(|(count, counts)| *count = counts[lane]);
            }
            trial.state.settle_all();
        }
    }
}
