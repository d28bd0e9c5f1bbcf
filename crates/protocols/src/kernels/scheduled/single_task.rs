//! `random-task`. Rounds are made plainly while many of them move a task, and else the idle ones are skipped.
//!
//! The choice between the two is made at the end of each *window* of plain rounds, from the moves in it.

use std::cell::Cell;

use nashlab_graphs::Graph;
use nashlab_sampling::Stream;

use super::mover::{Mover, Progress, one_if_positive};
use super::rates::Rates;
use super::sum_tree::SumTree;
use crate::instance::Instance;
use crate::kernels::{Pace, Random};
use crate::scheduled::ArcFlows;
use crate::setup::Method;
use crate::state::State;

/// Up to so many tasks are listed one by one.
const MAX_LISTED: u64 = 1 << 24;
const LEAST_WINDOW: u64 = 256;

pub(super) struct SingleTask<'a> {
    instance: &'a Instance,
    way: Way,
    /// The plain rounds of the present window, and the moves in them.
    window_rounds: u32,
    window_moves: u32,
}

/// How the next task to act is found.
enum Way {
    /// By counting through the nodes, as the model says it. It keeps nothing, so tasks may come and go.
    Literal,
    /// From a list that has a node once for each of its tasks.
    Listed(Vec<u32>),
    /// From the counts of the nodes.
    Counted(SumTree),
    /// Only a task that may move is drawn.
    Skipping(Rates),
}

impl<'a> SingleTask<'a> {
    /// `memory` is empty, or what [`Mover::memory`] gave in this state.
    pub fn new(
        instance: &'a Instance,
        flows: &mut ArcFlows,
        state: &State,
        memory: &[u32],
    ) -> Self {
        let (&[is_skipping, window_rounds, window_moves], order) =
            memory.split_first_chunk().unwrap_or((&[0; 3], &[]));
        let rates = (is_skipping == 1)
            .then(|| Rates::new(instance, flows, state, order, f64::INFINITY))
            .flatten();
        let way = match rates {
            _ if instance.setup.is_open() || instance.setup.method == Method::PerTask => {
                Way::Literal
            }
            Some(rates) => Way::Skipping(rates),
            None if order.is_empty() => Self::plain_way(instance, state),
            None => Way::Listed(order.to_vec()),
        };
        Self {
            instance,
            way,
            window_rounds,
            window_moves,
        }
    }

    fn plain_way(instance: &Instance, state: &State) -> Way {
        let nodes = 0..instance.nodes();
        if instance.setup.weights.tasks() > MAX_LISTED {
            return Way::Counted(SumTree::new(nodes.map(|node| state.count_on(node) as f64)));
        }
        let mut homes = Vec::with_capacity(instance.setup.weights.tasks() as usize);
        nodes.for_each(|node| {
            homes.extend(std::iter::repeat_n(
                node as u32,
                state.count_on(node) as usize,
            ))
        });
        Way::Listed(homes)
    }

    /// Long enough to pay for a change of ways.
    fn window(&self) -> u64 {
        let setup = &self.instance.setup;
        let of_rates = if setup.graph.is_complete() && setup.weights.are_unit() {
            self.instance.nodes() as u64
        } else {
            setup.graph.edges()
        };
        (4 * of_rates)
            .max(setup.weights.tasks().min(MAX_LISTED))
            .clamp(LEAST_WINDOW, u32::MAX.into())
    }

    /// The gap above which a task takes any arc that it picks, if the rule is as simple as that.
    fn sure_gap(&self) -> Option<f64> {
        let compiled = self.instance.compiled.as_ref()?;
        (compiled.takes_every_pick && !compiled.uses_degrees[1] && self.instance.loads_are_counts())
            .then(|| compiled.arcs[0].rounded_idle_gap)
    }

    fn make_plain_rounds(
        &mut self,
        flows: &mut ArcFlows,
        state: &mut State,
        stream: &mut Stream,
        progress: &mut Progress,
    ) {
        let instance = self.instance;
        if let (Some(gap), Way::Listed(homes)) = (self.sure_gap(), &mut self.way) {
            return move_whenever_it_gains(
                instance,
                gap,
                homes,
                state.layer_mut(0),
                stream,
                progress,
            );
        }
        loop {
            match &mut self.way {
                Way::Listed(homes) => {
                    let task = stream.below(homes.len() as u64) as usize;
                    homes[task] = act(
                        instance,
                        flows,
                        state,
                        stream,
                        homes[task] as usize,
                        progress,
                    ) as u32;
                }
                Way::Counted(tree) => {
                    let from = tree.find(stream.below(instance.setup.weights.tasks()) as f64);
                    let to = act(instance, flows, state, stream, from, progress);
                    [from, to]
                        .into_iter()
                        .for_each(|node| tree.set(node, state.count_on(node) as f64));
                }
                Way::Literal | Way::Skipping(_) => {
                    let tasks: u64 = (0..instance.nodes()).map(|node| state.count_on(node)).sum();
                    let mut number = stream.below(tasks.max(1));
                    let holds_it = |&node: &usize| {
                        number
                            .checked_sub(state.count_on(node))
                            .map(|rest| number = rest)
                            .is_none()
                    };
                    if let Some(from) = (0..instance.nodes()).find(holds_it) {
                        act(instance, flows, state, stream, from, progress);
                    }
                }
            }
            if !progress.end_round() || flows.fault.is_some() {
                return;
            }
        }
    }
}

