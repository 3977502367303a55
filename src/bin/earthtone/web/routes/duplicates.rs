//! `/api/duplicates`: the groups, the spares, two files aligned, and the owner's decisions.

use std::hash::{DefaultHasher, Hash, Hasher};

use axum::Json;
use axum::extract::State;
use axum::http::{Method, StatusCode, header};
use axum::response::IntoResponse;
use earthtone::{Copies, Decisions, Hold, Member, Relation};
use serde_json::{Value, json};

use super::groups::{PREVIEW, group_number, when_found};
use super::images::{describe, listing};
use crate::render::{encode_png, fits_a_line, json, member_json, pixels_of};
use crate::web::http::{Parameters, Problem, Reply};
use crate::web::state::{Found, Grouping, Lane, Setting, Shared, Snapshot};

const USUAL_SIDE: usize = 2048;
const LONGEST_SIDE: usize = 4096;

pub(super) async fn groups(server: Shared, mut parameters: Parameters) -> Reply {
    let (page, number) = (parameters.page()?, parameters.number("group", 0..=usize::MAX)?);
    with_groups(server, parameters, move |snapshot, groups| {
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
        Ok(listing(snapshot, groups.len(), "groups", shown).into_response())
    })
    .await
}

/// Their number and size or, with `download`, their paths.
pub(super) async fn spares(server: Shared, mut parameters: Parameters) -> Reply {
    let terminator = parameters.choice("download", &[("lines", b'\n'), ("nul", 0)])?;
    with_groups(server, parameters, move |snapshot, groups| {
        let Some(terminator) = terminator else {
            let totals = groups.iter().map(|copies| total(&copies.members().0));
            let (files, bytes) = totals.fold((0, 0), |sum, group| (sum.0 + group.0, sum.1 + group.1));
            let total = json!({ "version": snapshot.version.to_string(), "files": files, "bytes": bytes });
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

/// `PUT` makes the decision, and `DELETE` takes it back.
pub(super) async fn keeper(server: Shared, method: Method, mut parameters: Parameters) -> Reply {
    let key = parameters.key("image")?;
    decide(server, parameters, move |decisions, snapshot| {
        Ok(decisions.set_keeper(&snapshot.image(key)?, method == Method::PUT)?)
    })
    .await
}

/// As [`keeper`].
pub(super) async fn apart(server: Shared, method: Method, mut parameters: Parameters) -> Reply {
    let keys = [parameters.key("first")?, parameters.key("other")?];
    decide(server, parameters, move |decisions, snapshot| {
        let (first, other) = (snapshot.image(keys[0])?, snapshot.image(keys[1])?);
        Ok(decisions.set_apart(&first, &other, method == Method::PUT)?)
    })
    .await
}

async fn decide(
    State(server): Shared,
    parameters: Parameters,
    decide: impl FnOnce(&mut Decisions, &Snapshot) -> Reply<()> + Send + 'static,
) -> Reply {
    let answer = server.answer(Lane::Reading, parameters, move |_, snapshot| {
        let mut decisions = Decisions::of_user()?;
        if decisions.file().is_none() {
            let message = "there is no home folder to remember this in; name one with EARTHTONE_DATA";
            return Err(Problem::new(StatusCode::INTERNAL_SERVER_ERROR, message));
        }
        decide(&mut decisions, snapshot)?;
        Ok(Json(json!({})))
    });
    answer.await
}

async fn with_groups(
    server: Shared,
    mut parameters: Parameters,
    show: impl FnOnce(&Snapshot, &[Copies]) -> Reply + Send + 'static,
) -> Reply {
    let levels: Vec<_> = Relation::ALL.iter().map(|&level| (level.name(), level)).collect();
    let level = parameters.choice("level", &levels)?.unwrap_or(Relation::Copy);
    // The file is read for each request, so that a decision counts at once, wherever it was made.
    let setting = move || {
        let mut decisions = DefaultHasher::new();
        Decisions::of_user()?.hash(&mut decisions);
        Ok(Setting::Duplicates { level, decisions: decisions.finish() })
    };
    when_found(server, setting, parameters, |Grouping { snapshot, found }| match found {
        Found::Copies(groups) => show(snapshot, groups),
        Found::Groups { .. } => Err(Problem::fault()),
    })
    .await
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
