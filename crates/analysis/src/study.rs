//! All the numbers of a report, before any is printed or drawn.

use std::collections::HashMap;
use std::sync::Arc;

use nashlab_records::{Outline, Results, Series};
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
    /// Those on the mean come first.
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

/// For the number of points that test each claim.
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
