//! Assigns the tasks that leave a node to its arcs: a multinomial draw, in eight lanes.

use std::ops::Range;

use fearless_simd::{f64x8, prelude::*};
use nashlab_sampling::{InstructionSet, LANES, LaneStream, Sampler, Stream, dispatch};

use super::flows::Flows;
use crate::kernels::kernel::Random;
use crate::layout::{Lanes, Layout, Targets};
use crate::state::State;

/// The blocks that are assigned together: enough to fill the batches, few enough for the cache.
pub(super) const CHUNK: usize = 64;
/// Up to this many tasks in a lane, a uniform number for each can be cheaper than binomials.
const FEW: usize = 24;
const FEW_PER_STEP: usize = 4;
/// A hub's rows are assigned in stretches of this many, side by side.
const STRETCH: usize = 32;

/// Tasks of one block that take the arcs of one row.
pub(super) struct Movers {
    pub counts: Lanes,
    pub block: u32,
    pub row: u32,
}

/// Where tasks go once their arc is known.
struct Delivery<'a> {
    layout: &'a Layout,
    /// Straight into the counts if they are given, and else into the list.
    counts: Option<&'a mut [f64]>,
    list: &'a mut Vec<Movers>,
}

impl Delivery<'_> {
    #[inline(always)]
    fn send<S: Simd>(&mut self, tasks: f64x8<S>, block: u32, row: u32) {
        if let Some(counts) = &mut self.counts {
            self.layout.targets(row as usize).add(counts, tasks);
        } else {
            // Pushing and taking back is cheaper than a branch that cannot be predicted.
            self.list.push(Movers {
                counts: tasks.to_array(),
                block,
                row,
            });
            self.list
                .truncate(self.list.len() - usize::from(tasks.simd_gt(0.0).all_false()));
        }
    }
}

/// Tasks of one block that will take an arc of the steps `first..=last`.
#[derive(Clone, Copy)]
struct Unassigned {
    block: u32,
    first: u32,
    last: u32,
}

/// The rows with any flow, each with the sum of the flows in its group's earlier steps.
#[derive(Default)]
struct Steps {
    rows: Vec<u32>,
    before: Vec<Lanes>,
    len: usize,
}

/// The groups that wait for a binomial, each with its tasks and the draw's arguments.
#[derive(Default)]
struct WaitingDraws {
    groups: Vec<Unassigned>,
    tasks: Vec<Lanes>,
    drawn: Vec<Lanes>,
    yes: Vec<Lanes>,
    no: Vec<Lanes>,
    len: usize,
}

impl WaitingDraws {
    fn make_room(&mut self, groups: usize) {
        self.groups.resize(
            groups,
            Unassigned {
                block: 0,
                first: 0,
                last: 0,
            },
        );
        for column in [
            &mut self.tasks,
            &mut self.drawn,
            &mut self.yes,
            &mut self.no,
        ] {
            column.resize(groups, [0.0; LANES]);
        }
    }
}

pub(super) struct Multinomial {
    sampler: Sampler,
    assigned: Vec<Movers>,
    steps: Steps,
    batch: WaitingDraws,
    marks: [Lanes; FEW],
}

impl Multinomial {
    pub fn new(instructions: InstructionSet, layout: &Layout) -> Self {
        let mut batch = WaitingDraws::default();
        batch.make_room(CHUNK.min(layout.blocks));
        Self {
            sampler: Sampler::new(instructions),
            assigned: Vec::new(),
            steps: Steps::default(),
            batch,
            marks: [[0.0; LANES]; FEW],
        }
    }

    /// Fills `leavers` with the tasks of a layer that leave a chunk of `blocks`, and returns their number.
    pub fn draw_leavers(
        &mut self,
        flows: &Flows,
        (state, layer): (&State, usize),
        blocks: &[u32],
        leavers: &mut [Lanes],
        stream: &mut LaneStream,
    ) -> f64 {
        let Self {
            sampler,
            batch: WaitingDraws { yes, no, .. },
            ..
        } = self;
        let counts = state.layer(layer).as_chunks().0;
        let totals = state.totals().as_chunks().0;
        dispatch!(sampler.instructions().level(), simd => {
            for (((&block, tasks), yes), no) in blocks.iter().zip(&mut *leavers).zip(&mut *yes).zip(&mut *no) {
                let out = f64x8::load_array_ref(simd, &flows.out[block as usize]);
                *tasks = counts[block as usize];
                out.store_array(yes);
                (f64x8::load_array_ref(simd, &totals[block as usize]) - out).max(0.0).store_array(no);
            }
            sampler.binomials(stream, leavers, &yes[..blocks.len()], &no[..blocks.len()]);
            let mut sum = f64x8::splat(simd, 0.0);
            for tasks in &*leavers {
                sum += f64x8::load_array_ref(simd, tasks);
            }
            // Whole numbers up to 2⁵³ add up exactly in any order.
            sum.reduce_sum()
        })
    }

