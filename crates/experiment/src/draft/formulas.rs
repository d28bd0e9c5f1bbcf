//! The values of formulas at a point.

use nashlab_formula::number::{on_grid, show};
use nashlab_formula::{Formula, Value};
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

use super::choice::{Draft, Step, variables};
use crate::input::number::grid_note;
use crate::input::problem::{Blame, Problem, refuse};
use crate::spec::Number;

impl Draft<'_> {
    /// One of [`variables`].
    pub fn variable(&self, name: &str) -> Result<Value, Problem> {
        let variable = variables(self.keys)
            .find(|variable| variable.name == name)
            .expect("the name is declared");
        self.asked.borrow_mut().insert(variable.name);
        self.step(Step::Variable(variable.name), || (variable.value)(self))
    }

    /// Whether a formula has used this variable so far.
    pub fn was_asked(&self, name: &str) -> bool {
        self.asked.borrow().contains(name)
    }

    /// For each name in a formula its value, unless it belongs to a node or an arc.
    pub fn values_in(&self, number: &Number) -> Result<Vec<Option<Value>>, Problem> {
        number
            .formula
            .names()
            .iter()
            .map(|name| self.value_named(name, number))
            .collect()
    }

    /// Of a name in the formula `asking`, if it is a parameter or a variable of the point.
    pub fn value_named(&self, name: &str, asking: &Number) -> Result<Option<Value>, Problem> {
        match self
            .experiment
            .parameters
            .iter()
            .position(|parameter| parameter == name)
        {
            Some(place) => self.parameter(place, asking).map(Some),
            None => variables(self.keys)
                .any(|variable| variable.name == name)
                .then(|| self.variable(name))
                .transpose(),
        }
        .map_err(|problem| problem.or_at(&asking.span))
    }

    /// The formula with only the names of a node or an arc left in it.
    pub fn substituted(&self, number: &Number) -> Result<Formula, Problem> {
        let mut values = self.values_in(number)?.into_iter();
        Ok(number.formula.with_values(|_| values.next().flatten()))
    }

    pub fn value(&self, number: &Number) -> Result<Value, Problem> {
        let values: Vec<Value> = self.values_in(number)?.into_iter().flatten().collect();
        number.formula.value(&values).blame(&number.span)
    }

    /// For a number that loads are compared with. An irrational function of variables is put on the grid.
    pub fn rational(&self, number: &Number) -> Result<BigRational, Problem> {
        let value = self.value(number)?;
        if value.is_exact || number.is_constant() || !value.number.is_positive() {
            return Ok(value.number);
        }
        self.note(grid_note(&format!("{} {}", number.owner, number.text())));
        Ok(on_grid(&value.number))
    }

    pub fn positive(&self, number: &Number, what: &str) -> Result<BigRational, Problem> {
        match self.rational(number)? {
            value if value.is_positive() => Ok(value),
            value => {
                let problem = format!("the {what} {} is not greater than 0", show(&value));
                refuse(&number.span, problem, "use a positive number")
            }
        }
    }

    /// Rounded up.
    pub fn count(&self, number: &Number) -> Result<u64, Problem> {
        self.count_up_to(number, (i64::MAX as u64, "2^63 − 1"))
    }

    pub fn count_up_to(
        &self,
        number: &Number,
        (limit, shown): (u64, &str),
    ) -> Result<u64, Problem> {
        let value = self.value(number)?.number.ceil();
        if let Some(count) = value.to_u64().filter(|&count| count <= limit) {
            return Ok(count);
        }
        let values = number.formula.names().iter().zip(self.values_in(number)?);
        let values =
            values.filter_map(|(name, value)| Some(format!("{name} = {}", value?.float())));
        let given = Vec::from_iter(values).join(", ");
        let key = number.key;
        let given = if given.is_empty() {
            given
        } else {
            format!(" for {given}")
        };
        if value.is_negative() {
            refuse(
                &number.span,
                format!("`{key}` is negative{given}"),
                "mend the formula",
            )
        } else {
            refuse(
                &number.span,
                format!("`{key}` is past the limit of {shown}{given}"),
                "use a smaller number",
            )
        }
    }

    /// What `build` makes of `spec`, once for all points with the same `context` and the same values
    /// of the variables in `numbers`.
    pub fn shared<'n, S, T: Clone + 'static>(
        &self,
        spec: &S,
        context: &str,
        numbers: impl IntoIterator<Item = &'n Number>,
        build: impl FnOnce() -> Result<T, Problem>,
    ) -> Result<T, Problem> {
        let mut name = format!("{spec:p} {context}");
        for number in numbers {
            for value in self.values_in(number)?.into_iter().flatten() {
                name += &format!(" {}", value.number);
            }
        }
        self.cached(name, build)
    }
}
