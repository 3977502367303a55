//! `earthtone query`

use std::collections::HashSet;
use std::path::PathBuf;

use clap::{ArgGroup, Args, ValueHint};
use serde_json::{Value, json};

use super::drawings::{Drawings, despite_pipe, file_tile, input_tile};
use super::folders::Folders;
use super::input::{Input, in_order};
use super::options::match_parser;
use super::output::{PathsOnly, complain, remark, warn_of_unseen};
use super::{Options, Outcome, Output, Status};
use crate::render::{Gallery, Section, Source, Tile, counted, json, printable, rect_text};
use earthtone::{
    Answer, Error, Example, Hit, Index, Match, Part, Query, Rect, Request, Result, Stats, parse_accents,
    parse_palette,
};

/// Find the images nearest to an image, a part of one, or a palette
///
/// The results are exactly those of comparing the query with every image, sorted by distance and then by path.
/// The query file itself is left out.
#[derive(Args)]
#[command(
    group(ArgGroup::new("what").required(true).args(["images", "color", "contains"])),
    after_help = "Examples:
  earthtone query sunset.jpg --in ~/Pictures
  earthtone query parrot.jpg --region auto -k 5 --sheet parrots.png
  earthtone query --color '#c0392b:60' --color navy:40
  earthtone query --contains orange:10 --glob '2024/*' -0 | xargs -0 ls -l"
)]
pub(super) struct Arguments {
    /// Images, .json or .jsonl files of signatures, or - for standard input
    #[arg(value_name = "IMAGE", value_hint = ValueHint::FilePath)]
    images: Vec<PathBuf>,
    /// A colour of the wanted palette: hex, rgb(...) or a CSS name, with an optional :PERCENT
    #[arg(long, alias = "colour", value_name = "COLOR[:SHARE]")]
    color: Vec<String>,
    /// A colour that at least this share of the image has, whatever fills the rest [default share: 10]
    #[arg(long, value_name = "COLOR[:SHARE]")]
    contains: Vec<String>,
    /// How many results [default: 10, or all within --max-distance]
    #[arg(short = 'k', value_name = "N", allow_negative_numbers = true)]
    count: Option<usize>,
    /// Only images at most this far away
    #[arg(long, value_name = "D", allow_negative_numbers = true)]
    max_distance: Option<f64>,
    /// What to compare [default: $EARTHTONE_MATCH, else look; subject with --region; color for colours]
    #[arg(long = "match", value_name = "KIND", value_parser = match_parser(), ignore_case = true)]
    kind: Option<Match>,
    /// Search with this part of the image: auto, or X,Y,W,H in pixels
    #[arg(long, value_name = "auto|X,Y,W,H", conflicts_with_all = ["color", "contains"], allow_hyphen_values = true)]
    region: Option<Part>,
    #[command(flatten)]
    folders: Folders,
    /// Search only the paths that match, at any depth
    #[arg(long, value_name = "GLOB")]
    glob: Vec<String>,
    /// Solve every pair in full: the same results, slowly
    #[arg(long)]
    exhaustive: bool,
    /// Show how many candidates each stage rejected, and its time
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    paths_only: PathsOnly,
    #[command(flatten)]
    drawings: Drawings,
}

/// One query and its answer.
struct Searched {
    query: Query,
    answer: Answer,
}

impl Searched {
    /// Stands for a query that is no image.
    fn palette_tile(&self, name: String) -> Tile {
        Tile::of(Source::Palette(self.query.colors()), name, "query".into())
    }

    fn section(&self, query: Tile, output: &Output) -> Section {
        let (kind, hits, title) = (self.query.kind(), &self.answer.hits, query.name.clone());
        let hit = |Hit { image, distance, .. }: &Hit| Tile {
            boxes: image.subject.filter(|_| kind.is_of_subject()).into_iter().collect(),
            ..file_tile(&image.path, format!("{distance:.2}"), output)
        };
        let query = Tile { boxes: self.query.region().into_iter().collect(), leads: true, ..query };
        let note = format!("{} by {kind}{}", counted(hits.len(), "result"), at(self.query.region()));
        Section {
            title,
            note,
            swatch: None,
            tiles: [query].into_iter().chain(hits.iter().map(hit)).collect(),
        }
    }
}

fn gallery(sections: Vec<Section>) -> Gallery {
    let summary = "Under each result is its exact Earth Mover's Distance from the query.".into();
    Gallery { title: "Nearest images".into(), summary, noun: "result list", ranked: true, sections }
}

