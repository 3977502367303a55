//! An index stored by the first release must open, whole, in every later one.
//!
//! `tests/format-1` is never made again. It holds two segments and a deleted record, from copies of sample photos
//! that lay in `/photos`; `answers.jsonl` is what that release said of it.

use serde_json::json;

use super::fixture::Fixture;

const FIXTURE: Fixture =
    Fixture { folder: concat!(env!("CARGO_MANIFEST_DIR"), "/tests/format-1"), answers: 7, signatures: &[] };

#[test]
fn it_gives_the_answers_that_it_gave_and_reading_changes_nothing() {
    FIXTURE.check_reading();
}

#[test]
fn the_first_write_migrates_it_without_its_photos() {
    let env = FIXTURE.opened();
    assert_eq!(env.run(&["index"]).status, 2, "its folder is missing");
    assert_eq!(env.json(&["info"])[0]["format"], 3);
    FIXTURE.check_answers(&env);
}

#[test]
fn it_joins_and_merges_with_an_index_of_today() {
    let env = FIXTURE.opened();
    env.copy_photo("fig", "new/fig.jpg");
    env.json(&["index", "new", "--index", "today"]);
    env.json(&["merge", "index", "today", "--index", "merged"]);
    let joined = env.json(&["export", "--index", "index", "--index", "today"]);
    assert!(joined.len() == 13 && joined == env.json(&["export", "--index", "merged"]));
    assert_eq!(env.json(&["info"])[0]["format"], 1);
}

/// If this fails, a kind needs a new version, or the JPEG reader a new revision.
#[test]
fn new_signatures_compare_with_its_own() {
    let env = FIXTURE.opened();
    for kind in ["color", "subject", "look"] {
        FIXTURE.check_signatures(&env, kind, 12);
    }
}

#[test]
fn it_takes_new_images() {
    let env = FIXTURE.opened();
    env.copy_photo("coffee-mirrored", "new/coffee.jpg");
    assert_eq!(env.json(&["index", "new"])[0]["added"], 1);
    assert_eq!(env.json(&["verify"])[0]["images"], 13);
    assert!(
        env.json(&["duplicates"])
            .iter()
            .any(|group| group["paths"].as_array().unwrap().contains(&json!("/photos/coffee.jpg")))
    );
}

#[test]
#[should_panic = "it was changed"]
fn a_deleted_file_counts_as_a_change() {
    let env = FIXTURE.opened();
    std::fs::remove_file(env.path("index/earthtone.manifest")).unwrap();
    FIXTURE.check_unchanged(&env);
}
