//! `earthtone duplicates`

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint};
use earthtone::{Copies, DuplicateSearch, FileState, Hold, Index, Member, Reason, Relation, Scope, Spare};
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::cli::console::{Meter, Outcome, Output, PathsOnly, Status, remark, warn, warn_of_unseen};
use crate::cli::flags::{GroupingFlags, Groups, file_tile};
use crate::cli::options::Options;
use crate::cli::upkeep::no_such_folder;
use crate::render::{
    Gallery, Section, Tile, counted, file_size, fits_a_line, json, member_json, printable_path,
};

/// List groups of copies, the original first
///
/// Copies may be resized, recompressed, mirrored, turned, slightly trimmed or brightened. The index proposes them,
/// and their pixels decide. A file is spare if removing it loses nothing, and only --spares lists just those.
/// This only reports: no file is changed.
///
/// With --level edit, a group also takes crops, framed versions, screenshots, and those that were marked,
/// straightened or given new tones. Each is listed with what changed, and no more files become spare.
#[derive(Args)]
#[command(
    mut_arg("print0", |flag| flag.help(
        "Print only the paths, each ended by a NUL. Without --spares this lists the originals too: never delete that list"
    )),
    mut_arg("paths", |flag| flag.help("Print only the paths, one a line. Without --spares this lists the originals too")),
    after_help = "Examples:
  earthtone duplicates ~/Pictures
  earthtone duplicates --html copies.html
  earthtone duplicates --level edit ~/Pictures
  earthtone duplicates --prefer ~/Pictures/Archive --spares -0 | xargs -0 -r gio trash   # on macOS: xargs -0 trash"
)]
pub(super) struct DuplicatesCommand {
    /// How far a group reaches: identical bytes, copies of a picture too, or its edits as well. Edits need an index
    /// with `content`, which DIR or --in adds
    #[arg(long, value_name = "LEVEL", value_parser = level_parser(), ignore_case = true, default_value = "copy")]
    level: Relation,
    /// Print only the files whose removal loses nothing, checked byte by byte just now
    #[arg(long, conflicts_with_all = ["sheet", "html", "preview"])]
    spares: bool,
    /// Among equals, keep the file in this folder. An earlier one counts first
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    prefer: Vec<PathBuf>,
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
        if let Some(missing) = self.prefer.iter().find(|folder| !folder.is_dir()) {
            return Err(no_such_folder(missing).into());
        }
        let kind = self.level.needs()?;
        let find = |index: &Index, scope: &Scope| -> Outcome<Vec<Copies>> {
            let (meter, mut search) = (Meter::new("comparing"), DuplicateSearch::of_user()?);
            (search.level, search.prefer, search.limits) =
                (self.level, self.prefer.clone(), options.limits());
            let groups = index.duplicates(scope, &search, |progress| meter.follow(progress))?;
            drop(meter);
            if let Some(kind) = kind {
                warn_of_unseen(index.lacking(kind, scope)?, kind);
            }
            Ok(groups)
        };
        if self.spares {
            let ((index, scope), paths_only) = (self.grouping.open(kind, options)?, self.grouping.paths_only);
            return list_spares(&find(&index, &scope)?, paths_only, output);
        }
        self.grouping.run(kind, options, output, |index, scope, output| {
            let found = find(index, scope)?;
            let mut groups: Vec<_> = found.par_iter().map(Copies::members).collect();
            groups.sort_by(|a, b| a.0[0].image.path.as_os_str().cmp(b.0[0].image.path.as_os_str()));
            let members = || groups.iter().flat_map(|(members, _)| members);
            warn_of_stale(members());
            let spares: Vec<_> =
                members().filter(|member| member.hold.is_none()).map(|member| member.image.bytes).collect();
            let has_edits = self.level == Relation::Edit;
            let summary = match groups.len() {
                0 => format!("No copies{} found.", if has_edits { " or edits" } else { "" }),
                count => {
                    let edits = if has_edits { " and edits" } else { "" };
                    format!("{} of copies{edits}. {}", counted(count, "group"), total_of(&spares))
                }
            };
            let section = |(number, (members, reason)): (usize, &(Vec<_>, _))| {
                section(number, members, *reason, output)
            };
            let sections = (1..).zip(&groups).map(section).collect();
            Ok(Groups {
                gallery: Gallery {
                    title: "Duplicates".into(),
                    summary,
                    noun: "group",
                    ranked: true,
                    sections,
                },
                lines: groups.iter().map(|(members, reason)| as_json(members, *reason)).collect(),
                listed: usize::MAX,
            })
        })
    }
}

