//! The CSV files of a report. `docs/results.md` explains their columns.

use nashlab_records::PointRow;

use super::readable::reading;
use super::verdicts::Tally;
use crate::statistics::interval::Estimate;
use crate::study::{Measured, Study, Trend};
use crate::text::{KEYS, stored};

pub(crate) fn write(headings: &str, rows: impl Iterator<Item = Vec<String>>) -> Vec<u8> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let headings = headings.split(',').map(str::to_owned).collect();
    [headings]
        .into_iter()
        .chain(rows)
        .for_each(|row: Vec<String>| writer.write_record(row).expect("the rows are equally long"));
    writer.into_inner().expect("memory takes the rows")
}

fn floats<const N: usize>(values: [Option<f64>; N], digits: usize) -> Vec<String> {
    values
        .iter()
        .map(|value| value.map(|value| stored(value, digits)).unwrap_or_default())
        .collect()
}

fn estimate(estimate: Option<Estimate>, digits: usize) -> Vec<String> {
    floats(
        estimate.map_or([None; 3], |estimate| {
            [Some(estimate.value), estimate.low, estimate.high]
        }),
        digits,
    )
}

fn by_point(
    study: &Study,
    headings: &str,
    rest: impl Fn(&Measured) -> Vec<Vec<String>>,
) -> Vec<u8> {
    let rows = study.points.iter().flat_map(|point| {
        rest(point)
            .into_iter()
            .map(|rest| [point.row.cells(), rest].concat())
    });
    write(&format!("{},{headings}", PointRow::COLUMNS), rows)
}

pub(crate) fn summary(study: &Study) -> Vec<u8> {
    let headings = "trials,reached,stalled,censored,mean,sd,mean_low,mean_high,median,q75,mean_reached,mean_moves,mean_max_load_difference";
    by_point(study, headings, |Measured { summary, .. }| {
        let counts = [
            summary.trials,
            summary.reached,
            summary.stalled,
            summary.censored,
        ]
        .map(|count| count.to_string());
        let Estimate { value, low, high } = summary.rounds;
        let rounds = floats(
            [
                Some(value),
                summary.sd,
                low,
                high,
                Some(summary.median),
                Some(summary.q75),
                summary.mean_reached,
            ],
            12,
        );
        vec![
            [
                &counts[..],
                &rounds,
                &floats(
                    [Some(summary.moves.value), Some(summary.imbalance.value)],
                    12,
                ),
            ]
            .concat(),
        ]
    })
}

pub(crate) fn bounds(study: &Study) -> Vec<u8> {
    by_point(study, "bound,value,ratio,verdict,reason", |point| {
        let rows = point.comparisons.iter().map(|comparison| {
            let verdict = [
                comparison.verdict.name().to_owned(),
                comparison.reason.clone(),
            ];
            [
                &[comparison.bound.name().to_owned()][..],
                &floats([comparison.value, comparison.ratio], 12),
                &verdict,
            ]
            .concat()
        });
        rows.collect()
    })
}

pub(crate) fn claims(study: &Study) -> Vec<u8> {
    by_point(
        study,
        "claim,round,claimed,measured,measured_low,measured_high,verdict",
        |point| {
            let rows = point.claims.iter().map(|claim| {
                let claimed = floats([Some(claim.round), Some(claim.claimed)], 12);
                [
                    vec![claim.kind.name()],
                    claimed,
                    estimate(Some(claim.measured), 6),
                    vec![claim.verdict.name().to_owned()],
                ]
                .concat()
            });
            rows.collect()
        },
    )
}

fn fixed(trend: &Trend) -> Vec<String> {
    KEYS.map(|key| trend.value_of(key).to_owned()).to_vec()
}

pub(crate) fn fits(study: &Study) -> Vec<u8> {
    let rows = study
        .trends
        .iter()
        .zip(1..)
        .flat_map(|(trend, number): (&Trend, usize)| {
            let row = move |model: &str, source: &str, constant, exponent, last_slope| {
                let names = [
                    study.points[0].row.seed.to_string(),
                    number.to_string(),
                    trend.against.name().to_owned(),
                    model.to_owned(),
                ];
                let rest = vec![
                    trend.fitted.len().to_string(),
                    source.to_owned(),
                    trend.note.clone(),
                ];
                [
                    fixed(trend),
                    names.to_vec(),
                    floats([constant], 7),
                    estimate(exponent, 7),
                    estimate(last_slope, 7),
                    rest,
                ]
                .concat()
            };
            let power = row(
                "power",
                "",
                trend.law.as_ref().map(|law| law.constant),
                trend.law.as_ref().map(|law| law.exponent),
                trend.last_slope,
            );
            let shapes = trend.shapes.iter().map(move |fit| {
                row(
                    fit.shape.formula,
                    if fit.earlier { "earlier" } else { "paper" },
                    Some(fit.constant),
                    Some(fit.left_over),
                    None,
                )
            });
            [power].into_iter().chain(shapes)
        });
    let headings = "seed,series,against,model,constant,exponent,exponent_low,exponent_high,last_slope,last_slope_low,last_slope_high,points,source,note";
    write(&format!("{},{headings}", KEYS.join(",")), rows)
}

pub(crate) fn verdicts(tallies: &[Tally]) -> Vec<u8> {
    let row = |tally: &Tally| {
        let words = [&tally.name, &tally.statement, tally.verdict().name()].map(str::to_owned);
        let counts = [tally.holds, tally.undecided, tally.violated].map(|count| count.to_string());
        [
            &words[..],
            &counts,
            &floats(
                [
                    tally.ratios.map(|ratios| ratios.0),
                    tally.ratios.map(|ratios| ratios.1),
                ],
                7,
            ),
        ]
        .concat()
    };
    write(
        "claim,statement,verdict,holds,undecided,violated,least_ratio,greatest_ratio",
        tallies.iter().map(row),
    )
}

pub(crate) fn table_1<'a>(study_trends: impl Iterator<Item = (&'a Study, &'a Trend)>) -> Vec<u8> {
    let row = |(study, trend): (&Study, &Trend)| {
        let sizes = [trend.fitted.first(), trend.fitted.last()].map(|place| {
            place
                .map_or(0, |&place| study.points[place].row.n)
                .to_string()
        });
        let shapes = trend
            .shapes
            .iter()
            .flat_map(|fit| [fit.shape.formula.to_owned(), stored(fit.left_over.value, 7)])
            .collect();
        let slopes = [
            estimate(trend.law.as_ref().map(|law| law.exponent), 7),
            floats([trend.last_slope.map(|slope| slope.value)], 7),
        ];
        [
            fixed(trend),
            sizes.to_vec(),
            slopes.concat(),
            shapes,
            vec![
                reading(trend.shapes[0].left_over).to_owned(),
                trend.note.clone(),
            ],
        ]
        .concat()
    };
    let headings = "n_from,n_to,exponent,exponent_low,exponent_high,last_slope,bound,left_over,earlier_bound,earlier_left_over,reading,note";
    write(
        &format!("{},{headings}", KEYS.join(",")),
        study_trends.map(row),
    )
}
