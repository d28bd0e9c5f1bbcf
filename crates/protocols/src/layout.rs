//! The arcs of a graph, arranged for vector instructions.
//!
//! Eight consecutive nodes are a *block*, one node a lane. A block has a *row* for each neighbour
//! slot, and a lane without an arc points at its own node. A node of far more than the mean degree
//! would give its block many nearly empty rows, so such a *hub* gets a block of its own, in which
//! all eight lanes are its arcs.

use std::array;
use std::ops::Range;

use fearless_simd::{f64x8, prelude::*};
use nashlab_graphs::Graph;
use nashlab_sampling::LANES;

use crate::rules::Linear;
use crate::speeds::Speeds;

/// A number for each lane.
pub(crate) type Lanes = [f64; LANES];

/// A hub has at least this degree, and at least four times the mean.
const HUB_DEGREE: usize = 32;
/// In [`Layout::targets`], marks an index into [`Layout::scattered`].
const SCATTERED: u32 = 1 << 31;
/// In [`Layout::targets`], marks the node of lane 0, from which the rest of [`Targets::Swapped`] follows.
const SWAPPED: u32 = 1 << 30;
/// In [`Layout::targets`], marks the node of [`Targets::One`].
const ONE: u32 = 1 << 29;

/// The nodes at which the arcs of a row end.
#[derive(Clone, Copy)]
pub(crate) enum Targets<'a> {
    /// Eight consecutive nodes from this one: a single load or store.
    From(usize),
    /// The eight nodes from this one, each lane's at its own number XOR 1, 2 or 4, as in a hypercube.
    Swapped(usize, usize),
    /// One node for all lanes, as around a hub.
    One(usize),
    Each(&'a [u32; LANES]),
}

impl Targets<'_> {
    #[inline(always)]
    pub fn node(self, lane: usize) -> usize {
        match self {
            Self::From(first) => first + lane,
            Self::Swapped(first, bit) => first + (lane ^ bit),
            Self::One(node) => node,
            Self::Each(nodes) => nodes[lane] as usize,
        }
    }

    /// The targets' entries in `by_node`.
    #[inline(always)]
    pub fn load<S: Simd>(self, simd: S, by_node: &[f64]) -> f64x8<S> {
        match self {
            Self::From(first) => f64x8::from_slice(simd, &by_node[first..first + LANES]),
            Self::Swapped(first, bit) => {
                swap(f64x8::from_slice(simd, &by_node[first..first + LANES]), bit)
            }
            Self::One(node) => f64x8::splat(simd, by_node[node]),
            Self::Each(nodes) => f64x8::from_fn(
                simd,
                #[inline(always)]
                |lane| by_node[nodes[lane] as usize],
            ),
        }
    }

    /// Adds whole numbers to the targets' entries in `by_node`.
    #[inline(always)]
    pub fn add<S: Simd>(self, by_node: &mut [f64], values: f64x8<S>) {
        match self {
            Self::From(first) => add_at(by_node, first, values),
            Self::Swapped(first, bit) => add_at(by_node, first, swap(values, bit)),
            Self::One(node) => by_node[node] += values.reduce_sum(),
            Self::Each(nodes) => nodes
                .iter()
                .zip(values.to_array())
                .for_each(|(&node, value)| by_node[node as usize] += value),
        }
    }
}

#[inline(always)]
fn add_at<S: Simd>(by_node: &mut [f64], first: usize, values: f64x8<S>) {
    let nodes = &mut by_node[first..first + LANES];
    (f64x8::from_slice(values.simd, nodes) + values).store_slice(nodes);
}

#[inline(always)]
fn swap<S: Simd>(values: f64x8<S>, bit: usize) -> f64x8<S> {
    let [a, b, c, d, e, f, g, h] = values.to_array();
    match bit {
        1 => f64x8::load_array(values.simd, [b, a, d, c, f, e, h, g]),
        2 => f64x8::load_array(values.simd, [c, d, a, b, g, h, e, f]),
        _ => f64x8::load_array(values.simd, [e, f, g, h, a, b, c, d]),
    }
}

#[derive(Debug, Default)]
pub(crate) struct Layout {
    /// The blocks of consecutive nodes. Those of the hubs follow.
    pub blocks: usize,
    /// Ascending.
    hubs: Vec<u32>,
    /// By block, as far as the last with a hub.
    with_hub: Vec<bool>,
    first_rows: Vec<u32>,
    targets: Vec<u32>,
    scattered: Vec<[u32; LANES]>,
    /// [`Linear::scale`] by row, or a single row if it is the same on all arcs.
    pub scales: Vec<Lanes>,
    /// `aᵢ` by block and `aⱼ` by row. Empty if the speeds are equal.
    pub speeds: Vec<Lanes>,
    pub target_speeds: Vec<Lanes>,
}

