//! The kernel for whole tasks under a schedule, or with arrivals and departures.
//!
//! A *mover* makes the rule's part of the rounds, and this kernel adds the other two phases and finds
//! the stall. Rounds can take nanoseconds, so one call makes as many as its budget allows.

mod mover;
mod on_subgraphs;
mod rates;
mod single_edge;
mod single_task;
mod sum_tree;
mod transfers;
mod turnover;

use super::complete::Complete;
use super::kernel::{Budget, Kernel, Made, Pace, Random};
use crate::flow::LoadedArc;
use crate::incidents::Incidents;
use crate::instance::Instance;
use crate::potentials::extremes_by_speed;
use crate::schedule::Schedule;
use crate::scheduled::{ArcFlows, StallTest};
use crate::state::State;
use mover::{Mover, Progress};
use on_subgraphs::OnSubgraphs;
use single_edge::SingleEdge;
use single_task::SingleTask;
use turnover::Turnover;

/// One call visits about so many nodes and edges at most, so that a run can be stopped.
const WORK_PER_CALL: u64 = 1 << 20;

pub(super) struct Scheduled<'a> {
    instance: &'a Instance,
    flows: ArcFlows<'a>,
    /// `None` if the rule never moves a task.
    mover: Option<Box<dyn Mover + 'a>>,
    turnover: Option<Turnover<'a>>,
    stall: StallTest,
    is_frozen: bool,
    /// By node, during a call.
    is_watched: Vec<bool>,
}

/// Synchronous rounds on a large complete graph. Its kernel is made anew for each, since tasks come and go.
struct OnCompleteGraph<'a>(&'a Instance);

impl Mover for OnCompleteGraph<'_> {
    fn make_rounds(
        &mut self,
        _: &mut ArcFlows,
        state: &mut State,
        random: &mut Random,
        progress: &mut Progress,
    ) {
        let mut kernel = Complete::new(self.0, state, Vec::new());
        let is_busy = match kernel.pace() {
            Pace::Frozen => false,
            Pace::Busy => true,
            Pace::Quiet { hazard } => random.single.geometric(hazard) == 0,
        };
        if is_busy {
            progress.moves += kernel
                .advance(state, random, Budget::one_round(progress.round + 1))
                .moves;
        }
        progress.end_round();
    }
}

impl<'a> Scheduled<'a> {
    /// `uses_complete_kernel` says whether the paper's rounds would.
    pub fn new(
        instance: &'a Instance,
        state: &State,
        memory: &[u32],
        uses_complete_kernel: bool,
    ) -> Self {
        let mut flows = ArcFlows::new(instance);
        let mover: Option<Box<dyn Mover>> = match instance.setup.schedule {
            _ if instance.never_moves() => None,
            Schedule::RandomTask => Some(Box::new(SingleTask::new(
                instance, &mut flows, state, memory,
            ))),
            Schedule::Synchronous if uses_complete_kernel => {
                Some(Box::new(OnCompleteGraph(instance)))
            }
            _ if SingleEdge::suits(instance) => Some(Box::new(SingleEdge::new(instance))),
            _ => Some(Box::new(OnSubgraphs::new(instance, state))),
        };
        let mut kernel = Self {
            instance,
            flows,
            mover,
            turnover: instance
                .setup
                .is_open()
                .then(|| Turnover::new(instance, state)),
            stall: StallTest::default(),
            is_frozen: false,
            is_watched: vec![false; instance.nodes()],
        };
        kernel.look_for_a_stall(state);
        kernel
    }

    fn look_for_a_stall(&mut self, state: &State) {
        let instance = self.instance;
        if let Some(pace) = self.mover.as_ref().and_then(|mover| mover.pace()) {
            self.is_frozen = pace == Pace::Frozen;
            return;
        }
        let suspects = || steepest_arcs(instance, state);
        let moves_on = |(i, j), degrees| {
            state.lightest(i).is_some_and(|task| {
                self.flows
                    .in_state(state, (i, j), degrees, task)
                    .is_possible()
            })
        };
        let has_turnover = self
            .turnover
            .as_ref()
            .is_some_and(|turnover| turnover.can_happen(state));
        self.is_frozen = !has_turnover && !self.stall.can_move(instance, suspects, moves_on);
    }

