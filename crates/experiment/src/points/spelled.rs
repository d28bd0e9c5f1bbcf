//! One point of an experiment, written out as an experiment of its own.

use std::collections::BTreeSet;

use nashlab_graphs::Family;
use nashlab_records::{Relation, UserBound};

use crate::draft::Draft;
use crate::input::problem::Problem;
use crate::keys::{Graph, KEYS};
use crate::spec::{Condition, Question, inline};

/// The keys of one point with a single value each, and one bound. A search changes some of them.
#[derive(Clone)]
pub struct Spelled {
    /// Each key with its value as inline TOML.
    keys: Vec<(&'static str, String)>,
    /// The `[[bound]]` block without its `where` and `pool`. Empty for a bound of the paper.
    bound: String,
    /// Whether another seed would give another graph.
    pub has_drawn_graph: bool,
    /// The keys that the bound's `where` names.
    pub filtered_keys: BTreeSet<&'static str>,
    /// Each parameter of the bound with a key whose value it shapes.
    pub shared_parameters: Vec<(String, &'static str)>,
}

impl Spelled {
    pub(crate) fn of(draft: &Draft, bound: &str) -> Result<Self, Problem> {
        let spec = draft.experiment;
        let family = draft.get::<Graph>()?.shape().map(|shape| shape.family());
        let mut spelled = Self {
            keys: Vec::new(),
            bound: String::new(),
            has_drawn_graph: matches!(
                family,
                Some(Family::RandomRegular(_) | Family::ErdosRenyi(_) | Family::RandomGeometric(_))
            ),
            filtered_keys: BTreeSet::new(),
            shared_parameters: Vec::new(),
        };
        spelled.add_single_keys(draft);
        for (place, key) in KEYS.iter().enumerate() {
            if let Some(toml) = draft.spelling(place) {
                spelled.set(key.about.name, toml);
            }
        }
        if let Some(bound) = spec.bounds.iter().find(|known| known.stored.name == bound) {
            spelled.add_bound(bound, draft);
        }
        Ok(spelled)
    }

    fn add_single_keys(&mut self, draft: &Draft) {
        let spec = draft.experiment;
        if !spec.outline.authors.is_empty() {
            let authors = Vec::from_iter(
                spec.outline
                    .authors
                    .iter()
                    .map(|author| inline::text(author)),
            );
            self.set("authors", format!("[{}]", authors.join(", ")));
        }
        if let Some(license) = &spec.outline.license {
            self.set_text("license", license);
        }
        self.set("stream", spec.stream.number().to_string());
        self.set("seed", spec.seed.to_string());
        let parameters = spec.parameters.iter().zip(&draft.parameters);
        let parameters = Vec::from_iter(parameters.filter_map(|(name, parameter)| {
            Some((name.as_str(), inline::number(parameter.number?)))
        }));
        let measures = spec.measures.iter().zip(&draft.block.measures);
        let measures = Vec::from_iter(measures.filter_map(|(name, measure)| {
            Some((name.as_str(), inline::text(measure.as_ref()?.outer.text())))
        }));
        let average = Vec::from_iter(
            ["from", "every"]
                .into_iter()
                .zip(draft.block.average.iter().flatten().map(inline::number)),
        );
        for (key, entries) in [
            ("parameters", parameters),
            ("measures", measures),
            ("average", average),
        ] {
            if !entries.is_empty() {
                self.set(key, inline::table(entries));
            }
        }
    }

    fn add_bound(&mut self, bound: &Question<UserBound>, draft: &Draft) {
        let relation = if bound.stored.relation == Relation::AtLeast {
            "at_least"
        } else {
            "at_most"
        };
        self.bound = format!(
            "\n[[bound]]\nname = {}\nof = {}\n{relation} = {}\n",
            inline::text(&bound.stored.name),
            inline::text(bound.stored.quantity()),
            inline::number(&bound.numbers[0])
        );
        for condition in bound.filter.iter().flat_map(|filter| &filter.conditions) {
            if let Condition::Key(place, _) = condition {
                self.filtered_keys.insert(KEYS[*place].about.name);
            }
        }
        for (name, parameter) in draft.experiment.parameters.iter().zip(&draft.parameters) {
            if bound.numbers[0].uses(name) {
                self.shared_parameters.extend(
                    parameter
                        .users
                        .borrow()
                        .iter()
                        .map(|&key| (name.clone(), key)),
                );
            }
        }
    }

    /// Gives `key` a value, which is inline TOML.
    pub fn set(&mut self, key: &'static str, toml: String) {
        match self.keys.iter_mut().find(|known| known.0 == key) {
            Some(known) => known.1 = toml,
            None => self.keys.push((key, toml)),
        }
    }

    /// Gives `key` a text.
    pub fn set_text(&mut self, key: &'static str, text: &str) {
        self.set(key, inline::text(text));
    }

    /// The text of the experiment file.
    pub fn text(&self) -> String {
        let lines = self
            .keys
            .iter()
            .map(|(key, toml)| format!("{key} = {toml}\n"));
        lines.collect::<String>() + &self.bound
    }
}
