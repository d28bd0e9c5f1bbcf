//! What a search is asked to do, and whether that suits the experiment.

use std::collections::BTreeMap;

use nashlab_experiment::{Definition, Point};
use nashlab_records::text::printable;
use nashlab_records::{Error, PAPER_BOUNDS, Relation};
use nashlab_sampling::Key;

use super::candidate::Candidate;
use super::changes::Varied;
use super::measurement::bound_named;
use crate::trials::Observer;

/// Each candidate is written out node by node.
const MAX_NODES: u64 = 1 << 14;
const MAX_EFFORT: f64 = 1000.0;

/// What to search for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SearchRequest {
    /// The name of a bound on the mean: the experiment's own, or the paper's.
    pub bound: String,
    /// The keys that may change.
    pub vary: Vec<Varied>,
    /// A multiple of the default effort. It counts simulated work, and never time.
    pub effort: f64,
}

pub(super) struct SearchedBound {
    pub name: String,
    pub relation: Relation,
}

/// The file's points as candidates, each with its id.
type Origins = Vec<(Candidate, String)>;

impl SearchRequest {
    /// With the default effort.
    pub fn new(bound: &str, vary: &[Varied]) -> Self {
        Self {
            bound: bound.to_owned(),
            vary: vary.to_vec(),
            effort: 1.0,
        }
    }

    /// The bound, the varied keys in their own order, and the points from which to set out.
    pub(super) fn check(
        &self,
        source: &Definition,
        observer: &dyn Observer,
    ) -> Result<(SearchedBound, Vec<Varied>, Origins), Error> {
        let refusal = |problem: String| Error::BadInput(format!("{}: {problem}", source.name));
        if !(self.effort > 0.0 && self.effort <= MAX_EFFORT) {
            return Err(Error::BadInput(format!(
                "the effort must lie above 0 and up to {MAX_EFFORT}; 1 is the default"
            )));
        }
        let mut varied = self.vary.clone();
        varied.sort();
        varied.dedup();
        if varied.is_empty() {
            return Err(Error::BadInput(
                "a search needs something to vary; name graph, speeds, start or tasks".to_owned(),
            ));
        }
        let bound = self.find_bound(source).map_err(refusal)?;
        let admitted = source
            .outline
            .bounds
            .iter()
            .find(|own| own.name == bound.name)
            .and_then(|own| own.points.as_ref());
        let is_admitted = |point: &Point| admitted.is_none_or(|ids| ids.contains(&point.row.point));
        let mut task_ranges: BTreeMap<u64, (u64, u64)> = BTreeMap::new();
        for row in source
            .points
            .iter()
            .filter(|point| is_admitted(point))
            .map(|point| &point.row)
        {
            if row.n > MAX_NODES {
                return Err(refusal(format!(
                    "n = {} is past a search's limit of {MAX_NODES} nodes; search a smaller size",
                    row.n
                )));
            }
            let (least, most) = task_ranges.entry(row.n).or_insert((row.tasks, row.tasks));
            *least = row.tasks.min(*least);
            *most = row.tasks.max(*most);
        }
        let mut origins = Origins::new();
        for (point, spelled) in source
            .points
            .iter()
            .zip(source.spell_out(&bound.name)?)
            .filter(|(point, _)| is_admitted(point))
        {
            // Other speeds are chosen among the point's own, so a parameter that gave those keeps its meaning.
            let is_outdated = |key: &str| {
                key != Varied::Speeds.name() && varied.iter().any(|varied| varied.name() == key)
            };
            if let Some((parameter, key)) = spelled
                .shared_parameters
                .iter()
                .find(|(_, key)| is_outdated(key))
            {
                return Err(refusal(format!(
                    "the bound uses `{parameter}`, which means nothing once `{key}` is varied; write the bound in variables such as m and n"
                )));
            }
            let candidate = Candidate::of(point, spelled, task_ranges[&point.row.n])
                .map_err(|reason| Error::Failed(format!("{}: {reason}", point.describe())))?;
            origins.push((candidate, point.row.point.clone()));
        }
        if origins.is_empty() {
            return Err(refusal(format!(
                "the `where` of `{}` admits no point to set out from; widen it",
                bound.name
            )));
        }
        varied
            .iter()
            .filter_map(|&key| doubt(key, &origins))
            .for_each(|doubt| observer.warn(&format!("{}: {doubt}", source.name)));
        Ok((bound, varied, origins))
    }

    fn find_bound(&self, source: &Definition) -> Result<SearchedBound, String> {
        let own = source
            .outline
            .bounds
            .iter()
            .map(|bound| bound.name.as_str());
        let names = Vec::from_iter(own.chain(PAPER_BOUNDS.iter().copied()));
        let plain = |name: &str| name.trim().to_lowercase().replace('_', "-");
        let exact = names.iter().find(|name| **name == self.bound);
        let name = exact.or(names.iter().find(|name| plain(name) == plain(&self.bound)));
        match name.and_then(|name| Some((name, bound_named(name, &source.outline)?))) {
            None => Err(format!(
                "there is no bound `{}`; choose one of {}",
                printable(&self.bound),
                names.join(", ")
            )),
            Some((name, bound)) if !bound.is_on_the_mean() => Err(format!(
                "`{name}` is no bound on the mean; give it `at_most` or `at_least`, and no `probability`"
            )),
            Some((name, bound)) if bound.pool.is_some() => Err(format!(
                "`{name}` is about the mean over instances, which no single one can break; remove its `pool`"
            )),
            Some((name, bound)) => Ok(SearchedBound {
                name: (*name).to_owned(),
                relation: bound.relation,
            }),
        }
    }

    /// A hash of all that the course of the search depends on. Comments and layout do not count.
    pub(super) fn key(
        &self,
        source: &Definition,
        bound: &str,
        varied: &[Varied],
        origins: &Origins,
    ) -> Key {
        let key = Key::new(0)
            .with("search")
            .with(bound)
            .with(self.effort.to_le_bytes());
        let key = varied
            .iter()
            .fold(key, |key, varied| key.with(varied.name()));
        let key = source.inputs.values().fold(key, Key::with);
        origins.iter().fold(key, |key, (candidate, id)| {
            key.with(id).with(candidate.spelled().0.text())
        })
    }
}

/// Why varying `key` may not do what the user expects.
fn doubt(key: Varied, origins: &Origins) -> Option<String> {
    let all = || origins.iter().map(|(candidate, _)| &candidate.origin);
    let name = key.name();
    if key == Varied::Speeds && all().all(|origin| origin.speed_levels.len() == 1) {
        Some("every point has equal speeds, so they cannot vary; give it several, as in speeds = { cycle = [1, 8] }".to_owned())
    } else if key == Varied::Tasks && all().all(|origin| origin.task_range.0 == origin.task_range.1)
    {
        Some("each n has a single m, so `tasks` cannot vary; list the least and the greatest, as in tasks = [100, 1e6]".to_owned())
    } else {
        all().any(|origin| origin.spelled.filtered_keys.contains(name)).then(|| format!("the bound's `where` names `{name}`, but only chooses the points to set out from; the instance that is found may lie outside it"))
    }
}
