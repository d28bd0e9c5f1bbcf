//! Names every released function and struct of this crate, and so compiles only while they exist.

use nashlab_analysis::{Estimate, Summary, summarise};
#[expect(unused_imports)]
use nashlab_analysis::{Report, draw_network, overview, report, report_for_overview};
use nashlab_records::{Outcome, PointRow, Results};

/// These three live in `nashlab-statistics`, so `just semver` sees nothing of their fields here.
#[test]
fn a_summary_has_the_fields_of_release_2() {
    let outcomes = [2, 4].map(|rounds| {
        let mut outcome = Outcome::default();
        outcome.rounds = rounds;
        outcome
    });
    let mut results = Results::default();
    results.points.push((PointRow::default(), outcomes.into()));
    let summaries: Vec<Summary> = summarise(&results);
    let summary = summaries[0].clone();

    let counts: [usize; 4] = [
        summary.trials,
        summary.reached,
        summary.stalled,
        summary.censored,
    ];
    assert_eq!(counts, [2, 2, 0, 0]);
    let means: [Estimate; 4] = [
        summary.rounds,
        summary.moves,
        summary.max_load_difference,
        summary.psi0,
    ];
    assert_eq!(means.map(|mean| mean.value), [3.0, 0.0, 0.0, 0.0]);
    assert!(summary.rounds.low < Some(3.0) && summary.rounds.high > Some(3.0));
    assert_eq!([summary.median, summary.q75], [3.0, 3.5]);
    assert_eq!(
        [summary.sd, summary.mean_reached, summary.min_load],
        [Some(2f64.sqrt()), Some(3.0), None]
    );
    assert_eq!(summary.discrepancy, None::<Estimate>);
}