/// A uniform task of `from` picks a neighbour and tosses its coin. Returns where it is then.
#[inline(always)]
fn act(
    instance: &Instance,
    flows: &mut ArcFlows,
    state: &mut State,
    stream: &mut Stream,
    from: usize,
    progress: &mut Progress,
) -> usize {
    let graph = &instance.setup.graph;
    let degree = graph.degree(from);
    let (place, task) = state.any_task(from, stream);
    let to = graph.neighbour(from, stream.below(degree as u64) as usize);
    let chance = flows.carried(instance.arc_in(state, from, to), task).chance;
    if stream.uniform() >= chance * degree as f64 {
        return from;
    }
    state.move_task(place, from, to);
    progress.note(from, to, 1);
    to
}

/// The arc to the neighbour whose slot is the `word`'s share of the degree. Each gets its probability to within 2⁻⁶⁴.
#[inline(always)]
fn arc_from(graph: &Graph, from: u32, word: u64) -> [u32; 2] {
    let slot = (u128::from(word) * graph.degree(from as usize) as u128) >> 64;
    [from, graph.neighbour(from as usize, slot as usize) as u32]
}

/// The rounds of `local-search` on counts, with no branch that depends on chance.
fn move_whenever_it_gains(
    instance: &Instance,
    idle_gap: f64,
    homes: &mut [u32],
    counts: &mut [f64],
    stream: &mut Stream,
    progress: &mut Progress,
) {
    let graph = &*instance.setup.graph;
    let homes = Cell::from_mut(homes).as_slice_of_cells();
    let tasks = homes.len() as u64;
    progress.in_blocks(
        stream,
        #[inline(always)]
        |stream| {
            let task = stream.below(tasks) as u32;
            let word = stream.word();
            (
                task,
                word,
                arc_from(graph, homes[task as usize].get(), word),
            )
        },
        #[inline(always)]
        move |(task, word, mut arc)| {
            let home = &homes[task as usize];
            if home.get() != arc[0] {
                // The task has moved since its arc was looked up.
                arc = arc_from(graph, home.get(), word);
            }
            let [from, to] = arc.map(|node| node as usize);
            let tasks = one_if_positive(counts[from] - counts[to] - idle_gap);
            let moves = tasks.to_bits() != 0;
            counts[from] -= tasks;
            counts[to] += tasks;
            home.set(std::hint::select_unpredictable(moves, arc[1], arc[0]));
            (from, to, u64::from(moves))
        },
    );
}

impl Mover for SingleTask<'_> {
    fn make_rounds(
        &mut self,
        flows: &mut ArcFlows,
        state: &mut State,
        random: &mut Random,
        progress: &mut Progress,
    ) {
        let instance = self.instance;
        let stream = &mut random.single;
        match &mut self.way {
            Way::Literal => {
                progress.limit_to((1 << 20) / instance.nodes() as u64);
                self.make_plain_rounds(flows, state, stream, progress);
            }
            Way::Skipping(rates) => {
                rates.draw(
                    instance,
                    flows,
                    state,
                    stream,
                    |flows, state, stream, (from, to)| {
                        let (place, task) = state.any_task(from, stream);
                        if flows
                            .carried(instance.arc_in(state, from, to), task)
                            .is_possible()
                        {
                            state.move_task(place, from, to);
                            progress.note(from, to, 1);
                        }
                    },
                );
                progress.end_round();
                if rates.total() * rates.cost_of_move(instance)
                    > 2.0 * instance.setup.weights.tasks() as f64
                {
                    self.way = Self::plain_way(instance, state);
                }
            }
            Way::Listed(_) | Way::Counted(_) => {
                let window = self.window();
                let before = *progress;
                progress.limit_to(window - u64::from(self.window_rounds));
                self.make_plain_rounds(flows, state, stream, progress);
                self.window_rounds += (progress.round - before.round) as u32;
                self.window_moves += (progress.moves - before.moves) as u32;
                if u64::from(self.window_rounds) == window {
                    let rounds_per_move =
                        window as f64 / (f64::from(std::mem::take(&mut self.window_moves)) + 1.0);
                    self.window_rounds = 0;
                    let rates = Rates::new(instance, flows, state, &[], rounds_per_move);
                    // Rates that allow for too heavy tasks can be far above the moves.
                    if let Some(rates) = rates
                        .filter(|rates| rates.total() < 0.5 * instance.setup.weights.tasks() as f64)
                    {
                        self.way = Way::Skipping(rates);
                    }
                }
            }
        }
    }

    fn pace(&self) -> Option<Pace> {
        let Way::Skipping(rates) = &self.way else {
            return None;
        };
        Some(
            match rates.total() / self.instance.setup.weights.tasks() as f64 {
                0.0 => Pace::Frozen,
                chance => Pace::Quiet {
                    hazard: -libm::log1p(-chance),
                },
            },
        )
    }

    fn memory(&self) -> Vec<u32> {
        let head = [
            u32::from(matches!(self.way, Way::Skipping(_))),
            self.window_rounds,
            self.window_moves,
        ];
        match &self.way {
            Way::Literal | Way::Counted(_) => head.to_vec(),
            Way::Listed(homes) => [&head[..], homes].concat(),
            Way::Skipping(rates) => [head.to_vec(), rates.order()].concat(),
        }
    }
}
