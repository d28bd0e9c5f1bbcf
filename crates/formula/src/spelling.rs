//! Suggestions for a mistyped name.

/// The one of `names` that `word` is close enough to for a slip of the hand, if any: a quarter of
/// its letters differ at most, or one of the two only lacks the other's ending. Letter case, `_` and `-` are ignored.
pub fn closest<'a>(word: &str, names: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let plain = |name: &str| -> String {
        name.to_lowercase()
            .replace(['_', '-'], "")
            .chars()
            .take(100)
            .collect()
    };
    let word = plain(word);
    let length = word.chars().count();
    let distance = |name: &'a str| {
        let lower = plain(name);
        let edits = strsim::osa_distance(&word, &lower);
        let shorter = length.min(lower.chars().count());
        let is_slip = length > 2 && edits <= (length / 4).max(1);
        let is_cut_short = shorter > 3 && (lower.starts_with(&word) || word.starts_with(&lower));
        (is_slip || is_cut_short).then_some((edits, name))
    };
    let nearest = names
        .into_iter()
        .filter_map(distance)
        .min_by_key(|&(edits, _)| edits);
    nearest.map(|(_, name)| name)
}

#[cfg(test)]
mod tests {
    use super::closest;

    #[test]
    fn only_a_close_name_is_suggested() {
        let names = ["figure", "trials", "max_degree", "n", "hypercube", "speeds"];
        let cases = [
            ("trails", Some("trials")),
            ("Max_Deg", Some("max_degree")),
            ("hyperkube", Some("hypercube")),
            ("failure", None),
            ("schedule", None),
            ("x", None),
        ];
        for (word, name) in cases {
            assert_eq!(closest(word, names), name, "{word}");
        }
    }
}
