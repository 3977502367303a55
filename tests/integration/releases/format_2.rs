//! An index stored by release 0.2 must open, whole, in every later one.
//!
//! `tests/format-2` is never made again. Its index has every kind, a file of every format, capture times, a warning, a
//! deleted record, and an image that lacks `content`. The files lay in `/photos`: those of `tests/format-2/photos`, and
//! four of the sample photos. `answers.jsonl` is what that release said of it.

use std::collections::BTreeSet;

use super::fixture::Fixture;
use crate::harness::json::items;
use crate::harness::server::Server;

const FIXTURE: Fixture = Fixture {
    folder: concat!(env!("CARGO_MANIFEST_DIR"), "/tests/format-2"),
    answers: 14,
    signatures: &["look.json", "content.json"],
};

#[test]
fn it_gives_the_answers_that_it_gave_and_reading_changes_nothing() {
    FIXTURE.check_reading();
}

#[test]
fn it_keeps_its_answers_through_a_merge() {
    FIXTURE.check_merging();
}

#[test]
fn it_knows_the_format_of_each_file() {
    let server = Server::start(FIXTURE.opened(), &[]);
    let images = server.json("/api/images")["images"].clone();
    let formats = BTreeSet::from_iter(items(&images).iter().map(|image| image["format"].as_str().unwrap()));
    assert_eq!(
        Vec::from_iter(formats),
        ["avif", "bmp", "gif", "heic", "jpeg", "jxl", "png", "raw", "tiff", "webp"]
    );
}

/// If this fails, a kind needs a new version, or a reader a new revision. Then leave that kind or format out here.
#[cfg(all(feature = "heic", feature = "avif", feature = "jxl"))]
#[test]
fn new_signatures_compare_with_its_own() {
    let env = FIXTURE.opened();
    for (kind, images) in [("color", 16), ("subject", 16), ("look", 16), ("content", 15)] {
        FIXTURE.check_signatures(&env, kind, images);
    }
}

#[test]
fn it_takes_new_images_and_keeps_up_content() {
    let env = FIXTURE.opened();
    env.copy_photo("coffee-mirrored", "new/coffee.jpg");
    assert_eq!(env.json(&["index", "new"])[0]["added"], 1);
    assert_eq!(env.json(&["verify"])[0]["images"], 17);
    assert_eq!(env.json(&["export", "--match", "content"]).len(), 16);
}
