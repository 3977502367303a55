//! `earthtone regions`. It finds and prints them, and `files` writes what `--out` asks for.

mod files;

use std::io::IsTerminal;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use serde_json::{Value, json};

use crate::cli::console::{Meter, Outcome, Output, Status, complain, remark, warn, warn_if_cut};
use crate::cli::files::{Input, in_order};
use crate::cli::flags::{Drawings, despite_pipe, input_tile};
use crate::cli::options::{Options, match_parser, usual_match};
use crate::render::{Gallery, Section, Tile, counted, json, printable_path, rect_text};
use earthtone::{Limits, Match, Region, Result, Words, images_in, resolve};
use files::{RegionFiles, Subject};

/// Full-size pictures written between two reports, for each thread. More keep the threads busier, and the user waiting.
const WRITES_PER_THREAD: usize = 8;

const FLAT: &str = "no region: the image is flat, and nothing stands out";

/// Box the subjects of images
///
/// Each region is X,Y,W,H in pixels of the image as displayed, as `query --region` takes it, with a score from
/// 0 to 1. A flat image has none. No index is needed.
#[derive(Args)]
#[command(after_help = "Examples:
  earthtone regions parrot.jpg --out boxed.jpg
  earthtone regions street.jpg --text bicycle --out bicycle.jpg
  earthtone regions ~/Pictures/birds -n 3 --html birds.html
  earthtone regions ~/Pictures/birds --crop --out subjects/")]
pub(super) struct RegionsCommand {
    /// Images, folders of them, or - for standard input
    #[arg(value_name = "IMAGE", required = true, value_hint = ValueHint::AnyPath)]
    images: Vec<PathBuf>,
    /// The most regions for each image
    #[arg(short = 'n', value_name = "N", default_value = "1", allow_negative_numbers = true, value_parser = parse_count)]
    count: NonZeroUsize,
    /// How to find them: `content` adds what a network sees, and is slower [default: $EARTHTONE_MATCH, else subject]
    #[arg(long = "match", value_name = "KIND", value_parser = match_parser(), ignore_case = true, conflicts_with = "raw")]
    kind: Option<Match>,
    /// Box what these words name, in English. This needs the model: `earthtone model fetch`
    #[arg(long, value_name = "WORDS", conflicts_with = "raw", allow_hyphen_values = true)]
    text: Option<String>,
    /// Give the bare maximum-variance rectangle of lightness instead
    #[arg(long)]
    raw: bool,
    /// Draw the boxes and dim the rest: into this file, or for any number of images into this folder
    #[arg(long, short, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    out: Option<PathBuf>,
    /// Write the regions themselves to --out, one file each
    #[arg(long, requires = "out")]
    crop: bool,
    #[command(flatten)]
    drawings: Drawings,
}

struct Boxed {
    size: (u32, u32),
    regions: Vec<Region>,
    written: Vec<PathBuf>,
}

impl RegionsCommand {
    pub fn run(self, options: &Options, output: &mut Output) -> Outcome {
        let limits = options.limits();
        let kind = if self.raw { Match::Subject } else { self.kind.map_or_else(usual_match, Ok)? };
        let words = self.text.as_deref().map(Words::new).transpose()?;
        words.iter().for_each(warn_if_cut);
        let (subjects, mut failed) = self.subjects(&limits)?;
        let drawings = self.drawings.checked(
            subjects.iter().map(|subject| &subject.input.path),
            None,
            options,
            output,
        )?;
        let alone = matches!(&self.images[..], [image] if !image.is_dir());
        let files =
            self.out.as_ref().map(|out| RegionFiles::new(out, self.crop, alone, &subjects)).transpose()?;
        let has_files = files.is_some() || drawings.is_some();
        let find = |&(number, input): &(usize, &Input)| -> Result<Boxed> {
            let picture = input.picture(if words.is_some() { Words::SIDE } else { kind.side() }, &limits)?;
            let size = (picture.width(), picture.height());
            let regions = if self.raw {
                picture.variance_rectangle().into_iter().collect()
            } else if let Some(words) = &words {
                picture.regions_named(words, self.count.get())?
            } else {
                picture.regions_by(kind, self.count.get())
            };
            let written = match files.as_ref().filter(|_| !regions.is_empty()) {
                Some(files) => files.write(number, &input.picture(u32::MAX, &limits)?, &regions)?,
                None => Vec::new(),
            };
            Ok(Boxed { size, regions, written })
        };

        // Results that scroll past on the terminal are their own progress.
        let meter = (!std::io::stdout().is_terminal()).then(|| Meter::new("looking"));
        let inputs: Vec<_> = subjects.iter().map(|subject| &subject.input).enumerate().collect();
        let (mut tiles, mut total) = (Vec::new(), 0);
        let mut take = |&(number, input): &(usize, &Input), found: Result<Boxed>| {
            meter.iter().for_each(|meter| meter.show(number, Some(inputs.len())));
            let found = match found {
                Ok(found) => found,
                Err(error) => {
                    failed = true;
                    return despite_pipe(has_files, output.refuse(input.label("path"), &error));
                }
            };
            total += found.regions.len();
            if drawings.is_some() {
                let boxes = found.regions.iter().map(|region| region.rect).collect();
                tiles.push(Tile { boxes, ..input_tile(input, caption(&found.regions), &limits, output)? });
            }
            let printed = if output.is_json {
                output.json(&as_json(input, &found))
            } else {
                show(input, &found, output)
            };
            despite_pipe(has_files, printed)
        };
        let batch =
            if files.is_some() { WRITES_PER_THREAD * rayon::current_num_threads() } else { usize::MAX };
        inputs.chunks(batch).try_for_each(|inputs| in_order(inputs, find, &mut take))?;
        drop(meter);
        if let Some(drawings) = drawings.filter(|_| !tiles.is_empty()) {
            drawings.draw(&gallery(tiles, total), output)?;
        }
        Ok(if failed { Status::Failed } else { Status::matched(total > 0) })
    }

