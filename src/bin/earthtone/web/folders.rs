//! `/api/folders`

use axum::Json;
use axum::extract::State;
use axum::response::IntoResponse;
use earthtone::Scope;
use serde_json::json;

use super::Shared;
use super::images::listing;
use super::parameters::Parameters;
use super::problem::Reply;
use crate::render::json;

pub(super) async fn list(State(server): Shared, mut parameters: Parameters) -> Reply {
    let (page, text) = (parameters.page()?, parameters.text("folder")?.unwrap_or_default());
    parameters.finish()?;
    let shared = server.clone();
    let list = move || {
        let (snapshot, scope) = (shared.snapshots.latest()?, Scope::default().folder_containing(&text));
        let matching: Vec<_> =
            snapshot.folders()?.iter().filter(|(path, _)| scope.contains(path.join("_"))).collect();
        let shown = page.of(&matching).iter();
        let shown =
            shown.map(|(path, images)| json::joined(json::path("path", path), json!({ "images": images })));
        Ok(Json(listing(&snapshot, matching.len(), "folders", shown.collect())).into_response())
    };
    server.reading.run(list).await
}
