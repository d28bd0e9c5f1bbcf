//! The forms that a value can have, as pieces of a JSON Schema.

use serde_json::{Value, json};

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
