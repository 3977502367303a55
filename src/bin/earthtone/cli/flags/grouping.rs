//! What `duplicates`, `cluster` and `albums` share: which images they take, and how groups are shown.

use std::collections::HashSet;
use std::path::PathBuf;

use clap::{Args, ValueHint};
use serde_json::Value;

use super::choice::ImageChoice;
use super::drawings::{Drawings, despite_pipe};
use crate::cli::console::{Outcome, Output, PathsOnly, Status, remark};
use crate::cli::options::Options;
use crate::render::{Gallery, Section};
use earthtone::{Index, Match, Scope};

#[derive(Args)]
pub(crate) struct GroupingFlags {
    /// As --in
    #[arg(value_name = "DIR", value_hint = ValueHint::DirPath)]
    named: Vec<PathBuf>,
    #[command(flatten)]
    choice: ImageChoice,
    #[command(flatten)]
    pub paths_only: PathsOnly,
    #[command(flatten)]
    drawings: Drawings,
}

/// A command's answer.
#[derive(Default)]
pub(crate) struct Groups {
    /// A section for each group, and a tile for each of its images.
    pub gallery: Gallery,
    /// One for each group.
    pub lines: Vec<Value>,
    /// How many images of a group are printed, unless JSON or paths are asked for.
    pub listed: usize,
    /// Likewise: the groups that are not printed, by their places, and the lines that stand for them.
    pub folded: HashSet<usize>,
    pub in_their_place: Vec<String>,
}

impl GroupingFlags {
    /// The index, refreshed if that was asked for, and the images to take.
    pub fn open(&mut self, kind: Option<Match>, options: &Options) -> Outcome<(Index, Scope)> {
        self.choice.add(std::mem::take(&mut self.named));
        let scope = self.choice.scope()?;
        Ok((self.choice.open(kind, options)?, scope))
    }

    pub fn run(
        mut self,
        kind: Option<Match>,
        options: &Options,
        output: &mut Output,
        group: impl FnOnce(&Index, &Scope, &Output) -> Outcome<Groups>,
    ) -> Outcome {
        let (index, scope) = self.open(kind, options)?;
        let drawings = self.drawings.checked(None::<PathBuf>, Some(&index), options, output)?;
        let Groups { gallery, lines, listed, folded, in_their_place } = group(&index, &scope, output)?;
        for (number, (section, line)) in gallery.sections.iter().zip(&lines).enumerate() {
            let printed = match self.paths_only.terminator() {
                _ if output.is_json => output.json(line),
                Some(terminator) => paths(section, number > 0 && terminator != 0, terminator, output),
                None if folded.contains(&number) => Ok(()),
                None => list(section, listed, output),
            };
            despite_pipe(drawings.is_some(), printed)?;
        }
        if !output.is_json && self.paths_only.terminator().is_none() {
            despite_pipe(drawings.is_some(), in_their_place.iter().try_for_each(|line| output.line(line)))?;
        }
        despite_pipe(drawings.is_some(), output.flush())?;
        remark(&gallery.summary);
        drawings.iter().try_for_each(|drawings| drawings.draw(&gallery, output))?;
        Ok(Status::matched(!lines.is_empty()))
    }
}

fn paths(section: &Section, set_apart: bool, terminator: u8, output: &mut Output) -> Outcome<()> {
    if set_apart {
        output.line("")?;
    }
    section
        .tiles
        .iter()
        .filter_map(|tile| tile.source.path())
        .try_for_each(|path| output.path(path, terminator))
}

fn list(Section { title, note, swatch, tiles }: &Section, listed: usize, output: &mut Output) -> Outcome<()> {
    let swatch = swatch.map(|color| output.cells([color; 4])).unwrap_or_default();
    output.line(format!("{swatch}{}  {}", output.bold(title), output.dim(note)))?;
    // One more name takes no more room than saying that there is one more.
    let (shown, rest) = tiles.split_at(if tiles.len() - 1 <= listed { tiles.len() } else { listed });
    let width = shown.iter().map(|tile| tile.caption.chars().count()).max().unwrap_or(0);
    for tile in shown {
        let caption =
            if width == 0 { String::new() } else { output.dim(format!("{:>width$}  ", tile.caption)) };
        let remark =
            if tile.remark.is_empty() { String::new() } else { output.dim(format!("  ({})", tile.remark)) };
        output.line(format!("  {caption}{}{remark}", tile.name))?;
    }
    if !rest.is_empty() {
        output.line(output.dim(format!("  and {} more; --all lists them", rest.len())))?;
    }
    output.line("")
}
