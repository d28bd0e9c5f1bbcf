//! The JSON Schema of experiment files, for editors.
//!
//! It describes the usual spelling. The reader is more lenient, for example about letter case.

use nashlab_graphs::{Family, Format};
use nashlab_protocols::rules;
use serde_json::{Value, json};

use super::layer::{GOALS, KERNELS};

fn table(properties: Value, required: &[&str]) -> Value {
    json!({ "type": "object", "properties": properties, "required": required, "additionalProperties": false })
}

fn list(item: &Value) -> Value {
    json!({ "type": "array", "items": item, "minItems": 1 })
}

/// A key that takes one of `forms`, or a list of them.
fn swept(description: &str, forms: Value) -> Value {
    let one = json!({ "anyOf": forms });
    json!({ "description": description, "anyOf": [one, list(&one)] })
}

fn swept_keys() -> Value {
    let number = json!({ "type": ["number", "string"] });
    let (numbers, text) = (list(&number), json!({ "type": "string" }));
    let range = |stride: &str| {
        table(
            json!({ "from": number, "to": number, stride: number }),
            &["from", "to", stride],
        )
    };
    let ranged = json!([number, range("factor"), range("step")]);
    let file = table(json!({ "file": text }), &["file"]);
    let families =
        json!({ "enum": Family::ALL.iter().map(|family| family.name()).collect::<Value>() });
    let formats = json!({ "enum": Format::NAMES.iter().map(|format| format.0).collect::<Value>() });
    json!({
        "trials": { "description": "Trials per point. Default 100.", "type": "number", "minimum": 1 },
        "trace": { "description": "Record the potentials and load snapshots at log-spaced rounds.", "type": "boolean" },
        "graph": swept("A family, a family with options, or a network file.", json!([
            families,
            table(json!({ "family": families, "sides": numbers, "degree": number }), &["family"]),
            table(json!({ "file": text, "format": formats, "component": { "enum": ["largest"] },
                "columns": { "type": "array", "items": { "type": ["integer", "string"] }, "minItems": 2, "maxItems": 2 },
                "header": { "type": "boolean" }, "skip": { "type": "integer", "minimum": 0 } }), &["file"]),
        ])),
        "n": swept("The number of nodes, unless the graph fixes it.", ranged.clone()),
        "tasks": swept("The number of tasks m, or a formula in n, S, s_max and granularity.", ranged.clone()),
        "speeds": swept("The speeds of the nodes. Default \"equal\".", json!([
            { "enum": ["equal"] },
            table(json!({ "cycle": numbers }), &["cycle"]),
            table(json!({ "choose": numbers, "shares": numbers }), &["choose"]),
            file,
        ])),
        "weights": swept("The weights of the tasks, in (0, 1]. Default \"unit\".", json!([
            { "enum": ["unit"] },
            table(json!({ "values": numbers, "shares": numbers }), &["values"]),
            table(json!({ "uniform": numbers }), &["uniform"]),
            table(json!({ "pareto": number, "min": number }), &["pareto", "min"]),
            file,
        ])),
        "start": swept("Where the tasks are in round 0. Default \"one-node\".", json!([
            { "enum": ["one-node", "slowest-node", "random"] },
            table(json!({ "node": number }), &["node"]),
            table(json!({ "counts": numbers }), &["counts"]),
        ])),
        "protocol": swept("Default \"selfish\".", json!([{ "enum": rules::ALL.iter().map(|rule| rule.name()).collect::<Value>() }])),
        "alpha": swept("The damping α ≥ 1, or a formula. Default \"4*s_max\".", ranged.clone()),
        "until": swept("When a trial ends. Default \"nash\".", json!([{ "enum": GOALS.map(|goal| goal.0) }])),
        "epsilon": swept("ε for approx-nash. Default 0.1.", ranged.clone()),
        "max_rounds": swept("A trial is censored at this round. Default 1e9.", ranged.clone()),
        "instance": swept("Another number draws another random graph and other random speeds.", ranged),
        "kernel": swept("\"per-task\" is the literal algorithm. Default \"auto\".", json!([{ "enum": KERNELS.map(|kernel| kernel.0) }])),
    })
}

/// The schema, as text.
pub fn schema() -> String {
    let mut keys = swept_keys();
    let described =
        |description: &str, kind: Value| json!({ "description": description, "type": kind });
    keys["title"] = described("The heading of the report.", json!("string"));
    keys["description"] = described("What the experiment asks.", json!("string"));
    keys["authors"] = described(
        "For archives, each as \"Family, Given\".",
        json!(["array", "string"]),
    );
    keys["license"] = described("For archives, such as \"CC-BY-4.0\".", json!("string"));
    keys["seed"] = described("Decides every random number. Default 0.", json!("integer"));
    keys["sweep"] = list(&table(swept_keys(), &[]));
    keys["sweep"]["description"] =
        json!("Each block overrides the top-level keys and adds its own points.");
    let mut schema = table(keys, &[]);
    schema["$schema"] = json!("http://json-schema.org/draft-07/schema#");
    schema["title"] = json!("nashlab experiment");
    format!("{schema:#}\n")
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::super::keys::{SWEPT, TOP};
    use super::*;

    #[test]
    fn the_schema_has_the_keys_of_the_reader() {
        let schema: Value = serde_json::from_str(&schema()).unwrap();
        let keys: BTreeSet<_> = schema["properties"]
            .as_object()
            .unwrap()
            .keys()
            .map(String::as_str)
            .collect();
        assert_eq!(keys, SWEPT.into_iter().chain(TOP).collect());
    }
}
