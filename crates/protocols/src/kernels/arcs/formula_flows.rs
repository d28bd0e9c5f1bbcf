//! The flows of a formula, a row of eight arcs at a time.

use fearless_simd::{f64x8, prelude::*};
use nashlab_formula::{Program, Registers};
use nashlab_sampling::LANES;

use crate::compiled::{Ends, Limit, Rough, Rows};
use crate::incidents::Incidents;
use crate::instance::Instance;
use crate::layout::{Lanes, Layout};
use crate::state::State;

/// For an instance whose products fit floats, so that gaps and their comparisons are exact.
pub(super) struct FormulaFlows<'a> {
    instance: &'a Instance,
    layout: &'a Layout,
    rows: &'a Rows,
    program: &'a Program,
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
            program: &instance.compiled().flow.program,
            totals: state.totals(),
            registers,
            incidents,
        }
    }

    /// Writes the rows of a block and returns their sum.
    #[inline(always)]
    pub fn of_block<S: Simd>(&mut self, simd: S, block: usize, arcs: &mut [Lanes]) -> f64x8<S> {
        let layout = self.layout;
        let zero = f64x8::splat(simd, 0.0);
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
                .take(self.program.lifted().len())
            {
                *input = *part;
            }
            let (values, doubts) = self.program.run(self.registers);
            let most = own * f64x8::load_array_ref(simd, largest_chance);
            let mut flow = open.select(f64x8::load_array(simd, values) * units, zero);
            if doubts != [false; LANES] || !(flow.simd_ge(zero) & flow.simd_le(most)).all_true() {
                let open = open.select(f64x8::splat(simd, 1.0), zero).to_array();
                let settled = self.settled((block, row), open, (values, doubts), most.to_array());
                flow = f64x8::load_array(simd, settled);
            }
            flow.store_array(flows);
            sum += flow;
        }
        sum
    }

    /// The flows of a row in which one is in doubt or has to be cut.
    #[inline(never)]
    fn settled(
        &mut self,
        (block, row): (usize, usize),
        open: Lanes,
        (values, doubts): (Lanes, [bool; LANES]),
        most: Lanes,
    ) -> Lanes {
        let mut flows = [0.0; LANES];
        for lane in (0..LANES).filter(|&lane| open[lane] > 0.0) {
            let i = self.layout.source(block, lane);
            let j = self.layout.targets(row).node(lane);
            let rough = Rough {
                value: values[lane],
                is_doubtful: doubts[lane],
            };
            let ends = || Ends::Tasks([i, j].map(|node| (self.totals[node] as i64).into()));
            let limit = Limit {
                units: self.instance.setup.weights.denominator() as f64,
                most: most[lane],
            };
            let formula = self.instance.formula_flows();
            flows[lane] = formula.settle((i, j), rough, ends, limit, self.incidents);
        }
        flows
    }
}
