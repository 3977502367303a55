//! What a refresh did, in words and as JSON.

use std::collections::HashSet;

use earthtone::{Flawed, Skipped, Summary};
use serde_json::{Value, json};

use crate::cli::console::complain;
use crate::render::{advised_reason, counted, json, printable, printable_path};

/// Names what refreshes passed over. A fault that lasts is named once, however often a folder is refreshed.
#[derive(Default)]
pub(crate) struct Complaints(HashSet<String>);

impl Complaints {
    pub fn report(&mut self, summary: &Summary) {
        let skipped = summary.skipped.iter().map(|entry| ("skipped", &entry.path, advised_reason(entry)));
        let absent = summary.absent.iter().map(|entry| ("warning", &entry.path, why_absent(entry)));
        let flawed = summary.warnings.iter().map(|entry| ("warning", &entry.path, entry.warning.to_string()));
        let unread =
            summary.metadata_warnings.iter().map(|entry| ("warning", &entry.path, entry.reason.clone()));
        let known = std::mem::take(&mut self.0);
        let named = skipped.chain(absent).chain(flawed).chain(unread);
        let named =
            named.map(|(severity, path, reason)| (severity, format!("{}: {reason}", printable_path(path))));
        for (severity, message) in
            named.chain(summary.video_fault.iter().map(|fault| ("warning", printable(fault))))
        {
            if !known.contains(&message) {
                complain(severity, &message);
            }
            self.0.insert(message);
        }
    }
}

fn why_absent(entry: &Skipped) -> String {
    format!("{} unless you pass --prune", entry.reason)
}

pub(crate) fn has_changes(summary: &Summary) -> bool {
    summary.added
        + summary.updated
        + summary.moved
        + summary.removed
        + summary.decoded_again
        + summary.metadata_updated
        > 0
}

pub(crate) fn describe(summary: &Summary) -> String {
    let Summary { added, updated, moved, removed, unchanged, .. } = *summary;
    let counts = [
        (added, "added"),
        (updated, "updated"),
        (moved, "moved"),
        (removed, "removed"),
        (unchanged, "unchanged"),
        (summary.decoded_again, "of them decoded again"),
        (summary.metadata_updated, "with new metadata"),
        (summary.warnings.len(), "read in spite of damage"),
        (summary.skipped.len(), "skipped"),
    ];
    let parts: Vec<_> = counts
        .iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, what)| format!("{count} {what}"))
        .collect();
    let images = counted((added + updated + moved + unchanged).saturating_sub(summary.videos), "image");
    let mut line = match summary.videos {
        0 => format!("Indexed {images}"),
        videos => format!("Indexed {images} and {}", counted(videos, "video")),
    };
    if !parts.is_empty() {
        line = format!("{line}: {}", parts.join(", "));
    }
    let unread: Vec<_> = summary.unsupported.iter().map(|(kind, count)| format!("{count} {kind}")).collect();
    let passed: Vec<_> = summary.passed_over.iter().map(|(kind, &count)| counted(count, kind)).collect();
    let away = Vec::from_iter(
        (summary.in_cloud > 0)
            .then(|| format!("{} (--read-cloud downloads them)", counted(summary.in_cloud, "file"))),
    );
    for (heading, items) in [
        ("Left out", left_out(summary)),
        ("Not supported", unread),
        ("Passed over", passed),
        ("Only in the cloud", away),
    ] {
        if !items.is_empty() {
            line = format!("{line}. {heading}: {}", items.join(", "));
        }
    }
    match (summary.unread_videos, &summary.video_fault) {
        (0, _) => line + ".",
        (videos, None) => format!("{line}. To read the {}, index --with video.", counted(videos, "video")),
        (videos, Some(_)) => {
            format!("{line}. Not looked at, for want of ffmpeg: {}.", counted(videos, "video"))
        }
    }
}

/// The commonest extensions, and then all others together.
fn left_out(summary: &Summary) -> Vec<String> {
    const NAMED: usize = 8;
    let mut counts = Vec::from_iter(&summary.left_out);
    counts.sort_by_key(|&(_, &count)| std::cmp::Reverse(count));
    let others: usize = counts.iter().skip(NAMED).map(|&(_, count)| count).sum();
    let named = counts.iter().take(NAMED).map(|(extension, count)| match extension.as_str() {
        "" => format!("{count} with no extension"),
        _ => format!("{count} .{}", printable(extension)),
    });
    named.chain((others > 0).then(|| format!("{others} with other extensions"))).collect()
}

pub(crate) fn as_json(summary: &Summary) -> Value {
    let list = |entries: &[Skipped], reason: fn(&Skipped) -> String| -> Value {
        entries.iter().map(|entry| json::about(&entry.path, json!({ "reason": reason(entry) }))).collect()
    };
    let flawed = |Flawed { path, warning, .. }: &Flawed| {
        json::about(path, json!({ "warning": warning.name(), "reason": warning.to_string() }))
    };
    let unread =
        |entry: &Skipped| json::about(&entry.path, json!({ "warning": "metadata", "reason": entry.reason }));
    let warnings = summary.warnings.iter().map(flawed).chain(summary.metadata_warnings.iter().map(unread));
    json!({
        "added": summary.added,
        "updated": summary.updated,
        "moved": summary.moved,
        "removed": summary.removed,
        "unchanged": summary.unchanged,
        "decoded_again": summary.decoded_again,
        "metadata_updated": summary.metadata_updated,
        "skipped": list(&summary.skipped, advised_reason),
        "warnings": warnings.collect::<Value>(),
        "videos": summary.videos,
        "unread_videos": summary.unread_videos,
        "video_fault": summary.video_fault,
        "in_cloud": summary.in_cloud,
        "left_out": summary.left_out,
        "unsupported": summary.unsupported,
        "passed_over": summary.passed_over,
        "absent": list(&summary.absent, why_absent),
        "interrupted": summary.interrupted,
    })
}
