//! The paper's claims beyond the mean: the tail of the stopping round, and the decay of Ψ₀.

use nashlab_records::{Outcome, PointRow, Status};

use super::bounds::{Bound, Comparison, Verdict, gamma};
use crate::statistics::interval::Estimate;
use crate::statistics::summary::mean;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    /// The goal holds by round T with probability at least 3/4.
    ThreeQuarters(Bound),
    /// After ⌈c·log₄ n⌉ blocks of T rounds it does with probability at least `1 − n⁻ᶜ`, for this c.
    HighProbability(Bound, u8),
    /// The mean of Ψ₀ stays under the curve that the spectral lemma gives.
    Envelope,
}

/// One point against one claim.
#[derive(Clone, Debug)]
pub(crate) struct Claim {
    pub kind: Kind,
    pub round: f64,
    pub claimed: f64,
    pub measured: Estimate,
    pub verdict: Verdict,
}

impl Kind {
    pub fn name(self) -> String {
        match self {
            Self::ThreeQuarters(bound) => format!("three-quarters/{}", bound.name()),
            Self::HighProbability(bound, c) => format!("high-probability-{c}/{}", bound.name()),
            Self::Envelope => "envelope".to_owned(),
        }
    }

    pub fn statement(self) -> String {
        let block = |bound| match bound {
            Bound::ApproxPrinted => "the printed T",
            Bound::ApproxRepaired => "the repaired T",
            _ => "Theorem 1.2's bound as T",
        };
        match self {
            Self::ThreeQuarters(bound) => {
                format!(
                    "Done by round T with probability at least 3/4, with {}",
                    block(bound)
                )
            }
            Self::HighProbability(bound, 1) => {
                format!(
                    "Done after log₄ n blocks with probability at least 1 − 1/n, with {}",
                    block(bound)
                )
            }
            Self::HighProbability(bound, _) => format!(
                "Done after 2·log₄ n blocks with probability at least 1 − 1/n², with {}",
                block(bound)
            ),
            Self::Envelope => {
                "The mean of Ψ₀ stays under the envelope of the one-round lemma".to_owned()
            }
        }
    }
}

impl Comparison {
    /// T, the length of a block in the claims on the tail.
    pub fn block(&self) -> Option<f64> {
        match self.bound {
            Bound::ApproxPrinted | Bound::ApproxRepaired => self.value.map(|value| value / 2.0),
            Bound::NashPrinted => self.value,
            Bound::NashRepaired => None,
        }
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

/// The mean of Ψ₀ in each round that all trials have in their traces. Later rounds would favour slow trials.
pub(crate) fn mean_decay(outcomes: &[Outcome]) -> Vec<(f64, Estimate)> {
    let traces: Vec<_> = outcomes
        .iter()
        .filter_map(|outcome| outcome.trace.as_ref())
        .collect();
    let at = |index: usize| {
        let round = traces.first()?.marks.get(index)?.round;
        let marks = traces
            .iter()
            .map(|trace| trace.marks.get(index).filter(|mark| mark.round == round));
        Some((
            round as f64,
            mean(
                marks
                    .collect::<Option<Vec<_>>>()?
                    .iter()
                    .map(|mark| mark.psi0),
            ),
        ))
    };
    (0..).map_while(at).collect()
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

/// The claims that apply to a point.
pub(crate) fn claims(
    point: &PointRow,
    outcomes: &[Outcome],
    comparisons: &[Comparison],
) -> Vec<Claim> {
    let verdict = |holds: bool, violated: bool| match (holds, violated) {
        (true, _) => Verdict::Holds,
        (_, true) => Verdict::Violated,
        _ => Verdict::Undecided,
    };
    let tail = |kind, round: f64, claimed: f64| {
        let measured = done_by(outcomes, round);
        Claim {
            kind,
            round,
            claimed,
            measured,
            verdict: verdict(measured.low >= Some(claimed), measured.high < Some(claimed)),
        }
    };
    let (mut claims, n) = (Vec::new(), point.n as f64);
    for (bound, block) in comparisons
        .iter()
        .filter_map(|comparison| Some((comparison.bound, comparison.block()?)))
    {
        claims.extend(
            (bound != Bound::NashPrinted).then(|| tail(Kind::ThreeQuarters(bound), block, 0.75)),
        );
        for c in [1, 2] {
            let blocks = (f64::from(c) * libm::log2(n) / 2.0).ceil();
            claims.push(tail(
                Kind::HighProbability(bound, c),
                blocks * block,
                1.0 - libm::pow(n, -f64::from(c)),
            ));
        }
    }
    let decay = mean_decay(outcomes);
    let against_envelope = |&(round, measured): &(f64, Estimate)| {
        let claimed = envelope(point, decay[0].1.value, round)?;
        let verdict = verdict(
            measured.high.is_some_and(|high| high <= claimed),
            measured.low > Some(claimed),
        );
        Some(Claim {
            kind: Kind::Envelope,
            round,
            claimed,
            measured,
            verdict,
        })
    };
    // The round with the worst verdict, and among those the one nearest to the envelope.
    let badness = |claim: &Claim| {
        (
            claim.verdict == Verdict::Violated,
            claim.verdict != Verdict::Holds,
            (claim.measured.value / claim.claimed).to_bits(),
        )
    };
    claims.extend(
        decay
            .iter()
            .skip(1)
            .filter_map(against_envelope)
            .max_by_key(badness),
    );
    claims
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::statistics::summary::Summary;
    use crate::statistics::summary::tests::outcomes;
    use crate::theory::bounds::tests::point;

    fn three_quarters(endings: &[(u64, Status)]) -> Verdict {
        let outcomes = outcomes(endings);
        claims(
            &point(),
            &outcomes,
            &[Bound::ApproxPrinted.compare(&point(), &outcomes, &Summary::of(&outcomes))],
        )[0]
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
            (envelope(&point, 1e6, 50.0).unwrap() / (0..50).fold(1e6, step) - 1.0).abs() < 1e-12
        );
    }
}
