//! All the numbers of a report, before any is printed or drawn.

use std::collections::HashMap;
use std::sync::OnceLock;

use nashlab_records::internal::{About, Axis, Series};
use nashlab_records::{Outcome, PointRow, Results};
use rayon::prelude::*;

use crate::statistics::fit::{PowerLaw, Sample, average, dot, slope_weights};
use crate::statistics::interval::Estimate;
use crate::statistics::summary::Summary;
use crate::text::{Digits, KEYS, settings};
use crate::theory::bounds::{Bound, Comparison, has_unit_tasks};
use crate::theory::claims::{Claim, claims};
use crate::theory::shapes::{Shape, shapes};

/// Data count as no power law if noise cannot explain their scatter and it passes this share.
const MISFIT: f64 = 0.05;

pub(crate) struct Study {
    pub about: About,
    pub points: Vec<Measured>,
    pub trends: Vec<Trend>,
    /// The points whose trials could not all be simulated.
    pub failed: Vec<String>,
}

/// A point with what its trials show.
pub(crate) struct Measured {
    pub row: PointRow,
    /// Its keys, and its α, as people read them.
    pub settings: Vec<(&'static str, String)>,
    pub alpha: String,
    pub outcomes: Vec<Outcome>,
    pub summary: Summary,
    /// In the order of [`Bound::ALL`].
    pub comparisons: [Comparison; 4],
    pub claims: Vec<Claim>,
    sample: OnceLock<Sample>,
}

/// A series with its fits.
pub(crate) struct Trend {
    pub against: Axis,
    /// In the order of [`KEYS`].
    pub fixed: Vec<(&'static str, String)>,
    /// Places in [`Study::points`], ascending along the axis.
    pub points: Vec<usize>,
    /// Those whose trials all reached the goal, after round 0 on average.
    pub fitted: Vec<usize>,
    /// `None` with fewer than two sizes.
    pub law: Option<PowerLaw>,
    /// Between the two largest sizes.
    pub last_slope: Option<Estimate>,
    pub shapes: Vec<ShapeFit>,
    /// Why the fit deserves caution; empty if it does not.
    pub note: String,
}

/// `mean = constant · shape`, and how the quotient still grows along the axis.
pub(crate) struct ShapeFit {
    pub shape: Shape,
    /// Whether it is the bound that the paper improves on.
    pub earlier: bool,
    pub constant: f64,
    pub left_over: Estimate,
}

impl Measured {
    fn new((row, outcomes): (PointRow, Vec<Outcome>), digits: Digits) -> Self {
        let (settings, alpha) = (settings(&row, digits), digits.show(row.alpha));
        let summary = Summary::of(&outcomes);
        let comparisons = Bound::ALL.map(|bound| bound.compare(&row, &outcomes, &summary));
        let claims = claims(&row, &outcomes, &comparisons);
        Self {
            row,
            settings,
            alpha,
            outcomes,
            summary,
            comparisons,
            claims,
            sample: OnceLock::new(),
        }
    }

    /// Seeded by the point's id, so that a fit does not depend on the rest of the experiment.
    fn sample(&self) -> &Sample {
        self.sample.get_or_init(|| {
            let rounds: Vec<f64> = self
                .outcomes
                .iter()
                .map(|outcome| outcome.rounds as f64)
                .collect();
            Sample::new(
                &rounds,
                u64::from_str_radix(self.row.point.trim_start_matches('p'), 16).unwrap_or(0),
            )
        })
    }
}

impl Study {
    pub fn of(results: Results) -> Self {
        let digits = Digits::of(results.points.iter().map(|(row, _)| row));
        let points: Vec<Measured> = results
            .points
            .into_par_iter()
            .map(|point| Measured::new(point, digits))
            .collect();
        let places: HashMap<&str, usize> = points
            .iter()
            .map(|point| point.row.point.as_str())
            .zip(0..)
            .collect();
        let trends = results
            .series
            .par_iter()
            .map(|series| Trend::new(series, &places, &points))
            .collect();
        Self {
            about: results.about,
            points,
            trends,
            failed: results.failed,
        }
    }
}

impl Trend {
    fn new(series: &Series, places: &HashMap<&str, usize>, all: &[Measured]) -> Self {
        let against = series.against;
        let points: Vec<usize> = series
            .points
            .iter()
            .filter_map(|id| places.get(id.as_str()).copied())
            .collect();
        let usable = |place: &usize| {
            all[*place].summary.all_reached() && all[*place].summary.rounds.value > 0.0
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
                    .map(|&place| all[place].sample())
                    .collect::<Vec<_>>(),
            )
        };
        let second_largest = sizes.len().checked_sub(2).map(|at| sizes[at]);
        let law = second_largest.map(|_| law_from(0.0));
        let members: Vec<&Measured> = fitted.iter().map(|&place| &all[place]).collect();
        Self {
            against,
            fixed: KEYS
                .into_iter()
                .filter_map(|key| Some((key, series.fixed.get(key)?.clone())))
                .collect(),
            last_slope: second_largest.map(|size| law_from(size).exponent),
            shapes: fit_shapes(against, &members),
            note: note(law.as_ref(), sizes.len(), points.len() - fitted.len()),
            law,
            points,
            fitted,
        }
    }

    /// A fixed key as written; empty if the series has none.
    pub fn value_of(&self, key: &str) -> &str {
        self.fixed
            .iter()
            .find(|(name, _)| *name == key)
            .map_or("", |(_, value)| value)
    }
}

/// A shape is 0 or negative up to m = n, so it is fitted to the points where it is positive.
fn fit_shapes(against: Axis, fitted: &[&Measured]) -> Vec<ShapeFit> {
    let fit = |(index, shape): (usize, Shape)| {
        let members: Vec<_> = fitted
            .iter()
            .filter(|point| shape.at(&point.row) > 0.0)
            .collect();
        let x: Vec<f64> = members.iter().map(|point| against.of(&point.row)).collect();
        (x.first()? < x.last()?).then_some(())?;
        let ln_shape: Vec<f64> = members
            .iter()
            .map(|point| libm::log(shape.at(&point.row)))
            .collect();
        let ln_mean: Vec<f64> = members
            .iter()
            .map(|point| libm::log(point.summary.rounds.value))
            .collect();
        let law = PowerLaw::fit(
            &x,
            &members
                .iter()
                .map(|point| point.sample())
                .collect::<Vec<_>>(),
        );
        // The shape has no error, so it only shifts the slope and its interval.
        let own = dot(&slope_weights(&x), &ln_shape);
        let constant = libm::exp(average(&ln_mean) - average(&ln_shape));
        Some(ShapeFit {
            shape,
            earlier: index > 0,
            constant,
            left_over: law.exponent.map(|slope| slope - own),
        })
    };
    let all = fitted.iter().take(1).flat_map(|first| {
        shapes(
            against,
            &first.row,
            has_unit_tasks(&first.row, &first.outcomes),
        )
    });
    all.enumerate().filter_map(fit).collect()
}

fn note(law: Option<&PowerLaw>, sizes: usize, left_out: usize) -> String {
    let mut notes = Vec::new();
    match law {
        None => notes.push("too few sizes for a fit".to_owned()),
        Some(_) if sizes == 2 => notes.push("too few sizes to test the power law".to_owned()),
        Some(law) if law.misfit > MISFIT && (!law.within_noise || law.exponent.low.is_none()) => {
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
    notes.extend(
        (left_out > 0)
            .then(|| format!("{left_out} left out: stalled, censored or done in round 0")),
    );
    notes.join("; ")
}
