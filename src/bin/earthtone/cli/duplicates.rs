//! `earthtone duplicates`

use std::collections::HashSet;

use clap::Args;
use rayon::prelude::*;
use serde_json::{Value, json};

use super::drawings::file_tile;
use super::grouping::{Grouping, Groups};
use super::output::complain;
use super::progress::Meter;
use super::{Options, Outcome, Output};
use crate::render::{Gallery, Section, Tile, counted, file_size, json};
use earthtone::Image;
use earthtone::{State, checked};

/// List groups of copies, the best copy first
///
/// Copies may be resized, recompressed, mirrored, turned, slightly trimmed or brightened. The best has the most
/// pixels, then the most bytes, then the shortest name. This only reports: no file is changed.
#[derive(Args)]
#[command(after_help = "Examples:
  earthtone duplicates --in ~/Pictures
  earthtone duplicates --html copies.html
  earthtone duplicates --json | jq -r '.paths[1:][]'   # all but the best of each group")]
pub(super) struct Arguments {
    #[command(flatten)]
    grouping: Grouping,
}

impl Arguments {
    pub fn run(self, options: &Options, output: &mut Output) -> Outcome {
        self.grouping.run(options, output, |index, scope, output| {
            let meter = Meter::new("comparing");
            let found = index.duplicates(scope, |progress| meter.follow(progress))?;
            drop(meter);
            let groups: Vec<_> = found.into_par_iter().map(checked).collect();
            let stale = groups.iter().flatten().filter(|(_, state)| *state >= State::Changed).count();
            if stale > 0 {
                let advice = "refresh with `earthtone index` before acting on this list";
                let files = counted(stale, "file");
                complain("warning", &format!("{files} missing or changed since indexing; {advice}"));
            }
            let lesser = || groups.iter().flat_map(|group| &group[1..]);
            let summary = match groups.len() {
                0 => "No copies found.".into(),
                count => format!(
                    "{} of copies. Besides the best of each: {}, {}.",
                    counted(count, "group"),
                    counted(lesser().count(), "file"),
                    file_size(lesser().map(|(image, _)| image.bytes).sum())
                ),
            };
            let sections = (1..).zip(&groups).map(|(number, group)| section(number, group, output)).collect();
            let gallery =
                Gallery { title: "Duplicates".into(), summary, noun: "group", ranked: true, sections };
            Ok(Groups {
                gallery,
                lines: groups.iter().map(|group| as_json(group)).collect(),
                listed: usize::MAX,
            })
        })
    }
}

fn section(number: usize, group: &[(Image, State)], output: &Output) -> Section {
    let tile = |(image, state): &(Image, State)| {
        let leads = image.id == group[0].0.id;
        let role = match state {
            State::File if leads => "best: ".into(),
            State::File => String::new(),
            _ => format!("{}: ", state.name()),
        };
        let caption = format!("{role}{}x{}, {}", image.width, image.height, file_size(image.bytes));
        Tile { leads, ..file_tile(&image.path, caption, output) }
    };
    let contents: HashSet<_> = group.iter().map(|(image, _)| image.hash).collect();
    Section {
        title: format!("Group {number}"),
        note: counted(group.len(), if contents.len() == 1 { "identical file" } else { "file" }),
        swatch: None,
        tiles: group.iter().map(tile).collect(),
    }
}

fn as_json(group: &[(Image, State)]) -> Value {
    let file = |(image, state): &(Image, State)| {
        json!({
            "width": image.width,
            "height": image.height,
            "bytes": image.bytes,
            "identical": image.hash == group[0].0.hash,
            "state": state.name(),
        })
    };
    json::joined(
        json::paths(group.iter().map(|(image, _)| image)),
        json!({ "files": group.iter().map(file).collect::<Value>() }),
    )
}