impl Layout {
    /// O(n + m).
    pub fn new(graph: &Graph, speeds: &Speeds, linear: Option<Linear>, alpha: f64) -> Self {
        let n = graph.nodes();
        let hub_degree = HUB_DEGREE.max(8 * graph.edges() as usize / n);
        let mut layout = Self {
            blocks: n.div_ceil(LANES),
            first_rows: vec![0],
            ..Self::default()
        };
        let degree = |node: usize| if node < n { graph.degree(node) } else { 0 };
        let target = |node, slot, degree| {
            if slot < degree {
                graph.neighbour(node, slot)
            } else {
                node
            }
        };
        for first in (0..n).step_by(LANES) {
            let degrees: [usize; LANES] = array::from_fn(|lane| degree(first + lane));
            layout.hubs.extend(
                (first as u32..)
                    .zip(degrees)
                    .filter(|hub| hub.1 >= hub_degree)
                    .map(|hub| hub.0),
            );
            let degrees = degrees.map(|degree| if degree < hub_degree { degree } else { 0 });
            let rows = degrees.into_iter().max().unwrap_or(0);
            layout.push_block(
                (0..rows)
                    .map(|slot| array::from_fn(|lane| target(first + lane, slot, degrees[lane]))),
            );
        }
        for hub in layout.hubs.clone().into_iter().map(|hub| hub as usize) {
            layout.with_hub.resize(hub / LANES + 1, false);
            layout.with_hub[hub / LANES] = true;
            let slots = (0..degree(hub)).step_by(LANES);
            layout.push_block(
                slots.map(|slot| array::from_fn(|lane| target(hub, slot + lane, degree(hub)))),
            );
        }
        if let Some(linear) = linear {
            let scale = |i, j| {
                linear.scale(
                    alpha,
                    degree(i).max(degree(j)).max(1),
                    n,
                    [i, j].map(|node| speeds.multiple(node)),
                )
            };
            let (low, high) = graph.degree_range();
            layout.scales = if low == high && speeds.are_equal() {
                vec![[scale(0, 0); LANES]]
            } else {
                layout.by_arc(scale)
            };
        }
        if !speeds.are_equal() {
            let lanes =
                |block| array::from_fn(|lane| speeds.multiple(layout.source(block, lane)) as f64);
            layout.speeds = (0..layout.all_blocks()).map(lanes).collect();
            layout.target_speeds = layout.by_arc(|_, j| speeds.multiple(j) as f64);
        }
        layout
    }

    fn push_block(&mut self, rows: impl Iterator<Item = [usize; LANES]>) {
        for nodes in rows {
            if nodes.windows(2).all(|pair| pair[0] + 1 == pair[1]) {
                self.targets.push(nodes[0] as u32);
            } else if (nodes[0] % LANES).is_power_of_two()
                && (0..LANES).all(|lane| nodes[lane] == nodes[0] ^ lane)
            {
                self.targets.push(SWAPPED | nodes[0] as u32);
            } else if nodes.iter().all(|&node| node == nodes[0]) {
                self.targets.push(ONE | nodes[0] as u32);
            } else {
                self.targets.push(SCATTERED | self.scattered.len() as u32);
                self.scattered.push(nodes.map(|node| node as u32));
            }
        }
        self.first_rows.push(self.targets.len() as u32);
    }

    fn by_arc(&self, value: impl Fn(usize, usize) -> f64) -> Vec<Lanes> {
        let rows =
            (0..self.all_blocks()).flat_map(|block| self.rows(block).map(move |row| (block, row)));
        rows.map(|(block, row)| {
            array::from_fn(|lane| value(self.source(block, lane), self.targets(row).node(lane)))
        })
        .collect()
    }

    pub fn all_blocks(&self) -> usize {
        self.blocks + self.hubs.len()
    }

    pub fn all_rows(&self) -> usize {
        self.targets.len()
    }

    #[inline(always)]
    pub fn rows(&self, block: usize) -> Range<usize> {
        self.first_rows[block] as usize..self.first_rows[block + 1] as usize
    }

    #[inline(always)]
    pub fn targets(&self, row: usize) -> Targets<'_> {
        let code = self.targets[row];
        if code < ONE {
            Targets::From(code as usize)
        } else if code < SWAPPED {
            Targets::One((code - ONE) as usize)
        } else if code < SCATTERED {
            let node = (code - SWAPPED) as usize;
            Targets::Swapped(node - node % LANES, node % LANES)
        } else {
            Targets::Each(&self.scattered[(code - SCATTERED) as usize])
        }
    }

    /// The node whose arcs lie in this lane of the block.
    #[inline(always)]
    pub fn source(&self, block: usize, lane: usize) -> usize {
        if block < self.blocks {
            block * LANES + lane
        } else {
            self.hubs[block - self.blocks] as usize
        }
    }

    /// The entries in `by_node` of the block's sources.
    #[inline(always)]
    pub fn sources<S: Simd>(&self, simd: S, block: usize, by_node: &[f64]) -> f64x8<S> {
        if block < self.blocks {
            f64x8::from_slice(simd, &by_node[block * LANES..][..LANES])
        } else {
            f64x8::splat(simd, by_node[self.source(block, 0)])
        }
    }

    #[inline(always)]
    pub fn has_hub(&self, block: usize) -> bool {
        self.with_hub.get(block) == Some(&true)
    }

    /// The hubs among the nodes of `block`, each as its lane there and its own block.
    #[inline(always)]
    pub fn hubs_in(&self, block: usize) -> impl Iterator<Item = (usize, usize)> + '_ {
        let first = self
            .hubs
            .partition_point(|&hub| (hub as usize) < block * LANES);
        let here = self.hubs[first..]
            .iter()
            .take_while(move |&&hub| hub as usize / LANES == block);
        here.map(|&hub| hub as usize % LANES)
            .zip(self.blocks + first..)
    }
}
