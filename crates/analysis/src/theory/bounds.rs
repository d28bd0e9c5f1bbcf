//! The bounds on the expected number of rounds, with their constants and hypotheses.

use nashlab_records::{Outcome, PointRow};

use crate::statistics::summary::Summary;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Bound {
    ApproxPrinted,
    ApproxRepaired,
    NashPrinted,
    NashRepaired,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Holds,
    Violated,
    Undecided,
    NotApplicable,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Holds => "holds",
            Self::Violated => "violated",
            Self::Undecided => "undecided",
            Self::NotApplicable => "not-applicable",
        }
    }
}

/// One point against one bound.
#[derive(Clone, Debug)]
pub(crate) struct Comparison {
    pub bound: Bound,
    /// `None` if a hypothesis is not met.
    pub value: Option<f64>,
    pub ratio: Option<f64>,
    pub verdict: Verdict,
    pub reason: String,
}

/// `γ = 8·α·Δ·s_max/λ₂`.
pub(crate) fn gamma(point: &PointRow) -> f64 {
    8.0 * point.alpha * point.max_degree as f64 * point.s_max / point.lambda2
}

/// The columns are rounded fractions, so equal ones can differ in the last bits.
fn same(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-15 * b
}

pub(crate) fn has_unit_tasks(point: &PointRow, outcomes: &[Outcome]) -> bool {
    let listed_ones = || {
        point.weights.starts_with("file")
            && outcomes
                .iter()
                .all(|outcome| outcome.total_weight == point.tasks as f64)
    };
    point.weights == "unit" || listed_ones()
}

