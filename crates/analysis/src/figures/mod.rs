//! Figures: which to draw, how they look, and their files.

mod canvas;
mod chart;
mod draw;
mod export;
mod heatmap;
mod layout;
mod legend;
mod looks;
mod markers;
mod network;
mod of_collection;
mod of_points;
mod of_series;
mod of_users;
mod picture;
mod scale;
mod style;

use std::collections::HashSet;

use nashlab_records::{Error, NetworkSketch};
use rayon::prelude::*;

use crate::settings::describe;
use crate::study::Study;
use chart::Heading;
use network::NetworkPicture;
use picture::Picture;

/// An experiment with more gets the first ones.
pub(crate) const MAX_FIGURES: usize = 120;

/// A figure, drawn.
pub(crate) struct Figure {
    /// The stem of its files.
    pub name: String,
    pub caption: String,
    pub svg: String,
    /// Without the heading.
    pub bare_svg: String,
    pub is_wide: bool,
    /// Whether it opens the overview.
    pub leads: bool,
    csv: Vec<u8>,
}

/// The figures of a study, and whether some were left out. Its own come first, and take the place of
/// those of its series.
pub(crate) fn figures(study: &Study) -> Result<(Vec<Figure>, bool), Error> {
    let own = study
        .outline
        .figures
        .iter()
        .map(|figure| of_users::chart(study, figure));
    let of_series = study
        .outline
        .figures
        .is_empty()
        .then(|| of_series::charts(study));
    let charts = own
        .chain(of_series.into_iter().flatten())
        .map(Picture::Chart);
    let sketch = study
        .outline
        .search
        .as_ref()
        .and_then(|search| search.sketch.as_ref());
    let worst = sketch
        .and_then(|sketch| network_picture("worst-instance", "The worst instance found", sketch));
    let mut pictures: Vec<Picture> = charts
        .chain(worst)
        .chain(of_points::pictures(study))
        .take(MAX_FIGURES + 1)
        .collect();
    let too_many = pictures.len() > MAX_FIGURES;
    pictures.truncate(MAX_FIGURES);
    let mut figures = drawn(&pictures)?;
    figures
        .iter_mut()
        .zip(&study.outline.figures)
        .for_each(|(figure, asked)| figure.leads = asked.leads);
    Ok((figures, too_many))
}

fn network_picture(name: &str, title: &str, sketch: &NetworkSketch) -> Option<Picture> {
    let heading = Heading {
        name: name.to_owned(),
        title: title.to_owned(),
        settings: Vec::new(),
    };
    NetworkPicture::new(heading, sketch).map(Picture::Network)
}

/// An SVG of a network, as the report of a search draws it.
///
/// # Errors
/// If it has no node.
pub fn draw_network(title: &str, sketch: &NetworkSketch) -> Result<String, Error> {
    let figure = drawn(&Vec::from_iter(network_picture("network", title, sketch)))?.pop();
    figure
        .map(|figure| figure.svg)
        .ok_or_else(|| Error::BadInput("a network without nodes cannot be drawn".to_owned()))
}

/// The rounds of all points against the paper's bounds, if any applies.
pub(crate) fn of_all_points(studies: &[(&str, &Study)]) -> Result<Option<Figure>, Error> {
    Ok(drawn(&Vec::from_iter(
        of_collection::against_bounds(studies).map(Picture::Chart),
    ))?
    .pop())
}

