//! Folders whose stored inputs this release reads differently from the one that wrote them.

use std::collections::HashSet;
use std::path::Path;

use nashlab_protocols::StreamVersion;
use nashlab_records::EXPERIMENT;
use nashlab_records::internal::Reusable;

use nashlab_experiment::Definition;

/// Explains it, if the folder's own, unchanged experiment no longer gives the points that it holds.
pub fn read_differently(folder: &Path) -> Option<String> {
    let reusable = Reusable::of(folder, StreamVersion::One.number()).ok()?;
    let is_known = StreamVersion::ALL
        .iter()
        .any(|stream| stream.number() == reusable.stream_version);
    if !reusable.has_sound_copies || reusable.listed.is_empty() || !is_known {
        return None;
    }
    let now = Definition::stored_in(folder);
    let ids: HashSet<&str> = now
        .iter()
        .flat_map(|now| &now.points)
        .map(|point| point.row.point.as_str())
        .collect();
    let lost = reusable
        .listed
        .iter()
        .find(|id| !ids.contains(id.as_str()))?;
    let row = reusable
        .points
        .iter()
        .map(|(row, _)| row)
        .find(|row| row.point == *lost);
    let labels = row
        .iter()
        .flat_map(|row| [&row.graph, &row.speeds, &row.weights]);
    let files: Vec<&str> = labels
        .filter_map(|label| label.strip_prefix("file(")?.strip_suffix(')'))
        .collect();
    let what = if files.is_empty() {
        EXPERIMENT.to_owned()
    } else {
        files.join(" or ")
    };
    let before = row.map(|row| {
        format!(
            "\n  then: {} nodes, {} edges, {} tasks, s_max = {}",
            row.n, row.edges, row.tasks, row.s_max
        )
    });
    let after = match &now {
        Ok(now) => now
            .readings
            .iter()
            .chain(&now.notes)
            .map(|reading| format!("\n  now: {reading}"))
            .collect(),
        Err(error) => format!(
            "\n  now: {}",
            error.to_string().lines().next().unwrap_or_default()
        ),
    };
    Some(format!(
        "{what} has not changed, but is now read differently than by the nashlab that wrote {}, which may have misread it{}{after}\n\
         nothing was overwritten, and `nashlab report` still shows the stored trials; run the experiment into another folder with --out",
        folder.display(),
        before.unwrap_or_default(),
    ))
}
