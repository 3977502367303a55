//! `earthtone duplicates`. It finds the copies once, and then shows the `groups`, or lists or trashes the `spares`.

mod groups;
mod spares;

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, Args, ValueHint};
use earthtone::{Copies, DuplicateSearch, Index, Relation, Scope};
use serde_json::json;

use crate::cli::console::{Consent, Meter, Outcome, Output, Status, remark, warn_of_unseen};
use crate::cli::flags::GroupingFlags;
use crate::cli::options::Options;
use crate::cli::upkeep::{check_folders, refresh_first};
use crate::render::{common_folder, counted, json, shell_word};

/// List groups of copies, the original first, and move the spares to the trash
///
/// Copies may be resized, recompressed, mirrored, turned, slightly trimmed or brightened. The index proposes them,
/// and their pixels decide. A file is spare only if one that stays has all of it: its pixels, its metadata, its sidecars
/// and the date in its name. No file is moved without --trash.
///
/// With --level edit, a group also takes crops, framed versions, screenshots, and those that were marked,
/// straightened or given new tones. Each is listed with what changed, and no more files become spare.
#[derive(Args)]
#[command(
    mut_arg("print0", |flag| flag.help(
        "Print only the paths, each ended by a NUL. Without --spares this lists the originals too: never delete that list"
    )),
    mut_arg("paths", |flag| flag.help("Print only the paths, one a line. Without --spares this lists the originals too")),
    mut_arg("yes", |flag| flag.requires("trash")),
    group(ArgGroup::new("instead").args(["spares", "trash", "unmatched"]).conflicts_with_all(["sheet", "html", "preview"])),
    after_help = "Examples:
  earthtone duplicates ~/Pictures
  earthtone duplicates ~/Pictures --trash                          # shows what will go, and asks
  earthtone duplicates /media/card --against ~/Pictures --unmatched   # what is not imported yet
  earthtone duplicates --level edit ~/Pictures --html versions.html"
)]
pub(super) struct DuplicatesCommand {
    /// How far a group reaches: identical bytes, copies of a picture too, or its edits as well. Edits need an index
    /// with `content`, which DIR or --in adds
    #[arg(long, value_name = "LEVEL", value_parser = level_parser(), ignore_case = true, default_value = "copy")]
    level: Relation,
    /// Print only the files whose removal loses nothing, checked byte by byte just now
    #[arg(long)]
    spares: bool,
    /// Show the spares, ask, and move them to the system's trash. `earthtone restore` brings them back
    #[arg(long, conflicts_with_all = ["paths", "print0"])]
    trash: bool,
    #[command(flatten)]
    consent: Consent,
    /// Among equals, keep the file in this folder. An earlier one counts first
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    prefer: Vec<PathBuf>,
    /// Nothing in this folder is spare
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    keep: Vec<PathBuf>,
    /// Refresh this folder too, and look for copies in it. Nothing in it is spare
    #[arg(long, value_name = "OTHER", value_hint = ValueHint::DirPath)]
    against: Vec<PathBuf>,
    /// Print only the files of which OTHER holds no full copy, videos and sidecars too
    #[arg(long, requires = "against")]
    unmatched: bool,
    /// List every file, even where a whole folder is spare
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    grouping: GroupingFlags,
}

fn level_parser() -> impl TypedValueParser<Value = Relation> {
    PossibleValuesParser::new(Relation::ALL.iter().map(|level| level.name()))
        .try_map(|name| name.parse::<Relation>())
}

impl DuplicatesCommand {
    pub fn run(mut self, options: &Options, output: &mut Output) -> Outcome {
        // A mistyped folder would make the very files spare that it was meant to keep.
        check_folders(&[&self.prefer[..], &self.keep].concat())?;
        let (kind, mut search) = (self.level.needs()?, DuplicateSearch::of_user()?);
        (search.level, search.prefer, search.limits) = (self.level, self.prefer, options.limits());
        (search.keep, search.against) = (scope_of(&self.keep)?, scope_of(&self.against)?);
        refresh_first(&self.against, kind, options)?;
        if !(self.spares || self.trash || self.unmatched) {
            return self.grouping.run(kind, options, output, |index, scope, output| {
                groups::show(index, &find(index, scope, &search, output)?, (self.level, self.all), output)
            });
        }
        let (index, scope) = self.grouping.open(kind, options)?;
        let terminator = self.grouping.paths_only.terminator().unwrap_or(b'\n');
        if self.unmatched {
            return list_unmatched(&index, &scope, &search, terminator, output);
        }
        let spares = spares::of(&find(&index, &scope, &search, output)?);
        if self.spares {
            return spares::list(&spares, terminator, output);
        }
        spares::preview(&index, &spares, self.all, output)?;
        // Windows cannot remove a segment that is mapped.
        drop(index);
        spares::trash(&spares, self.consent, options, output)
    }
}

fn scope_of(folders: &[PathBuf]) -> Outcome<Option<Scope>> {
    Ok((!folders.is_empty()).then(|| folders.iter().try_fold(Scope::default(), Scope::under)).transpose()?)
}

/// Also says what the search could not see.
fn find(index: &Index, scope: &Scope, search: &DuplicateSearch, output: &Output) -> Outcome<Vec<Copies>> {
    let meter = Meter::new("comparing");
    let groups = index.duplicates(scope, search, |progress| meter.follow(progress))?;
    drop(meter);
    if let Some(kind) = search.level.needs()? {
        warn_of_unseen(index.lacking(kind, scope)?, kind);
    }
    let outside = if search.against.is_none() { index.copies_outside(scope)? } else { Vec::new() };
    if !outside.is_empty() {
        let folder = output.shown(common_folder(outside.iter().map(|image| &*image.path)));
        let (images, word) = (counted(outside.len(), "image"), shell_word(&folder));
        remark(&format!(
            "Copies lie outside this choice: at least {images} in {folder}. `--against {word}` compares them."
        ));
    }
    Ok(groups)
}

fn list_unmatched(
    index: &Index,
    scope: &Scope,
    search: &DuplicateSearch,
    terminator: u8,
    output: &mut Output,
) -> Outcome {
    let meter = Meter::new("comparing");
    let paths = index.unmatched(scope, search, |progress| meter.follow(progress))?;
    drop(meter);
    for path in &paths {
        spares::print(path, json::about(path, json!({})), terminator, output)?;
    }
    output.flush()?;
    remark(&match paths.len() {
        0 => "Every file has a full copy there.".into(),
        count => format!("No full copy there: {}.", counted(count, "file")),
    });
    Ok(Status::matched(!paths.is_empty()))
}
