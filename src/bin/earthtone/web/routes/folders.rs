//! `/api/folders`

use axum::extract::State;
use earthtone::Scope;
use serde_json::json;

use super::images::listing;
use crate::render::json;
use crate::web::http::{Parameters, Reply};
use crate::web::state::{Lane, Shared};

pub(super) async fn list(State(server): Shared, mut parameters: Parameters) -> Reply {
    let (page, text) = (parameters.page()?, parameters.text("folder")?.unwrap_or_default());
    let answer = server.answer(Lane::Reading, parameters, move |_, snapshot| {
        let scope = Scope::default().folder_containing(&text);
        let matching: Vec<_> =
            snapshot.folders()?.iter().filter(|(path, _)| scope.contains(path.join("_"))).collect();
        let shown = page.of(&matching).iter();
        let shown = shown.map(|(path, images)| json::about(path, json!({ "images": images })));
        Ok(listing(snapshot, matching.len(), "folders", shown.collect()))
    });
    answer.await
}
