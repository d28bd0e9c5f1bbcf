//! The field `where`: the points that a bound or a figure is about.

use std::any::Any;

use super::own_names::place_among;
use crate::draft::{Draft, Naming};
use crate::input::files::Files;
use crate::input::problem::{Blame, Problem, Span, choose, folded, quoted, refuse};
use crate::keys::graph::family_named;
use crate::keys::{Graph, KEYS, place_of};
use crate::spec::numbers::{self, Kind};
use crate::spec::{Condition, Fields, Filter, Node, Spec, Wanted};

/// The key or the parameter that `written` stands for.
pub(super) fn column_named(written: &str, span: &Span, spec: &Spec) -> Result<String, Problem> {
    let own = spec
        .parameters
        .iter()
        .map(|name| (name.as_str(), name.as_str()));
    let keys = KEYS.iter().map(|key| (key.about.name, key.about.name));
    choose(
        "key or parameter",
        written,
        own.chain(keys).chain([("m", "tasks")]),
    )
    .map(str::to_owned)
    .blame(span)
}

impl Filter {
    /// The field `key` of a block, if it has one.
    pub(super) fn read(
        fields: &Fields,
        key: &str,
        spec: &Spec,
        files: &mut Files,
    ) -> Result<Option<Self>, Problem> {
        let Some(node) = fields.get(key) else {
            return Ok(None);
        };
        let Some(table) = node.toml.get_ref().as_table() else {
            return node.wrong_type("a table such as { graph = [\"ring\", \"path\"] }");
        };
        let mut conditions = Vec::new();
        for (written, toml) in table {
            let column = column_named(written.get_ref(), &written.span(), spec)?;
            let values = Node { toml, ..node };
            conditions.push(match place_among(&spec.parameters, &column) {
                Some(place) => Condition::Parameter(
                    place,
                    values
                        .each(|item| numbers::read(item, Kind::Real))?
                        .concat(),
                ),
                None => {
                    let place = KEYS
                        .iter()
                        .position(|key| key.about.name == column)
                        .expect("it is a key");
                    Condition::Key(place, values.each(|item| Wanted::read(place, item, files))?)
                }
            });
        }
        Ok(Some(Self { conditions }))
    }

    /// A value that has no meaning at a point is not that point's.
    pub fn admits(&self, draft: &Draft) -> bool {
        self.conditions.iter().all(|condition| match condition {
            Condition::Key(place, values) => {
                values.iter().any(|wanted| wanted.matches(*place, draft))
            }
            Condition::Parameter(place, values) => {
                draft.used_parameter(*place).is_some_and(|own| {
                    values.iter().any(|value| {
                        draft
                            .value(value)
                            .is_ok_and(|value| value.number == own.number)
                    })
                })
            }
        })
    }

    /// Refuses a word that the key does not take and no point has as its label.
    pub fn check(&self, drafts: &[&Draft]) -> Result<(), Problem> {
        for condition in &self.conditions {
            let Condition::Key(place, values) = condition else {
                continue;
            };
            let is_stray = |wanted: &&Wanted| {
                wanted.specs.is_empty() && !drafts.iter().any(|draft| wanted.matches(*place, draft))
            };
            if let Some(Wanted { label, span, .. }) = values.iter().find(is_stray) {
                let mut labels: Vec<&str> = drafts
                    .iter()
                    .filter_map(|draft| Some(draft.naming(*place)?.cell.as_str()))
                    .collect();
                labels.sort_unstable();
                labels.dedup();
                labels.truncate(8);
                let problem = format!(
                    "no point has {} = {}",
                    KEYS[*place].about.name,
                    quoted(label.as_deref().unwrap_or_default())
                );
                return refuse(
                    span,
                    problem,
                    format!("use a value such as {}", labels.join(", ")),
                );
            }
        }
        Ok(())
    }
}

impl Wanted {
    fn read(place: usize, item: Node, files: &mut Files) -> Result<Self, Problem> {
        let name = KEYS[place].about.name;
        let label = item.as_text().map(str::to_owned);
        let family = label
            .as_deref()
            .filter(|_| place == place_of::<Graph>())
            .and_then(|label| family_named(label).ok());
        let label = family.map(|family| family.name().to_owned()).or(label);
        let specs = match (KEYS[place].read)(
            Node {
                key: name,
                owner: name,
                ..item
            },
            files,
        ) {
            Err(_) if label.is_some() => Vec::new(),
            specs => specs?,
        };
        Ok(Self {
            label,
            specs,
            span: item.span(),
        })
    }

    fn matches(&self, place: usize, draft: &Draft) -> bool {
        let Some(Naming {
            cell,
            written,
            meaning,
            ..
        }) = draft.naming(place)
        else {
            return false;
        };
        let first_word = cell.split('(').next().unwrap_or_default();
        if let Some(label) = self.label.as_deref().map(folded) {
            if [cell, &written.0, first_word]
                .iter()
                .any(|known| folded(known.trim_start_matches('\'')) == label)
            {
                return true;
            } else if place == place_of::<Graph>() {
                return false;
            }
        }
        let has_the_meaning = |spec: &dyn Any| {
            // Where another key fixes n or m, these keys would pass over the wanted value.
            if let ("n" | "tasks", Some(number)) = (KEYS[place].about.name, spec.downcast_ref()) {
                return draft
                    .count(number)
                    .is_ok_and(|count| count.to_string() == *cell);
            }
            (KEYS[place].resolve)(Some(spec), draft)
                .is_ok_and(|other| other.naming.meaning == *meaning)
        };
        !cell.is_empty() && self.specs.iter().any(|spec| has_the_meaning(&**spec))
    }
}
