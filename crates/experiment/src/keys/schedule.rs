//! The key `schedule`.

use nashlab_formula::number::{float, show};
use nashlab_protocols::{Schedule as Kind, Setup};
use serde_json::json;

use super::values::{probability, unless_hidden};
use crate::draft::{About, Draft, Feeds, FileKey, Setting};
use crate::input::files::Files;
use crate::input::problem::Problem;
use crate::spec::{Node, Number, Spec, call, forms, inline, numbers};

const NAMED: [(&str, Kind); 5] = [
    ("synchronous", Kind::Synchronous),
    ("random-task", Kind::RandomTask),
    ("random-edge", Kind::RandomEdge),
    ("random-matching", Kind::RandomMatching),
    ("circuit", Kind::Circuit),
];

pub(crate) struct Schedule;

pub(crate) enum ScheduleSpec {
    Named((&'static str, Kind)),
    Links(Number),
}

impl FileKey for Schedule {
    const ABOUT: About = About {
        default: Some("\"synchronous\""),
        prefix: "schedule ",
        told: 12,
        ..About::new("schedule", Feeds::Moves, "Who acts in a round.")
    };
    type Spec = ScheduleSpec;
    type Value = Kind;

    fn forms() -> Vec<serde_json::Value> {
        vec![
            forms::words(NAMED.map(|named| named.0)),
            forms::table(
                json!({ "links": forms::swept(forms::numbers()) }),
                &["links"],
            ),
        ]
    }

    fn read(node: Node, _: &mut Files) -> Result<Vec<ScheduleSpec>, Problem> {
        if node.as_text().is_some() {
            return Ok(vec![ScheduleSpec::Named(node.choice_or_table(
                NAMED.map(|named| (named.0, named)),
                "{ links = 0.9 }",
            )?)]);
        }
        let fields = node.fields(
            &["links"],
            "a word such as \"random-edge\", or { links = 0.9 }",
        )?;
        let chances = numbers::read_list(fields.form(node, &[&["links"]])?, numbers::Kind::Real)?;
        Ok(chances.into_iter().map(ScheduleSpec::Links).collect())
    }

    fn spell(spec: &ScheduleSpec, _: &Spec) -> Option<String> {
        let ScheduleSpec::Links(chance) = spec else {
            return None;
        };
        Some(inline::table([("links", inline::number(chance))]))
    }

    fn resolve(spec: &ScheduleSpec, draft: &Draft) -> Result<Setting<Kind>, Problem> {
        let setting = match spec {
            ScheduleSpec::Named((name, kind)) => Setting::named(*kind, *name),
            ScheduleSpec::Links(number) => {
                let chance = probability(number, draft)?;
                let mut setting =
                    Setting::named(Kind::Links(float(&chance)), call("links", [show(&chance)]));
                setting.naming.order = 1 + float(&chance).to_bits();
                setting
                    .meaning(format!("links {chance}"))
                    .or_as_formulas("links", [number])
            }
        };
        unless_hidden::<Self>(setting, draft)
    }

    fn set_up(schedule: &Kind, setup: &mut Setup) {
        setup.schedule = *schedule;
    }
}