    /// Finds an arc for the `leavers` of `blocks`. Given `counts`, it moves the tasks there; without,
    /// it returns them row by row.
    ///
    /// Each row takes a binomial share of the tasks that the rows after it have left.
    pub fn assign(
        &mut self,
        layout: &Layout,
        flows: &Flows,
        (blocks, leavers): (&[u32], &[Lanes]),
        counts: Option<&mut [f64]>,
        random: &mut Random,
    ) -> &[Movers] {
        let Self {
            sampler,
            assigned,
            steps,
            batch,
            marks,
        } = self;
        assigned.clear();
        steps.len = 0;
        let delivery = Delivery {
            layout,
            counts,
            list: assigned,
        };
        dispatch!(sampler.instructions().level(), simd => {
            let mut assignment = Assignment { simd, arcs: &flows.arcs, delivery, steps, batch, marks };
            assignment.begin(blocks, leavers, random);
            while assignment.batch.len > 0 {
                let WaitingDraws { drawn, yes, no, len, .. } = assignment.batch;
                sampler.binomials(&mut random.lanes, &mut drawn[..*len], &yes[..*len], &no[..*len]);
                assignment.go_on(&mut random.lanes);
            }
        });
        &self.assigned
    }
}

/// The work of one call of [`Multinomial::assign`].
struct Assignment<'a, S> {
    simd: S,
    arcs: &'a [Lanes],
    delivery: Delivery<'a>,
    steps: &'a mut Steps,
    batch: &'a mut WaitingDraws,
    marks: &'a mut [Lanes; FEW],
}

