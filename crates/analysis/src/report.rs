//! Writes the files of a report.

use std::path::{Path, PathBuf};

use nashlab_records::internal::{Access, Folder, write_derived, write_derived_beside};
use nashlab_records::{Error, Results, holds_results};
use nashlab_statistics::judgement::Verdict;
use rayon::prelude::*;

use crate::figures::{Figure, figures, of_all_points};
use crate::pages::experiment;
use crate::pages::overview::{Member, Overview};
use crate::study::Study;
use crate::tables::table::{Cell, Table};
use crate::tables::verdicts::{self, tally};
use crate::tables::{csv, latex, lemmas, readable};
use crate::trend::Trend;

const PAGE: &str = "report.html";
const OVERVIEW: &str = "index.html";

/// A report that has been written.
pub struct Report {
    folder: PathBuf,
    study: Study,
    /// The first one, and those that lead the overview.
    figures: Vec<Figure>,
}

impl Report {
    /// The path of the report's `report.html`.
    pub fn page(&self) -> PathBuf {
        self.folder.join(PAGE)
    }

    /// What the search that chose the folder's point has found and tried, in paragraphs. Empty without a search.
    pub fn search_summary(&self) -> Vec<String> {
        crate::search::paragraphs(&self.study)
    }

    /// The names of the experiment's own bounds on the mean that hold at every point, and that a search could break.
    pub fn unbroken_bounds(&self) -> Vec<&str> {
        let holds = |name: &str| {
            let comparisons = self
                .study
                .points
                .iter()
                .flat_map(|point| &point.comparisons);
            let verdicts = comparisons
                .filter(|comparison| comparison.bound == name)
                .map(|comparison| comparison.judgement.verdict);
            let verdicts =
                Vec::from_iter(verdicts.filter(|&verdict| verdict != Verdict::NotApplicable));
            !verdicts.is_empty() && verdicts.iter().all(|&verdict| verdict == Verdict::Holds)
        };
        let own = self
            .study
            .outline
            .bounds
            .iter()
            .filter(|bound| bound.pool.is_none() && self.study.outline.search.is_none());
        own.map(|bound| bound.name.as_str())
            .filter(|name| holds(name))
            .collect()
    }

    /// The headings and the rows of a short table of results, for a terminal.
    pub fn brief(&self) -> (Vec<String>, Vec<Vec<String>>) {
        let Table { headings, rows } = readable::brief(&self.study);
        (
            headings,
            rows.iter()
                .map(|row| row.iter().map(Cell::text).collect())
                .collect(),
        )
    }
}

fn latex_files<const N: usize>(
    folder: &str,
    tables: [(&str, &Table); N],
) -> Vec<(String, Vec<u8>)> {
    tables
        .into_iter()
        .flat_map(|(name, table)| latex::files(&format!("{folder}{name}"), table))
        .collect()
}

/// Writes the CSV files, the figures, the LaTeX tables and `report.html` into a result folder.
/// The same trials always give the same bytes.
///
/// # Errors
/// If the folder is unfinished, damaged or in use, or a write fails.
pub fn report(folder: &Path) -> Result<Report, Error> {
    write_report(folder, false)
}

/// Like [`report`], for a folder that gets an [`overview`] above it, to which its page then links.
///
/// # Errors
/// As for [`report`].
pub fn report_for_overview(folder: &Path) -> Result<Report, Error> {
    write_report(folder, true)
}

