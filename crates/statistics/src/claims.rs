//! Claims beyond the mean: the tail of a measure, and the decay of Ψ₀.

use nashlab_records::{Outcome, PointRow, Quantity, Relation, Status};

use super::bounds::Bound;
use crate::evidence::{against_at_most, against_probability};
use crate::interval::Estimate;
use crate::judgement::{Judgement, Verdict};
use crate::observed::Observed;

/// What is claimed.
#[derive(Clone, Debug)]
pub struct Subject {
    /// Tables of verdicts are in the order of this.
    pub order: u64,
    pub name: String,
    pub statement: String,
}

/// One point against one claim.
#[derive(Clone, Debug)]
pub struct Claim {
    pub subject: Subject,
    /// `None` if the claim does not apply.
    pub numbers: Option<Numbers>,
    pub judgement: Judgement,
}

#[derive(Clone, Copy, Debug)]
pub struct Numbers {
    /// The round that the claim is about, or the bound's value if it is on another measure.
    pub round: f64,
    pub claimed: f64,
    pub measured: Estimate,
}

/// `γ = 8·α·Δ·s_max/λ₂`.
fn gamma(point: &PointRow) -> f64 {
    8.0 * point.alpha * point.max_degree as f64 * point.s_max / point.lambda2
}

/// The trials that surely keep to a limit, and those that were cut off before it was known.
fn keeping_to(
    outcomes: &[Outcome],
    of: Quantity,
    relation: Relation,
    limit: f64,
) -> (usize, usize) {
    let mut sure = 0;
    let mut unknown = 0;
    for outcome in outcomes {
        let (least, most) = match (of.of(outcome), outcome.status, of) {
            (_, Status::Stalled, Quantity::ROUNDS) => (f64::INFINITY, f64::INFINITY),
            (Some(value), Status::Reached | Status::Stalled, _) => (value, value),
            (Some(value), Status::Censored, Quantity::ROUNDS) => (value + 1.0, f64::INFINITY),
            (Some(value), Status::Censored, Quantity::MOVES) => (value, f64::INFINITY),
            _ => (0.0, f64::INFINITY),
        };
        let [best, worst] = if relation == Relation::AtMost {
            [least <= limit, most <= limit]
        } else {
            [most >= limit, least >= limit]
        };
        sure += usize::from(worst);
        unknown += usize::from(best && !worst);
    }
    (sure, unknown)
}

/// The probability that the goal holds by `round`.
pub fn done_by(outcomes: &[Outcome], round: f64) -> Estimate {
    let (sure, unknown) = keeping_to(outcomes, Quantity::ROUNDS, Relation::AtMost, round);
    Estimate::proportion(sure, unknown, outcomes.len())
}

/// That a single trial keeps to `limit`, as `bound` compares, with the probability `claimed`.
fn tail(point: &Observed, bound: &Bound, subject: Subject, limit: f64, claimed: f64) -> Claim {
    let (sure, unknown) = keeping_to(&point.outcomes, bound.of, bound.relation, limit);
    let trials = point.outcomes.len();
    let measured = Estimate::proportion(sure, unknown, trials);
    let judgement = if point.facts.is_deterministic && unknown == 0 {
        Judgement::certain(measured.value >= claimed)
    } else {
        Judgement::new(
            measured.low >= Some(claimed),
            against_probability(sure + unknown, trials, claimed),
        )
    };
    Claim {
        subject,
        numbers: Some(Numbers {
            round: limit,
            claimed,
            measured,
        }),
        judgement,
    }
}

/// `E[drop] ≥ (2/γ)·Ψ₀ − n/α`, applied `round` times from `start`. `None` if the lemma does not apply.
pub fn envelope(
    Observed {
        row: point, facts, ..
    }: &Observed,
    start: f64,
    round: f64,
) -> Option<f64> {
    let rate = 2.0 / gamma(point);
    let floor = gamma(point) * point.n as f64 / (2.0 * point.alpha);
    let decayed = round * libm::log1p(-rate);
    (facts.is_papers_process(point) && point.alpha >= 4.0 * point.s_max)
        .then(|| start * libm::exp(decayed) - floor * libm::expm1(decayed))
}

