//! The paper's claims beyond the mean: the tail of the stopping round, and the decay of Ψ₀.

use nashlab_records::{Outcome, PointRow, Status};

use super::bounds::{Bound, Verdict};
use crate::point::Measured;
use crate::statistics::interval::Estimate;

/// What is claimed.
#[derive(Clone, Debug)]
pub(crate) struct Subject {
    /// Tables of verdicts are in the order of this.
    pub order: u64,
    pub name: String,
    pub statement: String,
}

/// One point against one claim.
#[derive(Clone, Debug)]
pub(crate) struct Claim {
    pub subject: Subject,
    pub round: f64,
    pub claimed: f64,
    pub measured: Estimate,
    pub verdict: Verdict,
}

/// `γ = 8·α·Δ·s_max/λ₂`.
fn gamma(point: &PointRow) -> f64 {
    8.0 * point.alpha * point.max_degree as f64 * point.s_max / point.lambda2
}

fn verdict(holds: bool, violated: bool) -> Verdict {
    match (holds, violated) {
        (true, _) => Verdict::Holds,
        (_, true) => Verdict::Violated,
        _ => Verdict::Undecided,
    }
}

/// The probability that the goal holds by `round`.
pub(crate) fn done_by(outcomes: &[Outcome], round: f64) -> Estimate {
    let ended = |status| {
        outcomes
            .iter()
            .filter(move |outcome| outcome.status == status && outcome.rounds as f64 <= round)
    };
    let unknown = ended(Status::Censored)
        .filter(|outcome| outcome.rounds as f64 + 1.0 <= round)
        .count();
    Estimate::proportion(ended(Status::Reached).count(), unknown, outcomes.len())
}

/// `E[drop] ≥ (2/γ)·Ψ₀ − n/α`, applied `round` times from `start`. `None` if the lemma does not apply.
pub(crate) fn envelope(point: &PointRow, start: f64, round: f64) -> Option<f64> {
    let (rate, floor) = (
        2.0 / gamma(point),
        gamma(point) * point.n as f64 / (2.0 * point.alpha),
    );
    let decayed = round * libm::log1p(-rate);
    (point.protocol == "selfish" && point.alpha >= 4.0 * point.s_max)
        .then(|| start * libm::exp(decayed) - floor * libm::expm1(decayed))
}

/// The claims that apply to a point, which has been compared with `bounds`.
pub(crate) fn claims(point: &Measured, bounds: &[Bound]) -> Vec<Claim> {
    let (mut claims, n) = (Vec::new(), point.row.n as f64);
    for (place, (bound, comparison)) in (1..).zip(bounds.iter().zip(&point.comparisons)) {
        let Some((block, value)) = bound.paper.block.zip(comparison.value) else {
            continue;
        };
        let mut tail = |order, name: &str, statement: &str, blocks: f64, claimed: f64| {
            let round = blocks * block.share_of_bound * value;
            let measured = done_by(&point.outcomes, round);
            let subject = Subject {
                order,
                name: format!("{name}/{}", bound.name),
                statement: format!("{statement}, with {}", block.description),
            };
            let verdict = verdict(measured.low >= Some(claimed), measured.high < Some(claimed));
            claims.push(Claim {
                subject,
                round,
                claimed,
                measured,
                verdict,
            });
        };
        if block.share_of_bound < 1.0 {
            tail(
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
            let claimed = 1.0 - libm::pow(n, -(c as f64));
            tail(
                1000 * place + c,
                &format!("high-probability-{c}"),
                statement,
                blocks,
                claimed,
            );
        }
    }
    claims.extend(against_the_envelope(point));
    claims
}

/// In the round with the worst verdict, and among those in the one nearest to the envelope.
fn against_the_envelope(point: &Measured) -> Option<Claim> {
    let ((_, start), later) = point.decay.split_first()?;
    let claim = |&(round, measured): &(f64, Estimate)| {
        let claimed = envelope(&point.row, start.value, round)?;
        let verdict = verdict(
            measured.high.is_some_and(|high| high <= claimed),
            measured.low > Some(claimed),
        );
        let subject = Subject {
            order: u64::MAX,
            name: "envelope".to_owned(),
            statement: "The mean of Ψ₀ stays under the envelope of the one-round lemma".to_owned(),
        };
        Some(Claim {
            subject,
            round,
            claimed,
            measured,
            verdict,
        })
    };
    let badness = |claim: &Claim| {
        let nearness = (claim.measured.value / claim.claimed).to_bits();
        (
            claim.verdict == Verdict::Violated,
            claim.verdict != Verdict::Holds,
            nearness,
        )
    };
    later.iter().filter_map(claim).max_by_key(badness)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::theory::bounds::tests::{measured, point};

    fn three_quarters(endings: &[(u64, Status)]) -> Verdict {
        claims(&measured(point(), endings), &Bound::of_the_paper())[0].verdict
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
            (envelope(&point, 1e6, 50.0).unwrap() / (0..50).fold(1e6, step) - 1.0).abs() < 1e-12
        );
    }
}
