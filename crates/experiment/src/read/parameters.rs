//! The key `parameters`: names of the user's own, which are swept like keys.

use nashlab_formula::Formula;
use serde_json::{Value, json};
use toml::de::{DeTable, DeValue};

use crate::input::problem::{Problem, folded, quoted, refuse};
use crate::spec::numbers::{self, Kind, MAX_POINTS};
use crate::spec::{Block, Node, Spec, forms};

const MAX_PARAMETERS: usize = 32;
const MAX_NAME: usize = 32;

/// The variables, keys and columns of release 2. The list never grows: a parameter hides what is
/// added later.
const RESERVED: &str = "\
    n edges max_degree min_degree diameter lambda2 s s_max granularity m total_weight alpha epsilon \
    tau start_psi0 start_discrepancy i degree distance speed s_i s_j d_i d_j d_ij gap w_i w_j \
    rounds moves discrepancy psi0 max_load_difference predicted point seed instance kernel max_rounds \
    graph tasks speeds weights start protocol until s_sum weight_needed beta trial status state \
    min_load cut round psi1 active_arcs node load trials reached stalled censored mean sd mean_low \
    mean_high median q75 mean_reached mean_moves mean_max_load_difference mean_discrepancy mean_psi0 bound \
    value ratio verdict reason claim claimed measured measured_low measured_high series against \
    model constant exponent exponent_low exponent_high last_slope last_slope_low last_slope_high \
    points source note n_from n_to left_over earlier_bound earlier_left_over reading p_reached \
    states worst_start lemma violations min_slack larger smaller counterexample degree_over_lambda2";

pub(super) fn form() -> Value {
    json!({ "type": "object", "additionalProperties": forms::swept(forms::numbers()) })
}

fn under<'a>(table: &'a DeTable<'a>, name: &'a str) -> impl Iterator<Item = &'a DeValue<'a>> {
    let named = table
        .iter()
        .filter(move |(key, _)| folded(key.get_ref()) == name);
    named.map(|(_, value)| value.get_ref())
}

/// The parameters of all levels, as they are first spelt, in the order of the alphabet. Any formula
/// may use them, so they are found before any is read.
pub(super) fn names(top: &DeTable) -> Result<Vec<String>, Problem> {
    let mut levels = vec![top];
    for sweep in under(top, "sweep") {
        levels.extend(sweep.as_table());
        levels.extend(
            sweep
                .as_array()
                .into_iter()
                .flatten()
                .filter_map(|block| block.get_ref().as_table()),
        );
    }
    let mut names: Vec<String> = Vec::new();
    let tables = levels
        .into_iter()
        .flat_map(|level| under(level, "parameters"));
    for (key, _) in tables.filter_map(DeValue::as_table).flatten() {
        let (name, span) = (key.get_ref().as_ref(), key.span());
        let lower = name.to_lowercase();
        if !is_a_name(name) {
            let remedy =
                format!("use up to {MAX_NAME} letters, digits and `_`, beginning with a letter");
            return refuse(
                &span,
                format!("{} cannot stand in a formula", quoted(name)),
                remedy,
            );
        } else if RESERVED.split(' ').any(|taken| taken == lower) || Formula::is_function(name) {
            let problem = format!(
                "{} already names a variable, a function or a column, in some letter case",
                quoted(name)
            );
            return refuse(
                &span,
                problem,
                "give the parameter another name, such as `c` or `k`",
            );
        } else if place_of_parameter(&names, name).is_none() {
            names.push(name.to_owned());
        }
        if names.len() > MAX_PARAMETERS {
            return refuse(
                &span,
                format!("the parameters are past the limit of {MAX_PARAMETERS}"),
                "use fewer",
            );
        }
    }
    names.sort_by_key(|name| name.to_lowercase());
    Ok(names)
}

fn is_a_name(name: &str) -> bool {
    name.chars().count() <= MAX_NAME
        && Formula::parse(name, &[name])
            .is_ok_and(|formula| formula.text() == name && formula.names() == [name])
}

pub(crate) fn place_of_parameter(names: &[String], name: &str) -> Option<usize> {
    names
        .iter()
        .position(|known| known.to_lowercase() == name.to_lowercase())
}

/// Overrides the block's parameters by name.
pub(super) fn read(node: Node, spec: &mut Spec, block: &mut Block) -> Result<(), Problem> {
    let Some(table) = node.toml.get_ref().as_table() else {
        return node.wrong_type("a table such as { c = [1, 2] }");
    };
    let mut seen = Vec::new();
    for (key, toml) in table {
        let place =
            place_of_parameter(&spec.parameters, key.get_ref()).expect("all names were found");
        if seen.contains(&place) {
            return refuse(
                &key.span(),
                format!("{} is given twice", quoted(key.get_ref())),
                "remove one; letter case does not count",
            );
        }
        seen.push(place);
        let mut values = Vec::new();
        for item in (Node { toml, ..node }).items()? {
            values.extend(numbers::read(item, Kind::Real)?);
            if values.len() > MAX_POINTS {
                return numbers::too_many(item);
            }
        }
        block.parameters[place] = values.into();
    }
    Ok(())
}
