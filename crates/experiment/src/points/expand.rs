//! From blocks to points: crossed, merged, sorted and checked.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use nashlab_records::{KeyLabel, Outline};

use super::facts::add_questions;
use super::finish::Order;
use super::measured::Measuring;
use super::point::Point;
use super::series::{self, Spelling};
use crate::draft::{About, Draft, Feeds, Shared};
use crate::input::problem::{Problem, quoted, refuse};
use crate::keys::{Graph, KEYS};
use crate::spec::{Block, MAX_TRIALS, Spec};

/// A point, with the first of the ways in which the file writes it.
struct Found<'a> {
    point: Point,
    order: Order,
    draft: Draft<'a>,
    /// The parameters in which the ways differ.
    unsure: BTreeSet<usize>,
}

/// The cheap checks come first, so that a refusal comes before any graph is built.
pub(crate) fn expand(
    spec: &Spec,
    notes: &mut Vec<String>,
) -> Result<(Vec<Point>, Outline), Problem> {
    let shared = Shared::new(KEYS);
    let choices = || {
        let blocks = spec.blocks.iter().enumerate();
        blocks.flat_map(|(place, block)| (0..block.choices()).map(move |number| (place, number)))
    };
    for (block, number) in choices() {
        Draft::new(spec, &spec.blocks[block], number, &shared, false).get::<Graph>()?;
    }
    let mut spellings = Vec::new();
    let mut columns = BTreeSet::new();
    let mut merged: BTreeMap<String, Found> = BTreeMap::new();
    for (block, number) in choices() {
        let mut found = find(spec, &spec.blocks[block], number, &shared)?;
        found.point.choice = (block, number);
        spellings.push(Spelling::new(&found.draft, &found.point)?);
        found.draft.add_columns(&mut columns)?;
        match merged.entry(found.point.row.point.clone()) {
            Entry::Occupied(mut known) => known.get_mut().merge(found)?,
            Entry::Vacant(place) => drop(place.insert(found)),
        }
    }
    let mut all: Vec<Found> = merged.into_values().collect();
    let trials: u64 = all.iter().map(|found| found.point.trials).sum();
    if trials > MAX_TRIALS {
        let problem = format!("{trials} trials in all are past the limit of {MAX_TRIALS}");
        return refuse(
            &all[0].draft.span::<Graph>(),
            problem,
            "use fewer trials or points",
        );
    }

    all.sort_by(|a, b| a.order.cmp(&b.order));
    let mut outline = spec.outline.clone();
    let quantities = Measuring::quantities(&outline, &spec.measures);
    // The last instance keeps its graph and speeds alive for the next point.
    let mut _last = None;
    for Found {
        point,
        draft,
        unsure,
        ..
    } in &mut all
    {
        point.definitions = point.measuring.definitions(&outline);
        point.quantities = quantities.clone();
        let instance = draft.complete(point)?;
        outline.facts.insert(
            point.row.point.clone(),
            draft.facts(point, &instance, unsure)?,
        );
        _last = Some(instance);
        for key in KEYS.iter().filter(|key| !columns.contains(key.about.name)) {
            assert!(
                point.row.set(key.about.name, ""),
                "a further column can be empty"
            );
        }
    }
    let pairs: Vec<_> = all
        .iter()
        .map(|found| (&found.point, &found.draft))
        .collect();
    add_questions(spec, &pairs, &mut outline, notes)?;
    for (place, name) in spec.parameters.iter().enumerate() {
        let is_idle = |found: &Found| {
            found.unsure.contains(&place) && found.draft.used_parameter(place).is_none()
        };
        notes.extend(all.iter().all(is_idle).then(|| {
            format!("no key uses the parameter `{name}`, so its values give the same points")
        }));
    }
    let points: Vec<Point> = all.into_iter().map(|found| found.point).collect();
    columns.retain(|name| !spec.hides(name));
    outline.keys = labels(&columns);
    let label = |name: &String| KeyLabel::new(name, &format!("{name} = "), "");
    outline.keys.extend(spec.parameters.iter().map(label));
    (outline.axes, outline.series) = series::find(&spellings, &points, &columns, &spec.parameters);
    notes.extend(shared.notes.take());
    Ok((points, outline))
}

/// The draft from which `point` came, worked out again.
pub(crate) fn draft_of<'a>(
    point: &Point,
    spec: &'a Spec,
    shared: &'a Shared,
) -> Result<Draft<'a>, Problem> {
    let (block, number) = point.choice;
    Ok(find(spec, &spec.blocks[block], number, shared)?.draft)
}

/// With the exact numbers if loads can then be compared, and else with those on the grid.
fn find<'a>(
    spec: &'a Spec,
    block: &'a Block,
    number: usize,
    shared: &'a Shared,
) -> Result<Found<'a>, Problem> {
    let mut draft = Draft::new(spec, block, number, shared, false);
    let mut point = draft.point();
    let fits = |point: &Point| point.goal.fits(&point.weights, &point.machines.speeds());
    if draft.could_round.get() && !point.as_ref().is_ok_and(fits) {
        draft = Draft::new(spec, block, number, shared, true);
        point = draft.point();
    }
    Ok(Found {
        point: point?,
        order: draft.order()?,
        draft,
        unsure: BTreeSet::new(),
    })
}

impl Found<'_> {
    /// Neither wins for standing first, so the order of the file does not matter.
    fn merge(&mut self, mut other: Self) -> Result<(), Problem> {
        // Files of equal content can have different names.
        if other.order < self.order {
            std::mem::swap(self, &mut other);
        }
        for (place, key) in KEYS
            .iter()
            .enumerate()
            .filter(|(_, key)| key.about.feeds != Feeds::None)
        {
            let kept = &self.draft.setting(place)?.naming.cell;
            let merged = &other.draft.setting(place)?.naming.cell;
            if kept != merged {
                let key = key.about.name;
                let kept = quoted(kept);
                let merged = quoted(merged);
                self.draft.note(format!(
                    "{key} {merged} means the same as {kept}, so its points go by that name"
                ));
            }
        }
        let written = |draft: &Draft, place: usize| {
            draft.parameters[place]
                .number
                .map(|number| number.formula.meaning())
        };
        let differ = (0..self.draft.parameters.len())
            .filter(|&place| written(&self.draft, place) != written(&other.draft, place));
        self.unsure.extend(differ.chain(other.unsure));
        let point = &mut self.point;
        let draft = other.draft;
        let other = other.point;
        point.measuring.merge(other.measuring, &draft)?;
        point.trials = point.trials.max(other.trials);
        for count in other.trial_counts {
            if !point.trial_counts.contains(&count) {
                point.trial_counts.push(count);
            }
        }
        point.trace |= other.trace;
        point.row.max_rounds = point.row.max_rounds.max(other.row.max_rounds);
        Ok(())
    }
}

fn labels(columns: &BTreeSet<&str>) -> Vec<KeyLabel> {
    let all = KEYS.iter().map(|key| &key.about);
    let mut told: Vec<&About> = all
        .filter(|about| about.feeds != Feeds::None && columns.contains(about.name))
        .collect();
    told.sort_by_key(|about| about.told);
    let label = |about: &About| {
        let default = about
            .default
            .filter(|_| about.told > About::ALWAYS_TOLD)
            .unwrap_or_default();
        KeyLabel::new(about.name, about.prefix, default.trim_matches('"'))
    };
    told.into_iter().map(label).collect()
}
