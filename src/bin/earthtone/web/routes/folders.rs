//! `/api/folders`

use std::path::Path;

use axum::extract::State;
use earthtone::Scope;
use serde_json::json;

use super::images::listing;
use crate::render::json;
use crate::web::http::{Parameters, Reply};
use crate::web::state::{Lane, Shared};

pub(super) async fn list(State(server): Shared, mut parameters: Parameters) -> Reply {
    let (page, text) = (parameters.page()?, parameters.text("folder")?.unwrap_or_default());
    let parent = parameters.text("parent")?;
    let answer = server.answer(Lane::Reading, parameters, move |_, snapshot| {
        let scope = Scope::default().folder_containing(&text);
        let is_wanted = |path: &Path| {
            let above = || path.parent().map(Path::to_string_lossy);
            parent.as_deref().is_none_or(|parent| above().as_deref() == Some(parent))
                && scope.contains(path.join("_"))
        };
        let all = snapshot.folders()?;
        let matching = Vec::from_iter((0..all.len()).filter(|&at| is_wanted(&all[at].0)));
        let shown = page.of(&matching).iter().map(|&at| {
            // A folder's first child comes right after it.
            let has_folders = all.get(at + 1).is_some_and(|(next, _)| next.starts_with(&all[at].0));
            json::about(&all[at].0, json!({ "images": all[at].1, "has_folders": has_folders }))
        });
        Ok(listing(snapshot, matching.len(), "folders", shown.collect()))
    });
    answer.await
}
