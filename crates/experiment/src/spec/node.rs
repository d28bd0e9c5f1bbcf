//! A TOML value with its place, and the questions that every key asks of one.

use std::cell::RefCell;

use nashlab_formula::number::{decimal, may_be_thousands, show, whole};
use nashlab_formula::{FoldedFormula, Formula, Mistake};
use nashlab_graphs::Column;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::input::problem::{Blame, Complaint, Problem, Span, choose, quoted, refuse};
use crate::input::text::composed;

/// What all nodes of a file share.
pub(crate) struct Context<'a> {
    /// `None` for the defaults, which have no place in the user's file.
    text: Option<&'a str>,
    /// What formulas may use of a point. A parameter hides a variable.
    names: Vec<&'a str>,
    /// The names of the experiment's own measures.
    pub measures: &'a [String],
    /// Where a value may not mean what was read.
    pub warnings: RefCell<Vec<String>>,
}

/// A number or a formula, with its place.
#[derive(Clone)]
pub(crate) struct Number {
    pub formula: Formula,
    pub span: Span,
    /// The name of the key or field whose value it is.
    pub key: &'static str,
    pub owner: &'static str,
}

/// A formula with folds, such as `max(load)` or `median(rounds)`, with its place.
pub(crate) struct Folded {
    pub formula: FoldedFormula,
    /// The part outside the folds.
    pub outer: Number,
}

impl Folded {
    /// The part outside the folds, and then what each one folds.
    pub fn numbers(&self) -> Vec<Number> {
        let inner = self.formula.parts.iter().map(|part| Number {
            formula: part.of.clone(),
            ..self.outer.clone()
        });
        [self.outer.clone()].into_iter().chain(inner).collect()
    }
}

/// A value of the key or field `key`.
#[derive(Clone, Copy)]
pub(crate) struct Node<'a> {
    pub key: &'static str,
    /// The key of the file under which it stands, however deep.
    pub owner: &'static str,
    pub toml: &'a Spanned<DeValue<'a>>,
    pub context: &'a Context<'a>,
}

impl<'a> Context<'a> {
    pub fn new(text: Option<&'a str>, names: Vec<&'a str>, measures: &'a [String]) -> Self {
        Self {
            text,
            names,
            measures,
            warnings: RefCell::default(),
        }
    }
}

impl Number {
    pub fn is_constant(&self) -> bool {
        self.formula.names().is_empty()
    }

    pub fn uses(&self, name: &str) -> bool {
        self.formula.names().iter().any(|used| used == name)
    }

    pub fn text(&self) -> &str {
        self.formula.text()
    }
}

/// The entries of a table, by the proper names of their keys.
pub(crate) struct Fields<'a>(Vec<Node<'a>>);

impl<'a> Fields<'a> {
    pub fn new(
        table: &'a DeTable<'a>,
        known: &[&'static str],
        context: &'a Context<'a>,
    ) -> Result<Self, Problem> {
        let mut entries: Vec<_> = table.iter().collect();
        entries.sort_by_key(|(key, _)| key.span().start);
        let mut fields = Self(Vec::new());
        for (written, toml) in entries {
            let key = choose(
                "key",
                written.get_ref(),
                known.iter().map(|&name| (name, name)),
            )
            .blame(&written.span())?;
            if fields.get(key).is_some() {
                return refuse(
                    &written.span(),
                    format!("`{key}` is given twice"),
                    "remove one",
                );
            }
            fields.0.push(Node {
                key,
                owner: key,
                toml,
                context,
            });
        }
        Ok(fields)
    }

    pub fn get(&self, key: &str) -> Option<Node<'a>> {
        self.0.iter().copied().find(|node| node.key == key)
    }

    /// Which one of several forms the table has. Each is its leading key, then its other keys.
    pub fn form(&self, whole: Node, forms: &[&[&str]]) -> Result<Node<'a>, Problem> {
        let Some((form, leader)) = forms
            .iter()
            .find_map(|form| Some((form, self.get(form[0])?)))
        else {
            let leaders: Vec<_> = forms.iter().map(|form| format!("`{}`", form[0])).collect();
            return whole.refuse(
                format!("this table says too little for `{}`", whole.key),
                format!("add {}", leaders.join(" or ")),
            );
        };
        match self.0.iter().find(|node| !form.contains(&node.key)) {
            Some(stray) => stray.refuse(
                format!("`{}` does not go with `{}`", stray.key, leader.key),
                "remove one of them",
            ),
            None => Ok(leader),
        }
    }
}

