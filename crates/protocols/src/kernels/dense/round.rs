//! A dense round, of one trial or of eight side by side.
//!
//! Edge after edge, an active arc sends Binomial(the tasks that are left, its flow over the mass
//! that is left). That is the multinomial draw of each node, in stages.

use std::array::from_fn;

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, i64x8};
use nashlab_formula::Registers;
use nashlab_sampling::{BATCH, LANES, Quantiles, Stream, Words, dispatch};

use super::edge_lanes::{EdgeLanes, Port};
use super::flows::{LinearFlows, SLICE, Sources};
use crate::incidents::Incidents;
use crate::instance::Instance;
use crate::layout::Lanes;
use crate::matchings::Matchings;

/// What happened in a round of each trial.
pub(super) struct Tally<const L: usize> {
    pub moved: [f64; L],
    /// The arcs with any flow for the lightest tasks.
    pub flowing: [f64; L],
    pub incidents: [Incidents; L],
}

/// The streams of each trial.
pub(super) struct Streams<'a, const L: usize> {
    pub words: &'a mut [Words; L],
    /// For the hubs.
    pub single: &'a mut [Stream],
}

pub(super) struct Round<'a, const L: usize> {
    instance: &'a Instance,
    matchings: &'a Matchings,
    ports: Vec<Port<L>>,
    flows: [Lanes; BATCH / LANES],
    quantiles: Box<Quantiles>,
    registers: Option<Registers<SLICE>>,
}

impl<'a, const L: usize> Round<'a, L> {
    pub fn new(instance: &'a Instance, matchings: &'a Matchings) -> Self {
        let registers = instance.compiled.as_ref().map(|compiled| {
            let mut registers = Registers::new(&compiled.flow.program);
            for (input, &part) in registers.inputs()[3..]
                .iter_mut()
                .zip(compiled.flow.lifted(0))
            {
                *input = [part; SLICE];
            }
            registers
        });
        let empty = Port {
            total: [0.0; L],
            left: [0.0; L],
            mass: [0.0; L],
            arrived: [0.0; L],
        };
        Self {
            instance,
            matchings,
            ports: vec![empty; matchings.nodes.len()],
            flows: [[0.0; LANES]; _],
            quantiles: Box::default(),
            registers,
        }
    }

