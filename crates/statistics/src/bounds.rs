//! A bound on a mean, and the verdict of a point on it.

use std::collections::HashSet;

use nashlab_formula::Formula;
use nashlab_records::text::inert;
use nashlab_records::{Outline, Quantity, Relation, UserBound};

use super::paper::{self, PaperBound};
use crate::evidence::{against_at_least, against_at_most};
use crate::judgement::{Judgement, Verdict};
use crate::observed::Observed;
use crate::variables::{in_columns, parsed};

/// One of the paper's, or of the experiment's own.
pub struct Bound {
    pub name: String,
    /// The claim and whose it is.
    pub statement: String,
    pub of: Quantity,
    pub relation: Relation,
    pub formula: Formula,
    /// With it the bound is on a single trial.
    pub probability: Option<Formula>,
    /// The ids of the only points that it is about.
    points: Option<HashSet<String>>,
    pub paper: Option<&'static PaperBound>,
}

/// One point against one bound.
#[derive(Clone, Debug)]
pub struct Comparison {
    pub bound: String,
    /// `None` if a hypothesis is not met.
    pub value: Option<f64>,
    pub ratio: Option<f64>,
    pub judgement: Judgement,
    pub reason: String,
}

const TOO_FEW: &str =
    "the interval lies beyond the bound, but the trials are too few to rule out chance; add more";

impl Comparison {
    pub fn correct(&mut self, tests: usize) {
        if self.judgement.among(tests).verdict != self.judgement.verdict {
            (self.judgement, self.reason) = (self.judgement.among(tests), TOO_FEW.to_owned());
        }
    }
}

