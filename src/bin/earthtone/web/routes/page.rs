//! The files of the page, embedded in the binary.

use axum::Router;
use axum::http::{HeaderMap, StatusCode, header};
use axum::routing::get;

use super::thumbnails::{is_held, tagged};
use crate::web::http::Key;

macro_rules! embedded {
    ($($name:literal),* $(,)?) => { [$(($name, include_bytes!(concat!("../../../../../assets/web/", $name)).as_slice())),*] };
}

const FILES: &[(&str, &[u8])] = &embedded![
    "css/base.css",
    "css/box.css",
    "css/collection.css",
    "css/controls.css",
    "css/filters.css",
    "css/picker.css",
    "css/search.css",
    "css/sheet.css",
    "css/tile.css",
    "css/timeline.css",
    "css/viewer.css",
    "icon.svg",
    "index.html",
    "js/address.js",
    "js/api.js",
    "js/box.js",
    "js/clean-up.js",
    "js/clipboard.js",
    "js/color-text.js",
    "js/compare.js",
    "js/controls.js",
    "js/copies.js",
    "js/decisions.js",
    "js/details.js",
    "js/dom.js",
    "js/filters.js",
    "js/flow.js",
    "js/folders.js",
    "js/format.js",
    "js/funnel.js",
    "js/grid.js",
    "js/groups.js",
    "js/help.js",
    "js/indexing.js",
    "js/intake.js",
    "js/keys.js",
    "js/main.js",
    "js/metadata.js",
    "js/pages.js",
    "js/palette.js",
    "js/photo.js",
    "js/picker.js",
    "js/player.js",
    "js/refine.js",
    "js/results.js",
    "js/rows.js",
    "js/scrubber.js",
    "js/search.js",
    "js/selection.js",
    "js/shortcuts.js",
    "js/stage.js",
    "js/swatches.js",
    "js/theme.js",
    "js/tile.js",
    "js/timeline.js",
    "js/viewer.js",
    "js/words.js",
    "js/zoom.js",
];

pub(super) fn routes<S: Clone + Send + Sync + 'static>() -> Router<S> {
    FILES.iter().fold(Router::new(), |routes, &(name, file)| {
        let (media_type, tag) = (media_type(name), Key::of(file));
        let send = async move |headers: HeaderMap| {
            if is_held(&headers, tag) {
                tagged(tag, StatusCode::NOT_MODIFIED)
            } else {
                tagged(tag, ([(header::CONTENT_TYPE, media_type)], file))
            }
        };
        routes.route(&format!("/{}", name.trim_end_matches("index.html")), get(send))
    })
}

fn media_type(name: &str) -> &'static str {
    match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    }
}
