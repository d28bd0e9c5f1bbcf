//! A dense round of eight trials on 32-bit state, for the most common instances.
//!
//! It makes the same draws as [`Round`](super::round::Round), with half the memory and twice the
//! lanes in a vector. Flows and masses are whole numbers of *parts* of a task, kept modulo 2³². A
//! draw that single precision leaves open gets its odds in doubles, by the steps that `Round` takes.

use std::array::from_fn;

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8};
use nashlab_sampling::{BATCH, LANES, NarrowQuantiles, Words, dispatch};

use super::round::Tally;
use crate::incidents::Incidents;
use crate::instance::Instance;
use crate::layout::Lanes;
use crate::matchings::Matchings;

/// No draw is more than 11σ from its mean. So with at most so many edges, the tasks that are left on
/// a node stay within 2²¹ of its mass, as [`NarrowQuantiles::set`] needs.
const MAX_DEGREE: usize = 32;
const ROWS: usize = BATCH / LANES;

/// A node in each trial.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
struct Node {
    /// The tasks at the start of the round.
    total: [i32; LANES],
    /// Those of them that no edge has taken yet.
    left: [i32; LANES],
    /// The total less the flows so far, in parts.
    mass: [i32; LANES],
    arrived: [i32; LANES],
}

/// The flow over an edge for each task of its gap.
#[derive(Clone, Copy)]
struct Scale {
    tasks: f32,
    parts: i32,
}

pub(super) struct NarrowRound<'a> {
    instance: &'a Instance,
    matchings: &'a Matchings,
    /// The parts in a task.
    parts: i32,
    /// Like those of the matchings: by edge, or one for all.
    scales: Vec<Scale>,
    /// Only a larger gap has a flow.
    threshold: i32,
    /// The edges of each node in the order of the round, with room for the largest degree.
    edges_at: Vec<u32>,
    nodes: Vec<Node>,
    /// Whether `nodes` hold the tasks.
    is_loaded: bool,
    quantiles: Box<NarrowQuantiles>,
    /// For each draw of the batch, all ones if its edge sends from the first end.
    forward: [[i32; LANES]; ROWS],
}

/// The least number of parts in a task that makes every scale whole, up to its rounding.
fn common_parts(scales: &[f64]) -> Option<i32> {
    let mut distinct = Vec::new();
    for scale in scales {
        if !distinct.contains(scale) {
            distinct.push(*scale);
        }
    }
    let is_whole = |parts: f64| (parts - parts.round()).abs() <= 4.0 * f64::EPSILON * parts;
    (1..=NarrowQuantiles::MAX_PARTS).find(|&parts| {
        distinct
            .iter()
            .all(|scale| is_whole(scale * f64::from(parts)))
    })
}

/// The entry for an edge in a list that has one for each edge, or one for all.
#[inline(always)]
fn of_edge<T: Copy>(values: &[T], edge: usize) -> T {
    values[edge.min(values.len() - 1)]
}

impl<'a> NarrowRound<'a> {
    /// `None` unless the tasks are alike, the speeds equal, the degrees small, and the rule linear
    /// with simple fractions that send at most half of a node's tasks.
    pub fn new(instance: &'a Instance) -> Option<Self> {
        let setup = &instance.setup;
        let matchings = instance.matchings();
        let (_, degree) = setup.graph.degree_range();
        let is_plain = matches!(setup.weights.as_classes(), Some([(1, _)]))
            && setup.speeds.are_equal()
            && instance.linear().is_some()
            && degree <= MAX_DEGREE
            && matchings.hubs.is_empty();
        let parts = is_plain.then(|| common_parts(&matchings.scales))??;
        let scale = |&scale: &f64| Scale {
            tasks: scale as f32,
            parts: (scale * f64::from(parts)).round() as i32,
        };
        let scales: Vec<Scale> = matchings.scales.iter().map(scale).collect();
        let mut edges_at = vec![0; instance.nodes() * degree];
        let mut listed = vec![0; instance.nodes()];
        let mut sent = vec![0i64; instance.nodes()];
        for edge in matchings.matchings.iter().cloned().flatten() {
            for node in matchings.edges[edge].map(|node| node as usize) {
                edges_at[node * degree + listed[node]] = edge as u32;
                listed[node] += 1;
                sent[node] += i64::from(of_edge(&scales, edge).parts);
            }
        }
        sent.iter()
            .all(|&sent| 2 * sent <= parts.into())
            .then(|| Self {
                instance,
                matchings,
                parts,
                scales,
                threshold: i32::try_from(instance.threshold(1)).unwrap_or(i32::MAX),
                edges_at,
                nodes: vec![Node::default(); instance.nodes()],
                is_loaded: false,
                quantiles: Box::new(NarrowQuantiles::new(parts)),
                forward: [[0; LANES]; ROWS],
            })
    }

