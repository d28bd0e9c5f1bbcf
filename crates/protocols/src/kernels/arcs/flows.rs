//! The expected flow on every arc, kept up to date block by block.

use std::array;

use fearless_simd::{dispatch, f64x8, prelude::*};
use nashlab_sampling::LANES;

use super::block_set::BlockSet;
use crate::instance::Instance;
use crate::layout::{Lanes, Layout, Targets};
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
    is_live: BlockSet,
}

impl Flows {
    pub fn new(layout: &Layout, layer: usize) -> Self {
        Self {
            layer,
            arcs: vec![[0.0; LANES]; layout.all_rows()],
            out: vec![[0.0; LANES]; layout.all_blocks()],
            live: Vec::new(),
            is_live: BlockSet::new(layout.blocks),
        }
    }

    /// Recomputes these ordinary blocks.
    pub fn refresh(&mut self, instance: &Instance, layout: &Layout, state: &State, blocks: &[u32]) {
        let source = Source { instance, layout, state, layer: self.layer };
        let level = instance.setup.instructions.level();
        if instance.traits.linear.is_none() || !instance.fits_floats() {
            self.refresh_with(layout, blocks, |block, arcs| source.one_by_one(block, arcs));
        } else if layout.speeds.is_empty() {
            dispatch!(level, simd => self.refresh_with(layout, blocks, #[inline(always)] |block, arcs| source.in_lanes::<_, true>(simd, block, arcs)));
        } else {
            dispatch!(level, simd => self.refresh_with(layout, blocks, #[inline(always)] |block, arcs| source.in_lanes::<_, false>(simd, block, arcs)));
        }
        self.is_live.list(&mut self.live);
    }

    /// `fill` writes the rows of a block and returns their sum.
    #[inline(always)]
    fn refresh_with(&mut self, layout: &Layout, blocks: &[u32], fill: impl Fn(usize, &mut [Lanes]) -> Lanes) {
        for block in blocks.iter().map(|&block| block as usize) {
            let mut out = fill(block, &mut self.arcs[layout.rows(block)]);
            if !layout.hubs.is_empty() {
                for (lane, own) in layout.hubs_in(block) {
                    self.out[own] = fill(own, &mut self.arcs[layout.rows(own)]);
                    out[lane] = self.out[own].iter().sum();
                }
            }
            self.out[block] = out;
            self.is_live.set(block, out.iter().fold(false, |any, &flow| any | (flow > 0.0)));
        }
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
    fn one_by_one(&self, block: usize, arcs: &mut [Lanes]) -> Lanes {
        array::from_fn(|lane| {
            let i = self.layout.source(block, lane);
            let task = self.task(i);
            let mut sum = 0.0;
            for (flows, row) in arcs.iter_mut().zip(self.layout.rows(block)) {
                let j = self.layout.targets(row).node(lane);
                flows[lane] = task.map_or(0.0, |task| {
                    self.instance.chance(self.state, i, j, task) * self.state.totals()[i]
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
        block: usize,
        arcs: &mut [Lanes],
    ) -> Lanes {
        let Self { instance, layout, state, .. } = *self;
        let totals = state.totals();
        let own = if block < layout.blocks {
            f64x8::from_slice(simd, &totals[block * LANES..][..LANES])
        } else {
            f64x8::splat(simd, totals[layout.source(block, 0)])
        };
        let mut threshold = f64x8::splat(simd, instance.setup.weights.denominator() as f64);
        if instance.traits.own_threshold {
            let lightest =
                |lane| self.task(layout.source(block, lane)).map_or(f64::INFINITY, |task| task as f64);
            threshold = f64x8::load_array(simd, array::from_fn(lightest));
        }
        let ignores_speeds = instance.traits.linear.is_some_and(|linear| linear.ignores_speeds);
        let last_scale = layout.scales.len() - 1;
        let zero = f64x8::splat(simd, 0.0);
        let mut sum = zero;
        for (flows, row) in arcs.iter_mut().zip(layout.rows(block)) {
            let other = match layout.targets(row) {
                Targets::From(first) => f64x8::from_slice(simd, &totals[first..first + LANES]),
                Targets::Each(nodes) => f64x8::from_fn(
                    simd,
                    #[inline(always)]
                    |lane| totals[nodes[lane] as usize],
                ),
            };
            let (open, drive) = if EQUAL_SPEEDS {
                ((own - other).simd_gt(threshold), own - other)
            } else {
                let speed = f64x8::load_array_ref(simd, &layout.speeds[block]);
                let gap = own * f64x8::load_array_ref(simd, &layout.target_speeds[row]) - other * speed;
                (gap.simd_gt(threshold * speed), if ignores_speeds { (own - other).max(zero) } else { gap })
            };
            let flow =
                open.select(drive * f64x8::load_array_ref(simd, &layout.scales[row.min(last_scale)]), zero);
            flow.store_array(flows);
            sum += flow;
        }
        sum.to_array()
    }
}
