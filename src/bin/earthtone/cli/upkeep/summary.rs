//! What a refresh did, in words and as JSON.

use std::collections::HashSet;

use earthtone::{Flawed, Skipped, Summary};
use serde_json::{Value, json};

use crate::cli::console::complain;
use crate::render::{advised_reason, counted, json, printable_path};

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
        for (severity, path, reason) in skipped.chain(absent).chain(flawed).chain(unread) {
            let message = format!("{}: {reason}", printable_path(path));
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
    let mut line = format!("Indexed {}", counted(added + updated + moved + unchanged, "image"));
    if !parts.is_empty() {
        line = format!("{line}: {}", parts.join(", "));
    }
    let unread: Vec<_> = summary.unsupported.iter().map(|(kind, count)| format!("{count} {kind}")).collect();
    let passed: Vec<_> = summary.passed_over.iter().map(|(kind, &count)| counted(count, kind)).collect();
    for (heading, items) in [("Not supported", unread), ("Passed over", passed)] {
        if !items.is_empty() {
            line = format!("{line}. {heading}: {}", items.join(", "));
        }
    }
    line + "."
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
        "unsupported": summary.unsupported,
        "passed_over": summary.passed_over,
        "absent": list(&summary.absent, why_absent),
        "interrupted": summary.interrupted,
    })
}
