//! Writes values back as inline TOML.

use toml::de::DeValue;

use super::node::Number;

pub(crate) fn text(text: &str) -> String {
    // The escapes of JSON are valid in TOML, which also wants DEL escaped.
    serde_json::Value::from(text)
        .to_string()
        .replace('\u{7f}', "\\u007F")
}

/// A range gives fractions whose text may be rounded, so a constant is written by its value.
pub(crate) fn number(number: &Number) -> String {
    let constant = number
        .is_constant()
        .then(|| number.formula.value(&[]).ok())
        .flatten();
    match constant.filter(|value| value.is_exact) {
        Some(value) if value.number.is_integer() && value.number.numer().bits() < 63 => {
            value.number.to_string()
        }
        Some(value) => text(&value.number.to_string()),
        None => text(number.text()),
    }
}

pub(crate) fn table<'a>(entries: impl IntoIterator<Item = (&'a str, String)>) -> String {
    let is_bare = |key: &str| key.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let entry = |(key, value): (&str, String)| {
        let key = if is_bare(key) {
            key.to_owned()
        } else {
            text(key)
        };
        format!("{key} = {value}")
    };
    format!(
        "{{ {} }}",
        Vec::from_iter(entries.into_iter().map(entry)).join(", ")
    )
}

pub(crate) fn value(toml: &DeValue) -> String {
    match toml {
        DeValue::String(string) => text(string),
        DeValue::Integer(integer) => integer.to_string(),
        DeValue::Float(float) => float.to_string(),
        DeValue::Boolean(boolean) => boolean.to_string(),
        DeValue::Datetime(date) => date.to_string(),
        DeValue::Array(items) => {
            let items = Vec::from_iter(items.iter().map(|item| value(item.get_ref())));
            format!("[{}]", items.join(", "))
        }
        DeValue::Table(entries) => table(
            entries
                .iter()
                .map(|(key, toml)| (&**key.get_ref(), value(toml.get_ref()))),
        ),
    }
}
