//! The expected flow on every arc, kept up to date block by block.

use std::array;

use fearless_simd::{f64x8, i64x8, prelude::*};
use nashlab_formula::Registers;
use nashlab_sampling::{LANES, dispatch};

use super::formula_flows::FormulaFlows;
use crate::incidents::Incidents;
use crate::instance::Instance;
use crate::layout::{Lanes, Layout};
use crate::state::State;

/// The flows for the tasks of one layer, or of all layers if they share their threshold.
///
/// Flows are in weight units, so a task takes an arc with probability `flow / Uᵢ`.
pub(super) struct Flows {
    layer: usize,
    /// By row.
    pub arcs: Vec<Lanes>,
    /// By block: the sum over its rows. A hub's sum stands in its lane of the ordinary block too.
    pub out: Vec<Lanes>,
    /// The ordinary blocks with any flow, ascending.
    pub live: Vec<u32>,
    /// Working memory: the last round's `live`.
    were_live: Vec<u32>,
    /// Of a formula.
    registers: Option<Registers<LANES>>,
    pub incidents: Incidents,
}

impl Flows {
    pub fn new(instance: &Instance, layer: usize) -> Self {
        let layout = instance.layout();
        Self {
            registers: instance
                .compiled
                .as_ref()
                .map(|compiled| Registers::new(&compiled.flow.program)),
            incidents: Incidents::default(),
            layer,
            arcs: vec![[0.0; LANES]; layout.all_rows()],
            out: vec![[0.0; LANES]; layout.all_blocks()],
            live: Vec::new(),
            were_live: Vec::new(),
        }
    }

    /// Recomputes these ordinary blocks, which ascend.
    pub fn refresh(&mut self, instance: &Instance, layout: &Layout, state: &State, blocks: &[u32]) {
        let source = Source {
            instance,
            layout,
            state,
            layer: self.layer,
        };
        let level = instance.setup.instructions.level();
        let mut incidents = self.incidents;
        if let Some(mut registers) = self.registers.take_if(|_| instance.fits_floats()) {
            let mut flows = FormulaFlows::new(instance, state, &mut registers, &mut incidents);
            dispatch!(level, simd => self.refresh_with(layout, blocks, #[inline(always)] |block, arcs| {
                flows.of_block(simd, block, arcs)
            }));
            self.registers = Some(registers);
        } else if instance.linear().is_none() || !instance.fits_floats() {
            dispatch!(level, simd => self.refresh_with(layout, blocks, #[inline(always)] |block, arcs| {
                f64x8::load_array(simd, source.one_by_one(block, arcs, &mut incidents))
            }));
        } else if layout.speeds.is_empty() {
            dispatch!(level, simd => self.refresh_with(layout, blocks, source.in_lanes::<_, true>(simd)));
        } else {
            dispatch!(level, simd => self.refresh_with(layout, blocks, source.in_lanes::<_, false>(simd)));
        }
        self.incidents = incidents;
    }

    /// The number of arcs with any flow.
    #[inline(always)]
    pub fn count_flowing<S: Simd>(&self, simd: S, layout: &Layout) -> i64 {
        let mut counts = i64x8::splat(simd, 0);
        let live = self.live.iter().map(|&block| block as usize);
        for block in live.chain(layout.blocks..layout.all_blocks()) {
            for row in &self.arcs[layout.rows(block)] {
                // A true lane is −1.
                counts -= f64x8::load_array_ref(simd, row).simd_gt(0.0).to_vector();
            }
        }
        counts.to_array().iter().sum()
    }

    /// `fill` writes the rows of a block and returns their sum.
    #[inline(always)]
    fn refresh_with<S: Simd>(
        &mut self,
        layout: &Layout,
        blocks: &[u32],
        mut fill: impl FnMut(usize, &mut [Lanes]) -> f64x8<S>,
    ) {
        std::mem::swap(&mut self.live, &mut self.were_live);
        self.live.clear();
        let arcs = &mut self.arcs[..];
        let outs = &mut self.out[..];
        let mut unseen = if blocks.len() == layout.blocks {
            &[]
        } else {
            &self.were_live[..]
        };
        for &number in blocks {
            while let Some((&before, rest)) = unseen
                .split_first()
                .filter(|(before, _)| **before <= number)
            {
                self.live.extend((before < number).then_some(before));
                unseen = rest;
            }
            let block = number as usize;
            let mut out = fill(block, &mut arcs[layout.rows(block)]);
            if layout.has_hub(block) {
                let mut lanes = out.to_array();
                for (lane, own) in layout.hubs_in(block) {
                    fill(own, &mut arcs[layout.rows(own)]).store_array(&mut outs[own]);
                    lanes[lane] = outs[own].iter().sum();
                }
                out = f64x8::load_array(out.simd, lanes);
            }
            out.store_array(&mut outs[block]);
            if out.simd_gt(0.0).any_true() {
                self.live.push(number);
            }
        }
        self.live.extend(unseen);
    }
}

