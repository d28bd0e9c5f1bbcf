//! The page of a figure: its size, its font and its heading.

use std::sync::Once;

use nashlab_records::text::printable;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::chart::Heading;
use crate::settings::describe;

/// A column of a two-column paper: 3.4 inches.
pub(super) const WIDTH: i32 = 980;
/// plotters rounds to whole units, so there are four to a point.
pub(super) const UNITS_PER_POINT: f64 = 4.0;
/// Both columns: 7 inches.
pub(super) const PAGE_WIDTH: i32 = 2016;
pub(super) const MARGIN: i32 = 12;
/// The distance between lines of text.
pub(super) const LINE: i32 = 36;
/// The embedded font, and what a browser without it takes.
const FONT: &str = "DejaVu Sans, Verdana, sans-serif";
/// In plotters' measure, which gives 7 and 8 points.
const SIZE: f64 = 35.0;
const TITLE_SIZE: f64 = 40.0;
pub(super) const GREY: RGBColor = RGBColor(90, 90, 90);

pub(super) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(super) type Drawn<T> = Result<T, DrawingAreaErrorKind<std::io::Error>>;

pub(super) fn style(colour: &RGBColor, anchor: HPos) -> TextStyle<'_> {
    static REGISTER: Once = Once::new();
    REGISTER.call_once(|| {
        drop(plotters::style::register_font(
            FONT,
            FontStyle::Normal,
            dejavu::sans::regular(),
        ))
    });
    (FONT, SIZE)
        .into_font()
        .color(colour)
        .pos(Pos::new(anchor, VPos::Center))
}

pub(super) fn width_of(text: &str) -> i32 {
    // plotters measures a little short of what it writes into the SVG.
    style(&BLACK, HPos::Left)
        .font
        .box_size(text)
        .map_or(0, |(width, _)| width as i32 * 95 / 100)
}

/// `text` on at most four lines of `room` units.
pub(super) fn wrap(text: &str, room: i32) -> Vec<String> {
    let mut depth = 0;
    let unbroken_in_brackets = |c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        if c == ' ' && depth > 0 { '\u{a0}' } else { c }
    };
    let text: String = printable(text)
        .chars()
        .take(400)
        .map(unbroken_in_brackets)
        .collect();
    let mut lines: Vec<String> = Vec::new();
    for word in text
        .replace(" = ", "\u{a0}=\u{a0}")
        .split(' ')
        .filter(|word| !word.is_empty())
    {
        match lines
            .last_mut()
            .filter(|line| width_of(&format!("{line} {word}")) <= room)
        {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(word.to_owned()),
        }
    }
    lines.truncate(4);
    for line in &mut lines {
        while width_of(line) > room {
            line.pop();
            line.pop();
            line.push('…');
        }
    }
    lines
}

/// An SVG with `heading` on top, if there is one. `draw` gets the area below it, `height` units high.
pub(super) fn page(
    heading: Option<&Heading>,
    (width, height): (i32, i32),
    draw: impl FnOnce(&Area) -> Drawn<()>,
) -> Drawn<String> {
    let titles = heading.map_or(Vec::new(), |heading| {
        wrap(&heading.title, (width - 2 * MARGIN) * 7 / 8)
    });
    let settings = heading.map_or(Vec::new(), |heading| {
        wrap(&describe(&heading.settings), width - 2 * MARGIN)
    });
    let below_titles = MARGIN + 44 * titles.len() as i32;
    let top = below_titles + LINE * settings.len() as i32 + 10;
    let mut svg = String::new();
    {
        let root = SVGBackend::with_string(&mut svg, (width as u32, (top + height) as u32))
            .into_drawing_area();
        root.fill(&WHITE)?;
        let title = TextStyle {
            font: style(&BLACK, HPos::Left).font.resize(TITLE_SIZE),
            ..style(&BLACK, HPos::Left)
        };
        for (line, index) in titles.iter().zip(0..) {
            root.draw_text(line, &title, (MARGIN, MARGIN + 20 + 44 * index))?;
        }
        for (line, index) in settings.iter().zip(0..) {
            root.draw_text(
                line,
                &style(&GREY, HPos::Left),
                (MARGIN, below_titles + 18 + LINE * index),
            )?;
        }
        draw(&root.split_vertically(top).1)?;
        root.present()?;
    }
    let height = top + height;
    let points = |units: i32| f64::from(units) / UNITS_PER_POINT;
    let in_points = format!(
        "width=\"{}pt\" height=\"{}pt\"",
        points(width),
        points(height)
    );
    Ok(svg
        .replacen(
            &format!("width=\"{width}\" height=\"{height}\""),
            &in_points,
            1,
        )
        .replace(" opacity=\"1\"", ""))
}
