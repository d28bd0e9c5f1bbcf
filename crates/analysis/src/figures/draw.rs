//! Draws a chart: its panels in a grid, and one legend under them.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::canvas::{Area, Drawn, LINE, MARGIN, PAGE_WIDTH, WIDTH, page, style, width_of, wrap};
use super::chart::{Chart, Datum, Panel, Style};
use super::legend::Legend;
use super::scale::{Scale, Spacing};
use super::style::{colour, line, marker};
use nashlab_statistics::interval::Estimate;

/// The room for the ticks and the label under a plot.
const FOOT: i32 = 105;

struct Plot<'a> {
    panel: &'a Panel,
    x: Scale,
    y: Scale,
}

pub(super) fn chart(chart: &Chart, with_heading: bool) -> Drawn<String> {
    let with =
        |spacings| Vec::from_iter(chart.panels.iter().map(|panel| Plot::new(panel, spacings)));
    // A linear axis beside a logarithmic one would be misread.
    let on_their_own = with([chart.x.spacing, chart.y.spacing]);
    let shared = |spacing, is_log: fn(&Plot) -> bool| {
        if on_their_own.iter().any(is_log) {
            Spacing::WideLog
        } else {
            spacing
        }
    };
    let plots = with([
        shared(chart.x.spacing, |plot| plot.x.is_log()),
        shared(chart.y.spacing, |plot| plot.y.is_log()),
    ]);
    let width = if chart.is_wide { PAGE_WIDTH } else { WIDTH };
    let columns = match plots.len() {
        _ if !chart.is_wide => 1,
        4 => 2,
        panels => panels.clamp(1, 3),
    };
    let rows = plots.len().div_ceil(columns);
    let plot_height = if rows > 1 || columns > 2 {
        420
    } else if chart.is_wide && columns == 1 {
        700
    } else {
        520
    };
    let title = if plots.iter().any(|plot| !plot.panel.title.is_empty()) {
        LINE + 8
    } else {
        0
    };
    let height = rows as i32 * (title + plot_height + FOOT);

    let mut notes = chart.notes.clone();
    if chart
        .curves()
        .flat_map(|curve| &curve.data)
        .any(|datum| datum.unfinished)
    {
        notes.push("Hollow: some trials stalled or were censored.".to_owned());
    }
    let hidden: usize = plots.iter().map(Plot::hidden).sum();
    notes.extend(
        (hidden > 0)
            .then(|| format!("Not shown, being 0 or less on a log axis: {hidden} of the values.")),
    );
    let legend = Legend::new(chart.curves(), &notes, width);

    page(
        with_heading.then_some(&chart.heading),
        (width, height + legend.height),
        |area| {
            let (above, below) = area.split_vertically(height);
            for (plot, cell) in plots.iter().zip(above.split_evenly((rows, columns))) {
                plot.draw(chart, &cell, title)?;
            }
            legend.draw(&below)
        },
    )
}

impl<'a> Plot<'a> {
    fn new(panel: &'a Panel, [x_spacing, y_spacing]: [Spacing; 2]) -> Self {
        let data = || panel.curves.iter().flat_map(|curve| &curve.data);
        let x = Scale::new(&Vec::from_iter(data().map(|datum| datum.x)), x_spacing);
        // An interval that reaches almost to 0 would take up a log axis.
        let ends = |y: Estimate| {
            [
                Some(y.value),
                y.low.map(|low| low.max(y.value / 10.0)),
                y.high,
            ]
        };
        let shown = data().filter(|datum| x.has_place_for(datum.x));
        let y = Scale::new(
            &Vec::from_iter(shown.flat_map(|datum| ends(datum.y)).flatten()),
            y_spacing,
        );
        Self { panel, x, y }
    }

    fn shows(&self, datum: &Datum) -> bool {
        self.x.has_place_for(datum.x) && self.y.has_place_for(datum.y.value)
    }

    fn hidden(&self) -> usize {
        let measured = self.panel.curves.iter().filter(|curve| curve.is_measured());
        measured
            .flat_map(|curve| &curve.data)
            .filter(|datum| !self.shows(datum))
            .count()
    }

    fn draw(&self, chart: &Chart, area: &Area, title_height: i32) -> Drawn<()> {
        let widest = |scale: &Scale| scale.labels().map(width_of).max().unwrap_or(0);
        let left = LINE + 28 + widest(&self.y);
        let right = MARGIN + widest(&self.x) / 3;
        let (width, height) = area.dim_in_pixel();
        let room = (
            width as i32 - MARGIN - left - right,
            height as i32 - title_height,
        );
        let on_one_line = |text: &str, room| {
            wrap(text, room)
                .into_iter()
                .reduce(|first, _| first.trim_end_matches('…').to_owned() + "…")
                .unwrap_or_default()
        };
        let middle = (MARGIN + left + room.0 / 2, title_height / 2);
        if title_height > 0 {
            area.draw_text(
                &on_one_line(&self.panel.title, room.0 + right),
                &style(&BLACK, HPos::Center),
                middle,
            )?;
        }
        let mut plot = ChartBuilder::on(area)
            .margin_top(title_height + 2)
            .margin_left(MARGIN)
            .margin_right(right)
            .margin_bottom(MARGIN)
            .x_label_area_size(FOOT - MARGIN - 2)
            .y_label_area_size(left)
            .build_cartesian_2d(self.x.clone(), self.y.clone())?;
        plot.configure_mesh()
            .x_desc(on_one_line(&chart.x.label, room.0))
            .y_desc(on_one_line(&chart.y.label, room.1 - LINE))
            .label_style(style(&BLACK, HPos::Center))
            .axis_desc_style(style(&BLACK, HPos::Center))
            .axis_style(BLACK.stroke_width(2))
            .bold_line_style(RGBColor(222, 222, 222).stroke_width(2))
            .light_line_style(RGBColor(240, 240, 240).stroke_width(1))
            .set_all_tick_mark_size(10)
            .draw()?;

        // Lines and markers are drawn as in the legend, and so in the units of the page.
        let (left, top) = area.get_base_pixel();
        let (theory, measured): (Vec<_>, Vec<_>) = self
            .panel
            .curves
            .iter()
            .partition(|curve| !curve.is_measured());
        for curve in theory.into_iter().chain(measured) {
            let data: Vec<&Datum> = curve
                .data
                .iter()
                .filter(|datum| self.shows(datum))
                .collect();
            let places = data
                .iter()
                .map(|datum| plot.backend_coord(&(datum.x, datum.y.value)));
            let places: Vec<_> = places.map(|(x, y)| (x - left, y - top)).collect();
            line(area, curve.style, places.clone())?;
            if let Style::Markers(index) | Style::JoinedMarkers(index) = curve.style {
                // plotters' own error bars have a circle at the centre, which would hide the marker's shape.
                for &&Datum { x, y, .. } in &data {
                    let Some(low) = y.low else { continue };
                    let ends = [low, y.high.unwrap_or(y.value)]
                        .map(|end| plot.backend_coord(&(x, self.y.clamped(end))));
                    let [(x, bottom), (_, end)] = ends.map(|(x, y)| (x - left, y - top));
                    if bottom - end > 12 {
                        let path = [
                            (x - 7, bottom),
                            (x + 7, bottom),
                            (x, bottom),
                            (x, end),
                            (x - 7, end),
                            (x + 7, end),
                        ];
                        area.draw(&PathElement::new(path, colour(index).stroke_width(3)))?;
                    }
                }
            }
            for (place, datum) in places.into_iter().zip(data) {
                marker(area, curve.style, place, datum.unfinished)?;
            }
        }
        Ok(())
    }
}
