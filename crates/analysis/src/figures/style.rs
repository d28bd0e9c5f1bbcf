//! How curves look: their colours, markers and dashes.

use plotters::element::DashedPathElement;
use plotters::prelude::*;

use super::canvas::{Area, Drawn, GREY};
use super::chart::Style;

/// From the palette of Okabe and Ito, which colour-blind readers can tell apart. In grey, the
/// first three differ in lightness and all differ in their markers.
pub(super) const COLOURS: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(0, 0, 0),
    RGBColor(86, 180, 233),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(120, 120, 120),
];
#[rustfmt::skip]
const MARKERS: [&[(i32, i32)]; 8] = [
    &[(9, 0), (8, 5), (5, 8), (0, 9), (-5, 8), (-8, 5), (-9, 0), (-8, -5), (-5, -8), (0, -9), (5, -8), (8, -5)],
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

pub(super) type Place = (i32, i32);

pub(super) fn line(area: &Area, style: Style, places: Vec<Place>) -> Drawn<()> {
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

pub(super) fn marker(area: &Area, style: Style, (x, y): Place, hollow: bool) -> Drawn<()> {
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
