//! All the numbers of a report, before any is printed or drawn.

use std::collections::HashMap;

use nashlab_records::{Outline, Results, Series};
use rayon::prelude::*;

use crate::point::Measured;
use crate::settings::Keys;
use crate::statistics::summary::summarise;
use crate::theory::bounds::{Bound, Verdict};
use crate::theory::claims::claims;
use crate::trend::Trend;

pub(crate) struct Study {
    pub outline: Outline,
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
        let summaries = summarise(&results);
        let Results {
            points,
            outline,
            failed,
            ..
        } = results;
        let keys = Keys::new(outline.keys.clone(), points.iter().map(|(row, _)| row));
        let mut bounds = Bound::of_the_paper();
        bounds.extend(outline.bounds.iter().filter_map(Bound::of_the_user));
        bounds.sort_by_key(|bound| !bound.is_on_the_mean());
        let measure = |(point, summary): ((nashlab_records::PointRow, _), _)| {
            let facts = outline
                .facts
                .get(&point.0.point)
                .cloned()
                .unwrap_or_default();
            let mut point = Measured::new(point, summary, facts);
            point.settings = keys.of_point(&point.row);
            point.comparisons = bounds
                .iter()
                .filter(|bound| bound.is_on_the_mean())
                .map(|bound| bound.compare(&point))
                .collect();
            point.claims = claims(&point, &bounds);
            point
        };
        let mut points: Vec<Measured> =
            points.into_par_iter().zip(summaries).map(measure).collect();
        correct_verdicts(&mut points);
        let mut study = Self {
            outline,
            keys,
            bounds,
            points,
            trends: Vec::new(),
            failed,
        };
        let ids = study.points.iter().map(|point| point.row.point.as_str());
        let places: HashMap<&str, usize> = ids.zip(0..).collect();
        let trend = |series: &Series| {
            let members = series
                .points
                .iter()
                .filter_map(|id| places.get(id.as_str()).copied());
            Trend::new(series, members.collect(), &study)
        };
        study.trends = study.outline.series.par_iter().filter_map(trend).collect();
        study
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
