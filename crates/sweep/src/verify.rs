//! Replays stored trials from a folder's own copy of its experiment.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use nashlab_experiment::{Definition, Point, plain_label};
use nashlab_protocols::StreamVersion;
use nashlab_records::internal::Inspection;
use nashlab_records::text::printable;
use nashlab_records::{Error, Outcome, Outline, PointRow, Results, Series};

use crate::cost::Cost;
use crate::reread::read_differently;
use crate::run::RunOptions;
use crate::trials::{Job, Member, Observer, Pool, Simulation};

/// A sample stops growing at this estimated CPU time.
const SAMPLE_NANOSECONDS: u64 = 10_000_000_000;
const SAMPLE_PER_POINT: usize = 3;

/// What a check of one folder found.
#[non_exhaustive]
pub struct Verification {
    /// The trials that it holds.
    pub stored: u64,
    /// The trials that were simulated again.
    pub replayed: u64,
    /// Each names a file, or a point and a trial.
    pub faults: Vec<String>,
}

fn check_stream(folder: &Path, version: u64) -> Result<(), Error> {
    if StreamVersion::ALL
        .iter()
        .any(|stream| stream.number() == version)
    {
        return Ok(());
    }
    Err(Error::BadInput(format!(
        "{} has stream version {version}, which this nashlab does not know; install a newer nashlab",
        folder.join("manifest.json").display()
    )))
}

fn quoted(text: &str) -> String {
    format!("`{}`", printable(&text[..text.floor_char_boundary(60)]))
}

/// The folder's own experiment, unless its inputs are now read differently.
fn stored_experiment(folder: &Path, results: &Results) -> Result<Definition, Error> {
    let experiment = Definition::stored_in(folder);
    let ids: BTreeSet<&str> = experiment
        .iter()
        .flat_map(|now| &now.points)
        .map(|point| point.row.point.as_str())
        .collect();
    let gives_all = results
        .points
        .iter()
        .all(|(row, _)| ids.contains(row.point.as_str()));
    match (!gives_all).then(|| read_differently(folder)).flatten() {
        Some(explanation) => Err(Error::Failed(explanation)),
        None => experiment,
    }
}

/// A replay that has run far past every stored trial already differs, and need not go on.
fn last_round(point: &Point, stored: &[Outcome]) -> u64 {
    let longest = stored
        .iter()
        .map(|outcome| outcome.rounds)
        .max()
        .unwrap_or(0);
    longest
        .saturating_mul(2)
        .saturating_add(10_000)
        .min(point.row.max_rounds)
}