    fn advance_closed(&mut self, state: &mut State, random: &mut Random, budget: Budget) -> Made {
        let setup = &self.instance.setup;
        budget
            .watched
            .iter()
            .for_each(|&node| self.is_watched[node] = true);
        let mut progress = Progress::new(budget, &self.is_watched);
        let is_single = matches!(setup.schedule, Schedule::RandomEdge | Schedule::RandomTask);
        progress.limit_to(WORK_PER_CALL / if is_single { 1 } else { setup.graph.edges() });
        let mover = self
            .mover
            .as_mut()
            .expect("without a mover or a turnover, a trial is frozen");
        mover.make_rounds(&mut self.flows, state, random, &mut progress);
        let Progress {
            round,
            last_busy,
            moves,
            ..
        } = progress;
        budget
            .watched
            .iter()
            .for_each(|&node| self.is_watched[node] = false);
        if moves > 0 {
            self.look_for_a_stall(state);
        }
        // The rounds after the last move that there will ever be are taken back.
        let last_round = if self.is_frozen { last_busy } else { round };
        Made {
            rounds: last_round + 1 - budget.first_round,
            moves,
            has_changed: moves > 0,
        }
    }

    /// The budget has a single round here, unless the only goal is a round.
    fn advance_open(&mut self, state: &mut State, random: &mut Random, budget: Budget) -> Made {
        let graph = &self.instance.setup.graph;
        let turnover = self.turnover.as_mut().expect("an open system has one");
        let mut made = Made {
            rounds: (budget.last_round - budget.first_round + 1).min(WORK_PER_CALL),
            moves: 0,
            has_changed: true,
        };
        if self.mover.is_some() || !turnover.arrive_singly(made.rounds, state, &mut random.single) {
            let size = graph.nodes() as u64
                + if graph.is_complete() {
                    0
                } else {
                    graph.edges()
                };
            made.rounds = made.rounds.min(WORK_PER_CALL / size).clamp(1, 1024);
            for round in budget.first_round..budget.first_round + made.rounds {
                if let Err(fault) = turnover.arrive(state, &mut random.single) {
                    self.flows.fault = Some(fault.to_owned());
                    break;
                }
                if let Some(mover) = &mut self.mover {
                    let mut progress = Progress::new(Budget::one_round(round), &self.is_watched);
                    mover.make_rounds(&mut self.flows, state, random, &mut progress);
                    made.moves += progress.moves;
                }
                turnover.leave(state, &mut random.single);
            }
        }
        self.look_for_a_stall(state);
        made
    }
}

/// The arcs that are likeliest to move a task, or `None` if no arc is active. Only on the complete graph
/// does that save a search.
fn steepest_arcs(instance: &Instance, state: &State) -> Option<Vec<(usize, usize)>> {
    if !instance.setup.graph.is_complete() {
        return Some(Vec::new());
    }
    let (mut sources, targets) = extremes_by_speed(instance, state);
    if instance.traits.own_threshold {
        sources.extend(0..instance.nodes());
    }
    let mut flows = ArcFlows::new(instance);
    let is_active = |&(i, j): &(usize, usize)| {
        let arc = LoadedArc {
            degrees: StallTest::some_degrees(instance, i, j),
            ..instance.arc_in(state, i, j)
        };
        state
            .lightest(i)
            .is_some_and(|task| flows.admits(arc, task))
    };
    let arcs = sources
        .into_iter()
        .flat_map(|i| targets.iter().map(move |&j| (i, j)));
    let active = Vec::from_iter(arcs.filter(is_active).take(targets.len().pow(2)));
    (!active.is_empty() || StallTest::depends_on_the_draw(instance)).then_some(active)
}

impl Kernel for Scheduled<'_> {
    fn pace(&self) -> Pace {
        let plain = if self.is_frozen {
            Pace::Frozen
        } else {
            Pace::Busy
        };
        self.mover
            .as_ref()
            .and_then(|mover| mover.pace())
            .unwrap_or(plain)
    }

    fn advance(&mut self, state: &mut State, random: &mut Random, budget: Budget) -> Made {
        if self.turnover.is_some() {
            self.advance_open(state, random, budget)
        } else {
            self.advance_closed(state, random, budget)
        }
    }

    fn incidents(&self) -> Incidents {
        Incidents {
            was_cut_before: self.flows.was_cut,
            ..Incidents::default()
        }
    }

    fn fault(&self) -> Option<&str> {
        self.flows.fault.as_deref()
    }

    fn memory(&self) -> Vec<u32> {
        self.mover
            .as_ref()
            .map(|mover| mover.memory())
            .unwrap_or_default()
    }
}