    /// The images, with folders walked, and whether any part of a folder could not be read.
    fn subjects(&self, limits: &Limits) -> Outcome<(Vec<Subject>, bool)> {
        let (mut subjects, mut failed) = (Vec::new(), false);
        let mut add = |path: PathBuf, relative: PathBuf| {
            let input = Input::all(&[path], limits).into_iter().next();
            subjects.extend(input.map(|input| Subject { input, relative }));
        };
        let out = self.out.as_deref().map(resolve).transpose()?;
        for path in &self.images {
            if !path.is_dir() {
                add(path.clone(), path.file_name().unwrap_or_default().into());
                continue;
            }
            let (folder, (mut images, skipped)) = (resolve(path)?, images_in(path)?);
            // What an earlier run drew into a sub-folder is no input.
            if let Some(out) = out.as_ref().filter(|&out| out.is_dir() && !folder.starts_with(out)) {
                images.retain(|image| !image.starts_with(out));
            }
            for entry in &skipped {
                failed = true;
                complain("error", &format!("{}: {}", printable_path(&entry.path), entry.reason));
            }
            if images.is_empty() && skipped.is_empty() {
                warn(&format!("{}: this folder holds no images", printable_path(path)));
            }
            for image in images {
                let relative = image.strip_prefix(&folder).map(Path::to_owned).unwrap_or_default();
                add(image, relative);
            }
        }
        Ok((subjects, failed))
    }
}

fn parse_count(text: &str) -> Result<NonZeroUsize, &'static str> {
    text.parse().map_err(|_| "ask for 1 region or more")
}

fn as_json(input: &Input, Boxed { size, regions, written }: &Boxed) -> Value {
    if regions.is_empty() {
        remark(&format!("{}: {FLAT}", printable_path(&input.path)));
    }
    let regions = json::regions(regions);
    let mut line =
        json::joined(input.label("path"), json!({ "width": size.0, "height": size.1, "regions": regions }));
    if !written.is_empty() {
        line["written"] = written.iter().map(|path| json::path("path", path)).collect();
    }
    line
}

fn show(input: &Input, Boxed { size, regions, written }: &Boxed, output: &mut Output) -> Outcome<()> {
    let size = output.dim(format!("{}x{}", size.0, size.1));
    output.line(format!("{}  {size}", output.bold(output.shown(&input.path))))?;
    for Region { rect, score, .. } in regions {
        output.line(format!("  {score:.2}  {}", rect_text(*rect)))?;
    }
    if regions.is_empty() {
        output.line(format!("  {FLAT}"))?;
    }
    written.iter().try_for_each(|path| output.line(output.dim(format!("  wrote {}", output.shown(path)))))
}

fn caption(regions: &[Region]) -> String {
    let scores: Vec<_> = regions.iter().map(|region| format!("{:.2}", region.score)).collect();
    match regions {
        [] => "no region".into(),
        [only] => format!("{} at {}", scores[0], rect_text(only.rect)),
        _ => scores.join(", "),
    }
}

fn gallery(tiles: Vec<Tile>, regions: usize) -> Gallery {
    let summary = format!("{} in {}.", counted(regions, "region"), counted(tiles.len(), "image"));
    let section =
        Section { title: "Images".into(), note: "scores run from 0 to 1".into(), swatch: None, tiles };
    Gallery {
        title: "Regions of interest".into(),
        summary,
        noun: "section",
        ranked: true,
        sections: vec![section],
    }
}
