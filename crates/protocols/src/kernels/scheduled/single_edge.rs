//! `random-edge` for a rounded flow that depends on the difference of two counts alone, such as that
//! of `averaging`. A round looks the flow up in a table, and has no branch that depends on chance.

use std::cell::Cell;

use super::mover::{Mover, Progress};
use crate::edges::Pair;
use crate::flow::LoadedArc;
use crate::instance::Instance;
use crate::kernels::Random;
use crate::rules::{ClosedForm, Motion};
use crate::schedule::Schedule;
use crate::scheduled::{ArcFlows, Carried};
use crate::state::State;

const TABLE: usize = 4096;

pub(super) struct SingleEdge<'a> {
    instance: &'a Instance,
    /// By the difference: the whole part of the flow, or −1 where it is not known, and its fraction times 2⁶⁴.
    /// In cells, so that the loop can keep the table's address in a register.
    table: Vec<Cell<(i64, u64)>>,
}

impl<'a> SingleEdge<'a> {
    pub fn suits(instance: &Instance) -> bool {
        let is_of_the_gap = matches!(instance.closed_form, ClosedForm::Diffusion)
            || instance
                .compiled
                .as_ref()
                .is_some_and(|compiled| !compiled.flow.uses_weights);
        instance.setup.schedule == Schedule::RandomEdge
            && instance.traits.motion != Motion::Independent
            && instance.loads_are_counts()
            && is_of_the_gap
    }

    pub fn new(instance: &'a Instance) -> Self {
        let most = instance
            .setup
            .arrivals
            .map_or(instance.setup.weights.tasks() as usize + 1, |_| TABLE);
        Self {
            instance,
            table: vec![Cell::new((-1, 0)); most.min(TABLE)],
        }
    }

    #[cold]
    fn work_out(&self, flows: &mut ArcFlows, (i, j): (usize, usize), counts: &[f64]) -> (i64, u64) {
        let in_integers = |carried: Carried| {
            (
                carried.whole as i64,
                (carried.chance * u64::MAX as f64) as u64,
            )
        };
        let ends = if counts[i] > counts[j] {
            (i, j)
        } else {
            (j, i)
        };
        let arc = LoadedArc {
            ends,
            weights: [counts[ends.0] as i128, counts[ends.1] as i128],
            degrees: [1, 1],
        };
        let difference = arc.weights[0] - arc.weights[1];
        if let Some(entry) = self.table.get(difference as usize) {
            // What is not cut when the lower node is empty is never cut.
            let least = flows.peek(
                LoadedArc {
                    weights: [difference, 0],
                    ..arc
                },
                1,
            );
            if !least.was_cut && !least.chance.is_nan() {
                entry.set(in_integers(least));
            }
        }
        in_integers(flows.carried(arc, 1))
    }
}

impl Mover for SingleEdge<'_> {
    fn make_rounds(
        &mut self,
        flows: &mut ArcFlows,
        state: &mut State,
        random: &mut Random,
        progress: &mut Progress,
    ) {
        let arcs = self.instance.edges.uniform_arcs(&self.instance.setup.graph);
        let counts = state.layer_mut(0);
        let this = &*self;
        let table = &this.table[..];
        progress.in_blocks(
            &mut random.single,
            #[inline(always)]
            |stream| (arcs.draw_edge(stream), stream.word()),
            #[inline(always)]
            move |(edge, word): (Pair, u64)| {
                let [i, j] = edge.map(|node| node as usize);
                let before = [counts[i], counts[j]];
                let gap = before[0] - before[1];
                let (whole, fraction) = match table.get(whole_number(gap.abs())).map(Cell::get) {
                    Some(known) if known.0 >= 0 => known,
                    _ => this.work_out(flows, (i, j), counts),
                };
                let tasks = whole + i64::from(word < fraction);
                let signed = (tasks as f64).copysign(gap);
                counts[i] = before[0] - signed;
                counts[j] = before[1] + signed;
                (i, j, tasks as u64)
            },
        );
    }
}

/// A whole float below 2⁵² as an index, and any larger one as an index that is too large. Adding 2⁵²
/// puts the number into the last bits, which is faster than a cast.
#[inline(always)]
fn whole_number(value: f64) -> usize {
    const SHIFT: f64 = (1u64 << 52) as f64;
    ((value + SHIFT).to_bits() - SHIFT.to_bits()) as usize
}
