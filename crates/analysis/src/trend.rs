//! A series with its fits.

use nashlab_records::{Axis, Outline, Quantity, Relation, Series};
use nashlab_statistics::bounds::Bound;
use nashlab_statistics::fit::{PowerLaw, dot, slope_weights};
use nashlab_statistics::interval::{Estimate, average};
use rayon::prelude::*;

use crate::point::Measured;
use crate::settings::{Keys, Setting, value_of};
use crate::shapes::{self, Shape};

/// Data count as no power law if noise cannot explain their scatter and it passes this share.
const MISFIT: f64 = 0.05;

/// A shape is called tight or loose only over sizes that span this factor, in so many points.
const LEAST_SPAN: f64 = 16.0;
const LEAST_POINTS: usize = 4;

pub(crate) struct Trend {
    pub against: Axis,
    pub fixed: Vec<Setting>,
    /// Places in the study's points, ascending along the axis.
    pub points: Vec<usize>,
    /// Those whose trials all reached the goal, after round 0 on average.
    pub fitted: Vec<usize>,
    /// `None` with fewer than two sizes.
    pub law: Option<PowerLaw>,
    /// Whether there are three sizes or more, and the law fits them.
    pub is_a_power_law: bool,
    /// Between the two largest sizes.
    pub last_slope: Option<Estimate>,
    /// The paper's, then that of the earlier bound.
    pub shapes: Vec<ShapeFit>,
    /// The experiment's own.
    pub own_shapes: Vec<ShapeFit>,
    /// Whether the goal of all its points is a round, so that their rounds are no result.
    pub has_horizon: bool,
    /// Why the fit deserves caution; empty if it does not.
    pub note: String,
}

/// `mean = constant · shape`, and how the quotient still grows along the axis.
pub(crate) struct ShapeFit {
    pub name: String,
    /// `paper`, `earlier` or `own`.
    pub source: &'static str,
    pub points: usize,
    pub constant: f64,
    pub left_over: Estimate,
    /// The exponent that a further factor `ln x` would add over these sizes.
    pub of_a_logarithm: f64,
    /// The largest size over the smallest.
    span: f64,
    /// The exponent that is left over on the upper half of the sizes.
    late_left_over: f64,
}

impl ShapeFit {
    /// How the measured growth compares with the shape. It is tight only if it is nearer to that than
    /// to the shape times or over a logarithm. Nothing is said unless the sizes span enough, and the
    /// slope has settled: the larger sizes must agree, even if their drift went on as far again.
    pub fn reading(&self) -> &'static str {
        let band = self.of_a_logarithm / 2.0;
        let late = self.late_left_over;
        let drifted = 2.0 * late - self.left_over.value;
        let (Some(low), Some(high)) = (self.left_over.low, self.left_over.high) else {
            return "unclear";
        };
        match (low.min(late).min(drifted), high.max(late).max(drifted)) {
            _ if self.span < LEAST_SPAN || self.points < LEAST_POINTS => "unclear",
            (_, high) if high < -band => "loose",
            (low, _) if low > band => "exceeded",
            (low, high) if -band <= low && high <= band => "tight",
            _ => "unclear",
        }
    }

    /// A shape is 0 or negative up to m = n, so it is fitted to the points where it is positive.
    fn new(
        (name, source): (&str, &'static str),
        of: Quantity,
        value: impl Fn(&Measured) -> Result<f64, String>,
        against: &Axis,
        points: &[&Measured],
    ) -> Option<Self> {
        let usable = points
            .iter()
            .filter(|point| point.can_be_fitted(of) && against.of(&point.row) > 0.0);
        let (members, values): (Vec<&Measured>, Vec<f64>) = usable
            .filter_map(|&point| Some((point, value(point).ok().filter(|&value| value > 0.0)?)))
            .unzip();
        let x: Vec<f64> = members.iter().map(|point| against.of(&point.row)).collect();
        (x.first()? < x.last()?).then_some(())?;
        let samples: Vec<_> = members.iter().map(|point| point.sample(of)).collect();
        let ln_shape: Vec<f64> = values.into_iter().map(libm::log).collect();
        let ln_mean: Vec<f64> = samples
            .iter()
            .map(|sample| libm::log(sample.mean))
            .collect();
        let ln_logarithm: Vec<f64> = x
            .iter()
            .map(|&x| libm::log(libm::log(x).abs().max(1.0)))
            .collect();
        // The shape has no error, so it only shifts the slope and its interval.
        let weights = slope_weights(&x);
        let law = PowerLaw::fit(&x, &samples);
        let second_largest = x.iter().rfind(|&size| size < &x[x.len() - 1])?;
        let upper_half =
            x.partition_point(|&size| size < (x[0] * x[x.len() - 1]).sqrt().min(*second_largest));
        let late_weights = slope_weights(&x[upper_half..]);
        Some(Self {
            span: x[x.len() - 1] / x[0],
            late_left_over: dot(&late_weights, &ln_mean[upper_half..])
                - dot(&late_weights, &ln_shape[upper_half..]),
            name: name.to_owned(),
            source,
            points: members.len(),
            constant: libm::exp(average(&ln_mean) - average(&ln_shape)),
            left_over: law.exponent.map(|slope| slope - dot(&weights, &ln_shape)),
            of_a_logarithm: dot(&weights, &ln_logarithm).abs(),
        })
    }
}

