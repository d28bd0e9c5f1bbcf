//! Runs an experiment with one point, and compares means.

use nashlab_records::{Outcome, Results};
use nashlab_sweep::{RunOptions, Silent};

const ERRORS: f64 = 4.5;

/// The keys are separated by semicolons.
pub fn toml(keys: &str) -> String {
    format!("stream = 2\n{}", keys.replace("; ", "\n"))
}

pub fn results(keys: &str) -> Results {
    let results = nashlab_sweep::simulate(
        &toml(keys).parse().unwrap(),
        &RunOptions::default(),
        &Silent,
    )
    .unwrap();
    assert_eq!(results.failed, [""; 0]);
    results
}

pub fn outcomes(keys: &str) -> Vec<Outcome> {
    results(keys).points.remove(0).1
}

pub fn values(keys: &str, name: &str) -> Vec<f64> {
    let results = results(keys);
    let quantity = results.outline.quantity(name).unwrap();
    results.points[0]
        .1
        .iter()
        .map(|outcome| quantity.of(outcome).unwrap())
        .collect()
}

/// The mean and its squared standard error.
fn estimate(values: &[f64]) -> (f64, f64) {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    (
        mean,
        values
            .iter()
            .map(|value| (value - mean).powi(2))
            .sum::<f64>()
            / (count - 1.0)
            / count,
    )
}

#[track_caller]
pub fn assert_mean(values: &[f64], expected: f64, case: &str) {
    let (mean, variance) = estimate(values);
    assert!(
        (mean - expected).abs() <= ERRORS * variance.sqrt() + 1e-9,
        "{case}: {mean} ± {} against {expected}",
        variance.sqrt()
    );
}

#[track_caller]
pub fn assert_same_mean(ours: &[f64], theirs: &[f64], case: &str) {
    let ours = estimate(ours);
    let theirs = estimate(theirs);
    assert!(
        (ours.0 - theirs.0).abs() <= ERRORS * (ours.1 + theirs.1).sqrt(),
        "{case}: {ours:?} against {theirs:?}"
    );
}
