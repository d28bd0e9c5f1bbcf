//! Draws a network. The size of a node shows its speed, and its colour the tasks that start there.

use nashlab_graphs::Graph;
use nashlab_records::NetworkSketch;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::canvas::{Area, Drawn, GREY, LINE, MARGIN, WIDTH, page, style, width_of};
use super::chart::Heading;
use super::layout;
use crate::frames::{Columns, csv};
use crate::text::number;

/// Up to so many nodes carry their numbers.
const MAX_NUMBERED: usize = 40;

pub(super) struct NetworkPicture {
    pub heading: Heading,
    sketch: NetworkSketch,
    places: Vec<[f64; 2]>,
}

/// From white for no task to orange for the most. Black numbers read on all of these.
fn colour(share: f64) -> RGBColor {
    let tint = if share > 0.0 {
        0.15 + 0.85 * share
    } else {
        0.0
    };
    let [red, green, blue] =
        [240.0, 130.0, 20.0].map(|full: f64| (255.0 + tint * (full - 255.0)) as u8);
    RGBColor(red, green, blue)
}

fn draw_node(area: &Area, place: (i32, i32), radius: i32, share: f64) -> Drawn<()> {
    area.draw(&Circle::new(place, radius, colour(share).filled()))?;
    area.draw(&Circle::new(place, radius, BLACK.stroke_width(2)))
}

impl NetworkPicture {
    /// `None` if the sketch has no node.
    pub fn new(heading: Heading, sketch: &NetworkSketch) -> Option<Self> {
        (1..=NetworkSketch::MAX_NODES)
            .contains(&sketch.nodes())
            .then_some(())?;
        let edges = sketch.edges().map(|(i, j)| (i as u32, j as u32));
        let graph = Graph::from_edges(sketch.nodes(), edges.collect()).ok()?;
        Some(Self {
            heading,
            sketch: sketch.clone(),
            places: layout::places(&graph),
        })
    }

    pub fn csv(&self) -> Vec<u8> {
        let nodes = Vec::from_iter(0..self.places.len());
        let columns = Columns::of(&nodes)
            .text("node", |node| *node)
            .rounded("x", 4, |&node| Some(self.places[node][0]))
            .rounded("y", 4, |&node| Some(self.places[node][1]))
            .rounded("speed", 7, |&node| {
                Some(self.sketch.speeds.get(node).copied().unwrap_or(1.0))
            })
            .text("tasks", |&node| {
                self.sketch
                    .tasks
                    .get(node)
                    .map(u64::to_string)
                    .unwrap_or_default()
            });
        csv(columns.frame(), "")
    }

    pub fn draw(&self, with_heading: bool) -> Drawn<String> {
        let NetworkSketch { speeds, tasks, .. } = &self.sketch;
        let nodes = self.places.len();
        let fastest = speeds.iter().copied().fold(1.0, f64::max);
        let most_tasks = tasks.iter().copied().max().unwrap_or(0);
        let least_radius = if nodes <= MAX_NUMBERED {
            20.0
        } else {
            (130.0 / (nodes as f64).sqrt()).min(12.0)
        };
        let radius = |speed: f64| {
            (least_radius * (1.0 + 0.6 * (speed - 1.0) / (fastest - 1.0).max(1e-9))) as i32
        };
        let border = MARGIN + radius(fastest);
        let side = f64::from(WIDTH - 2 * border);
        let [right, bottom] = [0, 1].map(|axis| {
            self.places
                .iter()
                .map(|place| place[axis])
                .fold(0.0, f64::max)
        });
        let at = |node: usize| {
            let [x, y] = self.places[node];
            (
                border + (side * (x + (1.0 - right) / 2.0)) as i32,
                border + (side * y) as i32,
            )
        };
        // Each row has what its nodes stand for, their radius and their share of the most tasks.
        let mut legend = Vec::new();
        if fastest > 1.0 {
            legend.push(
                [1.0, fastest]
                    .map(|speed| (format!("speed {}", number(speed)), radius(speed), 0.0)),
            );
        }
        if most_tasks > 0 {
            legend.push([
                ("no task".to_owned(), radius(1.0), 0.0),
                (format!("{most_tasks} at the start"), radius(1.0), 1.0),
            ]);
        }
        let top_of_legend = 2 * border + (side * bottom) as i32;
        let row_height = LINE.max(2 * radius(fastest)) + MARGIN;
        let size = (
            WIDTH,
            top_of_legend + row_height * legend.len() as i32 + MARGIN,
        );
        page(with_heading.then_some(&self.heading), size, |area| {
            // Thin, pale lines keep a dense graph from turning into a blot.
            let is_dense = self.sketch.edges().count() > 5 * nodes;
            let line = if is_dense {
                RGBColor(175, 175, 175).stroke_width(1)
            } else {
                GREY.stroke_width(2)
            };
            for (i, j) in self.sketch.edges() {
                area.draw(&PathElement::new([at(i), at(j)], line))?;
            }
            let mut order = Vec::from_iter(0..nodes);
            order.sort_by_key(|&node| tasks.get(node));
            for node in order {
                let share = tasks
                    .get(node)
                    .map_or(0.0, |&count| count as f64 / most_tasks.max(1) as f64);
                draw_node(
                    area,
                    at(node),
                    radius(speeds.get(node).copied().unwrap_or(1.0)),
                    share,
                )?;
                if nodes <= MAX_NUMBERED {
                    let text = style(&BLACK, HPos::Center);
                    area.draw_text(
                        &node.to_string(),
                        &TextStyle {
                            font: text.font.resize(26.0),
                            ..text
                        },
                        at(node),
                    )?;
                }
            }
            for (row, place) in legend.iter().zip(0..) {
                let y = top_of_legend + place * row_height + row_height / 2;
                for ((text, radius, share), column) in row.iter().zip(0..) {
                    let x = border + column * (width_of("speed 1") + 5 * LINE);
                    draw_node(area, (x, y), *radius, *share)?;
                    area.draw_text(text, &style(&BLACK, HPos::Left), (x + border, y))?;
                }
            }
            Ok(())
        })
    }
}
