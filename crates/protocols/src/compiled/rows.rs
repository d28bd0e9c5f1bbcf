//! The constants of a formula for each row of a [`Layout`].

use std::array::from_fn;

use nashlab_sampling::LANES;
use rustc_hash::FxHashMap;

use super::prepared::Compiled;
use crate::layout::{Lanes, Layout};

/// Rows whose lanes are of the same kinds share their constants.
#[derive(Debug, Default)]
pub(crate) struct Rows {
    starts: Vec<usize>,
    constants: Vec<Lanes>,
}

impl Rows {
    pub fn new(layout: &Layout, compiled: &Compiled) -> Self {
        let mut rows = Self::default();
        let mut known = FxHashMap::default();
        for block in 0..layout.all_blocks() {
            for row in layout.rows(block) {
                let kinds: [usize; LANES] = from_fn(|lane| {
                    compiled.kind(layout.source(block, lane), layout.targets(row).node(lane))
                });
                let start = *known
                    .entry(kinds)
                    .or_insert_with(|| rows.add(compiled, kinds));
                rows.starts.push(start);
            }
        }
        rows
    }

    fn add(&mut self, compiled: &Compiled, kinds: [usize; LANES]) -> usize {
        let start = self.constants.len();
        let arcs = kinds.map(|kind| &compiled.arcs[kind]);
        self.constants.extend([
            arcs.map(|arc| arc.rounded_idle_gap),
            arcs.map(|arc| arc.gap_unit),
            arcs.map(|arc| arc.largest_chance),
        ]);
        let parts = 0..compiled.flow.program.lifted().len();
        self.constants
            .extend(parts.map(|part| kinds.map(|kind| compiled.flow.lifted(kind)[part])));
        start
    }

    /// The idle gap, the unit of the gap and the largest chance; then the lifted parts of the flow,
    /// and whatever follows them.
    #[inline(always)]
    pub fn of(&self, row: usize) -> (&[Lanes; 3], &[Lanes]) {
        self.constants[self.starts[row]..]
            .split_first_chunk()
            .expect("every row has these")
    }
}
