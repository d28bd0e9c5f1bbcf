//! Draws a chart. The legend stands under the axes, so it never hides data.

use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::canvas::{Area, Drawn, GREY, LINE, MARGIN, WIDTH, page, style, width_of, wrap};
use super::chart::{Chart, Curve, Style};
use super::scale::{Scale, Tick};
use crate::statistics::interval::Estimate;

const PLOT_HEIGHT: i32 = 520;
/// The room for the ticks and the label under the plot.
const FOOT: i32 = 105;
/// The room for a curve's sample in the legend.
const SAMPLE: i32 = 84;

/// From the palette of Okabe and Ito, which colour-blind readers can tell apart. In grey, the
/// first three differ in lightness and all differ in their markers.
const COLOURS: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(0, 0, 0),
    RGBColor(86, 180, 233),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(120, 120, 120),
];
const MARKERS: [&[(i32, i32)]; 8] = [
    &[
        (9, 0),
        (8, 5),
        (5, 8),
        (0, 9),
        (-5, 8),
        (-8, 5),
        (-9, 0),
        (-8, -5),
        (-5, -8),
        (0, -9),
        (5, -8),
        (8, -5),
    ],
    &[(-8, -8), (8, -8), (8, 8), (-8, 8)],
    &[(0, -11), (10, 7), (-10, 7)],
    &[(0, -12), (10, 0), (0, 12), (-10, 0)],
    &[(0, 11), (10, -7), (-10, -7)],
    &[(-11, 0), (7, 10), (7, -10)],
    &[(11, 0), (-7, 10), (-7, -10)],
    &[(-9, -9), (9, -9), (-9, 9), (9, 9)],
];
/// The dash, the gap and the colour.
const DASHES: [(i32, i32, RGBColor); 3] = [
    (24, 12, BLACK),
    (7, 9, GREY),
    (44, 10, RGBColor(150, 150, 150)),
];

/// The most curves that differ in colour and marker.
pub(super) const MAX_CURVES: usize = COLOURS.len();

type Place = (i32, i32);

struct Plot {
    x: Scale,
    y: Scale,
    left: i32,
    right: i32,
}

/// A curve's entry in the legend, or a note.
struct Entry {
    style: Option<Style>,
    lines: Vec<String>,
    place: Place,
}

pub(super) fn chart(chart: &Chart) -> Drawn<String> {
    let data = || chart.curves.iter().flat_map(|curve| &curve.data);
    let x = Scale::new(
        &data().map(|datum| datum.x).collect::<Vec<_>>(),
        chart.x.log,
    );
    // An interval that reaches almost to 0 would take up a log axis.
    let ends = |y: Estimate| {
        [
            Some(y.value),
            y.low.map(|low| low.max(y.value / 10.0)),
            y.high,
        ]
    };
    let shown = data().filter(|datum| x.share(datum.x).is_some());
    let y = Scale::new(
        &shown
            .flat_map(|datum| ends(datum.y))
            .flatten()
            .collect::<Vec<_>>(),
        chart.y.log,
    );
    let widest = |ticks: &[Tick]| {
        ticks
            .iter()
            .map(|tick| width_of(&tick.label))
            .max()
            .unwrap_or(0)
    };
    let plot = Plot {
        left: MARGIN + LINE + 24 + widest(&y.ticks()),
        right: WIDTH - MARGIN - widest(&x.ticks()) / 3,
        x,
        y,
    };

    let mut notes = chart.notes.clone();
    notes.extend(
        data()
            .any(|datum| datum.unfinished)
            .then(|| "Hollow: some trials stalled or were censored.".to_owned()),
    );
    let is_measured =
        |curve: &&Curve| matches!(curve.style, Style::Markers(_) | Style::JoinedMarkers(_));
    let measured = chart
        .curves
        .iter()
        .filter(is_measured)
        .flat_map(|curve| &curve.data);
    let hidden = measured
        .filter(|datum| plot.place(datum.x, datum.y.value).is_none())
        .count();
    notes.extend((hidden > 0).then(|| format!("Not shown, being 0: {hidden} of the values.")));
    let (legend, height) = legend(&chart.curves, &notes);

    page(&chart.heading, height, |area| {
        plot.axes(area, chart)?;
        chart
            .curves
            .iter()
            .filter(|curve| !is_measured(curve))
            .chain(chart.curves.iter().filter(is_measured))
            .try_for_each(|curve| plot.curve(area, curve))?;
        legend.iter().try_for_each(|entry| entry.draw(area))
    })
}

