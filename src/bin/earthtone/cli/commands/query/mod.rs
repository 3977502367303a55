//! `earthtone query`. It searches, and `results` shows each answer.

mod results;

use std::collections::HashSet;
use std::path::PathBuf;

use clap::{ArgGroup, Args, ValueHint};
use serde_json::json;

use super::hints;
use crate::cli::console::{Outcome, Output, PathsOnly, Status, complain, warn, warn_of_unseen};
use crate::cli::files::{Input, in_order, is_stdin};
use crate::cli::flags::{Drawings, ImageChoice, despite_pipe, input_tile};
use crate::cli::options::{Options, match_parser};
use crate::render::{printable, printable_path};
use earthtone::{Error, Example, Match, Part, Request, Result, parse_accents, parse_palette};
use results::{Searched, Style, gallery};

type Colors = Vec<([u8; 3], f64)>;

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
  earthtone query market.jpg --match content --locate --html market.html
  earthtone query --color '#c0392b:60,navy:40' --taken 2024 --orientation portrait
  earthtone query --contains orange:10 --glob '2024/*' -0 | xargs -0 ls -l"
)]
pub(super) struct QueryCommand {
    /// Images, .json or .jsonl files of signatures, or - for standard input
    #[arg(value_name = "IMAGE", value_hint = ValueHint::FilePath)]
    images: Vec<PathBuf>,
    /// The wanted palette, with commas between its colours: hex, rgb(...) or CSS names, each with an optional :PERCENT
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
    choice: ImageChoice,
    /// Box the part of each result that matches the query. This reads the results' files
    #[arg(long)]
    locate: bool,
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

impl QueryCommand {
    pub fn run(self, options: &Options, output: &mut Output) -> Outcome {
        let request = self.request(options)?;
        let (limit, colors) = (request.limit()?, self.colors()?);
        let palette =
            colors.as_deref().map(if self.color.is_empty() { Example::Accents } else { Example::Palette });
        // What is wrong with the colours, or with a query that is no image, is said before a long refresh.
        if let [path] = &self.images[..]
            && let Some(hint) = hints::for_query(path).filter(|_| !is_stdin(path) && !output.is_json)
        {
            let cause = if path.is_dir() { "not an image, but a folder" } else { "no such file" };
            return Err(format!("{}: {cause}; {hint}", printable_path(path)).into());
        }
        palette.map(|example| request.query(example)).transpose()?;
        let index = self.choice.open(palette.is_none().then(|| request.kind_for_images()), options)?;
        if index.is_empty() {
            warn("the index holds no images; add some with `earthtone index DIR`");
        }
        let drawings = self.drawings.checked(&self.images, Some(&index), options, output)?;
        let style = Style { terminator: self.paths_only.terminator(), stats: self.stats };
        let search = |example: Example| -> Result<Searched> {
            let query = request.query(example)?;
            let answer = index.search(&query, limit)?;
            let locator = self.locate.then(|| request.locator(example, &query)).transpose()?;
            Ok(Searched::new(example, query, answer, locator))
        };
        if let Some(example) = palette {
            let (name, searched) = ([&self.color[..], &self.contains].concat().join(" "), search(example)?);
            warn_of_unseen(searched.answer.unseen, searched.query.kind());
            let shown = searched.show(&printable(&name), json!({ "query": name }), &index, style, output);
            despite_pipe(drawings.is_some(), shown)?;
            if let Some(drawings) = drawings {
                drawings.draw(
                    &gallery(vec![searched.section(searched.palette_tile(printable(&name)), output)]),
                    output,
                )?;
            }
            return Ok(Status::matched(!searched.answer.hits.is_empty()));
        }

        let search = |input: &Input| input.as_example(search);
        let (mut matched, mut failed, mut sections, mut warned) = (false, false, Vec::new(), HashSet::new());
        in_order(&Input::all(&self.images, &options.limits()), search, |input, searched| match searched {
            Ok(searched) => {
                input.warn(searched.query.warning());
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
                    searched.show(&name, input.label("query"), &index, style, output),
                )
            }
            Err(error @ (Error::Damaged { .. } | Error::Overwritten { .. } | Error::KindNotKept { .. })) => {
                Err(error.into())
            }
            Err(error) => {
                failed = true;
                let refused = output.refuse(input.label("query"), &error);
                input.file().and_then(hints::for_query).inspect(|hint| complain("hint", hint));
                despite_pipe(drawings.is_some(), refused)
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
        request.scope = self.choice.scope()?;
        Ok(request)
    }

    /// What `--color` or `--contains` gives.
    fn colors(&self) -> Result<Option<Colors>> {
        match (&self.color[..], &self.contains[..]) {
            ([], []) => Ok(None),
            ([], accents) => parse_accents(accents).map(Some),
            (palette, _) => parse_palette(palette).map(Some),
        }
    }
}
