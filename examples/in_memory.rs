//! An experiment from a string, its trials in memory, and their summary. No file is touched.

use nashlab_sweep::{Error, Experiment, RunOptions, Silent};

const QUESTION: &str = r#"
graph = ["ring", "hypercube"]
n = [8, 16]
tasks = "64*n"
trials = 50
"#;

fn main() -> Result<(), Error> {
    let experiment: Experiment = QUESTION.parse()?;
    let results = nashlab_sweep::simulate(&experiment, &RunOptions::default(), &Silent)?;
    let summaries = nashlab_analysis::summarise(&results);
    for ((point, _trials), summary) in results.points.iter().zip(summaries) {
        let rounds = summary.rounds.value;
        let reached = summary.reached;
        println!(
            "{}, n = {}: {rounds} rounds, {reached} reached",
            point.graph, point.n
        );
    }
    Ok(())
}