impl<'a> Node<'a> {
    pub fn span(self) -> Span {
        self.context.text.map_or(0..0, |_| self.toml.span())
    }

    pub fn placed(self, formula: Formula) -> Number {
        Number {
            formula,
            span: self.span(),
            key: self.key,
            owner: self.owner,
        }
    }

    pub fn refuse<T>(
        self,
        problem: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Result<T, Problem> {
        refuse(&self.span(), problem, remedy)
    }

    pub fn wrong_type<T>(self, wanted: &str) -> Result<T, Problem> {
        let found = match self.toml.get_ref() {
            DeValue::String(_) => "a text",
            DeValue::Integer(_) | DeValue::Float(_) => "a number",
            DeValue::Boolean(_) => "true or false",
            DeValue::Datetime(_) => "a date",
            DeValue::Array(_) => "a list",
            DeValue::Table(_) => "a table",
        };
        self.refuse(
            format!("`{}` cannot be {found}", self.key),
            format!("use {wanted}"),
        )
    }

    pub fn as_text(self) -> Option<&'a str> {
        self.toml.get_ref().as_str()
    }

    pub fn text(self) -> Result<&'a str, Problem> {
        self.as_text()
            .map_or_else(|| self.wrong_type("a text in quotes"), Ok)
    }

    pub fn boolean(self) -> Result<bool, Problem> {
        self.toml
            .get_ref()
            .as_bool()
            .map_or_else(|| self.wrong_type("true or false, without quotes"), Ok)
    }

    /// A column of a table, by its heading or by its number.
    pub fn column(self) -> Result<Column, Problem> {
        match self.as_text() {
            Some(name) => Ok(Column::Named(composed(name.trim().to_owned()))),
            None => Ok(Column::Numbered(self.count()? as usize)),
        }
    }

    /// The option that this text names.
    pub fn choice<'b, T>(
        self,
        options: impl IntoIterator<Item = (&'b str, T)>,
    ) -> Result<T, Problem> {
        choose(self.key, self.text()?, options).blame(&self.span())
    }

    /// The same for a key that takes tables too, of which `tables` gives examples.
    pub fn choice_or_table<'b, T>(
        self,
        options: impl IntoIterator<Item = (&'b str, T)>,
        tables: &str,
    ) -> Result<T, Problem> {
        let with_tables = |mut complaint: Complaint| {
            if !complaint.remedy.ends_with('?') {
                complaint.remedy += &format!(",\nor a table such as {tables}");
            }
            complaint
        };
        choose(self.key, self.text()?, options)
            .map_err(with_tables)
            .blame(&self.span())
    }

    pub fn is_table(self) -> bool {
        self.toml.get_ref().is_table()
    }

    pub fn fields(self, known: &[&'static str], wanted: &str) -> Result<Fields<'a>, Problem> {
        let Some(table) = self.toml.get_ref().as_table() else {
            return self.wrong_type(wanted);
        };
        let mut fields = Fields::new(table, known, self.context)?;
        fields
            .0
            .iter_mut()
            .for_each(|field| field.owner = self.owner);
        Ok(fields)
    }

    /// The items of a list, or else the value alone.
    pub fn items(self) -> Result<Vec<Self>, Problem> {
        match self.toml.get_ref().as_array() {
            Some(list) if list.is_empty() => self.refuse(
                format!("the list for `{}` is empty", self.key),
                "give at least one value",
            ),
            Some(list) => Ok(list.iter().map(|toml| Self { toml, ..self }).collect()),
            None => Ok(vec![self]),
        }
    }

    /// Each item, checked by `check`.
    pub fn each<T>(self, check: impl FnMut(Self) -> Result<T, Problem>) -> Result<Vec<T>, Problem> {
        self.items()?.into_iter().map(check).collect()
    }

    /// A number, or a formula in the variables of a point.
    pub fn formula(self) -> Result<Number, Problem> {
        self.formula_with(&[])
    }

    /// A formula that may use these `names` besides the point's variables.
    pub fn formula_with(self, names: &[&str]) -> Result<Number, Problem> {
        Ok(self.placed(self.parsed(&[&self.context.names, names].concat())?))
    }

    /// What `parse` makes of the text and of the names that a point has.
    pub fn folded(
        self,
        parse: impl FnOnce(&str, &[&str]) -> Result<FoldedFormula, Mistake>,
    ) -> Result<Folded, Problem> {
        let text = match self.as_text() {
            Some(text) => text.to_owned(),
            None => self.formula()?.text().to_owned(),
        };
        let parsed = parse(&text, &self.context.names);
        let place = parsed
            .as_ref()
            .err()
            .and_then(|mistake| mistake.place.clone());
        let formula = parsed.blame(&self.place_within(place))?;
        Ok(Folded {
            outer: self.placed(formula.outer.clone()),
            formula,
        })
    }

    /// For a whole number. A formula will be rounded up, but a fraction without quotes is a mistake.
    pub fn whole_formula(self) -> Result<Number, Problem> {
        self.as_text().is_none().then(|| self.count()).transpose()?;
        self.without_comma_list()?.formula()
    }

    /// The list that a text such as `"16,32"` can have been meant as.
    fn comma_list(self) -> Option<String> {
        let items: Vec<&str> = self.as_text()?.split(',').map(str::trim).collect();
        let is_list = items.len() > 1 && items.iter().all(|item| decimal(item).is_ok());
        let is_whole = items.len() == 2 && matches!(items[1], "0" | "00");
        (is_list && !is_whole).then(|| format!("[{}]", items.join(", ")))
    }

    /// Refuses numbers with commas between them, for a key at which no decimal can have been meant.
    pub fn without_comma_list(self) -> Result<Self, Problem> {
        let (Some(text), Some(list)) = (self.as_text(), self.comma_list()) else {
            return Ok(self);
        };
        let has_thousands = text.split(',').skip(1).all(|group| group.len() == 3);
        let as_one_number = format!(", or {} for one number", text.replace(',', ""));
        self.refuse(
            format!("{} is a text with commas, and no list", quoted(text)),
            format!(
                "write {} = {list}{}",
                self.key,
                if has_thousands { &as_one_number } else { "" }
            ),
        )
    }

    /// The bytes of the file for these of the text, unless that is written with escapes.
    fn place_within(self, place: Option<Span>) -> Span {
        let span = self.span();
        let start = || {
            Some(
                span.start
                    + self
                        .context
                        .text?
                        .get(span.clone())?
                        .find(self.as_text()?)?,
            )
        };
        match place.zip(start()) {
            Some((place, start)) if !place.is_empty() => start + place.start..start + place.end,
            _ => span,
        }
    }

    /// A number is read from its digits, and never through a float.
    fn parsed(self, names: &[&str]) -> Result<Formula, Problem> {
        let number = match self.toml.get_ref() {
            DeValue::String(text) => {
                let parsed = Formula::parse(text, names);
                match (&parsed, self.comma_list()) {
                    (Ok(number), Some(list)) => self.context.warnings.borrow_mut().push(format!(
                        "{} of `{}` is read as the one number {}; write that with a point, or {list} for a list",
                        quoted(text),
                        self.key,
                        number.text()
                    )),
                    (Err(_), Some(_)) if !may_be_thousands(text.trim()) => drop(self.without_comma_list()?),
                    _ => {}
                }
                let place = parsed
                    .as_ref()
                    .err()
                    .and_then(|mistake| mistake.place.clone());
                return parsed.blame(&self.place_within(place));
            }
            DeValue::Integer(integer) if integer.radix() != 10 && integer.as_str().len() < 100 => {
                Ok(whole(
                    BigInt::parse_bytes(integer.as_str().as_bytes(), integer.radix())
                        .unwrap_or_default(),
                ))
            }
            DeValue::Integer(integer) => decimal(integer.as_str()),
            DeValue::Float(float) => decimal(float.as_str()),
            _ => return self.wrong_type("a number"),
        };
        number.map(Formula::number).blame(&self.span())
    }

    /// A number, or a formula without variables.
    pub fn constant(self) -> Result<BigRational, Problem> {
        Ok(self.parsed(&[])?.value(&[]).blame(&self.span())?.number)
    }

    pub fn positive(self, what: &str) -> Result<BigRational, Problem> {
        match self.constant()? {
            number if number.is_positive() => Ok(number),
            number => self.refuse(
                format!("the {what} {} is not greater than 0", show(&number)),
                "use a positive number",
            ),
        }
    }

    pub fn count(self) -> Result<u64, Problem> {
        let number = &self.without_comma_list()?.constant()?;
        if !number.is_integer() || number.is_negative() {
            return self.refuse(
                format!("`{}` cannot be {}", self.key, show(number)),
                "use a whole number that is not negative",
            );
        }
        let count = number.to_i64().map(i64::unsigned_abs);
        count.map_or_else(
            || {
                self.refuse(
                    format!("`{}` is past the limit of 2^63 − 1", self.key),
                    "use a smaller number",
                )
            },
            Ok,
        )
    }
}
