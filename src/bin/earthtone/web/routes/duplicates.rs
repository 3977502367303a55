//! `/api/duplicates`: the groups, the spares, what is unmatched, and two files aligned.

use std::hash::{BuildHasher, DefaultHasher, Hash, Hasher};

use axum::Json;
use axum::extract::State;
use axum::http::header;
use axum::response::IntoResponse;
use earthtone::{Copies, Decisions, Hold, Image, Member, Relation};
use serde_json::{Value, json};

use super::groups::{PREVIEW, group_number, when_found};
use super::images::{describe, describe_all, listing};
use crate::render::{SpareFolder, encode_png, fits_a_line, json, member_json, pixels_of};
use crate::web::http::{Parameters, Problem, Reply};
use crate::web::state::{CopySetting, Found, Grouping, Lane, Server, Setting, Shared, Snapshot};

const USUAL_SIDE: usize = 2048;
const LONGEST_SIDE: usize = 4096;

pub(super) async fn groups(server: Shared, mut parameters: Parameters) -> Reply {
    let (page, number) = (parameters.page()?, parameters.number("group", 0..=usize::MAX)?);
    with_groups(server, parameters, move |_, snapshot, groups, outside| {
        let described = |members: &[Member]| {
            members.iter().map(|member| describe_member(snapshot, member)).collect::<Reply<Value>>()
        };
        if let Some(number) = number {
            let (members, _) = group_number(groups, number)?.members();
            let shown = described(page.of(&members))?;
            return Ok(listing(snapshot, members.len(), "images", shown).into_response());
        }
        let group = |copies: &Copies| {
            let (members, reason) = copies.members();
            let (spares, spare_bytes) = total(&members);
            Ok(json!({
                "size": members.len(),
                "reason": reason.name(),
                "because": reason.to_string(),
                "spares": spares,
                "spare_bytes": spare_bytes,
                "images": described(&members[..members.len().min(PREVIEW)])?,
            }))
        };
        let shown = page.of(groups).iter().map(group).collect::<Reply<_>>()?;
        let mut listing = listing(snapshot, groups.len(), "groups", shown);
        listing["outside"] = outside.into();
        Ok(listing.into_response())
    })
    .await
}

/// Their number, size and folders or, with `download`, their paths.
pub(super) async fn spares(server: Shared, mut parameters: Parameters) -> Reply {
    let terminator = parameters.choice("download", &[("lines", b'\n'), ("nul", 0)])?;
    with_groups(server, parameters, move |server, snapshot, groups, _| {
        let Some(terminator) = terminator else {
            let spares = shown_spares(groups);
            let folder = |folder: &SpareFolder| {
                let counts = json!({ "files": folder.spares.len(), "bytes": folder.bytes(), "whole": folder.is_whole });
                json::about(folder.path, json::joined(counts, json::path("kept_in", folder.kept_in())))
            };
            let folders = SpareFolder::all(&snapshot.index, spares.iter().copied())?;
            let total = json!({
                "version": snapshot.version.to_string(),
                "files": spares.len(),
                "bytes": folders.iter().map(SpareFolder::bytes).sum::<u64>(),
                "folders": folders.iter().map(folder).collect::<Value>(),
                "token": server.is_private.then(|| token_of(server, &spares)),
            });
            return Ok(Json(total).into_response());
        };
        let mut list = Vec::new();
        for spare in groups
            .iter()
            .flat_map(Copies::spares)
            .filter(|spare| terminator == 0 || fits_a_line(&spare.image.path))
        {
            list.extend(spare.image.path.as_os_str().as_encoded_bytes().iter().chain([&terminator]));
        }
        let headers = [
            (header::CONTENT_TYPE, "text/plain"),
            (header::CONTENT_DISPOSITION, "attachment; filename=spares.txt"),
        ];
        Ok((headers, list).into_response())
    })
    .await
}

