//! The markers of a `[[figure]]`: where each point lies, and with what interval.

use std::collections::{HashMap, HashSet};

use nashlab_formula::{Dialect, Fold, FoldedFormula, Value};
use nashlab_records::{FigureAxis, Outcome, Quantity, Reference, UserFigure};
use nashlab_statistics::Estimate;
use nashlab_statistics::bounds::Bound;
use nashlab_statistics::interval::average;
use nashlab_statistics::variables::evaluate;

use super::chart::Datum;
use crate::point::Measured;
use crate::study::Study;

/// The formula of an axis.
pub(super) struct AxisFormula(Option<FoldedFormula>);

/// A point at the end of its trials, or in one round of their traces.
#[derive(Clone, Copy)]
struct Moment<'a> {
    point: &'a Measured,
    round: Option<u64>,
}

/// One marker. Along the rounds a point has many, and a pooled one stands for several points.
#[derive(Clone)]
pub(super) struct Marker<'a> {
    /// The first of its points, and its place in the study.
    pub point: &'a Measured,
    pub place: usize,
    pub round: Option<u64>,
    pub datum: Datum,
    /// Each of its points, with the number that its `y` is divided by.
    sources: Vec<(&'a Measured, f64)>,
}

impl Moment<'_> {
    /// The value of each trial. One that has ended keeps its last state.
    fn values(self, quantity: Quantity) -> Option<Vec<f64>> {
        let value = |outcome: &Outcome| {
            let Some(round) = self.round else {
                return quantity.of(outcome);
            };
            let marks = &outcome.trace.as_ref()?.marks;
            quantity.of_mark(marks[..marks.partition_point(|mark| mark.round <= round)].last()?)
        };
        self.point.outcomes.iter().map(value).collect()
    }
}

impl AxisFormula {
    /// If the index is damaged, it has no value anywhere.
    pub fn new(axis: &FigureAxis) -> Self {
        let names = Vec::from_iter(axis.formula.names.iter().map(String::as_str));
        let dialect = Dialect {
            folds: &[Fold::Median, Fold::Quantile],
            ..Dialect::default()
        };
        Self(FoldedFormula::parse(&axis.formula.text, &names, dialect).ok())
    }

    /// The names that the trials give a value, each with its quantity and its estimate.
    fn estimates(&self, moment: Moment) -> Option<Vec<(&str, Quantity, Estimate)>> {
        let formula = self.0.as_ref()?;
        let mut estimates = Vec::new();
        for name in formula.outer.names() {
            let part = formula.part_named(name).map(|place| &formula.parts[place]);
            let Some(quantity) = moment
                .point
                .quantity(part.map_or(Some(name), |part| part.of.names().first())?)
            else {
                continue;
            };
            let estimate = match (part, moment.round) {
                (None, None) => moment.point.summary.mean_of(quantity)?,
                (None, Some(_)) => Estimate::mean(&moment.values(quantity)?),
                (Some(part), _) => {
                    let share = part
                        .share
                        .as_ref()
                        .map_or(Ok(0.5), |share| evaluate(share, |_| None));
                    Estimate::quantile(moment.values(quantity)?, share.ok()?)
                }
            };
            estimates.push((name.as_str(), quantity, estimate));
        }
        Some(estimates)
    }

    /// The value, with `measured` giving those of the names that the trials decide.
    fn value(&self, moment: Moment, measured: impl Fn(&str) -> Option<f64>) -> Option<f64> {
        let known = |name: &str| match measured(name) {
            Some(value) => Value::rounded(value).ok(),
            None if name == FigureAxis::ROUND => moment.round.map(Value::whole),
            None => moment.point.variable(name),
        };
        evaluate(&self.0.as_ref()?.outer, known).ok()
    }

    /// It has an interval if it depends on just one estimate. Also says whether trials were unfinished.
    fn estimate(&self, moment: Moment) -> Option<(Estimate, bool)> {
        let estimates = self.estimates(moment)?;
        let value_of = |name: &str| {
            estimates
                .iter()
                .find(|known| known.0 == name)
                .map(|known| known.2.value)
        };
        let mut estimate = Estimate::exact(self.value(moment, value_of)?);
        if let [(only, _, Estimate { low, high, .. })] = estimates[..] {
            let ends = [low, high].map(|end| {
                end.and_then(|end| self.value(moment, |name| (name == only).then_some(end)))
            });
            let falls =
                ends[0] > Some(estimate.value) || ends[1].is_some_and(|high| high < estimate.value);
            [estimate.low, estimate.high] = if falls { [ends[1], ends[0]] } else { ends };
        }
        let is_unfinished =
            moment.round.is_none() && !estimates.is_empty() && !moment.point.summary.all_reached();
        Some((estimate, is_unfinished))
    }
}

impl<'a> Marker<'a> {
    /// `y` with `factor` times the bound in place of what it bounds.
    pub fn bound(&self, bound: &Bound, factor: f64, y: &AxisFormula) -> Option<Datum> {
        let of_source = |&(point, divisor): &(&Measured, f64)| {
            let moment = Moment {
                point,
                round: self.round,
            };
            let estimates = y.estimates(moment)?;
            let limit = factor * bound.value(point).ok()?;
            let value_of = |name: &str| {
                let &(_, quantity, estimate) = estimates.iter().find(|known| known.0 == name)?;
                Some(if quantity == bound.of {
                    limit
                } else {
                    estimate.value
                })
            };
            Some(y.value(moment, value_of)? / divisor)
        };
        let values: Vec<f64> = self.sources.iter().map(of_source).collect::<Option<_>>()?;
        Some(Datum::exact(self.datum.x, average(&values)))
    }

