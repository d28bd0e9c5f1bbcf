//! The flows of a formula, a row of eight arcs at a time.

use fearless_simd::{f64x8, prelude::*};
use nashlab_formula::Registers;
use nashlab_sampling::LANES;

use crate::compiled::{Expression, Rows};
use crate::incidents::Incidents;
use crate::instance::Instance;
use crate::layout::{Lanes, Layout};
use crate::state::State;

/// For an instance whose products fit floats, so that gaps and their comparisons are exact.
pub(super) struct FormulaFlows<'a> {
    instance: &'a Instance,
    layout: &'a Layout,
    rows: &'a Rows,
    flow: &'a Expression,
    totals: &'a [f64],
    registers: &'a mut Registers<LANES>,
    incidents: &'a mut Incidents,
}

impl<'a> FormulaFlows<'a> {
    pub fn new(
        instance: &'a Instance,
        state: &'a State,
        registers: &'a mut Registers<LANES>,
        incidents: &'a mut Incidents,
    ) -> Self {
        Self {
            instance,
            layout: instance.layout(),
            rows: instance.rows(),
            flow: &instance.compiled().flow,
            totals: state.totals(),
            registers,
            incidents,
        }
    }

    /// Writes the rows of a block and returns their sum.
    #[inline(always)]
    pub fn of_block<S: Simd>(&mut self, simd: S, block: usize, arcs: &mut [Lanes]) -> f64x8<S> {
        let (layout, zero) = (self.layout, f64x8::splat(simd, 0.0));
        let units = self.instance.setup.weights.denominator() as f64;
        let unit = 1.0 / units;
        let own = layout.sources(simd, block, self.totals);
        let mut sum = zero;
        for (flows, row) in arcs.iter_mut().zip(layout.rows(block)) {
            let ([idle_gap, gap_unit, largest_chance], lifted) = self.rows.of(row);
            let other = layout.targets(row).load(simd, self.totals);
            let gap = if layout.speeds.is_empty() {
                own - other
            } else {
                own * f64x8::load_array_ref(simd, &layout.target_speeds[row])
                    - other * f64x8::load_array_ref(simd, &layout.speeds[block])
            };
            let open = gap.simd_gt(f64x8::load_array_ref(simd, idle_gap));
            if open.all_false() {
                *flows = [0.0; LANES];
                continue;
            }
            let (state, constants) = self.registers.inputs().split_at_mut(3);
            (gap * f64x8::load_array_ref(simd, gap_unit)).store_array(&mut state[0]);
            (own * unit).store_array(&mut state[1]);
            (other * unit).store_array(&mut state[2]);
            for (input, part) in constants
                .iter_mut()
                .zip(lifted)
                .take(self.flow.program.lifted().len())
            {
                *input = *part;
            }
            let (values, doubts) = self.flow.program.run(self.registers);
            let most = own * f64x8::load_array_ref(simd, largest_chance);
            let mut flow = open.select(f64x8::load_array(simd, values) * units, zero);
            if doubts != [false; LANES] || !(flow.simd_ge(zero) & flow.simd_le(most)).all_true() {
                let open = open.select(f64x8::splat(simd, 1.0), zero).to_array();
                flow = f64x8::load_array(
                    simd,
                    self.settled(
                        (block, row),
                        open,
                        (flow.to_array(), doubts),
                        most.to_array(),
                    ),
                );
            }
            flow.store_array(flows);
            sum += flow;
        }
        sum
    }

    /// The flows of a row after its doubts are settled and they are cut.
    #[inline(never)]
    fn settled(
        &mut self,
        (block, row): (usize, usize),
        open: Lanes,
        (mut flows, doubts): (Lanes, [bool; LANES]),
        most: Lanes,
    ) -> Lanes {
        for lane in (0..LANES).filter(|&lane| open[lane] > 0.0) {
            let arc = (
                self.layout.source(block, lane),
                self.layout.targets(row).node(lane),
            );
            if doubts[lane] || !flows[lane].is_finite() {
                let weights = [arc.0, arc.1].map(|node| (self.totals[node] as i64).into());
                flows[lane] = self.flow.exactly(self.instance, arc, weights)
                    * self.instance.setup.weights.denominator() as f64;
            }
            flows[lane] = self.incidents.cut(arc, flows[lane], most[lane]);
        }
        flows
    }
}
