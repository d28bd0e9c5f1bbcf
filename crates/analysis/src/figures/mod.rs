//! Figures: which to draw, how they look, and their files.

mod canvas;
mod chart;
mod draw;
mod export;
mod heatmap;
mod legend;
mod of_points;
mod of_series;
mod scale;
mod style;

use std::collections::HashMap;

use nashlab_records::Error;
use rayon::prelude::*;

use crate::study::Study;
use chart::Picture;

/// An experiment with more gets the first ones.
pub(crate) const MAX_FIGURES: usize = 120;

/// A figure, drawn.
pub(crate) struct Figure {
    /// The stem of its files.
    pub name: String,
    pub caption: String,
    pub svg: String,
    csv: Vec<u8>,
}

/// The figures of a study, those that compare series first, and whether some were left out.
pub(crate) fn figures(study: &Study) -> Result<(Vec<Figure>, bool), Error> {
    let mut pictures: Vec<Picture> = of_series::charts(study)
        .map(Picture::Chart)
        .chain(of_points::pictures(study))
        .take(MAX_FIGURES + 1)
        .collect();
    let too_many = pictures.len() > MAX_FIGURES;
    pictures.truncate(MAX_FIGURES);
    let draw = |picture: &Picture| {
        let (heading, svg, csv) = match picture {
            Picture::Chart(chart) => (&chart.heading, draw::chart(chart), chart.csv()),
            Picture::Heatmaps(maps) => (&maps.heading, heatmap::draw(maps), maps.csv()),
        };
        let svg = svg.map_err(|error| {
            Error::Failed(format!("cannot draw the figure {}: {error}", heading.name))
        })?;
        Ok(Figure {
            name: heading.name.clone(),
            caption: format!("{}: {}", heading.title, heading.settings),
            svg,
            csv,
        })
    };
    let mut figures: Vec<Figure> = pictures
        .par_iter()
        .map(draw)
        .collect::<Result<_, Error>>()?;
    let mut taken: HashMap<String, usize> = HashMap::new();
    for figure in &mut figures {
        let count = taken.entry(figure.name.clone()).or_default();
        *count += 1;
        if *count > 1 {
            figure.name += &format!("--{count}");
        }
    }
    Ok((figures, too_many))
}

impl Figure {
    /// Its four files, by their paths in the result folder.
    pub fn files(&self) -> Result<[(String, Vec<u8>); 4], Error> {
        let (png, pdf) = export::png_and_pdf(&self.svg).map_err(|error| {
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
