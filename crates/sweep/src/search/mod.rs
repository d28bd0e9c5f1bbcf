//! Looks for the instance that is worst for a bound.
//!
//! A *candidate* is a point of the file with another graph, start, placing of speeds or number of
//! tasks. Each is written out as an experiment and read like any other, so its bound and its
//! hypotheses are worked out anew. The worst one is then run as an ordinary experiment, under another
//! seed than the search had. So the luck that made it look worst does not reach its verdict.

mod candidate;
mod changes;
mod explore;
mod log;
mod measurement;
mod ranking;
mod request;

use std::path::Path;
use std::sync::atomic::AtomicBool;

use nashlab_experiment::Definition;
use nashlab_formula::number::float;
use nashlab_records::internal::{Access, Folder, stored_search};
use nashlab_records::{Error, NetworkSketch, Relation, SearchRecord};
use nashlab_sampling::Key;

use crate::experiment::Experiment;
use crate::run::{RunOptions, RunSummary, run};
use crate::trials::{Observer, thread_pool};
use candidate::Placing;
pub use changes::Varied;
use explore::Explorer;
use log::MeasurementLog;
use measurement::Measurer;
use ranking::Ranking;
pub use request::SearchRequest;

/// The default effort, in estimated nanoseconds of one thread.
const DEFAULT_WORK: f64 = 1e11;
/// The share of the effort that one measurement may take.
const SHARE_OF_A_MEASUREMENT: f64 = 0.02;
/// However small the effort is, a measurement may take this work.
const LEAST_WORK_LIMIT: f64 = 1e8;
/// The share of the effort that the fresh trials of the worst candidate take. They are at least so many, and at most so many times the effort.
const SHARE_OF_FRESH_TRIALS: f64 = 0.15;
const LEAST_FRESH_TRIALS: u64 = 32;
const MOST_FRESH_TRIALS: f64 = 2000.0;

/// Searches, and brings the result folder `out` up to date with the worst instance. It writes no report.
///
/// # Errors
/// If the request does not suit the experiment, the bound applies to no candidate, `out` holds other
/// results and [`RunOptions::fresh`] is not set, or as for [`run`]. After an interruption, the same
/// call goes on.
pub fn search(
    Experiment(source): &Experiment,
    request: &SearchRequest,
    out: &Path,
    options: &RunOptions,
    observer: &dyn Observer,
) -> Result<RunSummary, Error> {
    let (bound, varied, origins) = request.check(source, observer)?;
    let key = request.key(source, &bound.name, &varied, &origins);
    let name = hex::encode(&key.bytes()[..16]);
    let folder = Folder::lock(out, Access::Alone)?;
    if !options.fresh && out.join("runs.csv").exists() {
        if stored_search(out).is_none_or(|stored| stored.request != name) {
            return Err(Error::BadInput(format!(
                "{} holds other results, so nothing was changed\nchoose another folder with --out, or replace them with --fresh",
                out.display()
            )));
        }
        drop(folder);
        return run(
            &Experiment(Definition::stored_in(out)?),
            out,
            options,
            observer,
        );
    }

    let effort = DEFAULT_WORK * request.effort;
    let explorer = Explorer {
        measurer: Measurer {
            source,
            bound: &bound.name,
            seed: seed_from(key),
            work_limit: (SHARE_OF_A_MEASUREMENT * effort).max(LEAST_WORK_LIMIT),
            stop: &AtomicBool::new(false),
        },
        varied: &varied,
        threads: &thread_pool(options.thread_count())?,
        observer,
        log: MeasurementLog::open(&folder.pending()),
        key,
        effort: (1.0 - SHARE_OF_FRESH_TRIALS) * effort,
    };
    let ranking = explorer.explore(origins, bound.relation == Relation::AtMost)?;
    let Some(worst) = ranking.winner() else {
        let reason = ranking.tried[0]
            .found
            .passed_over
            .as_deref()
            .unwrap_or_default();
        return Err(Error::BadInput(format!(
            "{}: `{}` could be judged at none of the {} candidates; at the first, {reason}\nmend the experiment, so that the bound applies to its points",
            source.name,
            bound.name,
            ranking.tried.len()
        )));
    };
    let mut record = SearchRecord::default();
    record.bound = bound.name;
    record.varied = varied.iter().map(|key| key.name().to_owned()).collect();
    record.effort = request.effort;
    record.request = name;
    let experiment = experiment_of_the_worst(source, &ranking, worst, record)?;
    drop(folder);
    run(&Experiment(experiment), out, options, observer)
}

fn seed_from(key: Key) -> u64 {
    u64::from_le_bytes(key.bytes().as_chunks().0[0]) >> 1
}

/// With the file's own seed, and with `record` completed in its outline.
fn experiment_of_the_worst(
    source: &Definition,
    ranking: &Ranking,
    worst: usize,
    mut record: SearchRecord,
) -> Result<Definition, Error> {
    let found = &ranking.tried[worst].found;
    let mut candidate = ranking.tried[worst].candidate.clone();
    if let Some(node) = found.start_node {
        candidate.start_on(node);
    }
    candidate.has_written_graph &= !record.varied.iter().any(|key| key == Varied::Graph.name());
    let affordable = SHARE_OF_FRESH_TRIALS * DEFAULT_WORK * record.effort * found.trials as f64
        / found.trial_work;
    let mut experiment = candidate.experiment(source, |keys| {
        keys.set_text(
            "title",
            &format!("The worst instance found for the bound {}", record.bound),
        );
        keys.set(
            "trials",
            (affordable.min(MOST_FRESH_TRIALS * record.effort.min(50.0)) as u64)
                .max(LEAST_FRESH_TRIALS)
                .to_string(),
        );
        // Its trials may never end, and unfinished ones can still violate the bound.
        if let Some(round) = found.cut_short_at {
            keys.set(
                "max_rounds",
                round.saturating_mul(2).min(i64::MAX as u64).to_string(),
            );
        }
    })?;

    let count = |is_counted: fn(&ranking::Tried) -> bool| {
        ranking
            .tried
            .iter()
            .filter(|tried| is_counted(tried))
            .count() as u64
    };
    record.point = experiment.points[0].row.point.clone();
    record.origins = count(|tried| tried.parent.is_none());
    record.candidates = count(|_| true);
    record.passed_over = count(|tried| tried.found.passed_over.is_some());
    record.cut_short = count(|tried| tried.found.cut_short_at.is_some());
    record.solved_exactly = count(|tried| tried.found.is_exact);
    record.trials = ranking.tried.iter().map(|tried| tried.found.trials).sum();
    record.changes = ranking.changes_to(worst);
    record.table = ranking.table();
    record.sketch = NetworkSketch::new(candidate.nodes(), candidate.graph.edge_list());
    if let Some(sketch) = &mut record.sketch {
        if let Some(speeds) = candidate
            .model_speeds()
            .filter(|speeds| !speeds.are_equal())
        {
            sketch.speeds = (0..candidate.nodes())
                .map(|node| float(&speeds.exactly(node)))
                .collect();
        }
        if let Placing::Counts(counts) = candidate.start {
            sketch.tasks = counts;
        }
    }
    experiment.outline.search = Some(record);
    Ok(experiment)
}
