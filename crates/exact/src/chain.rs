//! The law of the round in which a trial ends, from the absorbing Markov chain.

use std::collections::BTreeMap;

use nashlab_protocols::{Goal, Instance, Measures, Start};

use crate::space::{Space, Unsolvable};
use crate::transitions::Transitions;

/// The products that one linear system may take: about a minute.
const BUDGET: usize = 40_000_000_000;

/// A smaller probability of a later end counts as 0.
const NEGLIGIBLE_TAIL: f64 = 1e-30;

/// The exact law of a trial's end, whether it reaches its goal or stalls.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Law {
    /// The probability that the goal is reached.
    pub p_reached: f64,
    /// The mean of the last round.
    pub mean: f64,
    /// The standard deviation of the last round.
    pub sd: f64,
    /// The ways to place the tasks.
    pub states: usize,
}

/// A state in which the trial goes on. Where the schedule has several phases, each has states of its
/// own, numbered after those of the phase before.
struct Transient {
    number: usize,
    psi0: f64,
    /// The other states that can follow.
    onward: Vec<(usize, f64)>,
    /// The probability of leaving the state. As a sum it loses no digit, unlike `1 − P(stay)`.
    escape: f64,
}

/// What is known of each state that can follow the starts.
struct Solution {
    reached: Vec<f64>,
    means: Vec<f64>,
    variances: Vec<f64>,
    transients: Vec<Transient>,
    /// The ways to place the tasks.
    placements: usize,
}

/// Solves the chain. `goal` must have passed [`Goal::check`].
///
/// # Errors
/// At once, unless [`count_states`](crate::count_states) accepts the instance.
pub fn solve(instance: &Instance, goal: Goal) -> Result<Law, Unsolvable> {
    let space = Space::new(instance)?;
    let starts = space.starts(&instance.setup().start);
    Ok(solve_from(
        instance,
        goal,
        &space,
        starts.iter().map(|start| start.0).collect(),
    )?
    .law(&starts))
}

/// The probability that the goal has not been reached by `round`, from the instance's start or from
/// so many tasks on each node. A trial that stalls never reaches it.
///
/// # Errors
/// As for [`solve`].
pub fn beyond(
    instance: &Instance,
    goal: Goal,
    counts: Option<&[u64]>,
    round: u64,
) -> Result<f64, Unsolvable> {
    let space = Space::new(instance)?;
    if let Goal::Round(horizon) = goal {
        return Ok(f64::from(round < horizon));
    }
    let start = counts.map(|counts| Start::Counts(counts.into()));
    let starts = space.starts(start.as_ref().unwrap_or(&instance.setup().start));
    let Solution {
        reached,
        transients,
        ..
    } = solve_from(
        instance,
        goal,
        &space,
        starts.iter().map(|start| start.0).collect(),
    )?;
    let from_the_start = |values: &[f64]| {
        starts
            .iter()
            .map(|&(number, chance)| chance * values[number])
            .sum::<f64>()
    };

    // By state: the probability to stall, and that to reach the goal later than so many rounds on.
    let mut stalled = Vec::from_iter(reached.iter().map(|&chance| f64::from(chance == 0.0)));
    let mut later = vec![0.0; reached.len()];
    for state in &transients {
        stalled[state.number] = 0.0;
        later[state.number] = reached[state.number];
    }
    let never = from_the_start(&accumulate(&transients, stalled, |_| 0.0)?);
    let work: usize = transients.iter().map(|state| state.onward.len() + 10).sum();
    let mut next = later.clone();
    for step in 0..round {
        if from_the_start(&later) < NEGLIGIBLE_TAIL {
            return Ok(never);
        } else if step as usize * work > BUDGET {
            return Err(Unsolvable::TooSlow);
        }
        for state in &transients {
            let stays = (1.0 - state.escape).max(0.0) * later[state.number];
            next[state.number] = state
                .onward
                .iter()
                .fold(stays, |sum, &(to, chance)| sum + chance * later[to]);
        }
        std::mem::swap(&mut later, &mut next);
    }
    Ok((never + from_the_start(&later)).min(1.0))
}

/// Of all ways to put so many tasks on each node, the one with the largest mean, and its law. Tasks of
/// different weights are dealt at random. Of equal means, the most tasks on the first nodes win.
///
/// # Errors
/// As for [`solve`].
pub fn worst_start(instance: &Instance, goal: Goal) -> Result<(Vec<u64>, Law), Unsolvable> {
    let space = Space::new(instance)?;
    let solution = solve_from(instance, goal, &space, (0..space.len()).collect())?;
    let mut by_counts: BTreeMap<Vec<u64>, Vec<usize>> = BTreeMap::new();
    for number in 0..space.len() {
        by_counts
            .entry(space.tasks_by_node(number))
            .or_default()
            .push(number);
    }
    let laws = by_counts.into_iter().rev().map(|(counts, numbers)| {
        let law =
            solution.law(&space.with_chances(numbers.into_iter().map(|number| (number, 1.0))));
        (counts, law)
    });
    let worst = laws.reduce(|worst, next| {
        if next.1.mean > worst.1.mean * (1.0 + 1e-10) {
            next
        } else {
            worst
        }
    });
    Ok(worst.expect("there is a state"))
}