    /// Moves the tasks of `layers`, each by node and trial. `totals` are the nodes' weights, or
    /// `None` for unit tasks; the caller brings them up to date afterwards. A trial with a flow
    /// that is not defined stays as it is.
    pub fn make<'b>(
        &mut self,
        layers: impl Iterator<Item = &'b mut [[f64; L]]>,
        totals: Option<&[[f64; L]]>,
        mut streams: Streams<L>,
    ) -> Tally<L> {
        let mut tally = Tally {
            moved: [0.0; L],
            flowing: [0.0; L],
            incidents: [Incidents::default(); L],
        };
        let classes = self.instance.setup.weights.as_classes().unwrap_or_default();
        for ((counts, &(task, _)), layer) in layers.zip(classes).zip(0..) {
            let threshold = self.instance.threshold(task) as f64;
            let before = tally.flowing;
            let level = self.instance.setup.instructions.level();
            dispatch!(level, _ => self.begin(counts, totals.unwrap_or(counts), streams.single));
            self.cross_edges(threshold, &mut streams, &mut tally);
            dispatch!(level, _ => self.end(counts, &mut tally));
            if layer > 0 {
                tally.flowing = before;
            }
        }
        tally
    }

    /// Each task of a hub picks one of its edges, and so a port, before it tosses its coin.
    #[inline(always)]
    fn begin(&mut self, counts: &[[f64; L]], totals: &[[f64; L]], streams: &mut [Stream]) {
        for ((port, &left), &total) in self.ports[..self.instance.nodes()]
            .iter_mut()
            .zip(counts)
            .zip(totals)
        {
            *port = Port {
                total,
                left,
                mass: total,
                arrived: [0.0; L],
            };
        }
        for hub in &self.matchings.hubs {
            let mut whole = self.ports[hub.node];
            let degree = self.instance.setup.graph.degree(hub.node) as f64;
            let mut later_edges = degree;
            for &(port, edges) in &hub.ports {
                later_edges -= edges;
                let port = &mut self.ports[port];
                *port = Port {
                    left: [0.0; L],
                    mass: whole.total.map(|total| total * (edges / degree)),
                    ..whole
                };
                for (trial, stream) in streams.iter_mut().enumerate() {
                    port.left[trial] = stream.binomial(whole.left[trial], edges, later_edges);
                    whole.left[trial] -= port.left[trial];
                }
            }
        }
    }

    fn cross_edges(&mut self, threshold: f64, streams: &mut Streams<L>, tally: &mut Tally<L>) {
        let instance = self.instance;
        let matchings = self.matchings;
        let instructions = self.instance.setup.instructions;
        let ignores_speeds = instance
            .linear()
            .is_some_and(|linear| linear.ignores_speeds);
        let linear = LinearFlows {
            threshold,
            ignores_speeds,
            speeds: &matchings.speeds,
            scales: &matchings.scales,
        };
        let Self {
            ports,
            flows,
            quantiles,
            registers,
            ..
        } = self;
        let mut flowing = [0; LANES];
        for matching in &matchings.matchings {
            for first in matching.clone().step_by(BATCH / L) {
                let edges = first..matching.end.min(first + BATCH / L);
                let draws = edges.len() * L;
                let flows = &mut flows[..(edges.len() * L).div_ceil(LANES)];
                if let Some(registers) = registers {
                    let sources = Sources {
                        instance,
                        matchings,
                        ports,
                        edges,
                    };
                    dispatch!(instructions.level(), simd => sources.formula(simd, registers, &mut tally.incidents, flows));
                }
                let mut batch = EdgeRun {
                    edges: &matchings.edges,
                    first,
                    ports,
                    flows,
                    quantiles,
                };
                dispatch!(instructions.level(), simd => match linear.scales.len() {
                    0 => batch.set_odds(simd, &mut flowing, #[inline(always)] |_, _, known| f64x8::load_array_ref(simd, known)),
                    1 => batch.set_odds(simd, &mut flowing, #[inline(always)] |row, ports, _| linear.of::<_, L, true>(simd, row, ports)),
                    _ => batch.set_odds(simd, &mut flowing, #[inline(always)] |row, ports, _| linear.of::<_, L, false>(simd, row, ports)),
                });
                batch.quantiles.draw(instructions, streams.words, draws);
                dispatch!(instructions.level(), simd => batch.deliver(simd));
            }
        }
        (0..LANES).for_each(|lane| tally.flowing[lane % L] += flowing[lane] as f64);
    }

    #[inline(always)]
    fn end(&mut self, counts: &mut [[f64; L]], tally: &mut Tally<L>) {
        for hub in &self.matchings.hubs {
            for &(port, _) in &hub.ports[1..] {
                let Port { left, arrived, .. } = self.ports[port];
                let own = &mut self.ports[hub.node];
                own.left = from_fn(|trial| own.left[trial] + left[trial]);
                own.arrived = from_fn(|trial| own.arrived[trial] + arrived[trial]);
            }
        }
        let ports = &mut self.ports[..self.instance.nodes()];
        for trial in (0..L).filter(|&trial| tally.incidents[trial].undefined.is_some()) {
            for (count, port) in counts.iter().zip(&mut *ports) {
                port.left[trial] = count[trial];
                port.arrived[trial] = 0.0;
            }
        }
        let mut moved = tally.moved;
        for (count, Port { left, arrived, .. }) in counts.iter_mut().zip(&*ports) {
            *count = from_fn(|trial| left[trial] + arrived[trial]);
            moved = from_fn(|trial| moved[trial] + arrived[trial]);
        }
        tally.moved = moved;
    }
}

/// Consecutive edges of a matching, from `first`. There is a row of draws for each row of `flows`.
struct EdgeRun<'a, const L: usize> {
    edges: &'a [[u32; 2]],
    first: usize,
    ports: &'a mut [Port<L>],
    flows: &'a mut [Lanes],
    quantiles: &'a mut Quantiles,
}

impl<const L: usize> EdgeRun<'_, L> {
    /// `flow_of` also gets what `flows` holds for the row. `flowing` counts by lane the arcs with any flow.
    #[inline(always)]
    fn set_odds<S: Simd>(
        &mut self,
        simd: S,
        flowing: &mut [i64; LANES],
        flow_of: impl Fn(EdgeLanes<L>, &[Port<L>], &Lanes) -> f64x8<S>,
    ) {
        let edges = self.edges;
        let first = self.first;
        let ports = &mut *self.ports;
        let quantiles = &mut *self.quantiles;
        let mut count = i64x8::load_array_ref(simd, flowing);
        for (number, stored) in self.flows.iter_mut().enumerate() {
            let row = EdgeLanes::<L>::new(edges, first + number * EdgeLanes::<L>::EDGES);
            let flow = flow_of(row, ports, stored);
            let forward = flow.simd_gt(0.0);
            let size = flow.abs();
            let left = forward.select(
                row.load(simd, ports, 0, |port| &port.left),
                row.load(simd, ports, 1, |port| &port.left),
            );
            let masses = [
                row.load(simd, ports, 0, |port| &port.mass),
                row.load(simd, ports, 1, |port| &port.mass),
            ];
            row.store(masses[0] - flow.max(0.0), ports, 0, |port| &mut port.mass);
            row.store(masses[1] + flow.min(0.0), ports, 1, |port| &mut port.mass);
            quantiles.set(number, left, size, forward.select(masses[0], masses[1]));
            flow.store_array(stored);
            count -= size.simd_gt(0.0).to_vector();
        }
        count.store_array(flowing);
    }

    #[inline(always)]
    fn deliver<S: Simd>(&mut self, simd: S) {
        let edges = self.edges;
        let first = self.first;
        let ports = &mut *self.ports;
        let zero = f64x8::splat(simd, 0.0);
        for (number, (drawn, flow)) in self
            .quantiles
            .drawn
            .as_chunks()
            .0
            .iter()
            .zip(&*self.flows)
            .enumerate()
        {
            let row = EdgeLanes::<L>::new(edges, first + number * EdgeLanes::<L>::EDGES);
            let drawn = f64x8::load_array_ref(simd, drawn);
            let forward = f64x8::load_array_ref(simd, flow)
                .simd_gt(0.0)
                .select(drawn, zero);
            let backward = drawn - forward;
            row.transfer(ports, 0, forward, backward);
            row.transfer(ports, 1, backward, forward);
        }
    }
}