/// One of two images, cut and turned to lie over the other. It is a PNG, so that it adds no differences of its own.
pub(super) async fn aligned(State(server): Shared, mut parameters: Parameters) -> Reply {
    let keys = [parameters.key("first")?, parameters.key("other")?];
    let shown = parameters.choice("show", &[("first", 0), ("other", 1)])?.unwrap_or(1);
    let side = parameters.number("size", 1..=LONGEST_SIDE)?.unwrap_or(USUAL_SIDE) as u32;
    let answer = server.answer(Lane::Decoding, parameters, move |server, snapshot| {
        let pictures =
            snapshot.image(keys[0])?.aligned_with(&snapshot.image(keys[1])?, side, &server.limits)?;
        Ok(([(header::CONTENT_TYPE, "image/png")], encode_png(&pixels_of(&pictures[shown]))))
    });
    answer.await
}

pub(super) async fn unmatched(server: Shared, mut parameters: Parameters) -> Reply {
    let (page, setting) = (parameters.page()?, copy_setting(&mut parameters)?);
    let setting = move || {
        Some(setting()?).filter(|it| it.against.is_some()).map(Setting::Unmatched).ok_or_else(|| {
            Problem::invalid("give `against`, a part of the path of the folder to compare against")
        })
    };
    when_found(server, setting, parameters, move |Grouping { snapshot, found }| {
        let Found::Groups { groups, .. } = found else { return Err(Problem::fault()) };
        let images = &groups[0].images;
        Ok(listing(snapshot, images.len(), "images", describe_all(snapshot, page.of(images))?)
            .into_response())
    })
    .await
}

/// The decisions are read for each request, so that one counts at once, wherever it was made.
fn copy_setting(parameters: &mut Parameters) -> Reply<impl FnOnce() -> Reply<CopySetting> + use<>> {
    let levels: Vec<_> = Relation::ALL.iter().map(|&level| (level.name(), level)).collect();
    let level = parameters.choice("level", &levels)?.unwrap_or(Relation::Copy);
    let mut folder = |name| Ok::<_, Problem>(parameters.text(name)?.filter(|text| !text.trim().is_empty()));
    let (keep, against) = (folder("keep")?, folder("against")?);
    Ok(move || {
        let mut decisions = DefaultHasher::new();
        Decisions::of_user()?.hash(&mut decisions);
        Ok(CopySetting { level, decisions: decisions.finish(), keep, against })
    })
}

/// `show` also gets the number of copies outside the filters.
pub(super) async fn with_groups(
    server: Shared,
    mut parameters: Parameters,
    show: impl FnOnce(&Server, &Snapshot, &[Copies], usize) -> Reply + Send + 'static,
) -> Reply {
    let (setting, own) = (copy_setting(&mut parameters)?, server.0.clone());
    let setting = move || setting().map(Setting::Duplicates);
    when_found(server, setting, parameters, move |Grouping { snapshot, found }| match found {
        Found::Copies { groups, outside } => show(&own, snapshot, groups, *outside),
        Found::Groups { .. } => Err(Problem::fault()),
    })
    .await
}

/// Each with what stays for it, as the page shows them.
pub(super) fn shown_spares(groups: &[Copies]) -> Vec<[&Image; 2]> {
    let members = groups.iter().flat_map(|copies| copies.members().0);
    members.filter_map(|member| Some([member.image, member.keep?])).collect()
}

/// Stands for just these spares, on this server.
pub(super) fn token_of(server: &Server, spares: &[[&Image; 2]]) -> String {
    let files = Vec::from_iter(spares.iter().flatten().map(|image| (&image.path, image.hash)));
    format!("{:016x}", server.secret.hash_one(files))
}

/// The number of spares, and their bytes.
fn total(members: &[Member]) -> (usize, u64) {
    let spares = || members.iter().filter(|member| member.hold.is_none());
    (spares().count(), spares().map(|member| member.image.bytes).sum())
}

fn describe_member(snapshot: &Snapshot, member: &Member) -> Reply<Value> {
    let mut described = json::joined(describe(snapshot, member.image)?, member_json(member));
    described["held_because"] =
        member.hold.filter(|&hold| hold != Hold::First).map(|hold| hold.to_string()).into();
    Ok(described)
}
