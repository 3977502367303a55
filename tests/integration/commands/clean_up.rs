//! `duplicates --trash`, `restore`, and a card beside a library.

use std::fs;

use crate::harness::env::TestEnv;
use crate::harness::json::items;

const NAMES: [&str; 3] = ["dog", "fig", "owl"];

/// `photos` has three, and `card` has those and one more in `card/new`.
fn card_and_library() -> TestEnv {
    let env = TestEnv::with_photos(&NAMES);
    NAMES.iter().for_each(|name| env.copy_photo(name, format!("card/100/{name}.jpg")));
    env.copy_photo("dunes", "card/new/dunes.jpg");
    env
}

fn trashed(env: &TestEnv) -> usize {
    env.path(".share/Trash/files").read_dir().map_or(0, Iterator::count)
}

#[test]
fn the_spares_that_are_shown_go_only_with_consent_and_come_back() {
    let env = card_and_library();
    let command = ["duplicates", "card", "--against", "photos", "--trash"];
    let refused = env.pipe(&command, b"y\n");
    assert_eq!((refused.status, trashed(&env)), (2, 0));
    for words in ["card/100  all 3 images are spare", "their copies are in photos", "add --yes"] {
        assert!(refused.stderr.contains(words), "{}", refused.stderr);
    }
    let moved = env.json(&[&command[..], &["--yes"]].concat());
    assert_eq!(env.relatives(&moved), NAMES.map(|name| format!("card/100/{name}.jpg")));
    assert_eq!((env.relative(&moved[0]["keep"]), trashed(&env)), ("photos/dog.jpg".into(), 3));
    assert_eq!(env.json(&["list"]).len(), 4);

    env.refuses(&["restore"], &["card/100  3 files", "add --yes"]);
    env.write("card/100/fig.jpg", "another");
    let restored = env.run(&["restore", "--yes", "--json"]);
    assert_eq!((restored.status, restored.lines().len(), trashed(&env)), (2, 2, 1), "{}", restored.stderr);
    assert!(
        restored.stderr.contains("fig.jpg: not moved: another file has its place"),
        "{}",
        restored.stderr
    );
    fs::remove_file(env.path("card/100/fig.jpg")).unwrap();
    assert_eq!(env.relatives(&env.json(&["restore", "--yes"])), ["card/100/fig.jpg"]);
    assert_eq!((env.run(&["restore", "--yes"]).status, env.json(&["list"]).len()), (1, 7));
}

#[test]
fn a_folder_is_told_of_its_copies_elsewhere_and_of_what_is_not_there() {
    let env = card_and_library();
    env.write("card/new/clip.mov", "a video");
    env.json(&["index", "photos"]);
    let alone = env.run(&["duplicates", "card"]);
    assert!(alone.stderr.contains("at least 3 images in photos. `--against photos`"), "{}", alone.stderr);
    let unmatched = env.json(&["duplicates", "card", "--against", "photos", "--unmatched"]);
    assert_eq!(env.relatives(&unmatched), ["card/new/clip.mov", "card/new/dunes.jpg"]);
    assert_eq!(env.run(&["duplicates", "--keep", "card", "--keep", "photos", "--spares"]).status, 1);
    env.refuses(&["duplicates", "--keep", "fotos", "--trash", "--yes"], &["fotos", "no such folder"]);
    env.refuses(&["duplicates", "card", "--against", "card/.", "--unmatched"], &["against itself"]);
}

#[test]
fn a_whole_folder_is_one_line_and_a_kept_file_says_what_it_has() {
    let env = card_and_library();
    let command = ["duplicates", "card", "--against", "photos"];
    assert_eq!(env.run(&command).text().lines().count(), 1);
    assert_eq!(env.run(&[&command[..], &["--all"]].concat()).text().matches("spare: ").count(), 3);

    env.write("card/100/owl.\u{1b}[2J", "a note");
    let text = env.run(&command).text();
    assert!(text.contains("(identical; has owl.") && !text.contains('\u{1b}'), "{text}");
    let groups = env.json(&command);
    assert_eq!(items(&groups[2]["files"])[1]["has"][0], "owl.\u{1b}[2J beside it");
}

#[test]
fn a_kill_midway_loses_nothing() {
    let env = TestEnv::empty();
    let files = Vec::from_iter((0..300).map(|number| format!("photos/{}/{number}.jpg", number % 7)));
    files.iter().for_each(|file| env.write(file, include_bytes!("../../files/exif/timed.jpg")));
    let mut child = env.command(&["duplicates", "photos", "--trash", "--yes"]).spawn().unwrap();
    while trashed(&env) < 20 && child.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_eq!(files.iter().filter(|file| env.path(file).exists()).count() + trashed(&env), files.len());
    env.json(&["restore", "--yes"]);
    assert!(files.iter().all(|file| env.path(file).exists()) && trashed(&env) == 0);
}
