//! `earthtone list`

use std::path::PathBuf;

use clap::{Args, ValueEnum, ValueHint};
use earthtone::{Image, Metadata};
use serde_json::json;

use crate::cli::console::{Outcome, Output, PathsOnly, Status, remark, warn_of_unread};
use crate::cli::flags::ImageChoice;
use crate::cli::options::Options;
use crate::render::{clock, json, printable};

/// List the images that pass the filters, with their dates, places and tags
#[derive(Args)]
#[command(after_help = "Examples:
  earthtone list --taken 'July 2019' --place lisbon --sort taken
  earthtone list ~/Pictures --rating 4.. --not-keyword printed --paths
  earthtone list --near=38.71,-9.14,5 --json")]
pub(super) struct ListCommand {
    /// The same as --in
    #[arg(value_name = "DIR", value_hint = ValueHint::DirPath)]
    folders: Vec<PathBuf>,
    /// The order
    #[arg(long, value_name = "ORDER", ignore_case = true, default_value = "path")]
    sort: ListOrder,
    /// Turn the order round
    #[arg(long)]
    reverse: bool,
    #[command(flatten)]
    paths_only: PathsOnly,
    #[command(flatten)]
    choice: ImageChoice,
}

#[derive(Clone, Copy, ValueEnum)]
enum ListOrder {
    /// by the bytes of the path
    Path,
    /// oldest first, and the undated last
    Taken,
}

impl ListCommand {
    pub fn run(mut self, options: &Options, output: &mut Output) -> Outcome {
        self.choice.add(self.folders);
        let (scope, index) = (self.choice.scope()?, self.choice.open(None, options)?);
        let mut ids = match self.sort {
            ListOrder::Path => index.ids(&scope)?,
            ListOrder::Taken => index.ids_by_date(&scope)?,
        };
        if self.reverse {
            ids.reverse();
        }
        if !self.choice.needs_metadata() && self.paths_only.terminator().is_none() {
            warn_of_unread(index.lacking_metadata()?);
        }
        for &id in &ids {
            let image = index.image(id)?;
            match self.paths_only.terminator() {
                Some(terminator) => output.path(&image.path, terminator)?,
                None if output.is_json => {
                    let size = json!({ "width": image.width, "height": image.height });
                    output.json(&json::about(
                        &image.path,
                        json::joined(size, json::metadata(&image.metadata)),
                    ))?;
                }
                None => output.line(in_words(&image, output))?,
            }
        }
        if ids.is_empty() {
            remark("No image matches.");
            return Ok(Status::NothingMatched);
        }
        Ok(Status::Done)
    }
}

fn in_words(image: &Image, output: &Output) -> String {
    let Metadata { taken, rating, place, keywords, camera, caption, .. } = &*image.metadata;
    let date = taken.map_or("undated".into(), |time| time.to_string().replace('T', " "));
    let stars = rating.filter(|&stars| stars != 0).map(|stars| match usize::try_from(stars) {
        Ok(stars) => "*".repeat(stars),
        Err(_) => "rejected".into(),
    });
    let place = place.as_ref().map(|place| {
        place.name().unwrap_or_else(|| format!("{:.4},{:.4}", place.latitude(), place.longitude()))
    });
    let keywords = (!keywords.is_empty()).then(|| format!("[{}]", keywords.join(", ")));
    let length = image.metadata.duration.map(|duration| format!("video, {}", clock(duration)));
    let notes =
        [length, stars, place, camera.clone(), keywords, caption.as_ref().map(|text| format!("\"{text}\""))];
    let notes = notes.into_iter().flatten().map(|note| format!("  {}", output.dim(printable(&note))));
    format!("{date:<16.16}  {}{}", output.shown(&image.path), String::from_iter(notes))
}