    /// To be called when the counts have changed other than by [`make`](Self::make).
    pub fn unload(&mut self) {
        self.is_loaded = false;
    }

    /// Moves the tasks, unless a node holds too many for 32 bits.
    pub fn make(
        &mut self,
        counts: &mut [Lanes],
        words: &mut [Words; LANES],
    ) -> Option<Tally<LANES>> {
        if !self.is_loaded {
            self.load(counts)?;
        }
        let instructions = self.instance.setup.instructions;
        let mut flowing = [0; LANES];
        for matching in &self.matchings.matchings {
            for first in matching.clone().step_by(ROWS) {
                let edges = &self.matchings.edges[first..matching.end.min(first + ROWS)];
                dispatch!(instructions.level(), simd => self.set_odds(simd, first, edges, &mut flowing));
                let laws = ExactLaws {
                    matchings: self.matchings,
                    threshold: self.threshold,
                    edges_at: &self.edges_at,
                    nodes: &self.nodes,
                };
                let exact_law = |draw| laws.of(first + draw / LANES, draw % LANES);
                self.quantiles
                    .draw(instructions, words, edges.len() * LANES, &exact_law);
                dispatch!(instructions.level(), simd => self.deliver(simd, edges));
            }
        }
        Some(Tally {
            moved: dispatch!(instructions.level(), simd => self.end(simd, counts)),
            flowing: flowing.map(f64::from),
            incidents: [Incidents::default(); LANES],
        })
    }

    fn load(&mut self, counts: &[Lanes]) -> Option<()> {
        let fits = |&count: &f64| count < f64::from(NarrowQuantiles::COUNT_LIMIT);
        counts.iter().flatten().all(fits).then_some(())?;
        for (node, counts) in self.nodes.iter_mut().zip(counts) {
            *node = Node::holding(counts.map(|count| count as i32), self.parts);
        }
        self.is_loaded = true;
        Some(())
    }

    /// For the `edges` from number `first`. `flowing` counts by lane the arcs with any flow.
    #[inline(always)]
    fn set_odds<S: Simd>(
        &mut self,
        simd: S,
        first: usize,
        edges: &[[u32; 2]],
        flowing: &mut [i32; LANES],
    ) {
        let nodes = &mut self.nodes[..];
        let scales = &self.scales[..];
        let quantiles = &mut *self.quantiles;
        let threshold = self.threshold;
        let mut count = i32x8::load_array_ref(simd, flowing);
        for (row, (&[a, b], stored)) in edges.iter().zip(&mut self.forward).enumerate() {
            let [a, b] = [a as usize, b as usize];
            let [total_a, left_a, mass_a] = nodes[a].before_draw(simd);
            let [total_b, left_b, mass_b] = nodes[b].before_draw(simd);
            let gap = total_a - total_b;
            let forward = gap.simd_gt(0);
            let size = gap.max(-gap);
            let is_open = size.simd_gt(threshold).to_vector();
            let size = size & is_open;
            let scale = of_edge(scales, first + row);
            let flow = size * scale.parts;
            let from_a = flow & forward.to_vector();
            (mass_a - from_a).store_array(&mut nodes[a].mass);
            (mass_b - (flow ^ from_a)).store_array(&mut nodes[b].mass);
            quantiles.set(
                row,
                forward.select(left_a, left_b),
                size.to_float::<f32x8<S>>() * scale.tasks,
                [flow, forward.select(mass_a, mass_b)],
            );
            forward.to_vector().store_array(stored);
            count -= is_open;
        }
        count.store_array(flowing);
    }

