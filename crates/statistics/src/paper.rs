//! The paper's bounds on the expected number of rounds. A bound is one entry of [`BOUNDS`].

use crate::observed::Observed;

/// Why it does not apply to a point, if it does not.
type Hypothesis = fn(&Observed) -> Option<&'static str>;

pub struct PaperBound {
    pub name: &'static str,
    /// How a sentence about it begins.
    pub subject: &'static str,
    /// The claim and whose it is.
    pub statement: &'static str,
    /// As in an experiment file. γ is `8*alpha*max_degree*s_max/lambda2`.
    pub at_most: &'static str,
    pub hypotheses: &'static [Hypothesis],
    /// If the paper claims a tail with it.
    pub block: Option<Block>,
}

/// T, the length of a block in the claims on the tail.
#[derive(Clone, Copy)]
pub struct Block {
    pub share_of_bound: f64,
    /// In a sentence, and in a legend.
    pub description: &'static str,
    pub adjective: &'static str,
}

pub const BOUNDS: &[PaperBound] = &[
    PaperBound {
        name: "approx-printed",
        subject: "The paper's bound for approximate equilibria (Theorems 1.1 and 1.3)",
        statement: "Theorems 1.1 and 1.3 with the printed T, for the rule that their proofs analyse: at most 2T rounds on average, T = 2γ·ln(m/n)",
        at_most: "32*alpha*max_degree*s_max/lambda2 * ln(m/n)",
        hypotheses: &[selfish, approximate_goal, usual_alpha, |point| {
            (point.row.tasks < point.row.n).then_some("there are fewer tasks than nodes")
        }],
        block: Some(Block {
            share_of_bound: 0.5,
            description: "the printed T",
            adjective: "printed",
        }),
    },
    PaperBound {
        name: "approx-repaired",
        subject: "That bound, repaired from the paper's own proof,",
        statement: "The same with T = γ·ln(m²/n), derived by nashlab from the paper's lemmas",
        at_most: "16*alpha*max_degree*s_max/lambda2 * max(0, ln(m^2/n))",
        hypotheses: &[selfish, approximate_goal, |point| {
            (point.row.alpha < 4.0 * point.row.s_max).then_some("alpha is below 4*s_max")
        }],
        block: Some(Block {
            share_of_bound: 0.5,
            description: "the repaired T",
            adjective: "repaired",
        }),
    },
    PaperBound {
        name: "nash-printed",
        subject: "The paper's bound for Nash equilibria (Theorem 1.2)",
        statement: "Theorem 1.2 as printed: at most 607·n·Δ²·s_max⁴/(λ₂·g²) rounds on average",
        at_most: "607*n*max_degree^2*s_max^4/(lambda2*granularity^2)",
        hypotheses: &[selfish, theorem_1_2],
        block: Some(Block {
            share_of_bound: 1.0,
            description: "Theorem 1.2's bound as T",
            adjective: "printed",
        }),
    },
    PaperBound {
        name: "nash-repaired",
        subject: "Theorem 1.2 with its first phase added",
        statement: "The same plus the first phase, derived by nashlab from the paper's lemmas",
        at_most: "16*alpha*max_degree*s_max/lambda2 * max(0, ln(m^2/n)) + 607*n*max_degree^2*s_max^4/(lambda2*granularity^2)",
        hypotheses: &[selfish, theorem_1_2],
        block: None,
    },
];

/// The columns are rounded fractions, so equal ones can differ in the last bits.
fn same(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-15 * b
}

fn selfish(point: &Observed) -> Option<&'static str> {
    if point.row.protocol != "selfish" {
        return Some("the protocol is not selfish");
    }
    point
        .facts
        .has_other_rounds
        .then_some("the schedule is not synchronous, or tasks arrive or leave")
}

fn usual_alpha(point: &Observed) -> Option<&'static str> {
    (!same(point.row.alpha, 4.0 * point.row.s_max)).then_some("alpha is not 4*s_max")
}

fn approximate_goal(Observed { row, outcomes, .. }: &Observed) -> Option<&'static str> {
    let is_too_light = |needed| outcomes.iter().any(|outcome| outcome.total_weight < needed);
    if !matches!(row.until.as_str(), "potential" | "approx-nash") {
        Some("the goal is neither potential nor approx-nash")
    } else {
        row.weight_needed
            .is_some_and(is_too_light)
            .then_some("the total weight is below 8*delta*s_max*S*n^2")
    }
}

fn theorem_1_2(Observed { row, facts, .. }: &Observed) -> Option<&'static str> {
    if row.until != "nash" {
        Some("the goal is not nash")
    } else if !facts.unit_tasks {
        Some("the tasks have weights")
    } else {
        (!same(row.alpha, 4.0 * row.s_max / row.granularity))
            .then_some("alpha is not 4*s_max/granularity")
    }
}
