//! The measures at a point, with its values in their formulas.

use std::collections::HashMap;
use std::num::NonZero;
use std::sync::Arc;

use nashlab_protocols::{Averaging, StateMeasure};

use super::choice::Draft;
use crate::input::problem::{Blame, Problem, refuse};
use crate::spec::Number;

impl Draft<'_> {
    /// The experiment's own measure at `place`, unless only other blocks have it. The parameters in it
    /// count as used by `owner`.
    pub fn measure(
        &self,
        place: usize,
        owner: &'static str,
    ) -> Result<Option<Arc<StateMeasure>>, Problem> {
        let Some(written) = &self.block.measures[place] else {
            return Ok(None);
        };
        let asking = Number {
            owner,
            ..written.outer.clone()
        };
        let mut values = HashMap::new();
        for name in written.formula.names() {
            if !StateMeasure::is_of_the_state(&name) || self.experiment.parameters.contains(&name) {
                values.insert(name.clone(), self.value_named(&name, &asking)?);
            }
        }
        let formula = written
            .formula
            .with_values(|name| values.get(name)?.clone());
        let name = &self.experiment.measures[place];
        let build = || {
            StateMeasure::new(name, &formula)
                .map(Arc::new)
                .blame(&asking.span)
        };
        self.cached(format!("measure {name} {}", formula.meaning()), build)
            .map(Some)
    }

    /// The rounds that the key `average` names, if the block has it.
    pub fn averaging(&self) -> Result<Option<Averaging>, Problem> {
        let Some([from, every]) = &self.block.average else {
            return Ok(None);
        };
        match NonZero::new(self.count(every)?) {
            Some(every) => Ok(Some(Averaging {
                from: self.count(from)?,
                every,
            })),
            None => refuse(&every.span, "`every` cannot be 0", "use at least 1"),
        }
    }
}
