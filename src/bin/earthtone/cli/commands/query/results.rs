//! A query's results, as text, as JSON and as a section of a drawing.

use std::borrow::Cow;

use earthtone::{Answer, Example, Hit, Image, Index, Locator, Query, Rect, Result, Signature, Stats};
use rayon::prelude::*;
use serde::Serialize;
use serde_json::Value;

use crate::cli::console::{Outcome, Output, remark, warn};
use crate::cli::flags::file_tile;
use crate::render::{
    Gallery, Section, Tile, TileSource, advised, clock, counted, hex, json, printable_path, rect_text,
};

/// What is drawn in the place of words.
const BLANK: [u8; 3] = [128; 3];

/// One query and its answer.
pub(super) struct Searched {
    pub query: Query,
    pub answer: Answer,
    /// Whether the query is of colours that a person named.
    is_of_colors: bool,
    is_of_words: bool,
    /// For each hit, the part that matches, if that was asked for.
    located: Vec<Result<Option<Rect>>>,
}

/// How results are printed.
#[derive(Clone, Copy)]
pub(super) struct Style {
    /// What ends each path, if only paths are wanted.
    pub terminator: Option<u8>,
    pub stats: bool,
}

/// An answer as JSON.
#[derive(Serialize)]
struct Line<'a> {
    #[serde(flatten)]
    label: Value,
    #[serde(rename = "match")]
    kind: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    region: Option<Value>,
    results: Vec<LineHit<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    weak: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    unseen: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stats: Option<Value>,
}

#[derive(Serialize)]
struct LineHit<'a> {
    path: Cow<'a, str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    path_bytes: Option<String>,
    distance: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    time: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    weak: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    missing: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    region: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    located: Option<Value>,
}

impl Searched {
    pub fn new(example: Example, query: Query, answer: Answer, locator: Option<Locator>) -> Self {
        let locate =
            |locator: Locator| answer.hits.par_iter().map(|hit| locator.locate(&hit.image)).collect();
        let (is_of_colors, is_of_words) = (example.is_of_colors(), matches!(example, Example::Words(_)));
        Self { is_of_colors, is_of_words, located: locator.map(locate).unwrap_or_default(), query, answer }
    }

    /// Stands for a query that is no image.
    pub fn palette_tile(&self, name: String) -> Tile {
        let colors = if self.is_of_words { vec![(BLANK, 1.0)] } else { self.query.colors() };
        Tile::of(TileSource::Palette(colors), name, "query".into())
    }

    pub fn section(&self, query: Tile, output: &Output) -> Section {
        let (hits, title, region) = (&self.answer.hits, query.name.clone(), self.query.region());
        let hit = |(place, Hit { image, distance, is_weak, .. }): (usize, &Hit)| Tile {
            boxes: self.box_of(place).into_iter().collect(),
            ..file_tile(
                image,
                format!("{distance:.2}{}{}", moment(image), if *is_weak { ", probably not" } else { "" }),
                output,
            )
        };
        let query = Tile { boxes: region.into_iter().collect(), leads: true, ..query };
        let note = format!("{} by {}{}", counted(hits.len(), "result"), self.query.kind(), at(region));
        Section {
            title,
            note,
            swatch: None,
            tiles: [query].into_iter().chain(hits.iter().enumerate().map(hit)).collect(),
        }
    }

    /// `label` is the start of the JSON line.
    pub fn show(
        &self,
        name: &str,
        label: Value,
        index: &Index,
        style: Style,
        output: &mut Output,
    ) -> Outcome<()> {
        for error in self.located.iter().filter_map(|located| located.as_ref().err()) {
            warn(&format!("cannot locate the match in {}", advised(error)));
        }
        if self.answer.is_weak() && !output.is_json {
            output.flush()?;
            remark(&format!("Probably no photo shows \"{name}\"; these are the nearest."));
        }
        match style.terminator {
            _ if output.is_json => return output.json(&self.as_json(label, style.stats)),
            Some(terminator) => {
                for Hit { image, .. } in &self.answer.hits {
                    if image.is_missing() {
                        warn(&format!("{}: the file is missing", printable_path(&image.path)));
                    }
                    output.path(&image.path, terminator)?;
                }
            }
            None => self.list(name, index, output)?,
        }
        if style.stats {
            output.flush()?;
            report(&self.answer.stats);
        }
        Ok(())
    }

