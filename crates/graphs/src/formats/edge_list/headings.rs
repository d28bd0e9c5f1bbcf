//! What the headings of a table say about its columns. All are in the form of [`heading`](crate::table::heading).

/// The usual headings of the two ends. Their order here decides the order of named nodes, and so
/// is part of the random stream.
const USUAL: &[(&str, &str)] = &[
    ("source", "target"),
    ("source", "destination"),
    ("source", "dest"),
    ("sourceid", "targetid"),
    ("sourcenode", "targetnode"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("from", "to"),
    ("fromid", "toid"),
    ("fromnode", "tonode"),
    ("fromnodeid", "tonodeid"),
    ("node1", "node2"),
    ("nodea", "nodeb"),
    ("id1", "id2"),
    ("origin", "destination"),
    ("start", "end"),
    ("tail", "head"),
    ("u", "v"),
    ("i", "j"),
];

/// Two headings that are the same but for such a pair name the two ends, as `init_node` and `term_node` do.
const OPPOSITES: &[(&str, &str)] = &[
    ("source", "target"),
    ("source", "destination"),
    ("source", "sink"),
    ("src", "dst"),
    ("src", "trg"),
    ("from", "to"),
    ("origin", "destination"),
    ("origin", "dest"),
    ("start", "end"),
    ("init", "term"),
    ("tail", "head"),
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("parent", "child"),
    ("ego", "alter"),
    ("von", "nach"),
    ("quelle", "ziel"),
];
/// The same, but only beside a common part: `Gene1` and `Gene2`, and not `a` and `b`.
const COUNTERS: &[(&str, &str)] = &[
    ("1", "2"),
    ("0", "1"),
    ("a", "b"),
    ("i", "j"),
    ("u", "v"),
    ("f", "t"),
];

/// Columns that describe an edge.
const ATTRIBUTES: &[&str] = &[
    "weight",
    "time",
    "timestamp",
    "date",
    "datetime",
    "year",
    "type",
    "kind",
    "layer",
    "interaction",
    "relation",
    "cost",
    "length",
    "distance",
    "capacity",
    "count",
    "score",
    "edgeid",
    "linkid",
    "index",
    "unnamed0",
];

/// The columns with the usual headings of the ends, the source first.
pub(in crate::formats) fn usual_ends(headings: &[String]) -> Option<[usize; 2]> {
    let column = |name: &str| headings.iter().position(|heading| heading == name);
    USUAL
        .iter()
        .find_map(|(source, target)| Some([column(source)?, column(target)?]))
}

/// The first two columns whose headings are each other's counterpart, from left to right.
pub(in crate::formats) fn paired_ends(headings: &[String]) -> Option<[usize; 2]> {
    let headings = &headings[..headings.len().min(64)];
    let differ_by = |pairs: &[(&str, &str)], least_common: usize, first: &str, second: &str| {
        let differ = |&(one, other): &(&str, &str)| {
            let common = |a: Option<&str>, b: Option<&str>| {
                a == b && a.is_some_and(|rest| rest.len() >= least_common)
            };
            common(first.strip_prefix(one), second.strip_prefix(other))
                || common(first.strip_suffix(one), second.strip_suffix(other))
        };
        pairs.iter().any(differ)
    };
    let are_paired = |&[i, j]: &[usize; 2]| {
        let first = &headings[i];
        let second = &headings[j];
        let has_letters = first.contains(char::is_alphabetic);
        differ_by(OPPOSITES, 0, first, second)
            || differ_by(OPPOSITES, 0, second, first)
            || has_letters && differ_by(COUNTERS, 1, first, second)
    };
    (0..headings.len())
        .flat_map(|i| (i + 1..headings.len()).map(move |j| [i, j]))
        .find(are_paired)
}

pub(super) fn is_attribute(heading: &str) -> bool {
    ATTRIBUTES.contains(&heading)
}

/// Whether a usual heading of an end is also one of a time or a position.
pub(super) fn may_be_attribute(heading: &str) -> bool {
    ["start", "from", "u", "i"].contains(&heading)
}

/// A word before or after the size of the graph.
pub(super) fn is_count(heading: &str) -> bool {
    ["nodes", "edges", "vertices", "links", "arcs"]
        .iter()
        .any(|word| heading.ends_with(word))
}