impl Trend {
    /// `None` if the experiment has no such axis.
    pub fn new(
        series: &Series,
        points: Vec<usize>,
        (outline, keys): (&Outline, &Keys),
        bounds: &[Bound],
        all: &[Measured],
    ) -> Option<Self> {
        let against = outline
            .axes
            .iter()
            .find(|axis| axis.name == series.against)?
            .clone();
        let usable = |place: &usize| {
            all[*place].can_be_fitted(Quantity::ROUNDS) && against.of(&all[*place].row) > 0.0
        };
        let fitted: Vec<usize> = points.iter().copied().filter(usable).collect();
        let x: Vec<f64> = fitted
            .iter()
            .map(|&place| against.of(&all[place].row))
            .collect();
        let mut sizes = x.clone();
        sizes.dedup();
        let law_from = |size: f64| {
            let first = x.partition_point(|&x| x < size);
            PowerLaw::fit(
                &x[first..],
                &fitted[first..]
                    .par_iter()
                    .map(|&place| all[place].sample(Quantity::ROUNDS))
                    .collect::<Vec<_>>(),
            )
        };
        let second_largest = sizes.len().checked_sub(2).map(|at| sizes[at]);
        let law = second_largest.map(|_| law_from(0.0));
        let members: Vec<&Measured> = points.iter().map(|&place| &all[place]).collect();
        let has_horizon = members.iter().all(|point| point.facts.has_horizon);
        let of_the_paper = fitted
            .iter()
            .take(1)
            .flat_map(|&first| shapes::of_the_paper(&against, &all[first]));
        let fit = |shape: Shape| {
            ShapeFit::new(
                (&shape.name, shape.source),
                Quantity::ROUNDS,
                |point| point.evaluate(&shape.formula),
                &against,
                &members,
            )
        };
        let own = bounds
            .iter()
            .filter(|bound| bound.relation == Relation::Shape);
        Some(Self {
            fixed: keys.settings(|key| series.fixed.get(&key.name).cloned().unwrap_or_default()),
            last_slope: second_largest.map(|size| law_from(size).exponent),
            shapes: of_the_paper.filter_map(fit).collect(),
            own_shapes: own
                .filter_map(|bound| {
                    ShapeFit::new(
                        (&bound.name, "own"),
                        bound.of,
                        |point| bound.value(point),
                        &against,
                        &members,
                    )
                })
                .collect(),
            is_a_power_law: sizes.len() > 2 && law.as_ref().is_some_and(|law| !is_bent(law)),
            note: if has_horizon {
                "the goal is a round".to_owned()
            } else {
                note(law.as_ref(), sizes.len(), points.len() - fitted.len())
            },
            has_horizon,
            against,
            law,
            points,
            fitted,
        })
    }

    /// A fixed key as written; empty if the series has none.
    pub fn value_of(&self, key: &str) -> &str {
        value_of(&self.fixed, key)
    }

    pub fn exponent(&self) -> Option<Estimate> {
        self.law.as_ref().map(|law| law.exponent)
    }

    pub fn is_across_graphs(&self) -> bool {
        self.against.name == Axis::ACROSS_GRAPHS
    }
}

fn is_bent(law: &PowerLaw) -> bool {
    law.misfit > MISFIT && (!law.within_noise || law.exponent.low.is_none())
}

fn note(law: Option<&PowerLaw>, sizes: usize, left_out: usize) -> String {
    let mut notes = Vec::new();
    match law {
        None => notes.push("too few sizes for a fit".to_owned()),
        Some(_) if sizes == 2 => notes.push("too few sizes to test the power law".to_owned()),
        Some(law) if is_bent(law) => {
            notes.push(format!(
                "no power law: a mean is {:.0}% off the line",
                100.0 * law.misfit
            ));
        }
        Some(_) => {}
    }
    notes.extend(
        law.filter(|law| law.exponent.low.is_none())
            .map(|_| "a single trial gives no interval".to_owned()),
    );
    notes.extend((left_out > 0).then(|| {
        format!("{left_out} left out: stalled, censored, done in round 0 or not positive")
    }));
    notes.join("; ")
}