    fn located(&self, place: usize) -> Option<Rect> {
        *self.located.get(place)?.as_ref().ok()?
    }

    /// What is drawn on a result: the part that matches, or else the subject that was compared.
    fn box_of(&self, place: usize) -> Option<Rect> {
        self.located(place)
            .or(self.answer.hits[place].image.subject.filter(|_| self.query.kind().is_of_subject()))
    }

    fn list(&self, name: &str, index: &Index, output: &mut Output) -> Outcome<()> {
        let (kind, bar) = (self.query.kind(), output.bar(self.query.colors()));
        let how = output.dim(format!("by {kind}{}", at(self.query.region())));
        output.line(format!("{:>7}  {bar}{}  {how}", "query", output.bold(name)))?;
        for (place, hit @ Hit { image, distance, .. }) in self.answer.hits.iter().enumerate() {
            let signature = index.signature(image, kind)?;
            let bar = signature.as_ref().map(|signature| output.bar(signature.colors())).unwrap_or_default();
            let part =
                self.box_of(place).map(|part| output.dim(format!(" {}", at(Some(part))))).unwrap_or_default();
            let remarks = self.remarks_on(hit, signature.as_ref())?;
            let remarks =
                if remarks.is_empty() { String::new() } else { output.dim(format!("  ({remarks})")) };
            output.line(format!(
                "{distance:7.2}  {bar}{}{}{part}{remarks}",
                output.shown(&image.path),
                moment(image)
            ))?;
        }
        if self.answer.hits.is_empty() {
            output.line(output.dim("         nothing matched"))?;
        }
        Ok(())
    }

    fn remarks_on(&self, hit: &Hit, signature: Option<&Signature>) -> Result<String> {
        let mut remarks = Vec::from_iter(hit.image.is_missing().then(|| "missing".to_owned()));
        remarks.extend(hit.is_weak.then(|| "probably not".to_owned()));
        if let Some(signature) = signature.filter(|_| self.is_of_colors) {
            let lacked = self.query.colors_lacked_by(signature)?;
            remarks.extend(lacked.into_iter().map(|color| format!("little {}", hex(color))));
        }
        Ok(remarks.join(", "))
    }

    fn as_json(&self, label: Value, with_stats: bool) -> Line<'_> {
        let Self { query, answer, .. } = self;
        let results =
            answer.hits.iter().enumerate().map(|(place, Hit { image, distance, is_weak, .. })| LineHit {
                path: image.path.to_string_lossy(),
                path_bytes: json::exact_bytes(&image.path),
                distance: *distance,
                time: image.time.map(|time| time.as_secs_f64()),
                weak: self.is_of_words.then_some(*is_weak),
                missing: image.is_missing().then_some(true),
                region: query.kind().is_of_subject().then(|| json::rect_or_whole(image.subject, image)),
                located: self
                    .located
                    .get(place)
                    .and_then(|located| Some(json::rect_or_whole(*located.as_ref().ok()?, image))),
            });
        Line {
            label,
            kind: query.kind().name(),
            region: query.region().map(json::rect),
            results: results.collect(),
            weak: self.is_of_words.then(|| answer.is_weak()),
            unseen: (answer.unseen > 0).then_some(answer.unseen),
            stats: with_stats.then(|| json::stats(&answer.stats)),
        }
    }
}

pub(super) fn gallery(sections: Vec<Section>) -> Gallery {
    let summary = "Under each result is its exact distance from the query.".into();
    Gallery { title: "Nearest images".into(), summary, noun: "result list", ranked: true, sections }
}

fn moment(image: &Image) -> String {
    image.time.map_or_else(String::new, |time| format!(" at {}", clock(time)))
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