/// The paper's claims that apply to a point, and all of the experiment's own.
pub fn claims(point: &Observed, bounds: &[Bound]) -> Vec<Claim> {
    let mut claims = Vec::new();
    let n = point.row.n as f64;
    for (place, bound) in (1..).zip(bounds) {
        if let Some(probability) = &bound.probability {
            let subject = Subject {
                order: 0,
                name: bound.name.clone(),
                statement: bound.statement.clone(),
            };
            claims.push(match (bound.value(point), point.evaluate(probability)) {
                (Ok(limit), Ok(claimed @ ..=1.0)) => {
                    tail(point, bound, subject, limit, claimed.max(0.0))
                }
                _ => Claim {
                    subject,
                    numbers: None,
                    judgement: Judgement::NOT_APPLICABLE,
                },
            });
        }
        let Some((block, value)) = bound
            .paper
            .and_then(|paper| paper.block.zip(bound.value(point).ok()))
        else {
            continue;
        };
        let mut add = |order, name: &str, statement: &str, blocks: f64, claimed: f64| {
            let subject = Subject {
                order,
                name: format!("{name}/{}", bound.name),
                statement: format!("{statement}, with {}", block.description),
            };
            claims.push(tail(
                point,
                bound,
                subject,
                blocks * block.share_of_bound * value,
                claimed,
            ));
        };
        if block.share_of_bound < 1.0 {
            add(
                place,
                "three-quarters",
                "Done by round T with probability at least 3/4",
                1.0,
                0.75,
            );
        }
        for (c, statement) in [
            (
                1,
                "Done after log₄ n blocks with probability at least 1 − 1/n",
            ),
            (
                2,
                "Done after 2·log₄ n blocks with probability at least 1 − 1/n²",
            ),
        ] {
            let blocks = (c as f64 * libm::log2(n) / 2.0).ceil();
            add(
                1000 * place + c,
                &format!("high-probability-{c}"),
                statement,
                blocks,
                1.0 - libm::pow(n, -(c as f64)),
            );
        }
    }
    claims.extend(against_the_envelope(point));
    claims
}

/// In the round with the worst verdict, and among those in the one nearest to the envelope.
fn against_the_envelope(point: &Observed) -> Option<Claim> {
    let ((_, start), later) = point.decay.split_first()?;
    let traces = || {
        point
            .outcomes
            .iter()
            .filter_map(|outcome| outcome.trace.as_ref())
    };
    let claim = |(&(round, measured), mark): (&(f64, Estimate), usize)| {
        let claimed = envelope(point, start.value, round)?;
        // Each trial is held against the envelope from its own start.
        let ratio = |marks: &[nashlab_records::Mark]| {
            Some(marks.get(mark)?.psi0 / envelope(point, marks[0].psi0, round)?)
        };
        let ratios: Vec<f64> = traces().filter_map(|trace| ratio(&trace.marks)).collect();
        let p_value = against_at_most(&ratios, 1.0) * later.len() as f64;
        let subject = Subject {
            order: u64::MAX,
            name: "envelope".to_owned(),
            statement: "The mean of Ψ₀ stays under the envelope of the one-round lemma".to_owned(),
        };
        let judgement = Judgement::new(measured.high.is_some_and(|high| high <= claimed), p_value);
        Some(Claim {
            subject,
            numbers: Some(Numbers {
                round,
                claimed,
                measured,
            }),
            judgement,
        })
    };
    let badness = |Claim {
                       numbers, judgement, ..
                   }: &Claim| {
        let nearness = numbers.map(|numbers| (numbers.measured.value / numbers.claimed).to_bits());
        (
            judgement.verdict == Verdict::Violated,
            judgement.verdict != Verdict::Holds,
            nearness,
        )
    };
    later.iter().zip(1..).filter_map(claim).max_by_key(badness)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bounds::tests::{measured, point};

    fn three_quarters(endings: &[(u64, Status)]) -> Verdict {
        claims(&measured(point(), endings), &Bound::of_the_paper())[0]
            .judgement
            .verdict
    }

    /// T is 3.1 here.
    #[test]
    fn a_tail_claim_needs_enough_trials_and_counts_the_unfinished() {
        assert_eq!(three_quarters(&[(3, Status::Reached); 20]), Verdict::Holds);
        assert_eq!(
            three_quarters(&[(3, Status::Reached); 5]),
            Verdict::Undecided
        );
        assert_eq!(
            three_quarters(&[(4, Status::Reached); 20]),
            Verdict::Violated
        );
        assert_eq!(
            three_quarters(&[(1, Status::Stalled); 20]),
            Verdict::Violated
        );
        assert_eq!(
            three_quarters(&[(1, Status::Censored); 20]),
            Verdict::Undecided
        );
    }

    #[test]
    fn the_envelope_is_the_lemma_iterated() {
        let point = point();
        let step = |psi: f64, _| psi - (2.0 / gamma(&point) * psi - 1024.0 / 4.0);
        assert!(
            (envelope(&measured(point.clone(), &[(1, Status::Reached)]), 1e6, 50.0).unwrap()
                / (0..50).fold(1e6, step)
                - 1.0)
                .abs()
                < 1e-12
        );
    }
}
