//! The key `departures`.

use nashlab_formula::number::{float, show};
use nashlab_protocols::{Departures as Law, Setup};
use num_traits::Signed;
use serde_json::json;

use super::by_node::{NODE_NAMES, by_node};
use super::graph::Graph;
use super::speeds::Speeds;
use super::values::{probability, unless_hidden};
use crate::draft::{About, Draft, Feeds, FileKey, Setting};
use crate::input::files::Files;
use crate::input::problem::{Problem, refuse};
use crate::spec::numbers::{self, Kind};
use crate::spec::{Node, Number, Spec, call, digest, forms, inline};

const EXAMPLE: &str = "{ each_task = 0.01 } or { each_node = \"0.9*speed\" }";

pub(crate) struct Departures;

impl FileKey for Departures {
    const ABOUT: About = About {
        default: Some("\"none\""),
        prefix: "departures ",
        told: 14,
        ..About::new(
            "departures",
            Feeds::Moves,
            "The tasks that leave in each round.",
        )
    };
    /// The number's key is `each_task` or `each_node`.
    type Spec = Option<Number>;
    type Value = Option<Law>;

    fn forms() -> Vec<serde_json::Value> {
        let table =
            |key: &str| forms::table(json!({ key: forms::swept(forms::numbers()) }), &[key]);
        vec![
            forms::words(["none"]),
            table("each_task"),
            table("each_node"),
        ]
    }

    fn read(node: Node, _: &mut Files) -> Result<Vec<Self::Spec>, Problem> {
        if node.as_text().is_some() {
            return Ok(vec![node.choice_or_table([("none", None)], EXAMPLE)?]);
        }
        let fields = node.fields(&["each_task", "each_node"], EXAMPLE)?;
        let leader = fields.form(node, &[&["each_task"], &["each_node"]])?;
        let lists = leader.each(|item| match leader.key {
            "each_node" if !item.is_table() => Ok(vec![item.formula_with(NODE_NAMES)?]),
            _ => numbers::read(item, Kind::Real),
        })?;
        Ok(lists.into_iter().flatten().map(Some).collect())
    }

    fn spell(spec: &Self::Spec, _: &Spec) -> Option<String> {
        spec.as_ref()
            .map(|number| inline::table([(number.key, inline::number(number))]))
    }

    fn resolve(spec: &Self::Spec, draft: &Draft) -> Result<Setting<Option<Law>>, Problem> {
        let setting = match spec {
            None => Setting::named(None, "none"),
            Some(number) if number.key == "each_task" => {
                let chance = probability(number, draft)?;
                let mut setting = Setting::named(
                    Some(Law::EachTask(float(&chance))),
                    call(number.key, [show(&chance)]),
                );
                setting.naming.order = 1 + float(&chance).to_bits();
                setting
                    .meaning(format!("each_task {chance}"))
                    .or_as_formulas(number.key, [number])
            }
            Some(number) => at_each_node(number, draft)?,
        };
        unless_hidden::<Self>(setting, draft)
    }

    fn set_up(departures: &Option<Law>, setup: &mut Setup) {
        setup.departures = departures.clone();
    }
}

fn at_each_node(number: &Number, draft: &Draft) -> Result<Setting<Option<Law>>, Problem> {
    let machines = draft.get::<Speeds>()?;
    draft.shared(number, &format!("{machines:p}"), [number], || {
        let found = by_node(draft, number, Some(&machines), true)?;
        if let Some((node, mean)) = found.find(Signed::is_negative) {
            let problem = format!(
                "`each_node` is {} at node {}",
                show(mean),
                draft.get::<Graph>()?.name(node)
            );
            return refuse(
                &number.span,
                problem,
                "keep it at 0 or above, for example with max(0, …)",
            );
        }
        let values = Vec::from_iter(found.values.iter().map(float));
        let means = Vec::from_iter(found.places.iter().map(|&place| values[place as usize]));
        let meaning = format!(
            "each_node {}",
            digest(Vec::from_iter(
                means.iter().flat_map(|mean| mean.to_le_bytes())
            ))
        );
        let is_even = means.iter().all(|&mean| mean == means[0]);
        let label = call(
            number.key,
            [if is_even {
                show(&found.values[0])
            } else {
                number.text().to_owned()
            }],
        );
        let mut setting = Setting::named(Some(Law::EachNode(means.into())), label)
            .meaning(meaning)
            .or_as_formulas(number.key, [number]);
        setting.naming.order = 1 + values[0].to_bits();
        Ok(setting)
    })
}
