//! `earthtone info`

use clap::Args;
use indicatif::HumanBytes;
use serde_json::{Value, json};

use crate::cli::console::{Outcome, Output, Status};
use crate::cli::options::Options;
use crate::render::{counted, json, printable, printable_path};
use earthtone::{KindInfo, Match, Picture};

/// Describe the index: its images, kinds, folders, size and layout
#[derive(Args)]
#[command(after_help = "Example:\n  earthtone info --index ~/.cache/earthtone")]
pub(super) struct InfoCommand {}

impl InfoCommand {
    pub fn run(self, options: &Options, output: &mut Output) -> Outcome {
        let index = options.open()?;
        let info = index.info()?;
        if output.is_json {
            let roots =
                index.roots().map(|root| json::about(&root.path, json!({ "exclude": root.excludes })));
            let kind = |kind: &KindInfo| {
                let mut about = json!({ "name": kind.name, "version": kind.version, "images": kind.images });
                kind.model.iter().for_each(|model| about["model"] = json!(model));
                about
            };
            output.json(&json!({
                "images": index.len(),
                "reads_videos": index.reads_videos(),
                "format": info.format,
                "bytes": info.bytes,
                "segments": info.segments,
                "extractor": format!("v{} at {} px", Match::Look.version(), Picture::ANALYSIS_SIDE),
                "kinds": info.kinds.iter().map(kind).collect::<Value>(),
                "roots": roots.collect::<Value>(),
                "size_classes": info.kinds.iter().map(|kind| (&*kind.name, size_classes(kind))).collect::<Value>(),
            }))?;
            return Ok(Status::Done);
        }
        for folder in options.folders() {
            output.line(format!("index      {}", printable_path(&earthtone::resolve(folder)?)))?;
        }
        output.line(format!(
            "images     {}{}",
            index.len(),
            if index.reads_videos() { ", videos included" } else { "" }
        ))?;
        output.line(format!(
            "size       {} in {}",
            HumanBytes(info.bytes),
            counted(info.segments, "segment")
        ))?;
        output.line(format!("format     {}", info.format))?;
        for root in index.roots() {
            let excludes: String =
                root.excludes.iter().map(|glob| format!(", without {}", printable(glob))).collect();
            output.line(format!("folder     {}{excludes}", printable_path(&root.path)))?;
        }
        info.kinds.iter().try_for_each(|kind| output.line(in_words(kind)))?;
        Ok(Status::Done)
    }
}

fn size_classes(kind: &KindInfo) -> Value {
    let classes = kind.size_classes.iter().map(|(stride, count)| json!({ "stride": stride, "count": count }));
    json!({ "classes": classes.collect::<Value>(), "bytes_saved": kind.bytes_saved })
}

fn in_words(kind: &KindInfo) -> String {
    let start =
        format!("{:<10} version {}, {}", printable(&kind.name), kind.version, counted(kind.images, "image"));
    let classes: Vec<_> =
        kind.size_classes.iter().map(|(stride, count)| format!("{count} of {stride}")).collect();
    if classes.is_empty() {
        return kind.model.iter().fold(start, |start, model| format!("{start}, by {}", printable(model)));
    }
    let saved = HumanBytes(kind.bytes_saved);
    format!("{start}; size classes: {} points; {saved} less padding than one stride", classes.join(", "))
}
