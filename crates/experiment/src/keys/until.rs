//! The key `until`.

use nashlab_formula::number::{float, show, whole};
use nashlab_protocols::{Goal, Level};
use num_traits::{Signed, ToPrimitive};
use serde_json::json;

use crate::draft::{About, Draft, Feeds, FileKey, Setting};
use crate::input::files::Files;
use crate::input::problem::{Problem, refuse};
use crate::spec::numbers::{self, Kind};
use crate::spec::{Node, Number, forms};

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

type Levelled = (&'static str, fn(Level) -> Goal);

/// The goals that are a table with a level.
const LEVELLED: &[Levelled] = &[("discrepancy", Goal::Discrepancy), ("psi0", Goal::Psi0)];
const ROUND: &str = "round";

pub(crate) struct Until;

pub(crate) enum UntilSpec {
    Named(NamedGoal),
    Levelled(Levelled, Number),
    Round(Number),
}

fn table_keys() -> Vec<&'static str> {
    LEVELLED.iter().map(|goal| goal.0).chain([ROUND]).collect()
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
        let table =
            |key: &str| forms::table(json!({ key: forms::swept(forms::numbers()) }), &[key]);
        [forms::words(NAMED.iter().map(|goal| goal.0))]
            .into_iter()
            .chain(table_keys().into_iter().map(table))
            .collect()
    }

    fn read(node: Node, _: &mut Files) -> Result<Vec<UntilSpec>, Problem> {
        let keys = table_keys();
        match node.as_text() {
            Some(word) if keys.contains(&word) => {
                return node.refuse(
                    format!("`{word}` needs a number"),
                    format!("write until = {{ {word} = 10 }}"),
                );
            }
            Some(_) => {
                return Ok(vec![UntilSpec::Named(node.choice_or_table(
                    NAMED.iter().map(|&goal| (goal.0, goal)),
                    "{ discrepancy = 2 } or { round = 100 }",
                )?)]);
            }
            None => {}
        }
        let fields = node.fields(
            &keys,
            "a word such as \"nash\", or a table such as { discrepancy = 2 }",
        )?;
        let leader = fields.form(node, &Vec::from_iter(keys.chunks(1)))?;
        let levelled = LEVELLED.iter().find(|goal| goal.0 == leader.key);
        let kind = if levelled.is_some() {
            Kind::Real
        } else {
            Kind::Whole
        };
        let spec = |number| match levelled {
            Some(&goal) => UntilSpec::Levelled(goal, number),
            None => UntilSpec::Round(number),
        };
        Ok(leader
            .each(|item| numbers::read(item, kind))?
            .into_iter()
            .flatten()
            .map(spec)
            .collect())
    }

    fn resolve(spec: &UntilSpec, draft: &Draft) -> Result<Setting<Goal>, Problem> {
        let (goal, name, number, value) = match spec {
            UntilSpec::Named((name, goal)) => return Ok(Setting::named(goal(draft)?, *name)),
            UntilSpec::Round(number) => {
                let round = draft.count(number)?;
                (Goal::Round(round), ROUND, number, whole(round))
            }
            UntilSpec::Levelled((name, goal), number) => match draft.rational(number)? {
                value if let Some(level) = Level::new(&value) => {
                    (goal(level), *name, number, value)
                }
                value if value.is_negative() => {
                    return refuse(
                        &number.span,
                        format!("the level {} is negative", show(&value)),
                        "use at least 0",
                    );
                }
                _ => {
                    return refuse(
                        &number.span,
                        "the level is past the limit of 38 digits",
                        "round it, for example with floor(…)",
                    );
                }
            },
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
            .meaning(format!("{name} {value}"))
            .written(format!("{name}({})", number.text()), ""))
    }
}
