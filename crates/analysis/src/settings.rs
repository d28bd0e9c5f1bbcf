//! The values of keys, as people are told them.

use nashlab_records::{KeyLabel, PointRow};
use nashlab_statistics::observed::Observed;
use nashlab_statistics::variables;

use crate::text::{formula, key_value, telling_digits};

/// A key with a value.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Setting {
    /// The key's place among those of its experiment.
    pub place: usize,
    pub key: String,
    /// As written, or as a formula where that says more.
    pub value: String,
    /// The key with its value as people are told it, such as `m = 8·n³`.
    pub told: String,
    /// Whether a reader may take it for granted.
    pub is_default: bool,
}

/// The keys of an experiment.
pub(crate) struct Keys {
    pub labels: Vec<KeyLabel>,
    /// Enough to tell all their real values apart.
    digits: usize,
}

fn is_quantity(key: &KeyLabel) -> bool {
    key.prefix.ends_with("= ")
}

/// A point's value, if the key takes real numbers.
fn real(key: &KeyLabel, row: &PointRow) -> Option<f64> {
    row.number(&key.name)
        .filter(|_| is_quantity(key) && row.cell(&key.name).parse::<i128>().is_err())
}

impl Keys {
    pub fn new<'a>(labels: Vec<KeyLabel>, rows: impl Iterator<Item = &'a PointRow>) -> Self {
        let reals = rows.flat_map(|row| labels.iter().filter_map(|key| real(key, row)));
        Self {
            digits: telling_digits(reals, 3),
            labels,
        }
    }

    /// `None` if the key does not take real numbers.
    pub fn digits_of(&self, key: &KeyLabel, row: &PointRow) -> Option<String> {
        real(key, row).map(|value| key_value(value, self.digits))
    }

    /// A setting for each key to which `value` gives one.
    pub fn settings(&self, value: impl Fn(&KeyLabel) -> String) -> Vec<Setting> {
        let setting = |(place, key): (usize, &KeyLabel)| {
            let value = Some(value(key)).filter(|value| !value.is_empty())?;
            let shown = if is_quantity(key) && key.name != "n" {
                formula(&value)
            } else if let Some(inner) = value
                .strip_prefix("formula(")
                .and_then(|rest| rest.strip_suffix(')'))
            {
                formula(inner)
            } else {
                value.clone()
            };
            Some(Setting {
                place,
                key: key.name.clone(),
                told: format!("{}{shown}", key.prefix),
                is_default: value == key.default,
                value,
            })
        };
        self.labels.iter().enumerate().filter_map(setting).collect()
    }

    /// The value of one key as the file writes it, by which a figure groups its points.
    pub fn as_written(&self, key: &str, point: &Observed) -> Option<Setting> {
        let written = point.facts.written.get(key);
        let of_the_key = |label: &KeyLabel| {
            written
                .filter(|_| label.name == key)
                .cloned()
                .unwrap_or_default()
        };
        self.settings(of_the_key).pop().or_else(|| {
            self.of_point(&point.row)
                .into_iter()
                .find(|setting| setting.key == key)
        })
    }

    /// The columns of the keys.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.labels.iter().map(|key| key.name.as_str())
    }

    /// The values of these keys as the file writes them. Points that agree in them differ only in others.
    pub fn written(&self, keys: &[&str], point: &Observed) -> Vec<String> {
        let value = |&key: &&str| {
            point
                .facts
                .written
                .get(key)
                .cloned()
                .unwrap_or_else(|| point.row.cell(key))
        };
        keys.iter().map(value).collect()
    }

    pub fn of_point(&self, row: &PointRow) -> Vec<Setting> {
        self.settings(|key| {
            let Some(value) = real(key, row) else {
                return row.cell(&key.name);
            };
            let default = variables::in_columns(&key.default).and_then(|default| {
                variables::evaluate(&default, |name| variables::of_row(row, name)).ok()
            });
            if default == Some(value) {
                key.default.clone()
            } else {
                key_value(value, self.digits)
            }
        })
    }
}

/// The value of `key`; empty if there is none.
pub(crate) fn value_of<'a>(settings: &'a [Setting], key: &str) -> &'a str {
    settings
        .iter()
        .find(|setting| setting.key == key)
        .map_or("", |setting| &setting.value)
}

/// The settings that are not defaults.
pub(crate) fn describe<'a>(settings: impl IntoIterator<Item = &'a Setting>) -> String {
    let told = settings.into_iter().filter(|setting| !setting.is_default);
    told.map(|setting| setting.told.as_str())
        .collect::<Vec<_>>()
        .join(", ")
}
