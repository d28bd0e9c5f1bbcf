//! All the numbers of a report, before any is printed or drawn.

use std::collections::HashMap;
use std::sync::Arc;

use nashlab_records::{Outline, Quantity, Results, Series};
use nashlab_statistics::bounds::Bound;
use nashlab_statistics::claims::claims;
use nashlab_statistics::judgement::Verdict;
use nashlab_statistics::observed::Observed;
use rayon::prelude::*;

use crate::point::Measured;
use crate::settings::Keys;
use crate::text;
use crate::trend::Trend;

pub(crate) struct Study {
    pub outline: Arc<Outline>,
    pub keys: Keys,
    /// The paper's bounds and the experiment's own. Bounds on the mean come first.
    pub bounds: Vec<Bound>,
    pub points: Vec<Measured>,
    pub trends: Vec<Trend>,
    /// The points whose trials could not all be simulated.
    pub failed: Vec<String>,
}

impl Study {
    pub fn of(results: Results) -> Self {
        let Results {
            points,
            outline,
            failed,
            ..
        } = results;
        let outline = Arc::new(outline);
        let keys = Keys::new(outline.keys.clone(), points.iter().map(|(row, _)| row));
        let mut bounds = Bound::of_the_paper();
        bounds.extend(
            outline
                .bounds
                .iter()
                .filter_map(|bound| Bound::of_the_user(bound, &outline, text::formula)),
        );
        bounds.sort_by_key(|bound| !bound.is_on_the_mean());
        let measure = |(row, outcomes)| {
            let observed = Observed::new(row, outcomes, &outline);
            let on_the_mean = bounds.iter().filter(|bound| bound.is_on_the_mean());
            Measured {
                settings: keys.of_point(&observed.row),
                comparisons: on_the_mean.map(|bound| bound.compare(&observed)).collect(),
                claims: claims(&observed, &bounds),
                observed,
            }
        };
        let with_trials = points
            .into_par_iter()
            .filter(|(_, outcomes)| !outcomes.is_empty());
        let mut points: Vec<Measured> = with_trials.map(measure).collect();
        pool_verdicts(&mut points, &bounds, &keys);
        correct_verdicts(&mut points);
        let ids = points.iter().map(|point| point.row.point.as_str());
        let places: HashMap<&str, usize> = ids.zip(0..).collect();
        let trend = |series: &Series| {
            let members = series
                .points
                .iter()
                .filter_map(|id| places.get(id.as_str()).copied());
            Trend::new(
                series,
                members.collect(),
                (&outline, &keys),
                &bounds,
                &points,
            )
        };
        let trends = outline.series.par_iter().filter_map(trend).collect();
        Self {
            outline,
            keys,
            bounds,
            points,
            trends,
            failed,
        }
    }
}

impl Study {
    /// The quantities to show where the goal is a round, and so the rounds are no result: the
    /// experiment's own measures with their averages, or else two of the built-in ones.
    pub fn leading_measures(&self) -> Vec<(Quantity, &str)> {
        let own = Vec::from_iter(self.outline.measures.iter().map(String::as_str));
        let names = if own.is_empty() {
            &["discrepancy", "psi0"][..]
        } else {
            &own
        };
        let quantities = self.outline.quantities();
        quantities
            .filter(|(_, name)| names.contains(&name.trim_start_matches("average_")))
            .collect()
    }
}

/// Gives the points that differ only in a bound's pooled key one verdict on it.
fn pool_verdicts(points: &mut [Measured], bounds: &[Bound], keys: &Keys) {
    for (place, bound) in bounds.iter().enumerate() {
        let Some(key) = &bound.pool else { continue };
        let others = Vec::from_iter(keys.names().filter(|name| name != key));
        let mut pools: HashMap<_, Vec<usize>> = HashMap::new();
        for (index, point) in points.iter().enumerate() {
            pools
                .entry(keys.written(&others, point))
                .or_default()
                .push(index);
        }
        for pool in pools.values() {
            let members = Vec::from_iter(pool.iter().map(|&index| &points[index].observed));
            for (&index, comparison) in pool.iter().zip(bound.compare_pooled(&members)) {
                points[index].comparisons[place] = comparison;
            }
        }
    }
}

/// Corrects the verdicts for the number of points that test each claim.
fn correct_verdicts(points: &mut [Measured]) {
    let mut tests: HashMap<String, usize> = HashMap::new();
    for point in &*points {
        let bounds = point
            .comparisons
            .iter()
            .map(|comparison| (&comparison.bound, comparison.judgement));
        for (name, judgement) in bounds.chain(
            point
                .claims
                .iter()
                .map(|claim| (&claim.subject.name, claim.judgement)),
        ) {
            *tests.entry(name.clone()).or_default() +=
                usize::from(judgement.verdict != Verdict::NotApplicable);
        }
    }
    for point in points {
        point
            .comparisons
            .iter_mut()
            .for_each(|comparison| comparison.correct(tests[&comparison.bound]));
        point
            .claims
            .iter_mut()
            .for_each(|claim| claim.judgement = claim.judgement.among(tests[&claim.subject.name]));
    }
}