impl Arguments {
    pub fn run(self, options: &Options, output: &mut Output) -> Outcome {
        let request = self.request(options)?;
        let (limit, palette) = (request.limit()?, self.palette(&request)?);
        if self.folders.refresh(palette.is_none().then(|| request.kind_for_images()), options)?
            == Status::Interrupted
        {
            return Ok(Status::Interrupted);
        }
        let index = options.open()?;
        if index.is_empty() {
            complain("warning", "the index holds no images; add some with `earthtone index DIR`");
        }
        let drawings = self.drawings.checked(&self.images, Some(&index), options, output)?;
        if let Some(query) = palette {
            let name = [&self.color[..], &self.contains].concat().join(" ");
            let searched = Searched { answer: index.search(&query, limit)?, query };
            warn_of_unseen(searched.answer.unseen, searched.query.kind());
            let shown =
                self.show(&searched, &printable(&name), json!({ "query": name }), &index, options, output);
            despite_pipe(drawings.is_some(), shown)?;
            if let Some(drawings) = drawings {
                drawings.draw(
                    &gallery(vec![searched.section(searched.palette_tile(printable(&name)), output)]),
                    output,
                )?;
            }
            return Ok(Status::matched(!searched.answer.hits.is_empty()));
        }

        let search = |input: &Input| -> Result<Searched> {
            let query = input.query(&request)?;
            Ok(Searched { answer: index.search(&query, limit)?, query })
        };
        let (mut matched, mut failed, mut sections, mut warned) = (false, false, Vec::new(), HashSet::new());
        in_order(&Input::all(&self.images, &options.limits()), search, |input, searched| match searched {
            Ok(searched) => {
                matched |= !searched.answer.hits.is_empty();
                if warned.insert(searched.query.kind()) {
                    warn_of_unseen(searched.answer.unseen, searched.query.kind());
                }
                let name = output.shown(&input.path)
                    + &input.number.map_or_else(String::new, |number| format!(" #{number}"));
                if drawings.is_some() {
                    let tile = match input.signature() {
                        Some(_) => searched.palette_tile(name.clone()),
                        None => input_tile(input, "query".into(), &options.limits(), output)?,
                    };
                    sections.push(searched.section(tile, output));
                }
                despite_pipe(
                    drawings.is_some(),
                    self.show(&searched, &name, input.label("query"), &index, options, output),
                )
            }
            Err(error @ (Error::Damaged { .. } | Error::Overwritten { .. } | Error::KindNotKept { .. })) => {
                Err(error.into())
            }
            Err(error) => {
                failed = true;
                despite_pipe(
                    drawings.is_some(),
                    output.refuse(options.json.then(|| input.label("query")), &error),
                )
            }
        })?;
        if let Some(drawings) = drawings.filter(|_| !sections.is_empty()) {
            drawings.draw(&gallery(sections), output)?;
        }
        Ok(if failed { Status::Failed } else { Status::matched(matched) })
    }

    fn request(&self, options: &Options) -> Outcome<Request> {
        if self.count == Some(0) {
            return Err("-k 0 asks for no results; ask for 1 or more".into());
        }
        let mut request = options.request()?;
        (request.kind, request.region, request.exhaustive) = (self.kind, self.region, self.exhaustive);
        (request.count, request.max_distance) = (self.count, self.max_distance);
        request.scope = self.folders.scope()?.matching(&self.glob)?;
        Ok(request)
    }

    /// The query that `--color` or `--contains` asks for.
    fn palette(&self, request: &Request) -> Result<Option<Query>> {
        if !self.color.is_empty() {
            request.query(Example::Palette(&parse_palette(&self.color)?)).map(Some)
        } else if !self.contains.is_empty() {
            request.query(Example::Accents(&parse_accents(&self.contains)?)).map(Some)
        } else {
            Ok(None)
        }
    }

    fn show(
        &self,
        searched: &Searched,
        name: &str,
        label: Value,
        index: &Index,
        options: &Options,
        output: &mut Output,
    ) -> Outcome<()> {
        let Searched { query, answer } = searched;
        if options.json {
            return output.json(&self.as_json(searched, label));
        }
        if let Some(terminator) = self.paths_only.terminator() {
            answer.hits.iter().try_for_each(|hit| output.path(&hit.image.path, terminator))?;
        } else {
            let how = output.dim(format!("by {}{}", query.kind(), at(query.region())));
            output.line(format!(
                "{:>7}  {}{}  {how}",
                "query",
                output.bar(query.colors()),
                output.bold(name)
            ))?;
            for Hit { image, distance, .. } in &answer.hits {
                let bar = output
                    .colored
                    .then(|| index.signature(image, query.kind()))
                    .transpose()?
                    .flatten()
                    .map(|signature| output.bar(signature.colors()));
                let subject = image
                    .subject
                    .filter(|_| query.kind().is_of_subject())
                    .map(|subject| output.dim(format!(" {}", at(Some(subject)))));
                output.line(format!(
                    "{distance:7.2}  {}{}{}",
                    bar.unwrap_or_default(),
                    output.shown(&image.path),
                    subject.unwrap_or_default()
                ))?;
            }
            if answer.hits.is_empty() {
                output.line(output.dim("         nothing matched"))?;
            }
        }
        if self.stats {
            output.flush()?;
            report(&answer.stats);
        }
        Ok(())
    }

    fn as_json(&self, Searched { query, answer }: &Searched, mut line: Value) -> Value {
        let result = |Hit { image, distance, .. }: &Hit| {
            let mut result = json::path("path", &image.path);
            result["distance"] = (*distance).into();
            if query.kind().is_of_subject() {
                let whole = Rect { x: 0, y: 0, width: image.width, height: image.height };
                result["region"] = json::rect(image.subject.unwrap_or(whole));
            }
            result
        };
        line["match"] = query.kind().name().into();
        if let Some(region) = query.region() {
            line["region"] = json::rect(region);
        }
        line["results"] = answer.hits.iter().map(result).collect();
        if answer.unseen > 0 {
            line["unseen"] = answer.unseen.into();
        }
        if self.stats {
            line["stats"] = json::stats(&answer.stats);
        }
        line
    }
}

fn at(region: Option<Rect>) -> String {
    region.map_or_else(String::new, |rect| format!(" at {}", rect_text(rect)))
}

fn report(stats: &Stats) {
    let mut left = stats.candidates;
    remark(&format!("{:>9} {:>10} {:>10} {:>9}", "stage", "rejected", "left", "ms"));
    for (stage, rejected, time) in stats.stages() {
        left -= rejected;
        remark(&format!("{stage:>9} {rejected:>10} {left:>10} {:>9.3}", time.as_secs_f64() * 1e3));
    }
    remark(&format!("{} of {} solved in full", stats.solved, counted(stats.candidates, "image")));
}