/// Nothing is printed before all is checked, since whoever reads the list may start removing at once.
fn list_spares(groups: &[Copies], paths_only: PathsOnly, output: &mut Output) -> Outcome {
    let spares: Vec<Spare> = groups.par_iter().flat_map_iter(Copies::spares).collect();
    let terminator = paths_only.terminator().unwrap_or(b'\n');
    for Spare { image, keep, .. } in &spares {
        if output.is_json {
            output.json(&json::about(&image.path, json::path("keep", &keep.path)))?;
        } else if terminator == 0 || fits_a_line(&image.path) {
            output.path(&image.path, terminator)?;
        } else {
            warn(&format!("{}: only -0 can list this name", printable_path(&image.path)));
        }
    }
    output.flush()?;
    remark(&total_of(&spares.iter().map(|spare| spare.image.bytes).collect::<Vec<_>>()));
    Ok(Status::matched(!spares.is_empty()))
}

fn total_of(spare_bytes: &[u64]) -> String {
    match spare_bytes.len() {
        0 => "No file is spare.".into(),
        count => format!("Spare: {}, {}.", counted(count, "file"), file_size(spare_bytes.iter().sum())),
    }
}

fn warn_of_stale<'a>(members: impl Iterator<Item = &'a Member<'a>>) {
    let stale = members.filter(|member| member.state >= FileState::Changed).count();
    if stale > 0 {
        let advice = "they are listed as unverified; `earthtone index` brings the index up to date";
        warn(&format!("{} missing or changed since indexing; {advice}", counted(stale, "file")));
    }
}

fn section(number: usize, members: &[Member], reason: Reason, output: &Output) -> Section {
    let tile = |member: &Member| {
        let (image, leads) = (member.image, member.hold == Some(Hold::First));
        let role = if member.hold.is_none() { "spare" } else { "keep" };
        let caption = format!("{role}: {}x{}, {}", image.width, image.height, file_size(image.bytes));
        Tile { leads, remark: remark_on(member), ..file_tile(&image.path, caption, output) }
    };
    let are_identical = members.iter().all(|member| member.relation == Relation::Identical);
    let files = counted(members.len(), if are_identical { "identical file" } else { "file" });
    Section {
        title: format!("Group {number}"),
        note: format!("{files}; the first leads because {reason}"),
        swatch: None,
        tiles: members.iter().map(tile).collect(),
    }
}

/// Such as "copy, mirrored" or "identical, in an application's library".
fn remark_on(member: &Member) -> String {
    let relation = (member.hold != Some(Hold::First)).then(|| member.relation.name().to_owned());
    let state = (member.state != FileState::File).then(|| member.state.name().to_owned());
    let changes = member.changes.iter().map(|change| change.name().to_owned());
    let is_news = |hold: &Hold| match hold {
        Hold::First | Hold::Edit => false,
        Hold::Altered => member.changes.is_empty(),
        _ => true,
    };
    let hold = member.hold.filter(is_news).map(|hold| hold.to_string());
    relation.into_iter().chain(changes).chain(state).chain(hold).collect::<Vec<_>>().join(", ")
}

fn as_json(members: &[Member], reason: Reason) -> Value {
    let file = |member: &Member| {
        let (image, identical) = (member.image, member.relation == Relation::Identical);
        let known = json!({ "width": image.width, "height": image.height, "bytes": image.bytes, "identical": identical });
        json::joined(known, member_json(member))
    };
    json::joined(
        json::paths(members.iter().map(|member| member.image)),
        json!({ "files": members.iter().map(file).collect::<Value>(), "reason": reason.name() }),
    )
}