fn write_report(folder: &Path, has_overview: bool) -> Result<Report, Error> {
    // Only what is a result folder already may be locked, since locking would make one.
    let _held = holds_results(folder)
        .then(|| Folder::lock(folder, Access::Alone))
        .transpose()?;
    let study = Study::of(Results::open(folder)?);
    if study.points.is_empty() {
        return Err(Error::Failed(format!(
            "{} holds no trial; `nashlab run` on the experiment fills it",
            folder.display()
        )));
    }
    let (figures, too_many) = figures(&study)?;
    let mut files: Vec<_> = figures
        .par_iter()
        .map(Figure::files)
        .collect::<Result<Vec<_>, _>>()?
        .into_iter()
        .flatten()
        .collect();
    let named = [
        ("summary.csv", csv::summary(&study)),
        ("bounds.csv", csv::bounds(&study)),
        ("claims.csv", csv::claims(&study)),
        ("fits.csv", csv::fits(&study)),
    ];
    files.extend(named.map(|(name, bytes)| (name.to_owned(), bytes)));
    files.extend(
        study
            .outline
            .search
            .iter()
            .map(|search| ("search.csv".to_owned(), search.table.clone().into_bytes())),
    );
    let tables = [
        ("summary", &readable::summary(&study)),
        ("bounds", &readable::bounds(&study)),
        ("fits", &readable::fits(&study)),
        (
            "table1",
            &readable::table_1(readable::table_1_trends(&study)),
        ),
    ];
    files.extend(latex_files("tables/", tables));
    let links = experiment::Links {
        has_overview,
        files: files.iter().map(|file| file.0.as_str()).collect(),
    };
    let page = experiment::render(&study, &figures, too_many, &links);
    files.push((PAGE.to_owned(), page));
    write_derived(folder, &files)?;
    let kept = figures
        .into_iter()
        .enumerate()
        .filter(|(place, figure)| *place == 0 || figure.leads);
    Ok(Report {
        folder: folder.to_owned(),
        study,
        figures: kept.map(|(_, figure)| figure).collect(),
    })
}

/// Writes one page over `reports`, whose folders lie in `parent`, and returns its path.
///
/// # Errors
/// If a write fails, or `parent` has a file of the user's in the way.
pub fn overview(parent: &Path, reports: &[Report]) -> Result<PathBuf, Error> {
    let names: Vec<_> = reports
        .iter()
        .map(|report| {
            report
                .folder
                .file_name()
                .unwrap_or_default()
                .to_string_lossy()
        })
        .collect();
    let members: Vec<_> = reports
        .iter()
        .zip(&names)
        .map(|(report, name)| Member {
            name,
            study: &report.study,
            figures: &report.figures,
        })
        .collect();
    let studies: Vec<_> = members
        .iter()
        .map(|member| (member.name, member.study))
        .collect();
    let tallies = tally(&studies);
    let against_bounds = of_all_points(&studies)?;
    let trends = main_trends(reports);
    let rows = readable::table_1(trends.iter().map(|(_, trend)| *trend));
    let lemmas = lemmas::table(&parent.join("audit.csv"));
    let mut files = latex_files(
        "",
        [("table1", &rows), ("verdicts", &verdicts::table(&tallies))],
    );
    files.push((
        "table1.csv".to_owned(),
        csv::table_1(
            &trends,
            trends
                .iter()
                .map(|row| row.0)
                .chain(studies.first().map(|first| first.1)),
        ),
    ));
    files.push(("verdicts.csv".to_owned(), csv::verdicts(&tallies)));
    let names: Vec<&str> = files
        .iter()
        .map(|file| file.0.as_str())
        .chain(lemmas.as_ref().map(|_| "audit.csv"))
        .collect();
    let contents = Overview {
        members: &members,
        tallies: &tallies,
        against_bounds: against_bounds.as_ref(),
        table_1: &rows,
        lemmas: lemmas.as_ref(),
        files: &names,
    };
    let page = contents.render();
    files.push((OVERVIEW.to_owned(), page));
    files.extend(
        against_bounds
            .as_ref()
            .map(Figure::files)
            .transpose()?
            .into_iter()
            .flatten(),
    );
    write_derived_beside(parent, &files).map(|()| parent.join(OVERVIEW))
}

/// The series for the overview's Table 1: equal speeds, unit tasks and at least four sizes, and of
/// two with the same keys the longer. Each experiment's own page has the others.
fn main_trends(reports: &[Report]) -> Vec<(&Study, &Trend)> {
    let mut chosen: Vec<(&Study, &Trend)> = Vec::new();
    for Report { study, .. } in reports {
        let plain = |trend: &&Trend| {
            trend.value_of("speeds") == "equal" && trend.value_of("weights") == "unit"
        };
        for trend in readable::table_1_trends(study)
            .filter(plain)
            .filter(|trend| trend.fitted.len() >= 4)
        {
            match chosen.iter_mut().find(|known| known.1.fixed == trend.fixed) {
                Some(known) if known.1.fitted.len() < trend.fitted.len() => *known = (study, trend),
                Some(_) => {}
                None => chosen.push((study, trend)),
            }
        }
    }
    chosen.sort_by_key(|(_, trend)| {
        (
            trend.value_of("until") == "nash",
            ["until", "tasks", "graph"].map(|key| trend.value_of(key)),
        )
    });
    chosen
}
