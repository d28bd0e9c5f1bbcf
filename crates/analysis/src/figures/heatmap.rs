//! Draws the loads of a grid, a panel for each round.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::canvas::{Drawn, LINE, MARGIN, WIDTH, page, style};
use super::chart::Heatmaps;

const PANELS_PER_ROW: i32 = 3;
const SIDE: i32 = 300;
/// A longer side is sampled at this many nodes, which keeps the file small.
const MAX_CELLS: usize = 32;
/// The colours span this many doublings below and above the balanced load.
const DOUBLINGS: f64 = 2.0;

/// Viridis rises in lightness, so it also reads in grey.
fn colour(doublings: f64) -> RGBColor {
    ViridisRGB::get_color((doublings.clamp(-DOUBLINGS, DOUBLINGS) + DOUBLINGS) / (2.0 * DOUBLINGS))
}

/// Second-order diffusion can leave a negative load, which has the colour of the lowest. A load that
/// is missing is white.
fn colour_of_load(load: f64) -> RGBColor {
    if load.is_nan() {
        WHITE
    } else {
        colour(libm::log2(load.max(0.0)))
    }
}

pub(super) fn draw(maps: &Heatmaps, with_heading: bool) -> Drawn<String> {
    let row_height = LINE + SIDE + 14;
    let bar = (maps.panels.len() as i32 + PANELS_PER_ROW - 1) / PANELS_PER_ROW * row_height + 6;
    page(
        with_heading.then_some(&maps.heading),
        (WIDTH, bar + 24 + 2 * LINE + 2 * MARGIN),
        |area| {
            for ((round, loads), index) in maps.panels.iter().zip(0..) {
                let left = MARGIN
                    + index % PANELS_PER_ROW * (WIDTH - 2 * MARGIN - SIDE) / (PANELS_PER_ROW - 1);
                let top = index / PANELS_PER_ROW * row_height + LINE;
                area.draw_text(
                    &format!("round {round}"),
                    &style(&BLACK, HPos::Center),
                    (left + SIDE / 2, top - LINE / 2),
                )?;
                let columns = maps.columns;
                let rows = loads.len() / maps.columns;
                let across = columns.min(MAX_CELLS);
                let down = rows.min(MAX_CELLS);
                let corner = |x: usize, y: usize| {
                    (
                        left + SIDE * x as i32 / across as i32,
                        top + SIDE * y as i32 / down as i32,
                    )
                };
                for (x, y) in (0..down).flat_map(|y| (0..across).map(move |x| (x, y))) {
                    let load = loads[y * rows / down * columns + x * columns / across];
                    // Each cell lies over the rest of its panel, so that no seam shows between cells.
                    area.draw(&Rectangle::new(
                        [corner(x, y), corner((x + 2).min(across), (y + 2).min(down))],
                        colour_of_load(load).filled(),
                    ))?;
                }
            }
            let left = WIDTH / 6;
            let length = 2 * WIDTH / 3;
            let steps = 40;
            for step in 0..steps {
                let doublings =
                    DOUBLINGS * (2.0 * (f64::from(step) + 0.5) / f64::from(steps) - 1.0);
                area.draw(&Rectangle::new(
                    [
                        (left + length * step / steps, bar),
                        (left + length, bar + 24),
                    ],
                    colour(doublings).filled(),
                ))?;
            }
            for (label, step) in ["≤ ¼", "½", "1", "2", "≥ 4"].into_iter().zip(0..) {
                area.draw_text(
                    label,
                    &style(&BLACK, HPos::Center),
                    (left + length * step / 4, bar + 28 + LINE / 2),
                )?;
            }
            area.draw_text(
                "load over the balanced load",
                &style(&BLACK, HPos::Center),
                (WIDTH / 2, bar + 30 + 3 * LINE / 2),
            )
        },
    )
}
