//! How curves look: their colours, markers and dashes.

use plotters::element::DashedPathElement;
use plotters::prelude::*;

use super::canvas::{Area, Drawn, GREY};
use super::chart::Style;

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
#[rustfmt::skip]
const MARKERS: [&[(i32, i32)]; 15] = [
    &[(9, 0), (8, 5), (5, 8), (0, 9), (-5, 8), (-8, 5), (-9, 0), (-8, -5), (-5, -8), (0, -9), (5, -8), (8, -5)],
    &[(-8, -8), (8, -8), (8, 8), (-8, 8)],
    &[(0, -11), (10, 7), (-10, 7)],
    &[(0, -12), (10, 0), (0, 12), (-10, 0)],
    &[(0, 11), (10, -7), (-10, -7)],
    &[(-11, 0), (7, 10), (7, -10)],
    &[(11, 0), (-7, 10), (-7, -10)],
    &[(-9, -9), (9, -9), (-9, 9), (9, 9)],
    &[(-3, -11), (3, -11), (3, -3), (11, -3), (11, 3), (3, 3), (3, 11), (-3, 11), (-3, 3), (-11, 3), (-11, -3), (-3, -3)],
    &[(0, -13), (3, -4), (12, -4), (5, 2), (8, 11), (0, 5), (-8, 11), (-5, 2), (-12, -4), (-3, -4)],
    &[(-6, -10), (0, -4), (6, -10), (10, -6), (4, 0), (10, 6), (6, 10), (0, 4), (-6, 10), (-10, 6), (-4, 0), (-10, -6)],
    &[(0, -11), (10, -3), (6, 9), (-6, 9), (-10, -3)],
    &[(-10, -9), (-10, 9), (10, -9), (10, 9)],
    &[(-4, -11), (4, -11), (4, 11), (-4, 11)],
    &[(-12, -4), (12, -4), (12, 4), (-12, 4)],
];
/// The dash, the gap and the colour.
const DASHES: [(i32, i32, RGBColor); 6] = [
    (24, 12, BLACK),
    (7, 9, GREY),
    (44, 10, GREY),
    (4, 12, BLACK),
    (14, 10, BLACK),
    (32, 22, GREY),
];

/// The most curves that differ in colour and marker.
pub(super) const MAX_CURVES: usize = COLOURS.len();

pub(super) type Place = (i32, i32);

/// The numbers of colours and of markers have no common divisor, so 120 looks differ.
pub(super) fn colour(look: usize) -> RGBColor {
    COLOURS[look % COLOURS.len()]
}

pub(super) fn line(area: &Area, style: Style, places: Vec<Place>) -> Drawn<()> {
    match style {
        Style::Markers(_) => Ok(()),
        _ if places.is_empty() => Ok(()),
        // A bound at a single point.
        Style::Dashes(..) | Style::DashesFor(..) if places.len() == 1 => line(
            area,
            style,
            vec![
                (places[0].0 - 12, places[0].1),
                (places[0].0 + 12, places[0].1),
            ],
        ),
        _ if places.len() == 1 => Ok(()),
        Style::JoinedMarkers(look) => {
            area.draw(&PathElement::new(places, colour(look).stroke_width(2)))
        }
        Style::Line(look) => area.draw(&PathElement::new(places, colour(look).stroke_width(4))),
        Style::Dashes(index) | Style::DashesFor(index, _) => {
            let (dash, gap, plain) = DASHES[index % DASHES.len()];
            let colour = if let Style::DashesFor(_, look) = style {
                colour(look)
            } else {
                plain
            };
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
    let corners: Vec<Place> = MARKERS[index % MARKERS.len()]
        .iter()
        .map(|(dx, dy)| (x + dx, y + dy))
        .collect();
    area.draw(&Polygon::new(
        corners.clone(),
        if hollow { WHITE } else { colour(index) }.filled(),
    ))?;
    if hollow {
        area.draw(&PathElement::new(
            [&corners[..], &corners[..2]].concat(),
            colour(index).stroke_width(3),
        ))
    } else {
        Ok(())
    }
}
