//! Splits all the trials of an experiment into shares of about equal cost.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::str::FromStr;

use crate::cost::Cost;
use nashlab_experiment::Point;

const MAX_SHARDS: u32 = 100_000;

/// Share `number` of `count`, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub(crate) number: u32,
    pub(crate) count: u32,
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parse = |(number, count): (&str, &str)| {
            Some(Self {
                number: number.trim().parse().ok()?,
                count: count.trim().parse().ok()?,
            })
        };
        let shard = text
            .split_once('/')
            .and_then(parse)
            .filter(|shard| (1..=shard.count).contains(&shard.number) && shard.count <= MAX_SHARDS);
        shard.ok_or_else(|| format!("write I/K with 1 ≤ I ≤ K ≤ {MAX_SHARDS}, such as 2/8"))
    }
}

/// Each trial as its point, its number and its shard, the longest trials first.
///
/// Each goes to the shard with the least work so far. What is finished plays no part, so shards
/// that start at different times agree.
pub(crate) fn owners(points: &[Point], count: u32) -> impl Iterator<Item = (usize, u64, u32)> + '_ {
    let mut costs: Vec<_> = points
        .iter()
        .map(|point| Cost::of(point).nanoseconds)
        .zip(0..)
        .collect();
    costs.sort_by_key(|&(cost, place)| (Reverse(cost), place));
    let mut loads: BinaryHeap<_> = (1..=count).map(|number| Reverse((0u128, number))).collect();
    let trials = costs.into_iter().flat_map(|(cost, place): (u64, usize)| {
        (0..points[place].trials).map(move |trial| (cost, place, trial))
    });
    trials.filter_map(move |(cost, place, trial)| {
        let Reverse((load, number)) = &mut *loads.peek_mut()?;
        *load += u128::from(cost);
        Some((place, trial, *number))
    })
}
