//! The law of the next state: the convolution of what each node sends.

use nashlab_protocols::rules::Motion;
use nashlab_protocols::{Instance, State};

use crate::space::{Space, ln_factorial};

/// Outcomes this much less likely than a single move are left out. All of them together are far
/// below the rounding error of the rest.
const NEGLIGIBLE: f64 = 1e-24;

/// Changes of the state's code, with their probabilities.
type Outcomes = Vec<(u128, f64)>;

/// The successors of state `number` with their probabilities, itself among them.
pub(crate) fn successors(
    instance: &Instance,
    space: &Space,
    number: usize,
    state: &State,
) -> Vec<(usize, f64)> {
    let mut law = vec![(number, 1.0)];
    let mut sums = vec![0.0; space.len()];
    for (class, node) in (0..space.classes.len())
        .flat_map(|class| (0..instance.nodes()).map(move |node| (class, node)))
    {
        let count = space.count(number, class, node);
        if count == 0 {
            continue;
        }
        let arcs = instance
            .setup()
            .graph
            .neighbours(node)
            .map(|to| (to, space.shift(class, node, to)));
        let (outcomes, floor) = match instance.traits().motion {
            Motion::Independent => {
                let chances = arcs.map(|(to, shift)| {
                    (
                        shift,
                        instance.chance(state, node, to, space.classes[class].0),
                    )
                });
                multinomial(count, &chances.filter(|arc| arc.1 > 0.0).collect())
            }
            motion => (
                rounded(
                    arcs.map(|(to, shift)| (shift, instance.split_flow(state, node, to)))
                        .collect(),
                    motion,
                ),
                0.0,
            ),
        };
        let mut reached = Vec::new();
        for &(from, before) in &law {
            for &(shift, chance) in outcomes
                .iter()
                .take_while(|outcome| before * outcome.1 > floor)
            {
                let to = space.number(space.codes[from].wrapping_add(shift));
                reached.extend((sums[to] == 0.0).then_some(to));
                sums[to] += before * chance;
            }
        }
        law = reached
            .into_iter()
            .map(|to| (to, std::mem::take(&mut sums[to])))
            .collect();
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