impl Bound {
    pub fn of_the_paper() -> Vec<Self> {
        let bound = |paper: &'static PaperBound| Self {
            name: paper.name.to_owned(),
            statement: paper.statement.to_owned(),
            of: Quantity::ROUNDS,
            relation: Relation::AtMost,
            formula: in_columns(paper.at_most)
                .expect("the paper's bounds are in the formula language"),
            probability: None,
            points: None,
            paper: Some(paper),
        };
        paper::BOUNDS.iter().map(bound).collect()
    }

    /// The statement shows its formulas through `formula`. `None` if the index is damaged.
    pub fn of_the_user(
        bound: &UserBound,
        outline: &Outline,
        formula: fn(&str) -> String,
    ) -> Option<Self> {
        let relation = match bound.relation {
            Relation::AtMost => "is at most",
            Relation::AtLeast => "is at least",
            _ => "grows like",
        };
        let claim = format!(
            "`{}` {relation} {}",
            bound.quantity(),
            formula(&bound.formula.text)
        );
        let statement = match &bound.probability {
            Some(probability) => {
                format!("With probability {}, {claim}", formula(&probability.text))
            }
            None => format!("The mean of {claim}"),
        };
        let probability = match &bound.probability {
            Some(probability) => Some(parsed(probability)?),
            None => None,
        };
        Some(Self {
            name: inert(&bound.name),
            statement,
            of: outline.quantity(bound.quantity())?,
            relation: bound.relation,
            formula: parsed(&bound.formula)?,
            probability,
            points: bound
                .points
                .as_ref()
                .map(|ids| ids.iter().cloned().collect()),
            paper: None,
        })
    }

    /// Whether it gets a verdict on the mean, and so rows in `bounds.csv`.
    pub fn is_on_the_mean(&self) -> bool {
        self.relation != Relation::Shape && self.probability.is_none()
    }

    /// Its value at a point, or the first reason why it does not apply there.
    pub fn value(&self, point: &Observed) -> Result<f64, String> {
        let mut hypotheses = self.paper.iter().flat_map(|paper| paper.hypotheses);
        if let Some(reason) = hypotheses.find_map(|hypothesis| hypothesis(point)) {
            Err(reason.to_owned())
        } else if self
            .points
            .as_ref()
            .is_some_and(|ids| !ids.contains(&point.row.point))
        {
            Err("its where leaves the point out".to_owned())
        } else {
            point.evaluate(&self.formula)
        }
    }

    pub fn compare(&self, point: &Observed) -> Comparison {
        let (value, mean) = (self.value(point), point.summary.mean_of(self.of));
        let (judgement, reason) = match &value {
            Ok(value) => self.judge(point, *value),
            Err(reason) => (Judgement::NOT_APPLICABLE, reason.clone()),
        };
        let ratio = value
            .clone()
            .ok()
            .filter(|&value| value > 0.0)
            .zip(mean)
            .map(|(value, mean)| mean.value / value);
        Comparison {
            bound: self.name.clone(),
            value: value.ok(),
            ratio,
            judgement,
            reason,
        }
    }

    fn judge(&self, point: &Observed, value: f64) -> (Judgement, String) {
        let (summary, undecided) = (&point.summary, |reason: String| {
            (Judgement::new(false, 1.0), reason)
        });
        let Some(mean) = summary.mean_of(self.of) else {
            let remedy = if self.of.further_place().is_some() {
                ""
            } else {
                "; run --fresh records it"
            };
            return undecided(format!(
                "some trials have no value of what is bounded{remedy}"
            ));
        };
        let (is_final, is_upper) = (summary.is_final(self.of), self.relation == Relation::AtMost);
        if !is_final && !matches!(self.of, Quantity::ROUNDS | Quantity::MOVES) {
            return undecided(format!(
                "{} trials were censored before their end",
                summary.censored
            ));
        }
        // What only grows is known from below, even in an unfinished trial.
        let is_certain =
            point.facts.is_deterministic || point.facts.has_horizon && self.of == Quantity::ROUNDS;
        let (low, high) = if is_certain {
            (Some(mean.value), Some(mean.value))
        } else {
            (mean.low, mean.high)
        };
        let high = high.filter(|_| is_final);
        let (holds, is_beyond) = if is_upper {
            (high.is_some_and(|high| high <= value), low > Some(value))
        } else {
            (low >= Some(value), high.is_some_and(|high| high < value))
        };
        let p_value = match (is_beyond, is_certain, is_upper) {
            (false, ..) => 1.0,
            (true, true, _) => 0.0,
            (true, false, true) => against_at_most(&point.values(self.of), value),
            (true, false, false) => against_at_least(&point.values(self.of), value),
        };
        let judgement = Judgement::new(holds, p_value);
        let reason = match judgement.verdict {
            Verdict::Holds => String::new(),
            Verdict::Violated => format!(
                "the interval lies {} the bound",
                if is_upper { "above" } else { "below" }
            ),
            _ if is_beyond => TOO_FEW.to_owned(),
            _ if !is_final => format!(
                "with {} the mean is only a lower bound",
                summary.shortfall()
            ),
            _ if low.is_none() => "a single trial gives no interval".to_owned(),
            _ => "the interval contains the bound".to_owned(),
        };
        (judgement, reason)
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use nashlab_records::Status::{self, Censored, Reached, Stalled};
    use nashlab_records::{Facts, PointRow};

    use super::*;
    use crate::summary::tests::outcomes;

    /// The complete graph with n = 1024 and m = 1075, whose printed bound is 6.2.
    pub(crate) fn point() -> PointRow {
        let mut point = PointRow::default();
        (point.n, point.tasks, point.max_degree, point.lambda2) = (1024, 1075, 1023, 1024.0);
        (point.alpha, point.s_max, point.granularity) = (4.0, 1.0, 1.0);
        (point.protocol, point.until, point.weights) =
            ("selfish".into(), "potential".into(), "unit".into());
        point
    }

    pub(crate) fn measured(row: PointRow, endings: &[(u64, Status)]) -> Observed {
        let mut facts = Facts::default();
        facts.unit_tasks = row.weights == "unit";
        let mut outline = Outline::default();
        outline.facts.insert(row.point.clone(), facts);
        Observed::new(row, outcomes(endings), &outline.into())
    }

    /// With each of the paper's bounds.
    fn comparisons(row: PointRow, endings: &[(u64, Status)]) -> Vec<Comparison> {
        let point = measured(row, endings);
        Bound::of_the_paper()
            .iter()
            .map(|bound| bound.compare(&point))
            .collect()
    }

    #[test]
    fn the_constants_are_the_papers() {
        let value = |row: &PointRow, place: usize| {
            comparisons(row.clone(), &[(1, Reached)])[place]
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
        let printed = |endings: &[_]| comparisons(point(), endings)[0].judgement.verdict;
        assert_eq!(
            printed(&[(3, Reached), (3, Reached), (4, Reached)]),
            Verdict::Holds
        );
        assert_eq!(
            printed(&[[(11, Reached), (12, Censored)]; 4].concat()),
            Verdict::Violated
        );
        for endings in [
            &[(2, Reached), (7, Reached)][..],
            &[(3, Reached)],
            &[(11, Reached); 3],
            &[(6, Reached); 3],
            &[(3, Reached), (3, Censored)],
            &[(3, Reached), (3, Stalled)],
        ] {
            assert_eq!(printed(endings), Verdict::Undecided);
        }
    }

    #[test]
    fn experiments_may_name_just_these_bounds() {
        assert!(
            paper::BOUNDS
                .iter()
                .map(|bound| bound.name)
                .eq(nashlab_records::PAPER_BOUNDS.iter().copied())
        );
    }

    #[test]
    fn many_points_need_stronger_evidence() {
        let judgement = comparisons(point(), &[(11, Reached); 10])[0].judgement;
        assert_eq!(
            [1, 200].map(|tests| judgement.among(tests).verdict),
            [Verdict::Violated, Verdict::Undecided]
        );
    }

    #[test]
    fn each_hypothesis_counts() {
        let applicable = |change: fn(&mut PointRow)| {
            let mut point = point();
            change(&mut point);
            let comparisons = comparisons(point, &[(1, Reached)]);
            [0, 1, 2, 3].map(|place| {
                u8::from(comparisons[place].judgement.verdict != Verdict::NotApplicable)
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
