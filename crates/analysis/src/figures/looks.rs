//! Which colour and marker a curve gets. A family or a protocol has the same in every figure.

use crate::study::Study;

const FAMILIES: [&str; 13] = [
    "ring",
    "torus",
    "complete",
    "path",
    "hypercube",
    "mesh",
    "star",
    "barbell",
    "binary-tree",
    "lollipop",
    "random-regular",
    "erdos-renyi",
    "random-geometric",
];
const PROTOCOLS: [&str; 11] = [
    "selfish",
    "selfish-printed",
    "diffusion-continuous",
    "selfish-own-weight",
    "diffusion-rounded",
    "diffusion-randomized",
    "selfish-undamped",
    "diffusion-second-order",
    "averaging",
    "local-search",
    "none",
];

/// The look of one value of a key, or `None` if the key's values have no fixed ones.
pub(super) fn fixed(study: &Study, key: &str, value: &str) -> Option<usize> {
    let known: &[&str] = match key {
        "graph" => &FAMILIES,
        "protocol" => &PROTOCOLS,
        _ => return None,
    };
    let place = |value: &str| {
        known
            .iter()
            .position(|name| Some(*name) == value.split('(').next())
    };
    place(value).or_else(|| {
        let values = study.points.iter().map(|point| point.row.cell(key));
        let mut own: Vec<String> = values.filter(|value| place(value).is_none()).collect();
        own.sort();
        own.dedup();
        Some(known.len() + own.iter().position(|own| own == value)?)
    })
}

/// For the curves of one figure. They are numbered in turn, unless each has a fixed look of its own.
pub(super) fn of_curves(study: &Study, key: &str, values: &[&str]) -> Vec<usize> {
    let looks: Option<Vec<usize>> = values
        .iter()
        .map(|value| fixed(study, key, value))
        .collect();
    let differ = |looks: &Vec<usize>| {
        looks
            .iter()
            .enumerate()
            .all(|(place, look)| !looks[..place].contains(look))
    };
    looks
        .filter(differ)
        .unwrap_or_else(|| (0..values.len()).collect())
}
