//! The keys `measures` and `average`.

use std::rc::Rc;

use nashlab_formula::Formula;
use nashlab_formula::number::whole;
use nashlab_protocols::StateMeasure;
use nashlab_records::Outline;
use serde_json::{Value, json};
use toml::de::DeTable;

use super::own_names::{self, place_among};
use crate::input::problem::{Problem, quoted, refuse};
use crate::keys::KEYS;
use crate::spec::{Block, Node, Spec, forms};

/// How the column of an average begins.
const AVERAGE: &str = "average_";
/// The names that people try for the largest load.
const MAKESPAN: [&str; 2] = ["makespan", "max_load"];

pub(super) fn form() -> Value {
    json!({ "type": "object", "additionalProperties": forms::text() })
}

pub(super) fn average_form() -> Value {
    forms::table(
        json!({ "from": forms::number(), "every": forms::number() }),
        &[],
    )
}

/// Finds the measures of all levels, and gives `spec` their names and columns. A goal, a bound or a
/// figure may use any, so this comes before they are read.
pub(super) fn declare(top: &DeTable, spec: &mut Spec) -> Result<(), Problem> {
    let built_in = || {
        StateMeasure::built_in()
            .iter()
            .map(|measure| measure.name())
    };
    let is_taken = |name: &str| {
        let has_column = |column: &str| {
            own_names::is_reserved(column) || place_among(&spec.parameters, column).is_some()
        };
        let is_function = Formula::parse(&format!("{name}(1)"), &[]).is_ok()
            || ["sum", "quantile", "pi"].contains(&name);
        has_column(name)
            || has_column(&format!("mean_{name}"))
            || is_function
            || name.starts_with(AVERAGE)
            || StateMeasure::is_of_the_state(name)
            || built_in()
                .chain(KEYS.iter().map(|key| key.about.name))
                .any(|known| known == name)
    };
    let own = own_names::find(top, "measures", is_taken)?;
    let all = || built_in().chain(own.iter().map(String::as_str));
    spec.outline.measures = all()
        .filter(|name| Outline::default().quantity(name).is_none())
        .map(str::to_owned)
        .collect();
    if let Some(average) = own_names::values_of(top, "average").next() {
        spec.outline.averages = all().map(|name| format!("{AVERAGE}{name}")).collect();
        let columns = spec
            .outline
            .averages
            .iter()
            .flat_map(|name| [name.clone(), format!("mean_{name}")]);
        if let Some(name) = columns
            .into_iter()
            .find(|name| place_among(&spec.parameters, name).is_some())
        {
            return refuse(
                &average.span(),
                format!(
                    "the column {} would have the name of a parameter",
                    quoted(&name)
                ),
                "rename the parameter",
            );
        }
    }
    spec.measures = own;
    Ok(())
}

/// Overrides the block's measures by name.
pub(super) fn read(node: Node, spec: &mut Spec, block: &mut Block) -> Result<(), Problem> {
    for (place, value) in own_names::entries(
        node,
        &spec.measures,
        "a table such as { makespan = \"max(load)\" }",
    )? {
        value.text()?;
        let parse = |text: &str, names: &[&str]| {
            let of_the_point = |name: &&str| {
                !StateMeasure::is_of_the_state(name)
                    || spec.parameters.iter().any(|own| own == name)
            };
            StateMeasure::parse(
                text,
                &Vec::from_iter(names.iter().copied().filter(of_the_point)),
            )
        };
        block.measures[place] = Some(Rc::new(value.folded(parse)?));
    }
    Ok(())
}

pub(super) fn read_average(node: Node, _: &mut Spec, block: &mut Block) -> Result<(), Problem> {
    let fields = node.fields(
        &["from", "every"],
        "a table such as { from = 1000, every = 10 }",
    )?;
    let field = |key, default: u64| {
        fields.get(key).map_or(
            Ok(node.placed(Formula::number(whole(default)))),
            Node::whole_formula,
        )
    };
    block.average = Some([field("from", 0)?, field("every", 1)?]);
    Ok(())
}

/// Answers a use of the makespan, which is not built in, with the line that defines it.
pub(super) fn with_hint(problem: Problem) -> Problem {
    let is_unknown = |name: &&str| {
        problem.is_about_unknown(name) || problem.is_about_unknown(&format!("{AVERAGE}{name}"))
    };
    match MAKESPAN.into_iter().find(is_unknown) {
        Some(name) if problem.is_about_unknown(name) => problem.with_remedy(format!("define it at the top of the file: measures = {{ {name} = \"max(load)\" }}")),
        Some(name) => problem.with_remedy(format!("it needs measures = {{ {name} = \"max(load)\" }}, and average = {{ from = 100 }} or the like")),
        None => problem,
    }
}
