//! An index stored by release 0.3 must open, whole, in every later one.
//!
//! `tests/format-3` is never made again. Its index has every kind, a video of three shots, metadata from files, names and
//! sidecars, a damaged sidecar, an exclude, a deleted record, and an image that lacks both networks' kinds. The files lay in
//! `/photos`: those of `tests/format-3/photos`, and six of the sample photos. The video shows `dog`, `balloon` and `dunes`.
//! `answers.jsonl` is what that release said of it. `words.jsonl` needs the model, so `tests/model` asks those.

use serde_json::Value;

use super::fixture::Fixture;

const FIXTURE: Fixture = Fixture {
    folder: concat!(env!("CARGO_MANIFEST_DIR"), "/tests/format-3"),
    answers: 16,
    signatures: &["look.json", "content.json", "meaning.json"],
};

#[test]
fn it_gives_the_answers_that_it_gave_and_reading_changes_nothing() {
    FIXTURE.check_reading();
}

#[test]
fn it_keeps_its_answers_through_a_merge() {
    FIXTURE.check_merging();
}

/// If this fails, a kind needs a new version, or a reader a new revision. Then leave that kind or format out here.
#[cfg(all(feature = "heic", feature = "avif", feature = "jxl"))]
#[test]
fn new_signatures_compare_with_its_own() {
    let env = FIXTURE.opened();
    for (kind, stills) in [("color", 13), ("subject", 13), ("look", 13), ("content", 12)] {
        FIXTURE.check_signatures(&env, kind, stills);
    }
}

#[test]
fn its_photos_are_known_in_another_place_and_keep_their_meaning_without_the_model() {
    let env = FIXTURE.opened();
    let distances = || {
        let answer = env.json(&["query", "meaning.json", "--match", "meaning", "--keyword", "cafe"]);
        Vec::from_iter(answer[0]["results"].as_array().unwrap().iter().map(|hit| hit["distance"].clone()))
    };
    let before: Vec<Value> = distances();
    env.copy_folder(format!("{}/photos/trips", FIXTURE.folder), "trips");
    assert_eq!(env.json(&["index", "trips"])[0]["added"], 1);
    assert_eq!(distances(), [before[0].clone(), before[0].clone()]);
    assert_eq!(env.json(&["verify"])[0]["images"], 15);
}
