//! Deals the tasks that leave a node to its arcs: a multinomial draw, in eight lanes.

use fearless_simd::{dispatch, f64x8, prelude::*};
use nashlab_sampling::{InstructionSet, LANES, LaneStream, Sampler};

use super::flows::Flows;
use crate::kernels::kernel::Random;
use crate::layout::{Lanes, Layout};

/// Up to this many tasks in a lane, a uniform number for each can be cheaper than binomials.
const FEW: usize = 24;

/// Tasks of one block that will take an arc in the rows `first..end`.
#[derive(Clone, Copy)]
pub(super) struct Parcel {
    pub counts: Lanes,
    pub block: u32,
    pub first: u32,
    end: u32,
}

pub(super) struct Dealer {
    sampler: Sampler,
    /// Parcels of a single row each: the result.
    pub dealt: Vec<Parcel>,
    open: Vec<Parcel>,
    /// The parcels that the current batch halves, and the batch's arguments.
    halving: Vec<Parcel>,
    counts: Vec<Lanes>,
    yes: Vec<Lanes>,
    no: Vec<Lanes>,
    marks: [Lanes; FEW],
}

impl Dealer {
    pub fn new(instructions: InstructionSet) -> Self {
        let sampler = Sampler::new(instructions);
        Self {
            sampler,
            dealt: Vec::new(),
            open: Vec::new(),
            halving: Vec::new(),
            counts: Vec::new(),
            yes: Vec::new(),
            no: Vec::new(),
            marks: [[0.0; LANES]; FEW],
        }
    }

    /// Replaces `counts`, those of `blocks`, by the numbers that leave.
    pub fn draw_leavers(
        &mut self,
        flows: &Flows,
        totals: &[Lanes],
        blocks: &[u32],
        counts: &mut [Lanes],
        stream: &mut LaneStream,
    ) {
        self.yes.clear();
        self.no.clear();
        dispatch!(self.sampler.instructions().level(), simd => for &block in blocks {
            let out = f64x8::load_array_ref(simd, &flows.out[block as usize]);
            self.yes.push(out.to_array());
            self.no.push((f64x8::load_array_ref(simd, &totals[block as usize]) - out).max(0.0).to_array());
        });
        self.sampler.binomials(stream, counts, &self.yes, &self.no);
    }

    /// Fills [`Self::dealt`] from the `leavers` of `blocks`.
    ///
    /// A parcel is halved by a binomial until it has one row or few tasks, so a node of degree d
    /// takes log d batches.
    pub fn deal(
        &mut self,
        layout: &Layout,
        flows: &Flows,
        blocks: &[u32],
        leavers: &[Lanes],
        random: &mut Random,
    ) {
        dispatch!(self.sampler.instructions().level(), simd => {
            self.dealt.clear();
            self.pack(layout, flows, blocks, leavers, random);
            while self.sort(simd, &flows.arcs, &mut random.lanes) {
                self.sampler.binomials(&mut random.lanes, &mut self.counts, &self.yes, &self.no);
                for (parcel, first_half) in self.halving.iter().zip(&self.counts) {
                    let rest = f64x8::load_array_ref(simd, &parcel.counts) - f64x8::load_array_ref(simd, first_half);
                    let middle = parcel.first.midpoint(parcel.end);
                    self.open.push(Parcel { counts: *first_half, end: middle, ..*parcel });
                    self.open.push(Parcel { counts: rest.to_array(), first: middle, ..*parcel });
                }
            }
        });
    }

    #[inline(always)]
    fn pack(
        &mut self,
        layout: &Layout,
        flows: &Flows,
        blocks: &[u32],
        leavers: &[Lanes],
        random: &mut Random,
    ) {
        let parcel = |block: usize, counts| {
            let rows = layout.rows(block);
            Parcel { counts, block: block as u32, first: rows.start as u32, end: rows.end as u32 }
        };
        for (&block, &(mut counts)) in blocks.iter().zip(leavers) {
            if !layout.hubs.is_empty() {
                for (lane, own) in layout.hubs_in(block as usize) {
                    let mut left = std::mem::take(&mut counts[lane]);
                    let out = &flows.out[own];
                    let shares = std::array::from_fn(|lane| {
                        let share = random.single.binomial(left, out[lane], out[lane + 1..].iter().sum());
                        left -= share;
                        share
                    });
                    self.open.push(parcel(own, shares));
                }
            }
            self.open.push(parcel(block as usize, counts));
        }
    }

    /// Finishes the open parcels that it can, sets up the batch for the rest, and says if any remain.
    #[inline(always)]
    fn sort<S: Simd>(&mut self, simd: S, arcs: &[Lanes], stream: &mut LaneStream) -> bool {
        self.halving.clear();
        self.counts.clear();
        self.yes.clear();
        self.no.clear();
        for parcel in &self.open {
            let counts = f64x8::load_array_ref(simd, &parcel.counts);
            if counts.simd_gt(0.0).all_false() {
                continue;
            }
            let rows = &arcs[parcel.first as usize..parcel.end as usize];
            if rows.len() == 1 {
                self.dealt.push(*parcel);
            } else if counts.simd_gt(FEW.min(4 * (rows.len() - 1)) as f64).all_false() {
                deal_singly(simd, parcel, rows, stream, &mut self.marks, &mut self.dealt);
            } else {
                let (first_half, second_half) = rows.split_at(rows.len() / 2);
                self.halving.push(*parcel);
                self.counts.push(parcel.counts);
                self.yes.push(sum(simd, first_half).to_array());
                self.no.push(sum(simd, second_half).to_array());
            }
        }
        self.open.clear();
        !self.halving.is_empty()
    }
}

#[inline(always)]
fn sum<S: Simd>(simd: S, rows: &[Lanes]) -> f64x8<S> {
    let mut sum = f64x8::splat(simd, 0.0);
    for row in rows {
        sum += f64x8::load_array_ref(simd, row);
    }
    sum
}

/// Lays the flows end to end, and drops a uniform mark on them for each task.
#[inline(always)]
fn deal_singly<S: Simd>(
    simd: S,
    parcel: &Parcel,
    rows: &[Lanes],
    stream: &mut LaneStream,
    marks: &mut [Lanes; FEW],
    dealt: &mut Vec<Parcel>,
) {
    let counts = f64x8::load_array_ref(simd, &parcel.counts);
    let (zero, nowhere) = (f64x8::splat(simd, 0.0), f64x8::splat(simd, f64::INFINITY));
    // The last running sum below has the same bits as this total, so every mark falls short of it.
    let total = sum(simd, rows);
    let marks = &mut marks[..counts.reduce_max() as usize];
    for (task, mark) in marks.iter_mut().enumerate() {
        counts.simd_gt(task as f64).select(stream.uniform(simd) * total, nowhere).store_array(mark);
    }
    let (mut covered, mut placed) = (zero, zero);
    for (row, flows) in (parcel.first..).zip(rows) {
        covered += f64x8::load_array_ref(simd, flows);
        let mut passed = zero;
        for mark in &*marks {
            passed = f64x8::load_array_ref(simd, mark).simd_lt(covered).select(passed + 1.0, passed);
        }
        // Pushing and taking back is cheaper than a branch that cannot be predicted.
        dealt.push(Parcel { counts: (passed - placed).to_array(), first: row, ..*parcel });
        dealt.truncate(dealt.len() - usize::from(passed.simd_gt(placed).all_false()));
        placed = passed;
    }
}
