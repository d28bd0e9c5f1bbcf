//! The parameters at a point, and which of its keys use them.

use nashlab_formula::Value;
use nashlab_formula::number::show;

use super::choice::{Draft, Step};
use super::setting::Naming;
use crate::input::problem::{Problem, refuse};
use crate::spec::Number;

impl Draft<'_> {
    /// The value of the parameter at `place`. A mistake is shown at the formula `asking`.
    pub fn parameter(&self, place: usize, asking: &Number) -> Result<Value, Problem> {
        let parameter = &self.parameters[place];
        let Some(number) = parameter.number else {
            let problem = format!(
                "the parameter `{}` has no value in one of the blocks that use this",
                self.experiment.parameters[place]
            );
            return refuse(
                &asking.span,
                problem,
                "set it at the top level, or in each such block",
            );
        };
        let is_key = self.place_of(asking.owner).is_some();
        let is_new_user = is_key
            && parameter.is_used.get().is_none()
            && parameter.users.borrow_mut().insert(asking.owner);
        // A new user also uses the parameters in this one's formula.
        if let Some(value) = parameter.value.get().filter(|_| !is_new_user) {
            return Ok(value.clone());
        }
        let number = Number {
            owner: asking.owner,
            ..number.clone()
        };
        let value = self.step(Step::Parameter(place), || self.value(&number))?;
        Ok(parameter.value.get_or_init(|| value).clone())
    }

    /// Its value, if a key uses it. All keys must have been worked out.
    pub fn used_parameter(&self, place: usize) -> Option<&Value> {
        let parameter = &self.parameters[place];
        let is_used = parameter
            .is_used
            .get_or_init(|| !parameter.users.borrow().is_empty());
        parameter.value.get().filter(|_| *is_used)
    }

    /// Each parameter with its names, which are empty unless a key uses it.
    pub fn parameter_namings(&self) -> impl Iterator<Item = (&str, Naming)> {
        let naming = |place: usize| {
            let value = self.used_parameter(place)?;
            let name = &self.experiment.parameters[place];
            let number = self.parameters[place].number?;
            let bits = value.float().to_bits();
            let is_whole = value.number.is_integer() && value.number.numer().bits() < 64;
            Some(Naming {
                cell: if is_whole {
                    show(&value.number)
                } else {
                    format!("{:?}", value.float())
                },
                meaning: vec![format!("{} = {}", name.to_lowercase(), value.number).into()],
                written: (number.text().to_owned(), String::new()),
                // The bits of floats, in the order of their values.
                order: if value.float() < 0.0 {
                    !bits
                } else {
                    bits | 1 << 63
                },
                ..Naming::default()
            })
        };
        let names = self.experiment.parameters.iter().zip(0..);
        names.map(move |(name, place)| (name.as_str(), naming(place).unwrap_or_default()))
    }
}
