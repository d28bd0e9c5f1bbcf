//! The key `parameters`: names of the user's own, which are swept like keys.

use serde_json::{Value, json};

use super::own_names;
use crate::input::problem::Problem;
use crate::spec::numbers::{self, Kind, MAX_POINTS};
use crate::spec::{Block, Node, Spec, forms};

pub(super) fn form() -> Value {
    json!({ "type": "object", "additionalProperties": forms::swept(forms::numbers()) })
}

/// Overrides the block's parameters by name.
pub(super) fn read(node: Node, spec: &mut Spec, block: &mut Block) -> Result<(), Problem> {
    for (place, list) in
        own_names::entries(node, &spec.parameters, "a table such as { c = [1, 2] }")?
    {
        let mut values = Vec::new();
        for item in list.items()? {
            values.extend(numbers::read(item, Kind::Real)?);
            if values.len() > MAX_POINTS {
                return numbers::too_many(item);
            }
        }
        block.parameters[place] = values.into();
    }
    Ok(())
}
