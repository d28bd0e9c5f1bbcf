//! A series with its fits.

use nashlab_records::{Axis, Series};
use rayon::prelude::*;

use crate::point::Measured;
use crate::settings::{Setting, value_of};
use crate::statistics::fit::{PowerLaw, average, dot, slope_weights};
use crate::statistics::interval::Estimate;
use crate::study::Study;
use crate::theory::shapes::{self, Shape};

/// Data count as no power law if noise cannot explain their scatter and it passes this share.
const MISFIT: f64 = 0.05;

pub(crate) struct Trend {
    pub against: Axis,
    pub fixed: Vec<Setting>,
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
    pub constant: f64,
    pub left_over: Estimate,
}

impl Trend {
    /// `None` if the experiment has no such axis.
    pub fn new(series: &Series, points: Vec<usize>, study: &Study) -> Option<Self> {
        let against = study
            .outline
            .axes
            .iter()
            .find(|axis| axis.name == series.against)?
            .clone();
        let all = &study.points;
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
        Some(Self {
            fixed: study
                .keys
                .settings(|key| series.fixed.get(&key.name).cloned().unwrap_or_default()),
            last_slope: second_largest.map(|size| law_from(size).exponent),
            shapes: fit_shapes(&against, &members),
            note: note(law.as_ref(), sizes.len(), points.len() - fitted.len()),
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

/// A shape is 0 or negative up to m = n, so it is fitted to the points where it is positive.
fn fit_shapes(against: &Axis, fitted: &[&Measured]) -> Vec<ShapeFit> {
    let fit = |shape: Shape| {
        let positive = |&point: &_| {
            Some((
                point,
                Measured::evaluate(point, &shape.formula)
                    .ok()
                    .filter(|&value| value > 0.0)?,
            ))
        };
        let (members, values): (Vec<&Measured>, Vec<f64>) =
            fitted.iter().filter_map(positive).unzip();
        let x: Vec<f64> = members.iter().map(|point| against.of(&point.row)).collect();
        (x.first()? < x.last()?).then_some(())?;
        let ln_shape: Vec<f64> = values.into_iter().map(libm::log).collect();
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

            constant,
            left_over: law.exponent.map(|slope| slope - own),
        })
    };
    let all = fitted
        .iter()
        .take(1)
        .flat_map(|first| shapes::of_the_paper(against, first));
    all.filter_map(fit).collect()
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
