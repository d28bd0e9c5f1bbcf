//! Splits all the trials of an experiment into shares of about equal cost.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::rc::Rc;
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
/// that start at different times agree. Points with one trajectory have the same shards. A point that
/// stops by precision has a single shard, which must see all its trials to decide.
pub(crate) fn owners(points: &[Point], count: u32) -> impl Iterator<Item = (usize, u64, u32)> + '_ {
    let mut by_trajectory: BTreeMap<String, Vec<usize>> = BTreeMap::new();
    for (place, point) in points.iter().enumerate() {
        by_trajectory
            .entry(point.trajectory())
            .or_default()
            .push(place);
    }
    let with_cost = |places: Vec<usize>| {
        (
            Reverse(Cost::of_dearest(places.iter().map(|&place| &points[place])).nanoseconds),
            places,
        )
    };
    let mut trajectories = Vec::from_iter(by_trajectory.into_values().map(with_cost));
    trajectories.sort();
    let mut loads: BinaryHeap<_> = (1..=count).map(|number| Reverse((0u128, number))).collect();
    trajectories
        .into_iter()
        .flat_map(move |(Reverse(cost), places)| {
            let trials = places
                .iter()
                .map(|&place| points[place].trials)
                .max()
                .unwrap_or(0);
            let stays_whole = places
                .iter()
                .any(|&place| points[place].stops_by_precision());
            let together = if stays_whole { trials } else { 1 };
            let next = |_| {
                let Reverse((load, number)) = &mut *loads.peek_mut()?;
                *load += u128::from(cost) * u128::from(together);
                Some(*number)
            };
            let shards: Rc<[u32]> = (0..trials / together).filter_map(next).collect();
            places.into_iter().flat_map(move |place| {
                let shards = shards.clone();
                (0..points[place].trials)
                    .map(move |trial| (place, trial, shards[(trial / together) as usize]))
            })
        })
}