    fn of_point(
        place: usize,
        point: &'a Measured,
        [x, y]: [&AxisFormula; 2],
        along_rounds: bool,
    ) -> Vec<Self> {
        let marker = |round| {
            let moment = Moment { point, round };
            let (x, x_is_unfinished) = x.estimate(moment)?;
            let (y, y_is_unfinished) = y.estimate(moment)?;
            let datum = Datum {
                x: x.value,
                y,
                unfinished: x_is_unfinished || y_is_unfinished,
            };
            Some(Self {
                point,
                place,
                round,
                datum,
                sources: vec![(point, 1.0)],
            })
        };
        if !along_rounds {
            return Vec::from_iter(marker(None));
        }
        // Every other trial has either a mark in each of the longest one's rounds, or has ended.
        let longest = point.outcomes.iter().max_by_key(|outcome| outcome.rounds);
        let marks = longest
            .and_then(|outcome| outcome.trace.as_ref())
            .map_or(&[][..], |trace| &trace.marks);
        marks
            .iter()
            .filter_map(|mark| marker(Some(mark.round)))
            .collect()
    }
}

/// The markers of a figure, and how many of its points have none.
pub(super) fn markers<'a>(
    study: &'a Study,
    figure: &UserFigure,
    axes: [&AxisFormula; 2],
) -> (Vec<Marker<'a>>, usize) {
    let admitted: Option<HashSet<&String>> = figure.points.as_ref().map(|ids| ids.iter().collect());
    let is_admitted = |(_, point): &(usize, &Measured)| {
        admitted
            .as_ref()
            .is_none_or(|ids| ids.contains(&point.row.point))
    };
    let points = Vec::from_iter(study.points.iter().enumerate().filter(is_admitted));
    let of_point = |&(place, point): &(usize, &'a Measured)| {
        Marker::of_point(place, point, axes, figure.x.uses_round())
    };
    let mut markers: Vec<Marker> = points.iter().flat_map(of_point).collect();
    if let Some(reference) = &figure.relative_to {
        markers = relative(study, markers, reference, axes[1]);
    }
    let left_out = points.len() - markers.chunk_by(|a, b| a.place == b.place).count();
    if let Some(key) = &figure.pool {
        markers = pooled(study, markers, key);
    }
    (markers, left_out)
}

/// Each `y` over that of the reference point that differs only in the reference's key. A key that
/// applies to only some of the points, as β does, is no difference.
fn relative<'a>(
    study: &'a Study,
    markers: Vec<Marker<'a>>,
    reference: &Reference,
    y: &AxisFormula,
) -> Vec<Marker<'a>> {
    let ids: HashSet<&String> = reference.points.iter().collect();
    let references = Vec::from_iter(
        study
            .points
            .iter()
            .filter(|point| ids.contains(&point.row.point)),
    );
    let counts = |key: &&str| {
        *key != reference.key
            && references
                .iter()
                .any(|point| !point.row.cell(key).is_empty())
    };
    let keys = Vec::from_iter(study.keys.names().filter(counts));
    let mut partners: HashMap<_, Option<&Measured>> = HashMap::new();
    for point in references {
        partners
            .entry(study.keys.written(&keys, point))
            .and_modify(|several| *several = None)
            .or_insert(Some(point));
    }
    let divide = |mut marker: Marker<'a>| {
        let partner = (*partners.get(&study.keys.written(&keys, marker.point))?)?;
        let (divisor, is_unfinished) = y.estimate(Moment {
            point: partner,
            round: marker.round,
        })?;
        let is_itself = std::ptr::eq(partner, marker.point);
        marker.datum.y = if is_itself {
            Estimate::exact(1.0)
        } else {
            marker.datum.y.over(divisor)
        };
        marker.datum.unfinished |= is_unfinished;
        marker.sources[0].1 = divisor.value;
        (divisor.value != 0.0).then_some(marker)
    };
    markers.into_iter().filter_map(divide).collect()
}

/// One marker for the points that differ only in `key`, with an interval from their scatter.
fn pooled<'a>(study: &Study, markers: Vec<Marker<'a>>, key: &str) -> Vec<Marker<'a>> {
    let others = Vec::from_iter(study.keys.names().filter(|name| *name != key));
    let mut places = HashMap::new();
    let mut pools: Vec<Vec<Marker>> = Vec::new();
    for marker in markers {
        let place = *places
            .entry((study.keys.written(&others, marker.point), marker.round))
            .or_insert(pools.len());
        pools.resize_with(pools.len().max(place + 1), Vec::new);
        pools[place].push(marker);
    }
    // A round that only some of the points have reached would favour the slow ones.
    let size_of = |pool: &Vec<Marker>| (study.keys.written(&others, pool[0].point), pool.len());
    let mut sizes: HashMap<_, usize> = HashMap::new();
    for (settings, size) in pools.iter().map(size_of) {
        let largest = sizes.entry(settings).or_default();
        *largest = size.max(*largest);
    }
    pools.retain(|pool| sizes[&size_of(pool).0] == pool.len());
    let join = |pool: Vec<Marker<'a>>| {
        let values =
            |of: fn(&Datum) -> f64| Vec::from_iter(pool.iter().map(|marker| of(&marker.datum)));
        let datum = Datum {
            x: average(&values(|datum| datum.x)),
            y: Estimate::mean(&values(|datum| datum.y.value)),
            unfinished: pool.iter().any(|marker| marker.datum.unfinished),
        };
        Marker {
            datum,
            sources: pool
                .iter()
                .flat_map(|marker| marker.sources.clone())
                .collect(),
            ..pool[0]
        }
    };
    pools.into_iter().map(join).collect()
}
