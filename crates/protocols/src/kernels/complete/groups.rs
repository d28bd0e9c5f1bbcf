//! Groups of equal nodes, and where their tasks go.
//!
//! Among the nodes of one speed, a sender reaches the lightest groups, up to some group r. Its flow
//! to node j is linear in `Uⱼ`, and so is the sum of a *flat* part, the same on all of these nodes,
//! and a *ramp* in proportion to `U_r − Uⱼ`, whose shape does not depend on the sender.

use std::ops::Range;

use nashlab_sampling::Stream;

use super::ranking::{Ranking, Standing};
use crate::instance::Instance;

use crate::units::float;

pub(super) struct Group {
    pub standing: Standing,
    pub ranks: Range<usize>,
    /// The rank of the lightest node of this speed.
    first_rank: usize,
    /// `Σ (U − Uⱼ)` over the lighter nodes of this speed, and what this group adds to the one before.
    ramp: f64,
    rise: f64,
}

/// A sender's flow to the nodes of one speed, whose heaviest group within reach is `last`.
#[derive(Clone, Copy)]
pub(super) struct Route {
    pub last: usize,
    pub flat: f64,
    pub ramp: f64,
}

#[derive(Default)]
pub(super) struct Groups {
    pub all: Vec<Group>,
    /// The groups of each speed.
    levels: Vec<Range<usize>>,
}

impl Groups {
    /// O(log n) a group.
    pub fn find(&mut self, ranking: &Ranking) {
        self.all.clear();
        self.levels.clear();
        let mut start = 0;
        while let Some(&(standing, _)) = ranking.entries.get(start) {
            let rest = &ranking.entries[start..];
            let mut reach = 1;
            while rest.get(reach).is_some_and(|entry| entry.0 == standing) {
                reach *= 2;
            }
            let size = reach / 2
                + rest[reach / 2..reach.min(rest.len())]
                    .partition_point(|entry| entry.0 == standing);
            let mut group = Group {
                standing,
                ranks: start..start + size,
                first_rank: start,
                ramp: 0.0,
                rise: 0.0,
            };
            match self
                .all
                .last()
                .filter(|before| before.standing.level == standing.level)
            {
                Some(before) => {
                    group.first_rank = before.first_rank;
                    group.rise = (start - before.first_rank) as f64
                        * float(standing.weight - before.standing.weight);
                    group.ramp = before.ramp + group.rise;
                }
                None => self.levels.push(self.all.len()..self.all.len()),
            }
            self.all.push(group);
            self.levels[standing.level as usize].end += 1;
            start += size;
        }
    }

    /// The routes of the tasks on a node of this standing whose threshold is `threshold`.
    #[inline]
    pub fn routes(
        &self,
        instance: &Instance,
        from: Standing,
        threshold: u64,
    ) -> impl Iterator<Item = Route> {
        let speeds = instance.setup.speeds.levels();
        let own_speed = speeds[from.level as usize];
        let ignores_speeds = instance
            .linear()
            .is_some_and(|linear| linear.ignores_speeds);
        self.levels
            .iter()
            .zip(speeds)
            .enumerate()
            .filter_map(move |(place, (level, &speed))| {
                let (idle_gap, scale) =
                    idle_gap_and_scale(instance, [from.level as usize, place], threshold);
                let gap = |to: &Group| {
                    from.weight * i128::from(speed) - to.standing.weight * i128::from(own_speed)
                };
                let drive = |to: &Group| {
                    if ignores_speeds {
                        from.weight - to.standing.weight
                    } else {
                        gap(to)
                    }
                };
                let open = |to: &Group| gap(to) > idle_gap && drive(to) > 0;
                let last = level.start
                    + self.all[level.clone()]
                        .partition_point(open)
                        .checked_sub(1)?;
                let to = &self.all[last];

                let slope = if ignores_speeds {
                    1.0
                } else {
                    own_speed as f64
                };
                let flat = (to.ranks.end - to.first_rank) as f64 * float(drive(to));
                Some(Route {
                    last,
                    flat: flat * scale,
                    ramp: to.ramp * slope * scale,
                })
            })
    }

    /// The rank of the node to which one task goes. O(speeds + log n).
    pub fn pick(&self, routes: &[Route], stream: &mut Stream) -> usize {
        let mut mark = stream.uniform()
            * routes
                .iter()
                .map(|route| route.flat + route.ramp)
                .sum::<f64>();
        let covers = |route: &&Route| {
            mark -= route.flat + route.ramp;
            mark < 0.0
        };
        let route = routes
            .iter()
            .find(covers)
            .unwrap_or(&routes[routes.len() - 1]);
        let last = &self.all[route.last];
        let mut end = last.ranks.end;
        if stream.uniform() * (route.flat + route.ramp) < route.ramp {
            // A ramp is a stack of flat layers: each group's rise, spread over the nodes before it.
            let below = &self.all[self.levels[last.standing.level as usize].start..=route.last];
            let height = stream.uniform() * last.ramp;
            end = below[below.partition_point(|group| group.ramp <= height)]
                .ranks
                .start;
        }
        last.first_rank + stream.below((end - last.first_rank) as u64) as usize
    }

    /// Turns the tasks in each group's `[flat, ramp]` pool into arrivals, with two binomials a group.
    pub fn distribute(
        &self,
        pools: &[[f64; 2]],
        stream: &mut Stream,
        mut arrive: impl FnMut(Range<usize>, f64, &mut Stream),
    ) {
        for level in &self.levels {
            let mut flat = 0.0;
            let mut ramp = 0.0;
            for index in level.clone().rev() {
                let group = &self.all[index];
                flat += pools[index][0];
                ramp += pools[index][1];
                let stay = stream.binomial(
                    flat,
                    group.ranks.len() as f64,
                    (group.ranks.start - group.first_rank) as f64,
                );
                let lower = if index > level.start {
                    self.all[index - 1].ramp
                } else {
                    0.0
                };
                let flattened = stream.binomial(ramp, group.rise, lower);
                flat = flat - stay + flattened;
                ramp -= flattened;
                arrive(group.ranks.clone(), stay, stream);
            }
        }
    }
}

/// Between two levels of speed: the largest gap that moves nothing, and the flow over its drive.
#[inline]
fn idle_gap_and_scale(instance: &Instance, levels: [usize; 2], threshold: u64) -> (i128, f64) {
    let Some(linear) = instance.linear() else {
        let compiled = instance.compiled();
        let kind = compiled.kind_between(levels);
        return (
            compiled.arcs[kind].idle_gap,
            compiled.scales.as_ref().map_or(0.0, |scales| scales[kind]),
        );
    };
    let n = instance.nodes();
    let speeds = levels.map(|level| instance.setup.speeds.levels()[level]);
    (
        i128::from(threshold) * i128::from(speeds[0]),
        linear.scale(instance.alpha, n - 1, n, speeds),
    )
}
