//! The keys of an experiment file and their limits.

/// The most points of an experiment, counted before equal ones are merged.
pub(crate) const MAX_POINTS: usize = 100_000;
/// The most trials of an experiment in all.
pub(crate) const MAX_TRIALS: u64 = 100_000_000;

/// The keys that only the top level takes.
pub(super) const TOP: [&str; 6] = [
    "title",
    "description",
    "authors",
    "license",
    "seed",
    "sweep",
];

/// The keys that a `[[sweep]]` block takes too.
pub(super) const SWEPT: [&str; 15] = [
    "trials",
    "trace",
    "graph",
    "n",
    "tasks",
    "speeds",
    "weights",
    "start",
    "protocol",
    "alpha",
    "until",
    "epsilon",
    "max_rounds",
    "instance",
    "kernel",
];

/// What a key is when the file leaves it out.
pub(super) const DEFAULTS: &str = r#"
trials = 100
trace = false
speeds = "equal"
weights = "unit"
start = "one-node"
protocol = "selfish"
alpha = "4*s_max"
until = "nash"
epsilon = 0.1
max_rounds = 1000000000
instance = 0
kernel = "auto"
"#;