/// Checks the checksums, and replays all trials or a sample.
///
/// # Errors
/// If the folder is of a newer format or stream, or has no manifest.
pub fn verify(
    folder: &Path,
    all: bool,
    options: &RunOptions,
    observer: &dyn Observer,
) -> Result<Verification, Error> {
    let Inspection {
        manifest,
        results,
        mut faults,
        edited,
    } = Inspection::of(folder)?;
    check_stream(folder, manifest.stream_version)?;
    faults.extend(Inspection::report_faults(folder));
    faults.extend(
        results
            .failed
            .iter()
            .map(|failure| format!("the run failed at {failure}")),
    );
    edited.iter().for_each(|name| {
        observer.note(&format!(
            "{name} was edited, and still holds the trials that were stored"
        ))
    });
    let stored = results
        .points
        .iter()
        .map(|(_, outcomes)| outcomes.len() as u64)
        .sum();
    let experiment = match stored_experiment(folder, &results) {
        Ok(experiment) => experiment,
        Err(error) => {
            faults.push(error.to_string());
            return Ok(Verification {
                stored,
                replayed: 0,
                faults,
            });
        }
    };
    if !describes(&results.outline, &experiment.outline) {
        faults.push("index.json does not describe experiment.toml".to_owned());
    }
    let mut by_id: HashMap<&str, _> = results
        .points
        .iter()
        .map(|(row, outcomes)| (row.point.as_str(), (row, &outcomes[..])))
        .collect();
    let mut rows_of = Vec::new();
    for point in &experiment.points {
        let (row, outcomes) = by_id
            .remove(point.row.point.as_str())
            .unwrap_or((&point.row, &[]));
        faults.extend(compare_rows(point, &experiment.outline, row, outcomes));
        rows_of.push(outcomes);
    }
    let strays = results
        .points
        .iter()
        .filter(|(row, _)| by_id.contains_key(row.point.as_str()));
    faults.extend(strays.map(|(row, _)| {
        format!(
            "runs.csv has a point {} that experiment.toml does not give",
            quoted(&row.point)
        )
    }));

    let jobs = jobs(&experiment.points, &rows_of, all);
    let mut differences = Vec::new();
    let pool = Pool {
        points: &experiment.points,
        threads: options.thread_count(),
        checkpoints: None,
        observer,
    };
    let ended = pool.run(&jobs, |finished| {
        for (place, replayed) in finished {
            let stored = &rows_of[place]
                [rows_of[place].partition_point(|stored| stored.trial < replayed.trial)];
            differences.extend(
                stored
                    .difference(&replayed)
                    .map(|difference| (place, replayed.trial, difference)),
            );
        }
        Ok(())
    })?;
    faults.extend(ended.failures.into_values());
    if ended.interrupted {
        return Err(Error::Failed(
            "interrupted before all trials were replayed".to_owned(),
        ));
    }
    differences.sort();
    let describe = |(place, trial, difference): (usize, u64, String)| {
        format!(
            "point {}, trial {trial}: {difference}",
            experiment.points[place].row.point
        )
    };
    let faults = differences
        .into_iter()
        .map(describe)
        .chain(faults)
        .collect();
    Ok(Verification {
        stored,
        replayed: jobs.iter().map(|job| job.trials.len() as u64).sum(),
        faults,
    })
}

/// How keys and axes are labelled may change with the release.
fn describes(stored: &Outline, now: &Outline) -> bool {
    let words = |outline: &Outline| {
        let Outline {
            title,
            description,
            authors,
            license,
            bounds,
            figures,
            ..
        } = outline.clone();
        (title, description, authors, license, bounds, figures)
    };
    words(stored) == words(now)
        && stored.further_columns().eq(now.further_columns())
        && comparable(&stored.series) == comparable(&now.series)
}

/// Series without what release 1 stored differently: the folders in labels, and so their order.
fn comparable(series: &[Series]) -> Vec<impl Ord> {
    let plain = |series: &Series| {
        let fixed: Vec<_> = series
            .fixed
            .iter()
            .map(|(key, value)| (key.clone(), plain_label(value)))
            .collect();
        (
            series.against.clone(),
            fixed,
            series.points.iter().cloned().collect::<BTreeSet<_>>(),
        )
    };
    let mut all: Vec<_> = series.iter().map(plain).collect();
    all.sort();
    all
}

fn compare_rows(
    point: &Point,
    outline: &Outline,
    row: &PointRow,
    outcomes: &[Outcome],
) -> Option<String> {
    let id = &point.row.point;
    let columns = outline.columns();
    let needed = crate::trials::precision::needed(point, outline, outcomes);
    let mut cells = columns
        .iter()
        .map(|column| (column, (row.cell(column), point.row.cell(column))));
    if let Some((column, (stored, expected))) =
        cells.find(|(_, (stored, expected))| stored != expected && *stored != plain_label(expected))
    {
        let trial = outcomes.first().map_or(0, |outcome| outcome.trial);
        return Some(format!(
            "point {id}, trial {trial}: runs.csv has {column} = {}, and the experiment gives {expected}",
            quoted(&stored)
        ));
    }
    // Trials ascend, so the first that is out of place is the first that is missing.
    let in_place = outcomes
        .iter()
        .zip(0..needed)
        .take_while(|(outcome, trial)| outcome.trial == *trial)
        .count();
    match outcomes.get(in_place) {
        _ if (in_place as u64) < needed => Some(format!(
            "point {id}, trial {in_place} is missing from runs.csv"
        )),
        extra => extra.map(|extra| {
            format!(
                "point {id}, trial {} is in runs.csv and not in the experiment",
                extra.trial
            )
        }),
    }
}

