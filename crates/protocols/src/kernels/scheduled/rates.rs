//! Under `random-task`: how likely each arc is to have the next move, so that idle rounds can be skipped.
//!
//! The *rate* of an arc is the number of tasks on its source, times the probability that the lightest
//! of them would take it. A round draws the arc with its rate over m. A task that proves too heavy stays.

use nashlab_sampling::Stream;

use super::sum_tree::SumTree;
use crate::instance::Instance;
use crate::scheduled::ArcFlows;
use crate::state::State;

/// A complete graph with weighted tasks and more edges has no rates.
const MAX_COMPLETE_EDGES: u64 = 1 << 22;

pub(super) enum Rates {
    /// At most one direction of an edge has a rate.
    ByEdge(SumTree),
    /// On the complete graph with unit tasks.
    ByTwins(Twins),
}

/// Nodes with the same speed and the same number of tasks are interchangeable.
pub(super) struct Twins {
    /// Ascending by the level of speed and the count, each with its nodes.
    groups: Vec<((usize, u64), Vec<u32>)>,
    /// Two groups, with the sum of the rates of the arcs between them and of all pairs before.
    pairs: Vec<([usize; 2], f64)>,
}

fn rate(instance: &Instance, flows: &mut ArcFlows, state: &State, i: usize, j: usize) -> f64 {
    let Some(task) = state.lightest(i) else {
        return 0.0;
    };
    let arc = instance.arc_in(state, i, j);
    let chance = flows.peek(arc, task).chance;
    // An undefined flow is a fault as soon as a task picks the arc.
    state.count_on(i) as f64
        * if chance.is_nan() {
            1.0 / arc.degrees[0] as f64
        } else {
            chance
        }
}

fn downhill(instance: &Instance, state: &State, edge: [u32; 2]) -> (usize, usize) {
    let [i, j] = edge.map(|node| node as usize);
    if instance.gap(state, i, j) > 0 {
        (i, j)
    } else {
        (j, i)
    }
}

impl Rates {
    /// `None` if a move would cost more than `affordable` plain rounds. `order` is empty, or what
    /// [`Self::order`] gave in this state.
    pub fn new(
        instance: &Instance,
        flows: &mut ArcFlows,
        state: &State,
        order: &[u32],
        affordable: f64,
    ) -> Option<Self> {
        let graph = &instance.setup.graph;
        if graph.is_complete() && instance.setup.weights.are_unit() {
            (affordable >= Twins::cost_of_move(2)).then_some(())?;
            let mut nodes = if order.is_empty() {
                Vec::from_iter(0..graph.nodes() as u32)
            } else {
                order.to_vec()
            };
            let name = |node: &u32| Twins::name(instance, state, *node as usize);
            nodes.sort_by_key(name);
            let groups = Vec::from_iter(
                nodes
                    .chunk_by(|a, b| name(a) == name(b))
                    .map(|group| (name(&group[0]), group.to_vec())),
            );
            (affordable >= Twins::cost_of_move(groups.len())).then_some(())?;
            let mut twins = Twins {
                groups,
                pairs: Vec::new(),
            };
            twins.find_pairs(instance, flows, state);
            return Some(Self::ByTwins(twins));
        }
        (affordable >= Self::cost_by_edge(instance)
            && (!graph.is_complete() || graph.edges() <= MAX_COMPLETE_EDGES))
            .then_some(())?;
        let of_edge = |&edge: &[u32; 2]| {
            let (i, j) = downhill(instance, state, edge);
            rate(instance, flows, state, i, j)
        };
        Some(Self::ByEdge(SumTree::new(
            instance.edges.sorted(graph).iter().map(of_edge),
        )))
    }

    fn cost_by_edge(instance: &Instance) -> f64 {
        10.0 + 10.0 * instance.setup.graph.edges() as f64 / instance.nodes() as f64
    }

    /// What a move costs, in plain rounds.
    pub fn cost_of_move(&self, instance: &Instance) -> f64 {
        match self {
            Self::ByEdge(_) => Self::cost_by_edge(instance),
            Self::ByTwins(twins) => Twins::cost_of_move(twins.groups.len()),
        }
    }

    /// The nodes in the order that steers the draws. Empty if the state alone does.
    pub fn order(&self) -> Vec<u32> {
        match self {
            Self::ByEdge(_) => Vec::new(),
            Self::ByTwins(twins) => twins
                .groups
                .iter()
                .flat_map(|group| &group.1)
                .copied()
                .collect(),
        }
    }

    pub fn total(&self) -> f64 {
        match self {
            Self::ByEdge(tree) => tree.total(),
            Self::ByTwins(twins) => twins.pairs.last().map_or(0.0, |pair| pair.1),
        }
    }

    /// Draws an arc by its rate, lets `act` move a task on it, and brings the rates up to date.
    pub fn draw(
        &mut self,
        instance: &Instance,
        flows: &mut ArcFlows,
        state: &mut State,
        stream: &mut Stream,
        act: impl FnOnce(&mut ArcFlows, &mut State, &mut Stream, (usize, usize)),
    ) {
        let graph = &instance.setup.graph;
        let mark = stream.uniform() * self.total();
        match self {
            Self::ByEdge(tree) => {
                let edges = instance.edges.sorted(graph);
                let arc = downhill(instance, state, edges[tree.find(mark)]);
                act(flows, state, stream, arc);
                let incident = instance.edges.incident(graph);
                for &(edge, ends) in incident
                    .arcs_of(arc.0)
                    .iter()
                    .chain(incident.arcs_of(arc.1))
                {
                    let (i, j) = downhill(instance, state, ends);
                    tree.set(edge as usize, rate(instance, flows, state, i, j));
                }
            }
            Self::ByTwins(twins) => {
                let place = twins
                    .pairs
                    .partition_point(|pair| pair.1 <= mark)
                    .min(twins.pairs.len() - 1);
                let [i, j] = twins.pairs[place].0.map(|group| {
                    let nodes = &mut twins.groups[group].1;
                    nodes.swap_remove(stream.below(nodes.len() as u64) as usize) as usize
                });
                act(flows, state, stream, (i, j));
                twins.groups.retain(|group| !group.1.is_empty());
                for node in [i, j] {
                    let name = Twins::name(instance, state, node);
                    match twins.groups.binary_search_by_key(&name, |group| group.0) {
                        Ok(place) => twins.groups[place].1.push(node as u32),
                        Err(place) => twins.groups.insert(place, (name, vec![node as u32])),
                    }
                }
                twins.find_pairs(instance, flows, state);
            }
        }
    }
}

impl Twins {
    fn name(instance: &Instance, state: &State, node: usize) -> (usize, u64) {
        (instance.setup.speeds.level(node), state.count_on(node))
    }

    fn cost_of_move(groups: usize) -> f64 {
        20.0 + 2.0 * (groups as f64).powi(2)
    }

    fn find_pairs(&mut self, instance: &Instance, flows: &mut ArcFlows, state: &State) {
        self.pairs.clear();
        let mut sum = 0.0;
        for (from, (_, sources)) in self.groups.iter().enumerate() {
            for (to, (_, targets)) in self.groups.iter().enumerate() {
                let each = rate(
                    instance,
                    flows,
                    state,
                    sources[0] as usize,
                    targets[0] as usize,
                );
                if each > 0.0 {
                    sum += each * sources.len() as f64 * targets.len() as f64;
                    self.pairs.push(([from, to], sum));
                }
            }
        }
    }
}