impl<S: Simd> Assignment<'_, S> {
    #[inline(always)]
    fn load(&self, lanes: &Lanes) -> f64x8<S> {
        f64x8::load_array_ref(self.simd, lanes)
    }

    #[inline(always)]
    fn begin(&mut self, blocks: &[u32], leavers: &[Lanes], random: &mut Random) {
        let layout = self.delivery.layout;
        // Leavers go before they arrive, so that no count passes 2⁵³.
        if let Some(counts) = &mut self.delivery.counts {
            for (&block, leavers) in blocks.iter().zip(leavers) {
                Targets::From(block as usize * LANES)
                    .add(counts, -f64x8::load_array_ref(self.simd, leavers));
            }
        }
        for (&block, leavers) in blocks.iter().zip(leavers) {
            let mut tasks = self.load(leavers);
            if tasks.simd_gt(0.0).all_false() {
                continue;
            }
            if layout.has_hub(block as usize) {
                let mut ordinary = *leavers;
                for (lane, own) in layout.hubs_in(block as usize) {
                    let tasks = std::mem::take(&mut ordinary[lane]);
                    for (rows, tasks) in
                        stretches(self.arcs, layout.rows(own), tasks, &mut random.single)
                    {
                        self.begin_group(own as u32, rows, self.load(&tasks), &mut random.lanes);
                    }
                }
                tasks = self.load(&ordinary);
            }
            self.begin_group(block, layout.rows(block as usize), tasks, &mut random.lanes);
        }
    }

    /// Lists the steps of a new group, and starts to assign it.
    #[inline(always)]
    fn begin_group(
        &mut self,
        block: u32,
        rows: Range<usize>,
        tasks: f64x8<S>,
        stream: &mut LaneStream,
    ) {
        let Steps {
            rows: numbers,
            before,
            len,
        } = self.steps;
        let first = *len;
        let room = *len + rows.len();
        if numbers.len() < room {
            numbers.resize(room, 0);
            before.resize(room, [0.0; LANES]);
        }
        let numbers = &mut numbers[..room];
        let before = &mut before[..room];
        let mut end = first;
        let mut sum = f64x8::splat(self.simd, 0.0);
        for (flows, row) in self.arcs[rows.clone()].iter().zip(rows) {
            let flows = f64x8::load_array_ref(self.simd, flows);
            numbers[end] = row as u32;
            sum.store_array(&mut before[end]);
            sum += flows;
            end += usize::from(flows.simd_gt(0.0).any_true());
        }
        if end > first {
            *len = end;
            self.assign_rows(
                Unassigned {
                    block,
                    first: first as u32,
                    last: end as u32 - 1,
                },
                tasks,
                stream,
            );
        }
    }

    /// Delivers what the batch has drawn, and goes on with each group.
    #[inline(always)]
    fn go_on(&mut self, stream: &mut LaneStream) {
        for index in 0..std::mem::take(&mut self.batch.len) {
            let group = self.batch.groups[index];
            let drawn = self.load(&self.batch.drawn[index]);
            self.delivery
                .send(drawn, group.block, self.steps.rows[group.last as usize]);
            self.assign_rows(
                Unassigned {
                    last: group.last - 1,
                    ..group
                },
                self.load(&self.batch.tasks[index]) - drawn,
                stream,
            );
        }
    }

    /// Goes down the steps until the tasks are assigned or the group needs a binomial.
    #[inline(always)]
    fn assign_rows(&mut self, mut group: Unassigned, mut tasks: f64x8<S>, stream: &mut LaneStream) {
        while group.last > group.first {
            let row = self.steps.rows[group.last as usize];
            let yes = self.load(&self.arcs[row as usize]);
            let no = self.load(&self.steps.before[group.last as usize]);
            if yes.min(no).min(tasks).simd_gt(0.0).all_false() {
                // No lane has a choice to make.
                let taken = yes.simd_gt(0.0).select(tasks, f64x8::splat(self.simd, 0.0));
                self.delivery.send(taken, group.block, row);
                tasks -= taken;
                group.last -= 1;
            } else if tasks
                .simd_gt(
                    FEW.min(FEW_PER_STEP * (group.last - group.first + 1) as usize) as i32 as f64,
                )
                .all_false()
            {
                return self.assign_singly(group, tasks, yes + no, stream);
            } else {
                let at = self.batch.len;
                let batch = &mut *self.batch;
                if at == batch.groups.len() {
                    batch.make_room(2 * at);
                }
                batch.len += 1;
                batch.groups[at] = group;
                tasks.store_array(&mut batch.tasks[at]);
                tasks.store_array(&mut batch.drawn[at]);
                yes.store_array(&mut batch.yes[at]);
                no.store_array(&mut batch.no[at]);
                return;
            }
        }
        self.delivery
            .send(tasks, group.block, self.steps.rows[group.first as usize]);
    }

    /// Lays the flows end to end, and drops a uniform mark on them for each task.
    #[inline(always)]
    fn assign_singly(
        &mut self,
        group: Unassigned,
        mut tasks: f64x8<S>,
        total: f64x8<S>,
        stream: &mut LaneStream,
    ) {
        let simd = self.simd;
        let marks = &mut self.marks[..tasks.reduce_max() as i32 as usize];
        stream.fill(simd, marks);
        let mut task = 0.0;
        for mark in &mut *marks {
            // A uniform number is below 1 by more than rounding, so every mark falls short of the total.
            let place = f64x8::load_array_ref(simd, mark) * total;
            tasks
                .simd_gt(task)
                .select(place, f64x8::splat(simd, f64::INFINITY))
                .store_array(mark);
            task += 1.0;
        }
        let one = f64x8::splat(simd, 1.0);
        let zero = f64x8::splat(simd, 0.0);
        for step in (group.first as usize + 1..group.last as usize + 1).rev() {
            let before = f64x8::load_array_ref(simd, &self.steps.before[step]);
            let mut earlier = zero;
            for mark in &*marks {
                earlier += f64x8::load_array_ref(simd, mark)
                    .simd_lt(before)
                    .select(one, zero);
            }
            self.delivery
                .send(tasks - earlier, group.block, self.steps.rows[step]);
            tasks = earlier;
        }
        self.delivery
            .send(tasks, group.block, self.steps.rows[group.first as usize]);
    }
}

/// Splits the `tasks` that leave a hub between the stretches and lanes of its `rows`.
#[inline(never)]
fn stretches(
    arcs: &[Lanes],
    rows: Range<usize>,
    mut tasks: f64,
    stream: &mut Stream,
) -> Vec<(Range<usize>, Lanes)> {
    if tasks == 0.0 {
        return Vec::new();
    }
    let add = |sum: Lanes, row: &Lanes| std::array::from_fn(|lane| sum[lane] + row[lane]);
    let ranges = rows
        .clone()
        .step_by(STRETCH)
        .map(|first| first..rows.end.min(first + STRETCH));
    let mut masses: Vec<Lanes> = ranges
        .clone()
        .map(|range| arcs[range].iter().fold([0.0; LANES], add))
        .collect();
    let running = masses
        .as_flattened()
        .iter()
        .scan(0.0, |sum, mass| Some(std::mem::replace(sum, *sum + mass)));
    let before: Vec<f64> = running.collect();
    for (mass, before) in masses.as_flattened_mut().iter_mut().zip(before).rev() {
        *mass = stream.binomial(tasks, *mass, before);
        tasks -= *mass;
    }
    ranges
        .zip(masses)
        .filter(|(_, shares)| shares.iter().any(|&share| share > 0.0))
        .collect()
}
