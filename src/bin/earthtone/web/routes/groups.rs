//! `/api/clusters` and `/api/albums`

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use axum::response::IntoResponse;
use serde_json::json;

use super::images::{describe_all, listing};
use crate::render::hex;
use crate::web::http::{LONGEST_PAGE, Narrowing, Page, Parameters, Problem, Reply};
use crate::web::state::{Found, Group, Grouping, Lane, Setting, Shared, Standing};
use earthtone::AlbumOrder;

/// The images that come with each group of a list: a row on a wide screen.
pub(super) const PREVIEW: usize = 12;

pub(super) async fn clusters(server: Shared, mut parameters: Parameters) -> Reply {
    let count = parameters.number("k", 1..=LONGEST_PAGE)?;
    let count = count.ok_or_else(|| Problem::invalid("give `k`, the number of clusters"))?;
    let kind = parameters.kind()?.unwrap_or_default();
    answer(server, Setting::Clusters { count, kind }, parameters).await
}

pub(super) async fn albums(server: Shared, mut parameters: Parameters) -> Reply {
    let min_size = parameters.number("min_size", 1..=usize::MAX)?;
    let min_size =
        min_size.ok_or_else(|| Problem::invalid("give `min_size`, the fewest images in an album"))?;
    let order = parameters.choice("by", &[("hue", AlbumOrder::Hue), ("lightness", AlbumOrder::Lightness)])?;
    answer(server, Setting::Albums { order: order.unwrap_or_default(), min_size }, parameters).await
}

async fn answer(server: Shared, setting: Setting, mut parameters: Parameters) -> Reply {
    let (page, group) = (parameters.page()?, parameters.number("group", 0..=usize::MAX)?);
    when_found(server, move || Ok(setting), parameters, move |grouping| show(grouping, group, &page)).await
}

/// Shows the grouping if it has been found, and else how far the work on it is.
pub(super) async fn when_found(
    State(server): Shared,
    setting: impl FnOnce() -> Reply<Setting> + Send + 'static,
    mut parameters: Parameters,
    show: impl FnOnce(&Grouping) -> Reply + Send + 'static,
) -> Reply {
    let (version, filter) = (parameters.text("version")?, Narrowing::read(&mut parameters));
    let answer = server.answer(Lane::Reading, parameters, move |server, latest| {
        match server.groupings.ask(setting()?, &filter, version.as_deref(), latest)? {
            Standing::Done(grouping) => show(&grouping),
            Standing::Pending { version, progress } => {
                let pending = json!({ "version": version.to_string(), "progress": progress });
                Ok((StatusCode::ACCEPTED, Json(pending)).into_response())
            }
        }
    });
    answer.await
}

pub(super) fn group_number<T>(groups: &[T], number: usize) -> Reply<&T> {
    groups.get(number).ok_or_else(|| {
        let message = format!("there is no group {number}: there are {}, numbered from 0", groups.len());
        Problem::new(StatusCode::NOT_FOUND, message)
    })
}

fn show(Grouping { snapshot, found }: &Grouping, group: Option<usize>, page: &Page) -> Reply {
    let Found::Groups { groups, sample } = found else { return Err(Problem::fault()) };
    if let Some(number) = group {
        let Group { images, .. } = group_number(groups, number)?;
        let shown = describe_all(snapshot, page.of(images))?;
        return Ok(listing(snapshot, images.len(), "images", shown).into_response());
    }
    let describe = |Group { images, label }: &Group| {
        let mut group = json!({ "size": images.len() });
        if let Some((name, [color, accent])) = label {
            (group["name"], group["color"]) = (name.as_str().into(), hex(*color).into());
            group["accent"] = hex(*accent).into();
        }
        group["images"] = describe_all(snapshot, &images[..images.len().min(PREVIEW)])?;
        Ok(group)
    };
    let shown = page.of(groups).iter().map(describe).collect::<Reply<_>>()?;
    let mut listing = listing(snapshot, groups.len(), "groups", shown);
    if let Some(sample) = sample {
        listing["sample"] = (*sample).into();
    }
    Ok(listing.into_response())
}