/// The entries, side by side where they fit, and the height of the whole chart.
fn legend(curves: &[Curve], notes: &[String]) -> (Vec<Entry>, i32) {
    let room = WIDTH - 2 * MARGIN;
    let (mut entries, mut x, mut y) = (Vec::<Entry>::new(), 0, PLOT_HEIGHT + FOOT + LINE / 2);
    let widths: Vec<i32> = curves
        .iter()
        .map(|curve| SAMPLE + width_of(&curve.label) + 16)
        .collect();
    let column = if widths.iter().all(|&width| width <= room / 3) {
        room / 3
    } else {
        room / 2
    };
    for (curve, width) in curves.iter().zip(widths) {
        if x > 0 && x + width > room {
            (x, y) = (
                0,
                y + LINE * entries.last().map_or(1, |entry| entry.lines.len() as i32),
            );
        }
        entries.push(Entry {
            style: Some(curve.style),
            lines: wrap(&curve.label, room - SAMPLE),
            place: (MARGIN + x, y),
        });
        x += (width + column - 1) / column * column;
    }
    y += LINE * entries.last().map_or(0, |entry| entry.lines.len() as i32);
    for note in notes {
        let entry = Entry {
            style: None,
            lines: wrap(note, room),
            place: (MARGIN, y),
        };
        y += LINE * entry.lines.len() as i32;
        entries.push(entry);
    }
    (entries, y - LINE / 2 + MARGIN)
}

impl Entry {
    fn draw(&self, area: &Area) -> Drawn<()> {
        let (x, y) = self.place;
        if let Some(style) = self.style {
            line(area, style, vec![(x, y), (x + SAMPLE - 16, y)])?;
            marker(area, style, (x + SAMPLE / 2 - 8, y), false)?;
        }
        let (indent, colour) = if self.style.is_some() {
            (SAMPLE, &BLACK)
        } else {
            (0, &GREY)
        };
        self.lines.iter().zip(0..).try_for_each(|(text, index)| {
            area.draw_text(
                text,
                &style(colour, HPos::Left),
                (x + indent, y + LINE * index),
            )
        })
    }
}

fn line(area: &Area, style: Style, places: Vec<Place>) -> Drawn<()> {
    match style {
        _ if places.len() < 2 => Ok(()),
        Style::Markers(_) => Ok(()),
        Style::JoinedMarkers(index) => {
            area.draw(&PathElement::new(places, COLOURS[index].stroke_width(2)))
        }
        Style::Line(index) => area.draw(&PathElement::new(places, COLOURS[index].stroke_width(4))),
        Style::Dashes(index) => {
            let (dash, gap, colour) = DASHES[index % DASHES.len()];
            area.draw(&DashedPathElement::new(
                places,
                dash,
                gap,
                colour.stroke_width(4),
            ))
        }
    }
}

fn marker(area: &Area, style: Style, (x, y): Place, hollow: bool) -> Drawn<()> {
    let (Style::Markers(index) | Style::JoinedMarkers(index)) = style else {
        return Ok(());
    };
    let corners: Vec<Place> = MARKERS[index]
        .iter()
        .map(|(dx, dy)| (x + dx, y + dy))
        .collect();
    area.draw(&Polygon::new(
        corners.clone(),
        if hollow { WHITE } else { COLOURS[index] }.filled(),
    ))?;
    if hollow {
        area.draw(&PathElement::new(
            [&corners[..], &corners[..2]].concat(),
            COLOURS[index].stroke_width(3),
        ))
    } else {
        Ok(())
    }
}

