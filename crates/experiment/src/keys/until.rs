//! The key `until`.

use std::sync::Arc;

use nashlab_formula::number::{float, show, whole};
use nashlab_protocols::{Goal, StateMeasure};
use num_traits::{Signed, ToPrimitive};
use serde_json::json;

use crate::draft::{About, Draft, Feeds, FileKey, Setting};
use crate::input::files::Files;
use crate::input::problem::{Blame, Problem, choose, refuse};
use crate::spec::numbers::{self, Kind};
use crate::spec::{Node, Number, Spec, forms, inline};

type NamedGoal = (&'static str, fn(&Draft) -> Result<Goal, Problem>);

/// The goals that are a word.
const NAMED: &[NamedGoal] = &[
    ("nash", |_| Ok(Goal::Nash)),
    ("threshold", |_| Ok(Goal::Threshold)),
    ("approx-nash", |draft| {
        let epsilon = draft.variable("epsilon")?.number;
        let [above, below] =
            [epsilon.numer(), epsilon.denom()].map(|part| part.to_u64().unwrap_or(0));
        Ok(Goal::ApproxNash(above, below))
    }),
    // λ₂ is filled in once all cheaper checks have passed.
    ("potential", |_| Ok(Goal::Potential(f64::NAN))),
];

const ROUND: &str = "round";

pub(crate) struct Until;

pub(crate) enum UntilSpec {
    Named(NamedGoal),
    /// A level of the measure at this place among the built-in ones and the experiment's own.
    Levelled(usize, Number),
    Round(Number),
}

/// The goals that are a table: each measure with its place, and the round.
fn table_keys(own_measures: &[String]) -> Vec<(&str, Option<usize>)> {
    let built_in = StateMeasure::built_in()
        .iter()
        .map(|measure| measure.name());
    let measures = built_in.chain(own_measures.iter().map(String::as_str));
    measures
        .zip((0..).map(Some))
        .chain([(ROUND, None)])
        .collect()
}

fn measure_at(place: usize, level: &Number, draft: &Draft) -> Result<Arc<StateMeasure>, Problem> {
    let built_in = StateMeasure::built_in();
    let Some(own) = place.checked_sub(built_in.len()) else {
        return Ok(built_in[place].clone());
    };
    let problem = || {
        format!(
            "the measure `{}` is not defined in one of the blocks that have this goal",
            draft.experiment.measures[own]
        )
    };
    draft.measure(own, Until::ABOUT.name)?.map_or_else(
        || refuse(&level.span, problem(), "define it at the top level"),
        Ok,
    )
}

impl FileKey for Until {
    const ABOUT: About = About {
        default: Some("\"nash\""),
        prefix: "until ",
        told: 3,
        ..About::new("until", Feeds::IdOnly, "When a trial ends.")
    };
    type Spec = UntilSpec;
    type Value = Goal;

    fn forms() -> Vec<serde_json::Value> {
        let table = json!({ "type": "object", "minProperties": 1, "maxProperties": 1, "additionalProperties": forms::swept(forms::numbers()) });
        vec![forms::words(NAMED.iter().map(|goal| goal.0)), table]
    }

    fn read(node: Node, _: &mut Files) -> Result<Vec<UntilSpec>, Problem> {
        let keys = table_keys(node.context.measures);
        if let Some(word) = node.as_text() {
            if keys.iter().any(|key| key.0 == word) {
                return node.refuse(
                    format!("`{word}` needs a number"),
                    format!("write until = {{ {word} = 10 }}"),
                );
            }
            let named = NAMED.iter().map(|&goal| (goal.0, goal));
            return Ok(vec![UntilSpec::Named(node.choice_or_table(
                named,
                "{ discrepancy = 2 } or { round = 100 }",
            )?)]);
        }
        let entries = node.toml.get_ref().as_table().map(Vec::from_iter);
        let (key, toml) = match entries.as_deref() {
            Some(&[entry]) => entry,
            Some(_) => {
                return node.refuse(
                    "a goal is one measure with its level, or a round",
                    "write it like { discrepancy = 2 }, and several goals as a list",
                );
            }
            None => {
                return node
                    .wrong_type("a word such as \"nash\", or a table such as { discrepancy = 2 }");
            }
        };
        let measure = choose("key", key.get_ref(), keys).blame(&key.span())?;
        let (name, kind) = if measure.is_some() {
            ("until", Kind::Real)
        } else {
            (ROUND, Kind::Whole)
        };
        let levels = numbers::read_list(
            Node {
                key: name,
                toml,
                ..node
            },
            kind,
        )?;
        let spec = |number| match measure {
            Some(place) => UntilSpec::Levelled(place, number),
            None => UntilSpec::Round(number),
        };
        Ok(levels.into_iter().map(spec).collect())
    }

    fn spell(spec: &UntilSpec, experiment: &Spec) -> Option<String> {
        let (key, level) = match spec {
            UntilSpec::Named(_) => return None,
            UntilSpec::Levelled(place, level) => {
                (table_keys(&experiment.measures)[*place].0, level)
            }
            UntilSpec::Round(round) => (ROUND, round),
        };
        Some(inline::table([(key, inline::number(level))]))
    }

    fn resolve(spec: &UntilSpec, draft: &Draft) -> Result<Setting<Goal>, Problem> {
        let measure;
        // The goal, its name, what that name means, and the level as written and as a number.
        let (goal, name, meaning, number, value) = match spec {
            UntilSpec::Named((name, goal)) => return Ok(Setting::named(goal(draft)?, *name)),
            UntilSpec::Round(number) => {
                let round = draft.count(number)?;
                (Goal::Round(round), ROUND, ROUND, number, whole(round))
            }
            UntilSpec::Levelled(place, number) => {
                measure = measure_at(*place, number, draft)?;
                let value = draft.rational(number)?;
                let goal = match Goal::at_most(&measure, *place, &value) {
                    Some(goal) => goal,
                    None if value.is_negative() => {
                        return refuse(
                            &number.span,
                            format!("the level {} is negative", show(&value)),
                            "use at least 0",
                        );
                    }
                    None => {
                        return refuse(
                            &number.span,
                            "the level is past the limit of 38 digits",
                            "round it, for example with floor(…)",
                        );
                    }
                };
                let is_built_in = *place < StateMeasure::built_in().len();
                (
                    goal,
                    measure.name(),
                    if is_built_in {
                        measure.name()
                    } else {
                        measure.meaning()
                    },
                    number,
                    value,
                )
            }
        };
        let exactly = Some(show(&value)).filter(|text| text.len() <= 20);
        let mut setting = Setting::named(
            goal,
            format!(
                "{name}({})",
                exactly.unwrap_or_else(|| float(&value).to_string())
            ),
        );
        setting.naming.order = float(&value).to_bits();
        Ok(setting
            .meaning(format!("{meaning} {value}"))
            .written(format!("{name}({})", number.text()), ""))
    }
}
