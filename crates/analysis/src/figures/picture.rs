//! The kinds of figure.

use super::chart::{Chart, Heatmaps};
use super::network::NetworkPicture;

/// What a figure shows, before it is drawn.
pub(super) enum Picture {
    Chart(Chart),
    Heatmaps(Heatmaps),
    Network(NetworkPicture),
}
