//! `earthtone info`

use std::collections::BTreeMap;

use clap::Args;
use indicatif::HumanBytes;
use serde_json::{Value, json};

use super::{Options, Outcome, Output, Status};
use crate::index::{FORMAT, extractor};
use crate::render::{counted, json, printable, printable_path};
use crate::{Index, Match};

/// Describe the index: its images, folders, size and layout
#[derive(Args)]
#[command(after_help = "Example:\n  earthtone info --index ~/.cache/earthtone")]
pub(super) struct Arguments {}

/// How one kind of signature is stored, over all segments.
#[derive(Default)]
struct Layout {
    /// How many signatures have each stride.
    classes: BTreeMap<u32, u64>,
    /// The bytes that one stride a segment would have added.
    saved: u64,
}

impl Layout {
    fn of(index: &Index, kind: Match) -> Self {
        let mut layout = Self::default();
        for classes in index.size_classes(kind) {
            let widest = classes.iter().map(|class| class.stride).max().unwrap_or(0);
            for class in classes {
                *layout.classes.entry(class.stride).or_default() += u64::from(class.count);
                layout.saved += u64::from(class.count)
                    * u64::from(widest - class.stride)
                    * 2
                    * (kind.dimensions() as u64 + 1);
            }
        }
        layout
    }
}

impl Arguments {
    pub fn run(self, options: &Options, output: &mut Output) -> Outcome {
        let index = options.open()?;
        let (segments, layouts) =
            (index.size_classes(Match::Color).len(), Match::ALL.map(|kind| (kind, Layout::of(&index, kind))));
        if options.json {
            let roots = index.roots().map(|root| {
                json::joined(json::path("path", &root.path()), json!({ "exclude": root.excludes }))
            });
            let classes = layouts.iter().map(|(kind, Layout { classes, saved })| {
                let classes: Value = classes
                    .iter()
                    .map(|(stride, count)| json!({ "stride": stride, "count": count }))
                    .collect();
                (kind.name(), json!({ "classes": classes, "bytes_saved": saved }))
            });
            output.json(&json!({
                "images": index.len(),
                "format": FORMAT,
                "bytes": index.bytes(),
                "segments": segments,
                "extractor": extractor(),
                "roots": roots.collect::<Value>(),
                "size_classes": classes.collect::<Value>(),
            }))?;
            return Ok(Status::Done);
        }
        output.line(format!("images     {}", index.len()))?;
        output.line(format!(
            "size       {} in {}",
            HumanBytes(index.bytes()),
            counted(segments, "segment")
        ))?;
        output.line(format!("format     {FORMAT}, extractor {}", extractor()))?;
        for root in index.roots() {
            let excludes: String =
                root.excludes.iter().map(|glob| format!(", without {}", printable(glob))).collect();
            output.line(format!("folder     {}{excludes}", printable_path(&root.path())))?;
        }
        for (kind, Layout { classes, saved }) in layouts.iter().filter(|_| !index.is_empty()) {
            let classes: Vec<_> =
                classes.iter().map(|(stride, count)| format!("{count} of {stride}")).collect();
            output.line(format!(
                "{kind:<10} size classes: {} points; {} less padding than one stride",
                classes.join(", "),
                HumanBytes(*saved)
            ))?;
        }
        Ok(Status::Done)
    }
}