/// A sample takes the first, middle and last trial of each point, from the cheapest point on.
fn jobs(points: &[Point], rows_of: &[&[Outcome]], all: bool) -> Vec<Job> {
    let mut places: Vec<usize> = (0..points.len())
        .filter(|&place| !rows_of[place].is_empty())
        .collect();
    places.sort_by_cached_key(|&place| Cost::of(&points[place]).nanoseconds);
    let mut jobs = Vec::new();
    let mut spent = 0u64;
    for place in places {
        let point = &points[place];
        let stored = rows_of[place];
        let mut trials: Vec<u64> = stored.iter().map(|outcome| outcome.trial).collect();
        if !all {
            trials = (0..SAMPLE_PER_POINT)
                .map(|pick| trials[pick * (trials.len() - 1) / (SAMPLE_PER_POINT - 1)])
                .collect();
            trials.dedup();
            trials.retain(|_| {
                let first = spent == 0;
                spent = spent.saturating_add(Cost::of(point).nanoseconds);
                first || spent <= SAMPLE_NANOSECONDS
            });
        }
        jobs.push(Job {
            point: place,
            trials,
            last_round: last_round(point, stored),
        });
    }
    jobs
}

/// A node at the end of a trial.
#[non_exhaustive]
pub struct NodeLoad {
    /// The node's name in the graph's file, or its number.
    pub name: String,
    /// `sᵢ`.
    pub speed: f64,
    /// `None` with divisible load.
    pub tasks: Option<u64>,
    /// `Wᵢ`.
    pub weight: f64,
}

/// Simulates one stored trial again. `id` may be the start of a point's id.
///
/// # Errors
/// If there is no such trial, or the replay differs from its row.
pub fn replay(folder: &Path, id: &str, trial: u64) -> Result<(Outcome, Vec<NodeLoad>), Error> {
    let Inspection {
        manifest, results, ..
    } = Inspection::of(folder)?;
    check_stream(folder, manifest.stream_version)?;
    let experiment = stored_experiment(folder, &results)?;
    let name = folder.display();
    let wanted = id.trim().to_lowercase();
    let matching: Vec<&Point> = experiment
        .points
        .iter()
        .filter(|point| point.row.point[1..].starts_with(wanted.trim_start_matches('p')))
        .collect();
    let [point] = matching[..] else {
        let problem = format!(
            "{name} has {} points with the id {}",
            matching.len(),
            quoted(id)
        );
        return Err(Error::BadInput(format!(
            "{problem}; copy one from the column `point` of runs.csv"
        )));
    };
    let rows = results
        .points
        .iter()
        .find(|(row, _)| row.point == point.row.point)
        .map_or(&[][..], |(_, outcomes)| outcomes);
    let Some(stored) = rows.iter().find(|outcome| outcome.trial == trial) else {
        return Err(Error::BadInput(format!(
            "{name} has no trial {trial} of {}; use 0 to {}",
            point.describe(),
            rows.len().max(1) - 1
        )));
    };
    let instance = point.instance().map_err(Error::Failed)?;
    let last_round = last_round(point, rows);
    let member = Member {
        place: 0,
        point,
        last_round,
    };
    let mut simulation = Simulation::start(vec![member], &instance, trial);
    let mut ended = Vec::new();
    while ended.is_empty() {
        simulation.advance(&mut ended).map_err(Error::Failed)?;
    }
    let (_, replayed) = ended.remove(0);
    if let Some(difference) = stored.difference(&replayed) {
        return Err(Error::Failed(format!(
            "{name}: point {}, trial {trial}: {difference}",
            point.row.point
        )));
    }
    let load = |node| NodeLoad {
        name: point.node_name(node),
        speed: instance.setup().speeds.of(node),
        tasks: simulation
            .trial
            .state()
            .map(|state| state.tasks(node).map(|(_, count)| count).sum()),
        weight: simulation.trial.weight(node),
    };
    Ok((replayed, (0..instance.nodes()).map(load).collect()))
}
