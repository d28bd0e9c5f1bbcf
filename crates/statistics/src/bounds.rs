//! A bound on a mean, and the verdict of a point on it.

use std::collections::HashSet;

use nashlab_formula::Formula;
use nashlab_records::text::inert;
use nashlab_records::{Outline, Quantity, Relation, UserBound};

use super::paper::{self, PaperBound};
use crate::judgement::Judgement;
use crate::observed::Observed;
use crate::sampled::{Sampled, TOO_FEW};
use crate::variables::{in_columns, parsed};

/// One of the paper's, or of the experiment's own.
pub struct Bound {
    pub name: String,
    /// The claim and whose it is.
    pub statement: String,
    pub of: Quantity,
    pub relation: Relation,
    pub formula: Formula,
    /// The probability with which a single trial keeps to the bound. Without it, the bound is on the mean.
    pub probability: Option<Formula>,
    /// The ids of the only points that it is about.
    points: Option<HashSet<String>>,
    /// The key whose values get one verdict together.
    pub pool: Option<String>,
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

impl Comparison {
    pub fn correct(&mut self, tests: usize) {
        if self.judgement.among(tests).verdict != self.judgement.verdict {
            self.judgement = self.judgement.among(tests);
            self.reason = TOO_FEW.to_owned();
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
            pool: None,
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
            None if bound.pool.is_some() => format!("Over all instances, the mean of {claim}"),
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
            pool: bound.pool.clone(),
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
        match self.value(point) {
            Ok(value) => self.comparison(Sampled::of_point(point, self.of), value),
            Err(reason) => Comparison {
                bound: self.name.clone(),
                value: None,
                ratio: None,
                judgement: Judgement::NOT_APPLICABLE,
                reason,
            },
        }
    }

    /// The same for points that get one verdict together, from the scatter of their means over their
    /// values of the bound. A point without a positive value keeps a verdict of its own.
    pub fn compare_pooled(&self, points: &[&Observed]) -> Vec<Comparison> {
        let positive = |point: &Observed| self.value(point).ok().filter(|&value| value > 0.0);
        let members = Vec::from_iter(
            points
                .iter()
                .filter_map(|&point| Some((point, positive(point)?))),
        );
        let mut pooled = self.comparison(Sampled::of_pool(&members, self.of), 1.0);
        pooled.judgement = pooled.judgement.shared_by(members.len());
        let of_point = |point: &&Observed| match positive(point) {
            Some(value) => Comparison {
                value: Some(value),
                ..pooled.clone()
            },
            None => self.compare(point),
        };
        points.iter().map(of_point).collect()
    }

    fn comparison(&self, sampled: Option<Sampled>, value: f64) -> Comparison {
        let remedy = if self.of.further_place().is_some() {
            ""
        } else {
            "; run --fresh records it"
        };
        let (judgement, reason) = match &sampled {
            Some(sampled) => sampled.judge(self.relation == Relation::AtMost, value),
            None => (
                Judgement::new(false, 1.0),
                format!("some trials have no value of what is bounded{remedy}"),
            ),
        };
        let ratio = sampled
            .filter(|_| value > 0.0)
            .map(|sampled| sampled.mean() / value);
        Comparison {
            bound: self.name.clone(),
            value: Some(value),
            ratio,
            judgement,
            reason,
        }
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use nashlab_records::Status::{self, Censored, Reached, Stalled};
    use nashlab_records::{Facts, PointRow};

    use super::*;
    use crate::judgement::Verdict;
    use crate::summary::tests::outcomes;

    /// The complete graph with n = 1024 and m = 1075, whose printed bound is 6.2.
    pub(crate) fn point() -> PointRow {
        let mut point = PointRow::default();
        point.n = 1024;
        point.tasks = 1075;
        point.max_degree = 1023;
        point.lambda2 = 1024.0;
        point.alpha = 4.0;
        point.s_max = 1.0;
        point.granularity = 1.0;
        point.protocol = "selfish".into();
        point.until = "potential".into();
        point.weights = "unit".into();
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
        point.s_max = 2.0;
        point.granularity = 0.5;
        point.max_degree = 3;
        point.until = "nash".into();
        point.alpha = 16.0;
        assert_eq!(value(&point, 2), 607.0 * 9.0 * 16.0 * 4.0);
        assert!((value(&point, 3) - value(&point, 2) - 1.5 * 7.028_68).abs() < 1e-3);
    }

    #[test]
    fn the_interval_decides_and_unfinished_trials_never_confirm() {
        let printed = |endings: &[_]| comparisons(point(), endings)[0].judgement.verdict;
        assert_eq!(
            printed(&[[(3, Reached), (3, Reached), (4, Reached)]; 5].concat()),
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
            &[(3, Reached), (3, Reached), (4, Reached)],
        ] {
            assert_eq!(printed(endings), Verdict::Undecided);
        }
    }

    #[test]
    fn one_stalled_trial_violates_an_upper_bound_on_the_rounds() {
        let endings = [vec![(3, Reached); 99], vec![(1, Stalled)]].concat();
        let comparison = &comparisons(point(), &endings)[0];
        assert_eq!(comparison.judgement.among(1000).verdict, Verdict::Violated);
        assert_eq!(comparison.ratio, Some(f64::INFINITY));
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
