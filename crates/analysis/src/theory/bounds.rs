//! A bound on a mean, and the verdict of a point on it.

use nashlab_formula::Formula;

use super::paper::{self, PaperBound};
use crate::point::Measured;
use crate::variables::in_columns;

pub(crate) struct Bound {
    pub name: String,
    /// The claim and whose it is.
    pub statement: String,
    formula: Formula,
    pub paper: &'static PaperBound,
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
    pub bound: String,
    /// `None` if a hypothesis is not met.
    pub value: Option<f64>,
    pub ratio: Option<f64>,
    pub verdict: Verdict,
    pub reason: String,
}

impl Bound {
    pub fn of_the_paper() -> Vec<Self> {
        let bound = |paper: &'static PaperBound| Self {
            name: paper.name.to_owned(),
            statement: paper.statement.to_owned(),
            formula: in_columns(paper.at_most)
                .expect("the paper's bounds are in the formula language"),
            paper,
        };
        paper::BOUNDS.iter().map(bound).collect()
    }

    /// Its value at a point, or the first reason why it does not apply there.
    pub fn value(&self, point: &Measured) -> Result<f64, String> {
        match self
            .paper
            .hypotheses
            .iter()
            .find_map(|hypothesis| hypothesis(point))
        {
            Some(reason) => Err(reason.to_owned()),
            None => point.evaluate(&self.formula),
        }
    }

    pub fn compare(&self, point: &Measured) -> Comparison {
        let (bound, summary) = (self.name.clone(), &point.summary);
        let value = match self.value(point) {
            Ok(value) => value,
            Err(reason) => {
                return Comparison {
                    bound,
                    value: None,
                    ratio: None,
                    verdict: Verdict::NotApplicable,
                    reason,
                };
            }
        };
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
            bound,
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
    use nashlab_records::{Facts, PointRow};

    use super::*;
    use crate::statistics::summary::tests::{outcomes, summary};

    /// The complete graph with n = 1024 and m = 1075, whose printed bound is 6.2.
    pub(crate) fn point() -> PointRow {
        let mut point = PointRow::default();
        (point.n, point.tasks, point.max_degree, point.lambda2) = (1024, 1075, 1023, 1024.0);
        (point.alpha, point.s_max, point.granularity) = (4.0, 1.0, 1.0);
        (point.protocol, point.until, point.weights) =
            ("selfish".into(), "potential".into(), "unit".into());
        point
    }

    pub(crate) fn measured(row: PointRow, endings: &[(u64, Status)]) -> Measured {
        let mut facts = Facts::default();
        facts.unit_tasks = row.weights == "unit";
        let mut point = Measured::new((row, outcomes(endings)), summary(&outcomes(endings)), facts);
        point.comparisons = Bound::of_the_paper()
            .iter()
            .map(|bound| bound.compare(&point))
            .collect();
        point
    }

    #[test]
    fn the_constants_are_the_papers() {
        let value = |row: &PointRow, place: usize| {
            measured(row.clone(), &[(1, Reached)]).comparisons[place]
                .value
                .unwrap()
        };
        let mut point = point();
        assert!((value(&point, 0) - 6.215_24).abs() < 1e-4);
        assert!((value(&point, 1) - 449.395).abs() < 1e-2);
        (point.s_max, point.granularity, point.max_degree) = (2.0, 0.5, 3);
        (point.until, point.alpha) = ("nash".into(), 16.0);
        assert_eq!(value(&point, 2), 607.0 * 9.0 * 16.0 * 4.0);
        assert!((value(&point, 3) - value(&point, 2) - 1.5 * 7.028_68).abs() < 1e-3);
    }

    #[test]
    fn the_interval_decides_and_unfinished_trials_never_confirm() {
        let printed = |endings: &[_]| measured(point(), endings).comparisons[0].verdict;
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
            let comparisons = measured(point, &[(1, Reached)]).comparisons;
            [0, 1, 2, 3].map(|place| u8::from(comparisons[place].verdict != Verdict::NotApplicable))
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
