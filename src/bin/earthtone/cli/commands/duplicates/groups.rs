//! The groups of copies, for people and as JSON.

use std::collections::HashSet;

use earthtone::{Copies, FileState, Hold, Index, Member, Reason, Relation};
use rayon::prelude::*;
use serde_json::{Value, json};

use super::spares;
use crate::cli::console::{Outcome, Output, warn};
use crate::cli::flags::{Groups, file_tile};
use crate::render::{Gallery, Section, SpareFolder, Tile, counted, file_size, json, member_json, printable};

/// Of what a file has, so much is named in words.
const NAMED: usize = 6;

/// Unless `all` is asked for, a folder whose every image is spare gets one line in place of its groups.
pub(super) fn show(
    index: &Index,
    found: &[Copies],
    (level, all): (Relation, bool),
    output: &Output,
) -> Outcome<Groups> {
    let mut groups: Vec<_> = found.par_iter().map(Copies::members).collect();
    groups.sort_by(|a, b| a.0[0].image.path.as_os_str().cmp(b.0[0].image.path.as_os_str()));
    let members = || groups.iter().flat_map(|(members, _)| members);
    warn_of_stale(members());
    let spares = || members().filter_map(|member| Some([member.image, member.keep?]));
    let has_edits = level == Relation::Edit;
    let summary = match groups.len() {
        0 => format!("No copies{} found.", if has_edits { " or edits" } else { "" }),
        count => {
            let (edits, total) = (
                if has_edits { " and edits" } else { "" },
                spares::total(spares().map(|[spare, _]| spare.bytes)),
            );
            format!("{} of copies{edits}. {total}", counted(count, "group"))
        }
    };
    let mut whole = if all { Vec::new() } else { SpareFolder::all(index, spares())? };
    whole.retain(|folder| folder.is_whole);
    let told: HashSet<_> =
        whole.iter().flat_map(|folder| &folder.spares).map(|[spare, _]| spare.id).collect();
    let is_told =
        |(members, _): &(Vec<Member>, _)| members[1..].iter().all(|member| told.contains(&member.image.id));
    let sections =
        (1..).zip(&groups).map(|(number, (members, reason))| section(number, members, *reason, output));
    Ok(Groups {
        gallery: Gallery {
            title: "Duplicates".into(),
            summary,
            noun: "group",
            ranked: true,
            sections: sections.collect(),
        },
        lines: groups.iter().map(|(members, reason)| as_json(members, *reason)).collect(),
        listed: usize::MAX,
        folded: (0..groups.len()).filter(|&number| is_told(&groups[number])).collect(),
        in_their_place: whole.iter().map(|folder| spares::in_one_line(folder, output)).collect(),
    })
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
        Tile { leads, remark: remark_on(member), ..file_tile(image, caption, output) }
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

/// Such as "copy, mirrored" or "identical; has IMG_1.MOV beside it".
fn remark_on(member: &Member) -> String {
    let relation = (member.hold != Some(Hold::First)).then(|| member.relation.name().to_owned());
    let state = (member.state != FileState::File).then(|| member.state.name().to_owned());
    let changes = member.changes.iter().map(|change| change.name().to_owned());
    let is_news = |hold: &Hold| match hold {
        Hold::First | Hold::Edit => false,
        Hold::Altered => member.changes.is_empty(),
        Hold::HoldsMore | Hold::Companion | Hold::Name => member.has.is_empty(),
        _ => true,
    };
    let hold = member.hold.filter(is_news).map(|hold| hold.to_string());
    let damage =
        member.image.warning.filter(|_| member.hold != Some(Hold::Damaged)).map(|_| "damaged".into());
    let standing =
        Vec::from_iter(relation.into_iter().chain(changes).chain(state).chain(damage).chain(hold)).join(", ");
    if member.has.is_empty() {
        return standing;
    }
    let named = printable(&member.has[..member.has.len().min(NAMED)].join(", "));
    let more = if member.has.len() > NAMED { " and more" } else { "" };
    format!("{standing}{}has {named}{more}", if standing.is_empty() { "" } else { "; " })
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