fn solve_from(
    instance: &Instance,
    goal: Goal,
    space: &Space,
    mut pending: Vec<usize>,
) -> Result<Solution, Unsolvable> {
    if let Goal::Round(round) = goal {
        let [reached, means, variances] =
            [1.0, round as f64, 0.0].map(|value| vec![value; space.len()]);
        return Ok(Solution {
            reached,
            means,
            variances,
            transients: Vec::new(),
            placements: space.len(),
        });
    }
    let mut transitions = Transitions::new(instance, space)?;
    let phases = transitions.phases();
    let states = space.len() * phases;
    let mut transients = Vec::new();
    let mut reached = vec![0.0; states];
    let mut seen = vec![false; states];

    pending.iter().for_each(|&number| seen[number] = true);
    while let Some(number) = pending.pop() {
        let placement = number % space.len();
        let phase = number / space.len();
        let state = space.state(placement);
        if goal.holds(instance, &state) {
            reached[number] = 1.0;
            continue;
        }
        let mut onward = transitions.successors(placement, &state, phase)?;
        let stays = |law: &[(usize, f64)]| law.iter().all(|next| next.0 == placement);
        let mut other_phases = (0..phases).filter(|&other| other != phase);
        if stays(&onward)
            && other_phases.all(|other| {
                transitions
                    .successors(placement, &state, other)
                    .is_ok_and(|law| stays(&law))
            })
        {
            continue;
        }
        onward
            .iter_mut()
            .for_each(|next| next.0 += (phase + 1) % phases * space.len());
        onward.retain(|next| next.0 != number);
        pending.extend(
            onward
                .iter()
                .map(|next| next.0)
                .filter(|&next| !std::mem::replace(&mut seen[next], true)),
        );
        transients.push(Transient {
            number,
            psi0: Measures::of(instance, &state).psi0,
            escape: onward.iter().map(|next| next.1).sum(),
            onward,
        });
    }
    // The process runs downhill, so a sweep from the bottom mostly meets final values.
    transients.sort_by(|a, b| a.psi0.total_cmp(&b.psi0));

    if !all_can_end(&transients, states) {
        return Err(Unsolvable::Endless);
    }
    let zeros = || vec![0.0; states];
    let reached = accumulate(&transients, reached, |_| 0.0)?;
    let means = accumulate(&transients, zeros(), |_| 1.0)?;
    // The variance that one round adds: a sum of squares, where E[T²] − E[T]² would cancel.
    let variances = accumulate(&transients, zeros(), |state| {
        let surprise = |&(next, chance): &(usize, f64)| {
            chance * (1.0 + means[next] - means[state.number]).powi(2)
        };
        state.onward.iter().map(surprise).sum::<f64>() + (1.0 - state.escape).max(0.0)
    })?;
    Ok(Solution {
        reached,
        means,
        variances,
        transients,
        placements: space.len(),
    })
}

impl Solution {
    /// From these states with their probabilities.
    fn law(&self, starts: &[(usize, f64)]) -> Law {
        let expect = |value: &dyn Fn(usize) -> f64| {
            starts
                .iter()
                .map(|&(number, chance)| chance * value(number))
                .sum::<f64>()
        };
        let states = self.placements;
        // Where all starts agree, the rounding of their probabilities must not show.
        let mean_of = |values: &[f64]| match values[starts[0].0] {
            first if starts.iter().all(|start| values[start.0] == first) => first,
            _ => expect(&|number| values[number]),
        };
        let mean = mean_of(&self.means);
        let variance =
            expect(&|number| self.variances[number] + (self.means[number] - mean).powi(2));
        Law {
            p_reached: mean_of(&self.reached).min(1.0),
            mean,
            sd: variance.sqrt(),
            states,
        }
    }
}

/// Whether a final state can be reached from every transient one.
fn all_can_end(transients: &[Transient], states: usize) -> bool {
    let mut can_end = vec![true; states];
    transients
        .iter()
        .for_each(|state| can_end[state.number] = false);
    let mut left: Vec<&Transient> = transients.iter().collect();
    loop {
        let before = left.len();
        left.retain(|state| {
            can_end[state.number] = state.onward.iter().any(|next| can_end[next.0]);
            !can_end[state.number]
        });
        if left.len() == before {
            return left.is_empty();
        }
    }
}

/// Solves `x = reward + P x` by Gauss–Seidel sweeps. `values` holds those of the final states.
fn accumulate(
    transients: &[Transient],
    mut values: Vec<f64>,
    reward: impl Fn(&Transient) -> f64,
) -> Result<Vec<f64>, Unsolvable> {
    let rewards: Vec<f64> = transients.iter().map(reward).collect();
    let work: usize = transients.iter().map(|state| state.onward.len() + 10).sum();
    for _ in 0..BUDGET / work.max(1) {
        let mut settled = true;
        for (state, reward) in transients.iter().zip(&rewards) {
            let value = state
                .onward
                .iter()
                .fold(*reward, |sum, &(next, chance)| sum + chance * values[next])
                / state.escape;
            // The values only rise, also after rounding, so they come to rest.
            settled &= value - values[state.number] <= 1e-15 * value;
            values[state.number] = value;
        }
        if settled {
            return Ok(values);
        }
    }
    Err(Unsolvable::TooSlow)
}