fn drawn(pictures: &[Picture]) -> Result<Vec<Figure>, Error> {
    let headings: Vec<&Heading> = pictures
        .iter()
        .map(|picture| match picture {
            Picture::Chart(chart) => &chart.heading,
            Picture::Heatmaps(maps) => &maps.heading,
            Picture::Network(network) => &network.heading,
        })
        .collect();
    let mut taken = HashSet::new();
    let name = |heading: &&Heading| {
        let mut stem = [vec![heading.name.clone()], heading.telling_words(&headings)]
            .concat()
            .join("-");
        stem.truncate(stem.floor_char_boundary(200));
        let numbered = (1..).map(|number| {
            if number == 1 {
                stem.clone()
            } else {
                format!("{stem}-{number}")
            }
        });
        numbered
            .into_iter()
            .find(|name| taken.insert(name.to_lowercase()))
            .unwrap_or_default()
    };
    let names: Vec<String> = headings.iter().map(name).collect();
    let draw = |((picture, heading), name): ((&Picture, &Heading), String)| {
        let svg = |with_heading| {
            match picture {
                Picture::Chart(chart) => draw::chart(chart, with_heading),
                Picture::Heatmaps(maps) => heatmap::draw(maps, with_heading),
                Picture::Network(network) => network.draw(with_heading),
            }
            .map_err(|error| Error::Failed(format!("cannot draw the figure {name}: {error}")))
        };
        let (csv, is_wide) = match picture {
            Picture::Chart(chart) => (chart.csv(), chart.is_wide),
            Picture::Heatmaps(maps) => (maps.csv(), false),
            Picture::Network(network) => (network.csv(), false),
        };
        let settings = describe(&heading.settings);
        let caption = if settings.is_empty() {
            heading.title.clone()
        } else {
            format!("{} ({settings})", heading.title.trim_end_matches('.'))
        };
        Ok(Figure {
            svg: svg(true)?,
            bare_svg: svg(false)?,
            name,
            caption,
            is_wide,
            leads: false,
            csv,
        })
    };
    pictures
        .par_iter()
        .zip(headings)
        .zip(names)
        .map(draw)
        .collect()
}

impl Figure {
    /// The figure's four files, by their paths in the result folder.
    pub fn files(&self) -> Result<[(String, Vec<u8>); 4], Error> {
        let (png, pdf) = export::png_and_pdf(&self.svg, &self.bare_svg).map_err(|error| {
            Error::Failed(format!("cannot convert the figure {}: {error}", self.name))
        })?;
        let contents = [
            ("svg", self.svg.clone().into_bytes()),
            ("png", png),
            ("pdf", pdf),
            ("csv", self.csv.clone()),
        ];
        Ok(contents.map(|(ending, bytes)| (format!("figures/{}.{ending}", self.name), bytes)))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::chart::{Chart, Curve, Datum, Dimension, Heatmaps, Panel, Style};
    use super::scale::Spacing;
    use super::*;
    use nashlab_statistics::interval::Estimate;

    fn value() -> impl Strategy<Value = f64> {
        let odd = vec![
            0.0,
            -0.0,
            1.0,
            1.0,
            -1.0,
            5e-324,
            1e-300,
            1e300,
            -1e300,
            f64::MAX,
            f64::MIN,
            f64::INFINITY,
            f64::NEG_INFINITY,
            f64::NAN,
        ];
        prop_oneof![prop::sample::select(odd), -9.0..9.0, 0.0..1e18]
    }

    fn curve() -> impl Strategy<Value = Curve> {
        let end = || prop::option::of(value());
        let datum = (value(), value(), end(), end(), any::<bool>()).prop_map(
            |(x, value, low, high, unfinished)| Datum {
                x,
                y: Estimate::new(value, low, high),
                unfinished,
            },
        );
        let styles = vec![
            Style::Markers(0),
            Style::JoinedMarkers(1),
            Style::Line(2),
            Style::Dashes(0),
            Style::DashesFor(1, 2),
        ];
        (
            prop::sample::select(styles),
            prop::collection::vec(datum, 0..5),
        )
            .prop_map(|(style, data)| Curve {
                label: "curve".to_owned(),
                style,
                data,
            })
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn every_kind_of_figure_is_drawn_from_any_data(
            panels in prop::collection::vec(prop::collection::vec(curve(), 0..3), 1..3),
            spacings in prop::array::uniform2(prop::sample::select(vec![Spacing::Linear, Spacing::Log, Spacing::MostlyLog])),
            loads in prop::collection::vec(value(), 6),
        ) {
            let heading = || Heading::new("odd", "Odd values", &[]);
            let [x, y] = spacings.map(|spacing| Dimension { label: "axis".to_owned(), spacing });
            let panels = panels.into_iter().map(|curves| Panel { title: "panel".to_owned(), curves }).collect();
            let chart = Chart { panels, ..Chart::new(heading(), x, y, Vec::new()) };
            let maps = Heatmaps { heading: heading(), columns: 3, panels: vec![(0, loads)] };
            for figure in drawn(&[Picture::Chart(chart), Picture::Heatmaps(maps)]).unwrap() {
                prop_assert!(figure.svg.len() < 200_000 && !figure.svg.contains("NaN"));
                prop_assert!(!figure.svg.contains("214748"), "a place lies far outside the page");
            }
        }
    }
}
