//! An index stored by release 0.2 must open, whole, in every later one.
//!
//! `tests/format-2` is never made again. Its index has every kind, a file of every format, capture times, a warning, a
//! deleted record, and an image that lacks `content`. The files lay in `/photos`: those of `tests/format-2/photos`, and
//! four of the sample photos. `answers.jsonl` is what that release said of it.

use std::collections::BTreeSet;
use std::path::Path;

use super::fixture::{Fixture, keeps};
use crate::harness::env::TestEnv;
use crate::harness::json::items;
use crate::harness::photos::PHOTOS;
use crate::harness::server::Server;

const FIXTURE: Fixture =
    Fixture { folder: concat!(env!("CARGO_MANIFEST_DIR"), "/tests/format-2"), answers: 14 };

/// With the signatures that the commands search for.
fn opened() -> TestEnv {
    let env = FIXTURE.opened();
    for name in ["look.json", "content.json"] {
        env.write(env.path(name), std::fs::read(format!("{}/{name}", FIXTURE.folder)).unwrap());
    }
    env
}

#[test]
fn it_gives_the_answers_that_it_gave_and_reading_changes_nothing() {
    let env = opened();
    FIXTURE.check_answers(&env);
    FIXTURE.check_unchanged(&env);
}

#[test]
fn it_keeps_its_answers_through_a_merge() {
    let env = opened();
    env.rename("index", "stored");
    env.json(&["merge", "stored"]);
    FIXTURE.check_answers(&env);
}

#[test]
fn it_knows_the_format_of_each_file() {
    let server = Server::start(opened(), &[]);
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
    let env = opened();
    for (kind, images) in [("color", 16), ("subject", 16), ("look", 16), ("content", 15)] {
        let stored = env.json(&["export", "--match", kind]);
        let source = |line: &serde_json::Value| {
            let name = &line["path"].as_str().unwrap()["/photos/".len()..];
            let places = [format!("{}/photos/{name}", FIXTURE.folder), format!("{PHOTOS}/{name}")];
            places.into_iter().find(|place| Path::new(place).exists()).unwrap()
        };
        let sources: Vec<_> = stored.iter().map(source).collect();
        let words: Vec<_> =
            ["signature", "--match", kind].into_iter().chain(sources.iter().map(|path| &**path)).collect();
        let fresh = env.json(&words);
        assert_eq!((stored.len(), fresh.len()), (images, images));
        for (mut line, fresh) in stored.into_iter().zip(fresh) {
            line["path"] = fresh["path"].clone();
            assert!(keeps(&fresh, &line), "{} by {kind}", line["path"]);
        }
    }
}

#[test]
fn it_takes_new_images_and_keeps_up_content() {
    let env = opened();
    env.copy_photo("coffee-mirrored", "new/coffee.jpg");
    assert_eq!(env.json(&["index", "new"])[0]["added"], 1);
    assert_eq!(env.json(&["verify"])[0]["images"], 17);
    assert_eq!(env.json(&["export", "--match", "content"]).len(), 16);
}
