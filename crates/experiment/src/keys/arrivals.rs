//! The key `arrivals`.

use nashlab_formula::number::{float, show, whole};
use nashlab_protocols::{Amount, Arrivals as Law, MAX_TASKS, Setup, Start as Placement, Target};
use num_traits::Signed;
use serde_json::json;

use super::start::{Start, StartSpec};
use super::values::unless_hidden;
use crate::draft::{About, Draft, Feeds, FileKey, Setting};
use crate::input::files::Files;
use crate::input::problem::{Problem, refuse};
use crate::spec::numbers::{self, Kind};
use crate::spec::{Node, Number, Spec, forms, inline};

const EXAMPLE: &str = "{ count = \"n\" } or { rate = 2.5, at = { best_of = 2 } }";

pub(crate) struct Arrivals;

#[derive(Clone)]
pub(crate) struct ArrivalsSpec {
    /// How many tasks arrive. The number's key is `count` or `rate`.
    amount: Number,
    at: At,
}

#[derive(Clone)]
enum At {
    Random,
    Edge,
    /// A node is named as in `start`. With it comes its table as inline TOML.
    Node(std::rc::Rc<StartSpec>, String),
    BestOf(Number),
}

fn read_at(node: Node, files: &mut Files) -> Result<Vec<At>, Problem> {
    const TABLES: &str = "{ node = 0 } or { best_of = 2 }";
    if node.as_text().is_some() {
        return Ok(vec![node.choice_or_table(
            [("random", At::Random), ("edge", At::Edge)],
            TABLES,
        )?]);
    }
    let fields = node.fields(
        &["node", "best_of"],
        &format!("\"random\", \"edge\", {TABLES}"),
    )?;
    let leader = fields.form(node, &[&["node"], &["best_of"]])?;
    Ok(match leader.key {
        "node" => vec![At::Node(
            Start::read(node, files)?.remove(0).into(),
            inline::value(node.toml.get_ref()),
        )],
        _ => numbers::read_list(leader, Kind::Whole)?
            .into_iter()
            .map(At::BestOf)
            .collect(),
    })
}

impl FileKey for Arrivals {
    const ABOUT: About = About {
        default: Some("\"none\""),
        prefix: "arrivals ",
        told: 13,
        ..About::new(
            "arrivals",
            Feeds::Moves,
            "The tasks that arrive in each round, and where.",
        )
    };
    type Spec = Option<ArrivalsSpec>;
    type Value = Option<Law>;

    fn forms() -> Vec<serde_json::Value> {
        let numbers = forms::swept(forms::numbers());
        let at = forms::swept(vec![
            forms::words(["random", "edge"]),
            forms::table(json!({ "node": forms::number() }), &["node"]),
            forms::table(json!({ "best_of": numbers }), &["best_of"]),
        ]);
        vec![
            forms::words(["none"]),
            forms::table(json!({ "count": numbers, "at": at }), &["count"]),
            forms::table(json!({ "rate": numbers, "at": at }), &["rate"]),
        ]
    }

    fn read(node: Node, files: &mut Files) -> Result<Vec<Self::Spec>, Problem> {
        if node.as_text().is_some() {
            return Ok(vec![node.choice_or_table([("none", None)], EXAMPLE)?]);
        }
        let fields = node.fields(&["count", "rate", "at"], EXAMPLE)?;
        let leader = fields.form(node, &[&["count", "at"], &["rate", "at"]])?;
        let amounts = numbers::read_list(
            leader,
            if leader.key == "count" {
                Kind::Whole
            } else {
                Kind::Real
            },
        )?;
        let places = match fields.get("at") {
            Some(at) => at.each(|item| read_at(item, files))?.concat(),
            None => vec![At::Random],
        };
        if amounts.len().saturating_mul(places.len()) > numbers::MAX_POINTS {
            return numbers::too_many(node);
        }
        let at_each_place = |amount: Number| {
            places.iter().map(move |at| {
                Some(ArrivalsSpec {
                    amount: amount.clone(),
                    at: at.clone(),
                })
            })
        };
        Ok(amounts.into_iter().flat_map(at_each_place).collect())
    }

    fn spell(spec: &Self::Spec, _: &Spec) -> Option<String> {
        let ArrivalsSpec { amount, at } = spec.as_ref()?;
        let at = match at {
            At::Random => inline::text("random"),
            At::Edge => inline::text("edge"),
            At::Node(_, toml) => toml.clone(),
            At::BestOf(choices) => inline::table([("best_of", inline::number(choices))]),
        };
        Some(inline::table([
            (amount.key, inline::number(amount)),
            ("at", at),
        ]))
    }

    fn resolve(spec: &Self::Spec, draft: &Draft) -> Result<Setting<Option<Law>>, Problem> {
        let Some(ArrivalsSpec { amount: number, at }) = spec else {
            return unless_hidden::<Self>(Setting::named(None, "none"), draft);
        };
        let (amount, mean) = if number.key == "count" {
            let count = draft.count_up_to(number, (MAX_TASKS, "2^53"))?;
            (Amount::Count(count), whole(count))
        } else {
            let rate = draft.rational(number)?;
            (Amount::Rate(float(&rate)), rate)
        };
        if mean.is_negative() {
            return refuse(
                &number.span,
                format!("the rate {} is negative", show(&mean)),
                "use at least 0",
            );
        }
        let target = match at {
            At::Random => Target::BestOf(1),
            At::Edge => Target::Edge,
            At::BestOf(choices) => Target::BestOf(draft.count(choices)?),
            At::Node(node, _) => match Start::resolve(node, draft)?.value {
                Placement::Node(node) => Target::Node(node),
                _ => unreachable!("the table names a node"),
            },
        };
        let place = match target {
            Target::BestOf(1) => String::new(),
            Target::BestOf(choices) => format!(" at best of {choices}"),
            Target::Node(node) => format!(" at node {node}"),
            _ => " at edge".to_owned(),
        };
        let written_place = match at {
            At::BestOf(choices) if !choices.is_constant() => {
                format!(" at best of {}", choices.text())
            }
            _ => place.clone(),
        };
        let kind = number.key;
        let written_amount = if number.is_constant() {
            show(&mean)
        } else {
            number.text().to_owned()
        };
        let mut setting = Setting::named(
            Some(Law::new(amount, target)),
            format!("{kind}({}){place}", show(&mean)),
        )
        .meaning(format!("{kind} {mean}{place}"))
        .written(format!("{kind}({written_amount}){written_place}"), "");
        setting.naming.order = 1 + float(&mean).to_bits();
        unless_hidden::<Self>(setting, draft)
    }

    fn set_up(arrivals: &Option<Law>, setup: &mut Setup) {
        setup.arrivals = *arrivals;
    }
}
