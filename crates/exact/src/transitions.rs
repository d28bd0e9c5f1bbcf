//! The law of the next state: the convolution of what each node sends.

use nashlab_protocols::rules::Motion;
use nashlab_protocols::{ArcFlows, Instance, Schedule, State};

use crate::space::{Space, Unsolvable, ln_factorial};
use crate::subgraphs::{SubgraphLaw, phases};

/// Outcomes this much less likely than a single move are left out. All of them together are far
/// below the rounding error of the rest.
const NEGLIGIBLE: f64 = 1e-24;

/// Changes of the state's code, with their probabilities.
type Outcomes = Vec<(u128, f64)>;

/// The laws of the next state, for one instance.
pub(crate) struct Transitions<'a> {
    instance: &'a Instance,
    space: &'a Space,
    phases: Vec<SubgraphLaw>,
    flows: ArcFlows<'a>,
    /// Zeros by state, as room for sums.
    sums: Vec<f64>,
}

/// States by their numbers, with their probabilities.
type StateLaw = Vec<(usize, f64)>;

/// Adds up the probabilities of each state. `sums` is all zeros, before and after.
fn merged(sums: &mut [f64], parts: impl Iterator<Item = (usize, f64)>) -> StateLaw {
    let mut reached = Vec::new();
    for (to, chance) in parts.filter(|part| part.1 > 0.0) {
        reached.extend((sums[to] == 0.0).then_some(to));
        sums[to] += chance;
    }
    reached
        .into_iter()
        .map(|to| (to, std::mem::take(&mut sums[to])))
        .collect()
}

impl<'a> Transitions<'a> {
    pub fn new(instance: &'a Instance, space: &'a Space) -> Result<Self, Unsolvable> {
        Ok(Self {
            instance,
            space,
            phases: phases(instance, space.len())?,
            flows: ArcFlows::new(instance),
            sums: vec![0.0; space.len()],
        })
    }

    pub fn phases(&self) -> usize {
        self.phases.len()
    }

    /// The successors of `state`, whose number is `number`, in a round of this phase. It may be one of them.
    pub fn successors(
        &mut self,
        number: usize,
        state: &State,
        phase: usize,
    ) -> Result<StateLaw, Unsolvable> {
        let Self {
            instance,
            space,
            phases,
            flows,
            sums,
        } = self;
        let graph = &instance.setup().graph;
        if phases[phase].is_empty() && instance.undefined_flow(state).is_some() {
            return Err(Unsolvable::UndefinedFlow);
        }
        let mut parts = Vec::new();
        for (mass, subgraph) in &phases[phase] {
            let mut is_undefined = false;
            let on_arc = |i: usize, j: usize, task: u64| {
                let carried = flows.in_state(
                    state,
                    (i, j),
                    [i, j].map(|node| subgraph[&node].len()),
                    task,
                );
                is_undefined |= carried.chance.is_nan();
                (carried.whole, carried.chance.max(0.0))
            };
            let senders = Vec::from_iter(
                subgraph
                    .iter()
                    .map(|(&node, neighbours)| (node, &neighbours[..])),
            );
            let law = all_at_once(instance, space, sums, number, &senders, on_arc);
            if is_undefined {
                return Err(Unsolvable::UndefinedFlow);
            }
            parts.extend(law.into_iter().map(|(to, chance)| (to, mass * chance)));
        }
        if !phases[phase].is_empty() {
            return Ok(merged(sums, parts.into_iter()));
        } else if instance.setup().schedule == Schedule::RandomTask {
            return Ok(one_task(instance, space, number, state));
        }
        let loaded = (0..instance.nodes()).filter(|&node| state.weight(node) > 0);
        let neighbours =
            Vec::from_iter(loaded.map(|node| (node, Vec::from_iter(graph.neighbours(node)))));
        let senders = Vec::from_iter(
            neighbours
                .iter()
                .map(|(node, neighbours)| (*node, &neighbours[..])),
        );
        Ok(all_at_once(
            instance,
            space,
            sums,
            number,
            &senders,
            |i, j, task| match instance.traits().motion {
                Motion::Independent => (0.0, instance.chance(state, i, j, task)),
                _ => instance.split_flow(state, i, j),
            },
        ))
    }
}

/// The round of `random-task`, without the state itself.
fn one_task(instance: &Instance, space: &Space, number: usize, state: &State) -> StateLaw {
    let setup = instance.setup();
    let mut law = Vec::new();
    for (class, &(task, _)) in space.classes.iter().enumerate() {
        for i in (0..instance.nodes()).filter(|&i| space.count(number, class, i) > 0) {
            let share = f64::from(space.count(number, class, i)) / setup.weights.tasks() as f64;
            let moved = |j| {
                (
                    space.number(space.codes[number].wrapping_add(space.shift(class, i, j))),
                    share * instance.chance(state, i, j, task),
                )
            };
            law.extend(
                setup
                    .graph
                    .neighbours(i)
                    .map(moved)
                    .filter(|next| next.1 > 0.0),
            );
        }
    }
    law
}

