//! An index stored by the first release must open, whole, in every later one.
//!
//! `tests/format-1` is never made again. It holds two segments and a deleted record, from copies of sample photos
//! that lay in `/photos`; `answers.jsonl` is what that release said of it.
#![cfg(all(feature = "cli", unix))]

pub mod env;

use std::fs;

use env::{PHOTOS, TestEnv};
use serde_json::{Value, json};

const STORED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/format-1");

/// A copy of the stored index, since a later release may migrate it.
fn opened() -> TestEnv {
    let env = TestEnv::empty();
    for file in fs::read_dir(format!("{STORED}/index")).unwrap().map(Result::unwrap) {
        env.write(env.path("index").join(file.file_name()), fs::read(file.path()).unwrap());
    }
    env
}

/// Whether `now` says all that `then` did. It may have more keys.
fn keeps(now: &Value, then: &Value) -> bool {
    match (now, then) {
        (Value::Object(now), Value::Object(then)) => {
            then.iter().all(|(key, then)| now.get(key).is_some_and(|now| keeps(now, then)))
        }
        (Value::Array(now), Value::Array(then)) => {
            now.len() == then.len() && now.iter().zip(then).all(|(now, then)| keeps(now, then))
        }
        _ => now == then,
    }
}

#[test]
fn it_gives_the_answers_that_it_gave_and_reading_changes_nothing() {
    let env = opened();
    gives_its_answers(&env);
    for file in fs::read_dir(env.path("index")).unwrap().map(Result::unwrap) {
        let stored = fs::read(format!("{STORED}/index/{}", file.file_name().display())).unwrap();
        assert!(fs::read(file.path()).unwrap() == stored);
    }
}

#[test]
fn the_first_write_migrates_it_without_its_photos() {
    let env = opened();
    assert_eq!(env.run(&["index"]).status, 2, "its folder is missing");
    assert_eq!(env.json(&["info"])[0]["format"], 2);
    gives_its_answers(&env);
}

#[test]
fn it_joins_and_merges_with_an_index_of_today() {
    let env = opened();
    env.copy_photo("fig", "new/fig.jpg");
    env.json(&["index", "new", "--index", "today"]);
    env.json(&["merge", "index", "today", "--index", "merged"]);
    let joined = env.json(&["export", "--index", "index", "--index", "today"]);
    assert!(joined.len() == 13 && joined == env.json(&["export", "--index", "merged"]));
    assert_eq!(env.json(&["info"])[0]["format"], 1);
}

fn gives_its_answers(env: &TestEnv) {
    let answers = fs::read_to_string(format!("{STORED}/answers.jsonl")).unwrap();
    assert_eq!(answers.lines().count(), 7);
    for line in answers.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()) {
        let arguments: Vec<&str> = line["command"].as_str().unwrap().split(' ').collect();
        let now = json!(env.json(&arguments));
        assert!(keeps(&now, &line["output"]), "{arguments:?} now gives {now}");
    }
}

/// If this fails, a kind needs a new version, or the JPEG reader a new revision.
#[test]
fn new_signatures_compare_with_its_own() {
    let env = opened();
    for kind in ["color", "subject", "look"] {
        let stored = env.json(&["export", "--match", kind]);
        assert_eq!(stored.len(), 12);
        for mut line in stored {
            let photo = line["path"].as_str().unwrap().replace("/photos", PHOTOS);
            line["path"] = photo.clone().into();
            assert!(keeps(&env.json(&["signature", &photo, "--match", kind])[0], &line), "{photo} by {kind}");
        }
    }
}

#[test]
fn it_takes_new_images() {
    let env = opened();
    env.copy_photo("coffee-mirrored", "new/coffee.jpg");
    assert_eq!(env.json(&["index", "new"])[0]["added"], 1);
    assert_eq!(env.json(&["verify"])[0]["images"], 13);
    assert!(
        env.json(&["duplicates"])
            .iter()
            .any(|group| group["paths"].as_array().unwrap().contains(&json!("/photos/coffee.jpg")))
    );
}
