//! The JSON Schema of experiment files, for editors.
//!
//! It describes the usual spelling. The reader is more lenient, for example about letter case.

use serde_json::{Value, json};

use crate::keys::KEYS;
use crate::spec::single::{Level, SINGLE_KEYS};

pub(crate) fn table(properties: Value, required: &[&str]) -> Value {
    json!({ "type": "object", "properties": properties, "required": required, "additionalProperties": false })
}

pub(crate) fn list(item: Value) -> Value {
    json!({ "type": "array", "items": item, "minItems": 1 })
}

pub(crate) fn words<'a>(words: impl IntoIterator<Item = &'a str>) -> Value {
    json!({ "enum": Vec::from_iter(words) })
}

pub(crate) fn text() -> Value {
    json!({ "type": "string" })
}

/// A number or a formula.
pub(crate) fn number() -> Value {
    json!({ "type": ["number", "string"] })
}

/// A number, a formula or a range.
pub(crate) fn numbers() -> Vec<Value> {
    let range = |stride: &str| {
        table(
            json!({ "from": number(), "to": number(), stride: number() }),
            &["from", "to", stride],
        )
    };
    vec![number(), range("factor"), range("step")]
}

/// One of `forms`, or a list of them.
pub(crate) fn swept(forms: Vec<Value>) -> Value {
    let one = json!({ "anyOf": forms });
    json!({ "anyOf": [one, list(one.clone())] })
}

/// The keys of the top level, or those of a `[[sweep]]` block.
pub(crate) fn level(level: Level) -> Value {
    let mut keys = json!({});
    for key in SINGLE_KEYS
        .iter()
        .filter(|key| level == Level::Top || key.level == level)
    {
        keys[key.name] = (key.form)();
        keys[key.name]["description"] = json!(key.description);
    }
    for key in KEYS {
        let default = key
            .about
            .default
            .map(|default| format!(" Default {default}."));
        keys[key.about.name] = swept((key.forms)());
        keys[key.about.name]["description"] =
            json!(key.about.description.to_owned() + &default.unwrap_or_default());
    }
    table(keys, &[])
}

/// The schema, as text.
pub fn schema() -> String {
    let mut schema = level(Level::Top);
    schema["$schema"] = json!("http://json-schema.org/draft-07/schema#");
    schema["title"] = json!("nashlab experiment");
    format!("{schema:#}\n")
}