impl Plot {
    fn across(&self, share: f64) -> i32 {
        self.left + (share * f64::from(self.right - self.left)).round() as i32
    }

    fn up(share: f64) -> i32 {
        ((1.0 - share) * f64::from(PLOT_HEIGHT)).round() as i32
    }

    fn place(&self, x: f64, y: f64) -> Option<Place> {
        Some((self.across(self.x.share(x)?), Self::up(self.y.share(y)?)))
    }

    fn axes(&self, area: &Area, chart: &Chart) -> Drawn<()> {
        let stroke = |from: Place, to: Place, colour: RGBColor| {
            area.draw(&PathElement::new([from, to], colour.stroke_width(2)))
        };
        let grid = RGBColor(228, 228, 228);
        for Tick { share, label } in self.x.ticks() {
            let x = self.across(share);
            stroke(
                (x, PLOT_HEIGHT),
                (x, PLOT_HEIGHT + if label.is_empty() { 6 } else { 12 }),
                BLACK,
            )?;
            if !label.is_empty() {
                stroke((x, 0), (x, PLOT_HEIGHT), grid)?;
                area.draw_text(&label, &style(&BLACK, HPos::Center), (x, PLOT_HEIGHT + 36))?;
            }
        }
        for Tick { share, label } in self.y.ticks() {
            let y = Self::up(share);
            stroke(
                (self.left, y),
                (self.left - if label.is_empty() { 6 } else { 12 }, y),
                BLACK,
            )?;
            if !label.is_empty() {
                stroke((self.left, y), (self.right, y), grid)?;
                area.draw_text(&label, &style(&BLACK, HPos::Right), (self.left - 18, y))?;
            }
        }
        area.draw(&Rectangle::new(
            [(self.left, 0), (self.right, PLOT_HEIGHT)],
            BLACK.stroke_width(2),
        ))?;
        area.draw_text(
            &chart.x.label,
            &style(&BLACK, HPos::Center),
            (self.across(0.5), PLOT_HEIGHT + 76),
        )?;
        area.draw_text(
            &chart.y.label,
            &style(&BLACK, HPos::Center).transform(FontTransform::Rotate270),
            (MARGIN + LINE / 2, PLOT_HEIGHT / 2),
        )
    }

    fn curve(&self, area: &Area, curve: &Curve) -> Drawn<()> {
        let placed: Vec<_> = curve
            .data
            .iter()
            .filter_map(|datum| Some((self.place(datum.x, datum.y.value)?, datum)))
            .collect();
        line(
            area,
            curve.style,
            placed.iter().map(|(place, _)| *place).collect(),
        )?;
        let (Style::Markers(index) | Style::JoinedMarkers(index)) = curve.style else {
            return Ok(());
        };
        let stroke = |from: Place, to: Place| {
            area.draw(&PathElement::new(
                [from, to],
                COLOURS[index].stroke_width(3),
            ))
        };
        for ((x, y), datum) in placed {
            for end in [datum.y.low, datum.y.high].into_iter().flatten() {
                // An interval that leaves the plot runs to its border, and has no cap there.
                let inside = self
                    .y
                    .share(end)
                    .filter(|share| *share >= 0.0)
                    .map(Self::up);
                let to = inside.unwrap_or(PLOT_HEIGHT);
                if (to - y).abs() > 6 {
                    stroke((x, y), (x, to))?;
                    inside.map_or(Ok(()), |to| stroke((x - 8, to), (x + 8, to)))?;
                }
            }
            marker(area, curve.style, (x, y), datum.unfinished)?;
        }
        Ok(())
    }
}
