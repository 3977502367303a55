//! `earthtone query` and `earthtone search`. They search for images or for what is `wanted`, which a `line` may
//! say, and `results` shows each answer.

mod line;
mod results;
mod wanted;

use std::collections::HashSet;
use std::io::IsTerminal;
use std::path::PathBuf;

use clap::{ArgGroup, Args, ValueHint};
use serde_json::json;

use super::hints;
use crate::cli::console::{Outcome, Output, PathsOnly, Status, complain, warn, warn_if_cut, warn_of_unseen};
use crate::cli::files::{Input, in_order, is_stdin};
use crate::cli::flags::{Drawings, ImageChoice, despite_pipe, input_tile};
use crate::cli::options::{Options, match_parser};
use crate::render::{printable, printable_path};
use earthtone::{Coloring, Error, Example, Match, Part, Request, Result, Words};
use results::{Searched, Style, gallery};
use wanted::{Wanted, names_a_file};

/// Find the images nearest to an image, a part of one, some words, or a palette
///
/// The results are exactly those of comparing the query with every image, sorted by distance and then by path.
/// The query file itself is left out. Words need an index with `meaning`, which --in adds.
#[derive(Args)]
#[command(
    group(ArgGroup::new("what").required(true).multiple(true).args(["images", "text", "color", "contains", "shade", "like"])),
    after_help = "Examples:
  earthtone query sunset.jpg --in ~/Pictures
  earthtone query parrot.jpg --region auto -k 5 --sheet parrots.png
  earthtone query market.jpg --match content --locate --html market.html
  earthtone search blue boat lisbon 2019
  earthtone search a dog on a beach --like rex.jpg --taken 2024
  earthtone query --text 'a sofa' --contains '#2a6f7b' --locate
  earthtone query --shade 'light blue:40,green'
  earthtone query --color '#c0392b:60,navy:40' --taken 2024 --orientation portrait
  earthtone query --contains orange:10 --glob '2024/*' -0 | xargs -0 ls -l"
)]
pub(super) struct QueryCommand {
    /// Images, .json or .jsonl files of signatures, or - for standard input. `search` takes words here too
    #[arg(value_name = "IMAGE", value_hint = ValueHint::FilePath)]
    images: Vec<PathBuf>,
    #[command(flatten)]
    wanted: Wanted,
    /// How many results [default: 10, or all within --max-distance]
    #[arg(short = 'k', value_name = "N", allow_negative_numbers = true)]
    count: Option<usize>,
    /// Only images at most this far away
    #[arg(long, value_name = "D", allow_negative_numbers = true)]
    max_distance: Option<f64>,
    /// What to compare [default: $EARTHTONE_MATCH, else your library's best kind, else look, or subject with --region; color for colours; meaning for words]
    #[arg(long = "match", value_name = "KIND", value_parser = match_parser(), ignore_case = true)]
    kind: Option<Match>,
    /// Search with this part of the image: auto, or X,Y,W,H in pixels
    #[arg(long, value_name = "auto|X,Y,W,H", conflicts_with_all = ["color", "contains", "shade", "text"], allow_hyphen_values = true)]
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
    /// What was typed after `search`.
    #[arg(skip)]
    line: Option<String>,
}

impl QueryCommand {
    /// Takes the arguments for a line of the search box, if none of them names a file.
    pub fn taking_words(mut self) -> Self {
        if !self.images.is_empty() && !self.images.iter().any(|argument| names_a_file(argument)) {
            let words = Vec::from_iter(self.images.drain(..).map(|word| word.to_string_lossy().into_owned()));
            self.line = Some(words.join(" "));
        }
        self
    }