impl Bound {
    pub const ALL: [Self; 4] = [
        Self::ApproxPrinted,
        Self::ApproxRepaired,
        Self::NashPrinted,
        Self::NashRepaired,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::ApproxPrinted => "approx-printed",
            Self::ApproxRepaired => "approx-repaired",
            Self::NashPrinted => "nash-printed",
            Self::NashRepaired => "nash-repaired",
        }
    }

    /// The claim and whose it is.
    pub fn statement(self) -> &'static str {
        match self {
            Self::ApproxPrinted => {
                "Theorems 1.1 and 1.3 as printed: at most 2T rounds on average, T = 2γ·ln(m/n)"
            }
            Self::ApproxRepaired => {
                "The same with T = γ·ln(m²/n), derived by nashlab from the paper's lemmas"
            }
            Self::NashPrinted => {
                "Theorem 1.2 as printed: at most 607·n·Δ²·s_max⁴/(λ₂·g²) rounds on average"
            }
            Self::NashRepaired => {
                "The same plus the first phase, derived by nashlab from the paper's lemmas"
            }
        }
    }

    fn value(self, point: &PointRow) -> f64 {
        let (n, m, degree) = (point.n as f64, point.tasks as f64, point.max_degree as f64);
        match self {
            Self::ApproxPrinted => 4.0 * gamma(point) * libm::log(m / n),
            Self::ApproxRepaired => 2.0 * gamma(point) * libm::log(m * m / n).max(0.0),
            Self::NashPrinted => {
                let speeds = point.s_max * point.s_max / point.granularity;
                607.0 * n * degree * degree * speeds * speeds / point.lambda2
            }
            Self::NashRepaired => {
                Self::ApproxRepaired.value(point) + Self::NashPrinted.value(point)
            }
        }
    }

    /// The first hypothesis that the point does not meet.
    fn obstacle(self, point: &PointRow, outcomes: &[Outcome]) -> Option<&'static str> {
        let usual = 4.0 * point.s_max;
        let too_light = || {
            point
                .weight_needed
                .is_some_and(|needed| outcomes.iter().any(|outcome| outcome.total_weight < needed))
        };
        Some(match self {
            _ if point.protocol != "selfish" => "the protocol is not selfish",
            Self::NashPrinted | Self::NashRepaired if point.until != "nash" => {
                "the goal is not nash"
            }
            Self::NashPrinted | Self::NashRepaired if !has_unit_tasks(point, outcomes) => {
                "the tasks have weights"
            }
            Self::NashPrinted | Self::NashRepaired
                if !same(point.alpha, usual / point.granularity) =>
            {
                "alpha is not 4*s_max/granularity"
            }
            Self::NashPrinted | Self::NashRepaired => return None,
            _ if !matches!(point.until.as_str(), "potential" | "approx-nash") => {
                "the goal is neither potential nor approx-nash"
            }
            _ if too_light() => "the total weight is below 8*delta*s_max*S*n^2",
            Self::ApproxPrinted if !same(point.alpha, usual) => "alpha is not 4*s_max",
            Self::ApproxPrinted if point.tasks < point.n => "there are fewer tasks than nodes",
            Self::ApproxRepaired if point.alpha < usual => "alpha is below 4*s_max",
            _ => return None,
        })
    }

    pub fn compare(self, point: &PointRow, outcomes: &[Outcome], summary: &Summary) -> Comparison {
        if let Some(reason) = self.obstacle(point, outcomes) {
            return Comparison {
                bound: self,
                value: None,
                ratio: None,
                verdict: Verdict::NotApplicable,
                reason: reason.to_owned(),
            };
        }
        let value = self.value(point);
        let (verdict, reason) = match (summary.rounds.low, summary.rounds.high) {
            (Some(low), _) if low > value => (
                Verdict::Violated,
                "the interval lies above the bound".to_owned(),
            ),
            _ if !summary.all_reached() => (
                Verdict::Undecided,
                format!(
                    "with {} the mean is only a lower bound",
                    summary.shortfall()
                ),
            ),
            (_, Some(high)) if high <= value => (Verdict::Holds, String::new()),
            (_, Some(_)) => (
                Verdict::Undecided,
                "the interval contains the bound".to_owned(),
            ),
            (_, None) => (
                Verdict::Undecided,
                "a single trial gives no interval".to_owned(),
            ),
        };
        Comparison {
            bound: self,
            value: Some(value),
            ratio: (value > 0.0).then(|| summary.rounds.value / value),
            verdict,
            reason,
        }
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use nashlab_records::Status::{self, Censored, Reached, Stalled};

    use super::*;
    use crate::statistics::summary::tests::outcomes;

    /// The complete graph with n = 1024 and m = 1075, whose printed bound is 6.2.
    pub(crate) fn point() -> PointRow {
        let mut point = PointRow::default();
        (point.n, point.tasks, point.max_degree, point.lambda2) = (1024, 1075, 1023, 1024.0);
        (point.alpha, point.s_max, point.granularity) = (4.0, 1.0, 1.0);
        (point.protocol, point.until, point.weights) =
            ("selfish".into(), "potential".into(), "unit".into());
        point
    }

    fn verdict(bound: Bound, point: &PointRow, endings: &[(u64, Status)]) -> Verdict {
        bound
            .compare(point, &outcomes(endings), &Summary::of(&outcomes(endings)))
            .verdict
    }

    #[test]
    fn the_constants_are_the_papers() {
        let mut point = point();
        assert!((Bound::ApproxPrinted.value(&point) - 6.215_24).abs() < 1e-4);
        assert!((Bound::ApproxRepaired.value(&point) - 449.395).abs() < 1e-2);
        (point.s_max, point.granularity, point.max_degree) = (2.0, 0.5, 3);
        assert_eq!(Bound::NashPrinted.value(&point), 607.0 * 9.0 * 16.0 * 4.0);
    }

    #[test]
    fn the_interval_decides_and_unfinished_trials_never_confirm() {
        let printed = |endings: &[_]| verdict(Bound::ApproxPrinted, &point(), endings);
        assert_eq!(
            printed(&[(3, Reached), (3, Reached), (4, Reached)]),
            Verdict::Holds
        );
        assert_eq!(
            printed(&[(11, Reached), (11, Reached), (12, Censored)]),
            Verdict::Violated
        );
        for endings in [
            &[(2, Reached), (7, Reached)][..],
            &[(3, Reached)],
            &[(3, Reached), (3, Censored)],
            &[(3, Reached), (3, Stalled)],
        ] {
            assert_eq!(printed(endings), Verdict::Undecided);
        }
    }

    #[test]
    fn each_hypothesis_counts() {
        let applicable = |change: fn(&mut PointRow)| {
            let mut point = point();
            change(&mut point);
            Bound::ALL.map(|bound| {
                u8::from(verdict(bound, &point, &[(1, Reached)]) != Verdict::NotApplicable)
            })
        };
        assert_eq!(applicable(|_| ()), [1, 1, 0, 0]);
        assert_eq!(applicable(|point| point.alpha = 5.0), [0, 1, 0, 0]);
        assert_eq!(applicable(|point| point.alpha = 3.0), [0, 0, 0, 0]);
        assert_eq!(applicable(|point| point.tasks = 1000), [0, 1, 0, 0]);
        assert_eq!(
            applicable(|point| point.protocol = "selfish-printed".into()),
            [0, 0, 0, 0]
        );
        assert_eq!(
            applicable(
                |point| (point.until, point.weight_needed) = ("approx-nash".into(), Some(1e9))
            ),
            [0, 0, 0, 0]
        );
        assert_eq!(
            applicable(|point| point.until = "nash".into()),
            [0, 0, 1, 1]
        );
        assert_eq!(
            applicable(|point| (point.until, point.granularity) = ("nash".into(), 0.5)),
            [0, 0, 0, 0]
        );
        assert_eq!(
            applicable(
                |point| (point.until, point.weights) = ("nash".into(), "values(0.5:1)".into())
            ),
            [0, 0, 0, 0]
        );
    }
}