struct Source<'a> {
    instance: &'a Instance,
    layout: &'a Layout,
    state: &'a State,
    layer: usize,
}

impl Source<'_> {
    /// The lightest of the tasks on `node` that these flows are for.
    fn task(&self, node: usize) -> Option<u64> {
        match self.state.class_weight(self.layer) {
            _ if node >= self.instance.nodes() => None,
            Some(task) if self.instance.traits.own_threshold => {
                (self.state.layer(self.layer)[node] > 0.0).then_some(task)
            }
            _ => self.state.lightest(node),
        }
    }

    /// For any rule, and for products past 2⁵³: in 128-bit integers.
    #[inline(never)]
    fn one_by_one(&self, block: usize, arcs: &mut [Lanes], incidents: &mut Incidents) -> Lanes {
        array::from_fn(|lane| {
            let i = self.layout.source(block, lane);
            let task = self.task(i);
            let mut sum = 0.0;
            for (flows, row) in arcs.iter_mut().zip(self.layout.rows(block)) {
                let j = self.layout.targets(row).node(lane);
                flows[lane] = task.map_or(0.0, |task| {
                    self.instance
                        .chance_noting(self.state, (i, j), task, incidents)
                        * self.state.totals()[i]
                });
                sum += flows[lane];
            }
            sum
        })
    }

    /// For linear rules. The products are whole numbers up to 2⁵³, so the comparison is exact.
    #[inline(always)]
    fn in_lanes<S: Simd, const EQUAL_SPEEDS: bool>(
        &self,
        simd: S,
    ) -> impl Fn(usize, &mut [Lanes]) -> f64x8<S> {
        let Self {
            instance,
            layout,
            state,
            ..
        } = *self;
        let totals = state.totals();
        let scales = &layout.scales[..];
        let unit = instance.setup.weights.denominator() as f64;
        let own_threshold = instance.traits.own_threshold;
        let ignores_speeds = instance
            .linear()
            .is_some_and(|linear| linear.ignores_speeds);
        #[inline(always)]
        move |block, arcs| {
            let own = layout.sources(simd, block, totals);
            let threshold = if own_threshold {
                f64x8::load_array(simd, self.lightest_tasks(block))
            } else {
                f64x8::splat(simd, unit)
            };
            let zero = f64x8::splat(simd, 0.0);
            let mut sum = zero;
            for (flows, row) in arcs.iter_mut().zip(layout.rows(block)) {
                let other = layout.targets(row).load(simd, totals);
                let (open, drive) = if EQUAL_SPEEDS {
                    ((own - other).simd_gt(threshold), own - other)
                } else {
                    let speed = f64x8::load_array_ref(simd, &layout.speeds[block]);
                    let gap = own * f64x8::load_array_ref(simd, &layout.target_speeds[row])
                        - other * speed;
                    (
                        gap.simd_gt(threshold * speed),
                        if ignores_speeds {
                            (own - other).max(zero)
                        } else {
                            gap
                        },
                    )
                };
                let flow = open.select(
                    drive * f64x8::load_array_ref(simd, &scales[row.min(scales.len() - 1)]),
                    zero,
                );
                flow.store_array(flows);
                sum += flow;
            }
            sum
        }
    }

    #[inline(never)]
    fn lightest_tasks(&self, block: usize) -> Lanes {
        array::from_fn(|lane| {
            self.task(self.layout.source(block, lane))
                .map_or(f64::INFINITY, |task| task as f64)
        })
    }
}