    pub fn run(mut self, options: &Options, output: &mut Output) -> Outcome {
        let line = self
            .line
            .as_ref()
            .map(|typed| line::read(typed, &mut self.choice, options, output))
            .transpose()?;
        line.iter().for_each(|line| self.wanted.add(line));
        if let Some(line) = line.as_ref().filter(|_| self.wanted.is_empty()) {
            let (request, index) = (self.request(options)?, self.choice.open(None, options)?);
            return line::list(line, (index, request), (self.paths_only, &self.drawings), options, output);
        }
        let is_by_meaning = !self.wanted.text.is_empty() || self.wanted.has_examples();
        if self.images.is_empty() && self.wanted.text.is_empty() && !self.wanted.like.is_empty() {
            self.images.push(self.wanted.like.remove(0));
        }
        // What is wrong with the words, the colours, or a query that is no image, is said before a long refresh.
        self.check(is_by_meaning, output)?;
        let mut request = self.request(options)?;
        let (limit, coloring) = (request.limit()?, self.wanted.colors()?);
        let colors = coloring.as_ref().map(Coloring::example);
        let unmoved = if is_by_meaning { &Request::default() } else { &request };
        colors.map(|example| unmoved.query(example)).transpose()?;
        if is_by_meaning {
            (request.kind, request.colors) = (Some(Match::Meaning), coloring.clone());
        }
        let kind = (is_by_meaning || colors.is_none()).then(|| request.kind_for_images());
        let index = self.choice.open(kind, options)?;
        if index.is_empty() {
            warn(&format!("the index holds no images; add some with `{} DIR`", options.adding_command()));
        }
        if kind == Some(Match::Meaning) {
            index.check_keeps(Match::Meaning)?;
        }
        if let Some(kind) = kind.filter(|_| self.kind.is_none() && std::io::stderr().is_terminal()) {
            hints::for_better_kind(kind, &index)?.inspect(|hint| complain("hint", hint));
        }
        self.wanted.give_examples(&mut request)?;
        let drawings = self.drawings.checked(&self.images, Some(&index), options, output)?;
        let style = Style { terminator: self.paths_only.terminator(), stats: self.stats };
        let search = |example: Example| -> Result<Searched> {
            let query = request.query(example)?;
            let answer = index.search(&query, limit)?;
            let locator = self.locate.then(|| request.locator(example, &query)).transpose()?;
            Ok(Searched::new(example, query, answer, locator))
        };
        let (mut matched, mut failed, mut sections, mut warned) = (false, false, Vec::new(), HashSet::new());
        let mut note = |searched: &Searched| {
            matched |= !searched.answer.hits.is_empty();
            if warned.insert(searched.query.kind()) {
                warn_of_unseen(searched.answer.unseen, searched.query.kind());
            }
        };

        let mut show = |name: &str, searched: Searched| {
            note(&searched);
            if drawings.is_some() {
                sections.push(searched.section(searched.palette_tile(printable(name)), output));
            }
            despite_pipe(
                drawings.is_some(),
                searched.show(&printable(name), json!({ "query": name }), &index, style, output),
            )
        };
        if let Some(colors) = colors.filter(|_| !is_by_meaning) {
            show(&self.wanted.colors_named(), search(colors)?)?;
        }
        let read =
            |text: &String| Words::new(text).and_then(|words| Ok((search(Example::Words(&words))?, words)));
        in_order(&self.wanted.text, read, |text, outcome| {
            let (searched, words) = outcome?;
            warn_if_cut(&words);
            show(text, searched)
        })?;

        let search = |input: &Input| input.as_example(search);
        in_order(&Input::all(&self.images, &options.limits()), search, |input, searched| match searched {
            Ok(searched) => {
                input.warn(searched.query.warning());
                note(&searched);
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
            Err(
                error @ (Error::Damaged { .. }
                | Error::Overwritten { .. }
                | Error::KindNotKept { .. }
                | Error::NoModel { .. }
                | Error::Model { .. }),
            ) => Err(error.into()),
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

    fn check(&self, is_by_meaning: bool, output: &Output) -> Outcome<()> {
        let Wanted { text, contains, .. } = &self.wanted;
        text.iter().try_for_each(|text| Words::check(text))?;
        if let Some(kind) = self.kind.filter(|&kind| is_by_meaning && kind != Match::Meaning) {
            return Err(format!(
                "words, --like and --unlike search by meaning, not by {kind}; leave out --match"
            )
            .into());
        }
        match &self.images[..] {
            [] if is_by_meaning && text.is_empty() => {
                return Err("--unlike moves a search by meaning; add an image, --text or --like".into());
            }
            [.., last] if !text.is_empty() => {
                let remedy = hints::for_query(last).filter(|_| last.is_dir());
                let remedy =
                    remedy.unwrap_or("put quotes round several words, and --like before an image".into());
                return Err(format!("a query is either images or words; {remedy}").into());
            }
            [.., last] if self.wanted.has_colors() && !is_by_meaning => {
                return Err(hints::for_colors_beside(last).into());
            }
            [path] if !is_stdin(path) && !output.is_json => {
                if let Some(hint) = hints::for_query(path) {
                    let cause = if path.is_dir() { "not an image, but a folder" } else { "no such file" };
                    return Err(format!("{}: {cause}; {hint}", printable_path(path)).into());
                }
            }
            _ => {}
        }
        // A program that reads the results has no use for this.
        if !output.is_json && self.paths_only.terminator().is_none() || std::io::stderr().is_terminal() {
            let items =
                contains.iter().flat_map(|list| list.split(',')).chain(text.iter().map(|text| &**text));
            items.filter_map(hints::for_color_word).take(1).for_each(|hint| complain("hint", &hint));
        }
        Ok(())
    }

    fn request(&self, options: &Options) -> Outcome<Request> {
        if self.count == Some(0) {
            return Err("-k 0 asks for no results; ask for 1 or more".into());
        }
        let mut request = options.request()?;
        if !self.images.is_empty() {
            request.usual_kind = options.usual_match_in_index()?;
        }
        (request.kind, request.region, request.exhaustive) = (self.kind, self.region, self.exhaustive);
        (request.count, request.max_distance) = (self.count, self.max_distance);
        request.scope = self.choice.scope()?;
        Ok(request)
    }
}
