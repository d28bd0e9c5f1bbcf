//! The value of a key at a point, with its names.

use nashlab_formula::number::{float, show};
use num_rational::BigRational;

use crate::spec::{Number, call};

#[derive(Clone)]
pub(crate) struct Setting<V> {
    pub value: V,
    pub naming: Naming,
}

#[derive(Clone, Default)]
pub(crate) struct Naming {
    /// In the key's column.
    pub cell: String,
    /// The other columns that the key fills.
    pub cells: Vec<(&'static str, String)>,
    /// What ids and streams get. It is the same for all ways to write the value.
    pub meaning: Vec<Vec<u8>>,
    /// What a series holds fixed: as it shows, and what tells it from others that look the same.
    pub written: (String, String),
    /// Of the graph alone: the same without its size.
    pub family: (String, String),
    /// Rows are sorted by this, and then by the cell.
    pub order: u64,
}

impl<V> Setting<V> {
    /// An empty `label` says that the key does not apply.
    pub fn named(value: V, label: impl Into<String>) -> Self {
        let cell: String = label.into();
        let naming = Naming {
            meaning: vec![cell.clone().into()],
            written: (cell.clone(), String::new()),
            cell,
            ..Naming::default()
        };
        Self { value, naming }
    }

    /// For a `number` that is not negative.
    pub fn real(value: V, number: &BigRational) -> Self {
        let mut setting = Self::named(value, format!("{:?}", float(number)));
        setting.naming.order = float(number).to_bits();
        setting
            .meaning(number.to_string())
            .written(show(number), "")
    }

    pub fn meaning(mut self, meaning: impl Into<Vec<u8>>) -> Self {
        self.naming.meaning = vec![meaning.into()];
        self
    }

    pub fn written(mut self, label: impl Into<String>, meaning: impl Into<String>) -> Self {
        self.naming.written = (label.into(), meaning.into());
        self
    }

    /// If `number` has variables, a series holds its formula fixed, and not its value.
    pub fn or_as_formula(self, number: &Number) -> Self {
        if number.is_constant() {
            self
        } else {
            self.written(number.text(), "")
        }
    }

    /// If any of `numbers` has variables, a series holds their formulas fixed. They show as `name(a b)`.
    pub fn or_as_formulas<'a>(
        self,
        name: &str,
        numbers: impl IntoIterator<Item = &'a Number> + Clone,
    ) -> Self {
        if numbers.clone().into_iter().all(Number::is_constant) {
            return self;
        }
        self.written(
            call(
                name,
                numbers.into_iter().map(|number| number.text().to_owned()),
            ),
            "",
        )
    }

    pub fn cell(mut self, column: &'static str, number: &BigRational) -> Self {
        self.naming
            .cells
            .push((column, format!("{:?}", float(number))));
        self
    }
}

impl Setting<u64> {
    pub fn count(count: u64) -> Self {
        let mut setting = Self::named(count, count.to_string()).meaning(count.to_le_bytes());
        setting.naming.order = count;
        setting
    }
}