    #[inline(always)]
    fn deliver<S: Simd>(&mut self, simd: S, edges: &[[u32; 2]]) {
        let nodes = &mut self.nodes[..];
        let draws = self.quantiles.drawn().iter().zip(&self.forward);
        for (&[a, b], (drawn, forward)) in edges.iter().zip(draws) {
            let drawn = i32x8::load_array_ref(simd, drawn);
            let from_a = drawn & i32x8::load_array_ref(simd, forward);
            let from_b = drawn ^ from_a;
            nodes[a as usize].transfer(from_a, from_b);
            nodes[b as usize].transfer(from_b, from_a);
        }
    }

    /// Readies the next round, and returns the moves of this one.
    #[inline(always)]
    fn end<S: Simd>(&mut self, simd: S, counts: &mut [Lanes]) -> Lanes {
        let mut moved = [0.0; LANES];
        let mut most = i32x8::splat(simd, 0);
        for (node, count) in self.nodes.iter_mut().zip(counts) {
            let total = i32x8::load_array_ref(simd, &node.left)
                + i32x8::load_array_ref(simd, &node.arrived);
            most = most.max(total);
            let total = total.to_array();
            *count = from_fn(|lane| f64::from(total[lane]));
            moved = from_fn(|lane| moved[lane] + f64::from(node.arrived[lane]));
            *node = Node::holding(total, self.parts);
        }
        self.is_loaded = most.simd_lt(NarrowQuantiles::COUNT_LIMIT).all_true();
        moved
    }
}

impl Node {
    #[inline(always)]
    fn holding(total: [i32; LANES], parts: i32) -> Self {
        Self {
            total,
            left: total,
            mass: from_fn(|lane| total[lane].wrapping_mul(parts)),
            arrived: [0; LANES],
        }
    }

    /// The total, the tasks left and the mass.
    #[inline(always)]
    fn before_draw<S: Simd>(&self, simd: S) -> [i32x8<S>; 3] {
        [
            i32x8::load_array_ref(simd, &self.total),
            i32x8::load_array_ref(simd, &self.left),
            i32x8::load_array_ref(simd, &self.mass),
        ]
    }

    #[inline(always)]
    fn transfer<S: Simd>(&mut self, sent: i32x8<S>, received: i32x8<S>) {
        (i32x8::load_array_ref(sent.simd, &self.left) - sent).store_array(&mut self.left);
        (i32x8::load_array_ref(sent.simd, &self.arrived) + received).store_array(&mut self.arrived);
    }
}

/// The laws of the draws in doubles, as stream 2 fixes them.
struct ExactLaws<'a> {
    matchings: &'a Matchings,
    threshold: i32,
    edges_at: &'a [u32],
    nodes: &'a [Node],
}

impl ExactLaws<'_> {
    /// The tasks left on the source of an edge, its flow, and the mass left.
    fn of(&self, edge: usize, lane: usize) -> [f64; 3] {
        let total = |node: u32| self.nodes[node as usize].total[lane];
        let [a, b] = self.matchings.edges[edge];
        let source = if total(a) > total(b) { a } else { b };
        let flow = |edge: usize| {
            let [a, b] = self.matchings.edges[edge];
            let gap = total(source) - total(if a == source { b } else { a });
            let gap = if gap > self.threshold { gap } else { 0 };
            f64::from(gap) * of_edge(&self.matchings.scales, edge)
        };
        let room = self.edges_at.len() / self.nodes.len();
        let edges = self.edges_at[source as usize * room..].iter();
        let earlier = edges
            .map(|&edge| edge as usize)
            .take_while(|&other| other != edge);
        let mass = earlier.fold(f64::from(total(source)), |mass, edge| mass - flow(edge));
        [
            self.nodes[source as usize].left[lane].into(),
            flow(edge),
            mass,
        ]
    }
}
