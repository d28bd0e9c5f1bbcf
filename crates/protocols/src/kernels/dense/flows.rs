//! The flows of a batch of edges, in weight units. One from the second end to the first is negative.

use std::convert::identity;
use std::ops::Range;

use fearless_simd::f64x8;
use fearless_simd::prelude::*;
use nashlab_formula::Registers;
use nashlab_sampling::{BATCH, LANES};

use super::edge_lanes::{EdgeLanes, Port};
use crate::compiled::{ArcConstants, Ends, Limit, Rough};
use crate::incidents::Incidents;
use crate::instance::Instance;
use crate::layout::Lanes;
use crate::matchings::Matchings;

/// A formula is evaluated on this many draws at a time.
pub(super) const SLICE: usize = BATCH / 4;

/// The flows of a linear rule, for the tasks with one threshold.
#[derive(Clone, Copy)]
pub(super) struct LinearFlows<'a> {
    pub threshold: f64,
    pub ignores_speeds: bool,
    pub speeds: &'a [f64],
    pub scales: &'a [f64],
}

impl LinearFlows<'_> {
    /// `UNIFORM` says that all edges have the same scale, and so all nodes the same speed.
    #[inline(always)]
    pub fn of<S: Simd, const L: usize, const UNIFORM: bool>(
        self,
        simd: S,
        row: EdgeLanes<L>,
        ports: &[Port<L>],
    ) -> f64x8<S> {
        let zero = f64x8::splat(simd, 0.0);
        let speeds = if UNIFORM { &[] } else { self.speeds };
        let scale = if UNIFORM {
            f64x8::splat(simd, self.scales[0])
        } else {
            row.by_edge(
                simd,
                #[inline(always)]
                |edge| self.scales[row.first + edge],
            )
        };
        let (gap, totals) = row.gap(simd, ports, speeds);
        if speeds.is_empty() {
            return gap.abs().simd_gt(self.threshold).select(gap, zero) * scale;
        }
        let forward = gap.simd_gt(row.by_port(simd, speeds, 0) * self.threshold);
        let backward = gap.simd_lt(row.by_port(simd, speeds, 1) * -self.threshold);
        let difference = totals[0] - totals[1];
        scale
            * if self.ignores_speeds {
                forward.select(
                    difference.max(zero),
                    backward.select(difference.min(zero), zero),
                )
            } else {
                (forward | backward).select(gap, zero)
            }
    }
}

/// What the flows of a formula follow from.
pub(super) struct Sources<'a, const L: usize> {
    pub instance: &'a Instance,
    pub matchings: &'a Matchings,
    pub ports: &'a [Port<L>],
    pub edges: Range<usize>,
}