/// A round in which all `senders` act, each with its neighbours. `on_arc` gives the whole part and the
/// fraction of a rounded flow, or else 0 and the probability that a task of this weight takes the arc.
fn all_at_once(
    instance: &Instance,
    space: &Space,
    sums: &mut [f64],
    number: usize,
    senders: &[(usize, &[usize])],
    mut on_arc: impl FnMut(usize, usize, u64) -> (f64, f64),
) -> StateLaw {
    let mut law = vec![(number, 1.0)];
    for (class, &(task, _)) in space.classes.iter().enumerate() {
        for &(node, neighbours) in senders
            .iter()
            .filter(|sender| space.count(number, class, sender.0) > 0)
        {
            let arcs = neighbours
                .iter()
                .map(|&to| (space.shift(class, node, to), on_arc(node, to, task)));
            let (outcomes, floor) = match instance.traits().motion {
                Motion::Independent => {
                    let chances = arcs
                        .map(|(shift, (_, chance))| (shift, chance))
                        .filter(|arc| arc.1 > 0.0);
                    multinomial(space.count(number, class, node), &chances.collect())
                }
                motion => (rounded(arcs.collect(), motion), 0.0),
            };
            let onward = |&(from, before): &(usize, f64)| {
                let likely = outcomes
                    .iter()
                    .take_while(move |outcome| before * outcome.1 > floor);
                likely.map(move |&(shift, chance)| {
                    (
                        space.number(space.codes[from].wrapping_add(shift)),
                        before * chance,
                    )
                })
            };
            law = merged(sums, law.iter().flat_map(onward));
        }
    }
    law
}

/// The outcomes for `count` tasks that each take an arc with its chance, the likeliest first, and
/// the probability below which an outcome is negligible.
fn multinomial(count: u16, arcs: &Outcomes) -> (Outcomes, f64) {
    let floor = NEGLIGIBLE * arcs.iter().map(|arc| arc.1).fold(1.0, f64::min).powi(2);
    let mut partial = vec![(0u128, 1.0, count)];
    let mut rest = 1.0;
    for &(shift, chance) in arcs {
        let p = (chance / rest).min(1.0);
        rest = (rest - chance).max(0.0);
        let extend = |&(code, before, left): &(u128, f64, u16)| {
            (0..=left).map(move |k| {
                (
                    code.wrapping_add(shift.wrapping_mul(k.into())),
                    before * binomial_mass(left, p, k),
                    left - k,
                )
            })
        };
        partial = partial
            .iter()
            .flat_map(extend)
            .filter(|outcome| outcome.1 > floor)
            .collect();
    }
    partial.sort_by(|a, b| b.1.total_cmp(&a.1));
    // The masses share the rounding error of ln(count!), which this takes out.
    let total: f64 = partial.iter().map(|outcome| outcome.1).sum();
    (
        partial
            .into_iter()
            .map(|(code, chance, _)| (code, chance / total))
            .collect(),
        floor,
    )
}

fn binomial_mass(n: u16, p: f64, k: u16) -> f64 {
    if p == 1.0 {
        return f64::from(k == n);
    }
    let ln_choices = ln_factorial(n) - ln_factorial(k) - ln_factorial(n - k);
    libm::exp(ln_choices + f64::from(k) * libm::log(p) + f64::from(n - k) * libm::log1p(-p))
}

/// The outcomes of diffusion. Between two offsets at which an arc's rounding flips, it is fixed.
fn rounded(flows: Vec<(u128, (f64, f64))>, motion: Motion) -> Outcomes {
    let mut ends = vec![0.0];
    for (_, (_, fraction)) in &flows {
        ends.push(
            ends[ends.len() - 1]
                + if motion == Motion::RoundedDown {
                    0.0
                } else {
                    *fraction
                },
        );
    }
    let mut flips: Vec<f64> = ends
        .iter()
        .map(|end| 1.0 - end.fract())
        .chain([0.0])
        .collect();
    flips.sort_by(f64::total_cmp);
    flips.dedup();
    let outcome = |range: &[f64]| {
        let offset = range[0].midpoint(range[1]);
        let carried = flows
            .iter()
            .zip(ends.windows(2))
            .map(|((shift, (whole, _)), piece)| {
                shift.wrapping_mul(
                    (whole + (piece[1] + offset).floor() - (piece[0] + offset).floor()) as u128,
                )
            });
        (carried.fold(0, u128::wrapping_add), range[1] - range[0])
    };
    flips.windows(2).map(outcome).collect()
}
