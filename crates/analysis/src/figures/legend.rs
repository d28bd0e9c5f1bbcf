//! The legend and the notes. They stand under the axes, so they never hide data.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::canvas::{Area, Drawn, GREY, LINE, MARGIN, WIDTH, style, width_of, wrap};
use super::chart::{Curve, Style};
use super::style::{Place, line, marker};

/// The room for a curve's sample.
const SAMPLE: i32 = 84;

/// A curve's entry, or a note.
struct Entry {
    style: Option<Style>,
    lines: Vec<String>,
    place: Place,
}

pub(super) struct Legend {
    entries: Vec<Entry>,
    pub height: i32,
}

impl Legend {
    /// The entries stand side by side where they fit. Curves with the same label share one.
    pub fn new<'a>(curves: impl Iterator<Item = &'a Curve>, notes: &[String], width: i32) -> Self {
        let all = Vec::from_iter(curves.filter(|curve| !curve.label.is_empty()));
        let has_one_style = |curve: &Curve| {
            all.iter()
                .all(|other| other.label != curve.label || other.style == curve.style)
        };
        let mut shown: Vec<&Curve> = Vec::new();
        for &curve in &all {
            shown.extend(
                shown
                    .iter()
                    .all(|other| other.label != curve.label)
                    .then_some(curve),
            );
        }
        shown.sort_by_key(|curve| !curve.is_measured());
        let room = width - 2 * MARGIN;
        let mut entries = Vec::<Entry>::new();
        let mut x = 0;
        let mut y = LINE / 2;
        let widths: Vec<i32> = shown
            .iter()
            .map(|curve| SAMPLE + width_of(&curve.label) + 16)
            .collect();
        let narrow = room / (3 * (width / WIDTH));
        let column = if widths.iter().all(|&width| width <= narrow) {
            narrow
        } else {
            room / (2 * (width / WIDTH))
        };
        for (curve, width) in shown.iter().zip(widths) {
            if x > 0 && x + width > room {
                x = 0;
                y += LINE * entries.last().map_or(1, |entry| entry.lines.len() as i32);
            }
            entries.push(Entry {
                style: Some(match curve.style {
                    Style::DashesFor(dashes, _) if !has_one_style(curve) => Style::Dashes(dashes),
                    style => style,
                }),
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
        Self {
            entries,
            height: y - LINE / 2 + MARGIN,
        }
    }

    pub fn draw(&self, area: &Area) -> Drawn<()> {
        self.entries.iter().try_for_each(|entry| entry.draw(area))
    }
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