impl<const L: usize> Sources<'_, L> {
    #[inline(always)]
    fn row(&self, number: usize) -> EdgeLanes<L> {
        EdgeLanes::new(
            &self.matchings.edges,
            self.edges.start + number * EdgeLanes::<L>::EDGES,
        )
    }

    /// A value of each lane's arc, which runs forwards where the `gap` is positive.
    #[inline(always)]
    fn by_kind<S: Simd>(
        &self,
        row: EdgeLanes<L>,
        gap: f64x8<S>,
        value: impl Fn(usize) -> f64,
    ) -> f64x8<S> {
        let simd = gap.simd;
        let kinds = &self.matchings.kinds;
        if kinds.is_empty() {
            return f64x8::splat(simd, value(0));
        }
        let one_way = identity(
            #[inline(always)]
            |way: usize| {
                row.by_edge(
                    simd,
                    #[inline(always)]
                    |edge| value(kinds[row.first + edge][way] as usize),
                )
            },
        );
        gap.simd_gt(0.0).select(one_way(0), one_way(1))
    }

    /// For a formula. `registers` hold the lifted parts of the first kind.
    #[inline(always)]
    pub fn formula<S: Simd>(
        &self,
        simd: S,
        registers: &mut Registers<SLICE>,
        incidents: &mut [Incidents; L],
        flows: &mut [Lanes],
    ) {
        const ROWS: usize = SLICE / LANES;
        let compiled = self.instance.compiled();
        let zero = f64x8::splat(simd, 0.0);
        let units = self.instance.setup.weights.denominator() as f64;
        let varying_parts = if self.matchings.kinds.is_empty() {
            0
        } else {
            compiled.flow.program.lifted().len()
        };
        for (flows, first) in flows.chunks_mut(ROWS).zip((0..).step_by(ROWS)) {
            let mut limits = [[0.0; LANES]; ROWS];
            for (place, (open_gap, limit)) in flows.iter_mut().zip(&mut limits).enumerate() {
                let row = self.row(first + place);
                let (gap, totals) = row.gap(simd, self.ports, &self.matchings.speeds);
                let constant = identity(
                    #[inline(always)]
                    |of: fn(&ArcConstants) -> f64| {
                        self.by_kind(
                            row,
                            gap,
                            #[inline(always)]
                            |kind| of(&compiled.arcs[kind]),
                        )
                    },
                );
                let source = gap.simd_gt(0.0).select(totals[0], totals[1]);
                let inputs = registers.inputs();
                let mut set = identity(
                    #[inline(always)]
                    |input: usize, value: f64x8<S>| {
                        value.store_array(&mut inputs[input].as_chunks_mut().0[place])
                    },
                );
                set(0, gap.abs() * constant(|arc| arc.gap_unit));
                if compiled.flow.uses_weights {
                    set(1, source * (1.0 / units));
                    set(
                        2,
                        gap.simd_gt(0.0).select(totals[1], totals[0]) * (1.0 / units),
                    );
                }
                for part in 0..varying_parts {
                    set(
                        3 + part,
                        self.by_kind(
                            row,
                            gap,
                            #[inline(always)]
                            |kind| compiled.flow.lifted(kind)[part],
                        ),
                    );
                }
                gap.abs()
                    .simd_gt(constant(|arc| arc.rounded_idle_gap))
                    .select(gap, zero)
                    .store_array(open_gap);
                (source * constant(|arc| arc.largest_chance)).store_array(limit);
            }
            let (values, doubts) = compiled.flow.program.run(registers);
            for (place, (flow, limit)) in flows.iter_mut().zip(&limits).enumerate() {
                let gap = f64x8::load_array_ref(simd, flow);
                let values: &Lanes = &values.as_chunks().0[place];
                let doubts = &doubts.as_chunks().0[place];
                let in_units = f64x8::load_array_ref(simd, values) * units;
                let mut size = gap.simd_eq(0.0).select(zero, in_units);
                if *doubts != [false; LANES]
                    || !(size.simd_ge(zero) & size.simd_le(f64x8::load_array_ref(simd, limit)))
                        .all_true()
                {
                    size = f64x8::load_array(
                        simd,
                        self.settled(
                            self.row(first + place),
                            [*flow, *values, *limit],
                            doubts,
                            incidents,
                        ),
                    );
                }
                size.copysign(gap).store_array(flow);
            }
        }
    }

    /// The sizes of the flows of a row in which one is in doubt or has to be cut.
    #[inline(never)]
    fn settled(
        &self,
        row: EdgeLanes<L>,
        [gaps, values, limits]: [Lanes; 3],
        doubts: &[bool; LANES],
        incidents: &mut [Incidents; L],
    ) -> Lanes {
        let mut flows = [0.0; LANES];
        for lane in (0..LANES).filter(|&lane| gaps[lane] != 0.0) {
            let source = usize::from(gaps[lane] < 0.0);
            let ports = [source, 1 - source].map(|end| row.port(lane, end));
            let [i, j] = ports.map(|port| self.matchings.nodes[port] as usize);
            let rough = Rough {
                value: values[lane],
                is_doubtful: doubts[lane],
            };
            let trial = lane % L;
            let ends =
                || Ends::Tasks(ports.map(|port| (self.ports[port].total[trial] as i64).into()));
            let limit = Limit {
                units: self.instance.setup.weights.denominator() as f64,
                most: limits[lane],
            };
            let formula = self.instance.formula_flows();
            flows[lane] = formula.settle((i, j), rough, ends, limit, &mut incidents[trial]);
        }
        flows
    }
}
