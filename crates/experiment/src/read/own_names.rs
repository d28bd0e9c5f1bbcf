//! Tables whose keys are names of the user's own: `parameters` and `measures`.

use nashlab_formula::Formula;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::input::problem::{Problem, folded, quoted, refuse};
use crate::spec::Node;

/// Of the parameters, and of the measures.
const MAX_NAMES: usize = 32;
const MAX_LENGTH: usize = 32;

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

/// Whether a name in lower case is that of a variable, a function or a column of release 2.
pub(super) fn is_reserved(name: &str) -> bool {
    RESERVED.split(' ').any(|taken| taken == name) || Formula::is_function(name)
}

fn under<'a>(
    table: &'a DeTable<'a>,
    key: &'a str,
) -> impl Iterator<Item = &'a Spanned<DeValue<'a>>> {
    table
        .iter()
        .filter(move |(written, _)| folded(written.get_ref()) == key)
        .map(|(_, value)| value)
}

/// The values of `key` at the top level and in all blocks.
pub(super) fn values_of<'a>(
    top: &'a DeTable<'a>,
    key: &'a str,
) -> impl Iterator<Item = &'a Spanned<DeValue<'a>>> {
    let mut levels = vec![top];
    for sweep in under(top, "sweep").map(Spanned::get_ref) {
        levels.extend(sweep.as_table());
        levels.extend(
            sweep
                .as_array()
                .into_iter()
                .flatten()
                .filter_map(|block| block.get_ref().as_table()),
        );
    }
    levels.into_iter().flat_map(move |level| under(level, key))
}

/// The names in the tables called `key` at all levels, as they are first spelt, in the order of the
/// alphabet. `is_taken` gets each in lower case.
pub(super) fn find(
    top: &DeTable,
    key: &str,
    is_taken: impl Fn(&str) -> bool,
) -> Result<Vec<String>, Problem> {
    let mut names: Vec<String> = Vec::new();
    for (written, _) in values_of(top, key)
        .filter_map(|value| value.get_ref().as_table())
        .flatten()
    {
        let name = written.get_ref().as_ref();
        let span = written.span();
        if !is_a_name(name) {
            let remedy =
                format!("use up to {MAX_LENGTH} letters, digits and `_`, beginning with a letter");
            return refuse(
                &span,
                format!("{} cannot stand in a formula", quoted(name)),
                remedy,
            );
        } else if is_taken(&name.to_lowercase()) {
            let problem = format!(
                "{} already names a variable, a function or a column, in some letter case",
                quoted(name)
            );
            return refuse(
                &span,
                problem,
                format!("give the {} another name", key.trim_end_matches('s')),
            );
        } else if place_among(&names, name).is_none() {
            names.push(name.to_owned());
        }
        if names.len() > MAX_NAMES {
            return refuse(
                &span,
                format!("the {key} are past the limit of {MAX_NAMES}"),
                "use fewer",
            );
        }
    }
    names.sort_by_key(|name| name.to_lowercase());
    Ok(names)
}

fn is_a_name(name: &str) -> bool {
    name.chars().count() <= MAX_LENGTH
        && Formula::parse(name, &[name])
            .is_ok_and(|formula| formula.text() == name && formula.names() == [name])
}

/// Letter case does not count.
pub(super) fn place_among(names: &[String], name: &str) -> Option<usize> {
    names
        .iter()
        .position(|known| known.to_lowercase() == name.to_lowercase())
}

/// The entries of one such table, each with its place among `names`, which [`find`] gave.
pub(super) fn entries<'a>(
    node: Node<'a>,
    names: &[String],
    wanted: &str,
) -> Result<Vec<(usize, Node<'a>)>, Problem> {
    let Some(table) = node.toml.get_ref().as_table() else {
        return node.wrong_type(wanted);
    };
    let mut entries: Vec<(usize, Node)> = Vec::new();
    for (key, toml) in table {
        let place = place_among(names, key.get_ref()).expect("all names were found");
        if entries.iter().any(|entry| entry.0 == place) {
            return refuse(
                &key.span(),
                format!("{} is given twice", quoted(key.get_ref())),
                "remove one; letter case does not count",
            );
        }
        entries.push((place, Node { toml, ..node }));
    }
    Ok(entries)
}
