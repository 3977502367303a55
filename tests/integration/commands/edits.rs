//! `duplicates --level edit`, as a user runs it.

use std::fs;

use earthtone::{Decisions, Index, Limits};
use image::codecs::jpeg::JpegEncoder;
use image::{Rgb, RgbImage, imageops};
use serde_json::{Value, json};

use crate::harness::env::TestEnv;
use crate::harness::json::items;
use crate::harness::photos::{photo_pixels, taken_at};

const EDITS: [&str; 4] = ["duplicates", "--level", "edit", "photos"];

/// The columns from one hundredth of the width to another.
fn columns(image: &RgbImage, from: u32, to: u32) -> RgbImage {
    let at = |share| image.width() * share / 100;
    imageops::crop_imm(image, at(from), 0, at(to) - at(from), image.height()).to_image()
}

/// With a capture time at that second of one minute, if there is one.
fn save(env: &TestEnv, name: &str, image: &RgbImage, second: Option<u8>) {
    let mut bytes = Vec::new();
    JpegEncoder::new_with_quality(&mut bytes, 88).encode_image(image).unwrap();
    if let Some(second) = second {
        bytes = taken_at(&bytes, &format!("2024:05:01 12:00:{second:02}"));
    }
    env.write(format!("photos/{name}.jpg"), bytes);
}

/// The first name of each group, and then the others in order.
fn names(env: &TestEnv, groups: &[Value]) -> Vec<Vec<String>> {
    let name = |path| env.relative(path)["photos/".len()..].replace(".jpg", "");
    let names = |group| {
        let mut names: Vec<_> = items(group).iter().map(name).collect();
        names[1..].sort();
        names
    };
    groups.iter().map(|group| names(&group["paths"])).collect()
}

fn file<'a>(group: &'a Value, name: &str) -> &'a Value {
    let is_it = |path: &Value| path.as_str().unwrap().ends_with(&format!("{name}.jpg"));
    &group["files"][group["paths"].as_array().unwrap().iter().position(is_it).unwrap()]
}

/// A parrot with a small copy, a crop that is there twice and a screenshot, among other photos.
fn collection() -> TestEnv {
    let env = TestEnv::with_photos(&["parrot", "parrot-small", "owl", "fig", "dog", "tulips", "rocket"]);
    let parrot = photo_pixels("parrot");
    for name in ["crop", "crop again"] {
        save(&env, name, &imageops::flip_horizontal(&columns(&parrot, 20, 90)), None);
    }
    let mut screen = RgbImage::from_pixel(parrot.width(), 2 * parrot.width(), Rgb([0; 3]));
    imageops::replace(&mut screen, &parrot, 0, 160);
    save(&env, "screen", &screen, None);
    env
}

#[test]
fn edits_join_their_original_and_make_nothing_spare() {
    let env = collection();
    let groups = env.json(&EDITS);
    assert_eq!(names(&env, &groups), [["parrot", "crop", "crop again", "parrot-small", "screen"]]);
    let said =
        |name| ["relation", "changes", "hold", "verified"].map(|key| file(&groups[0], name)[key].clone());
    assert_eq!(json!(said("parrot-small")), json!(["copy", ["resized"], null, true]));
    assert_eq!(json!(said("crop")), json!(["edit", ["cropped", "mirrored"], "edit", true]));
    assert_eq!(json!(said("screen")), json!(["edit", ["framed"], "edit", true]));
    assert!(env.run(&EDITS).text().contains("(edit, cropped, mirrored)"));

    let spares = |level| {
        let lines = env.json(&["duplicates", "--spares", "--level", level]);
        let mut pairs: Vec<_> = lines.iter().map(|it| [it, &it["keep"]].map(|it| env.relative(it))).collect();
        pairs.sort();
        pairs
    };
    assert_eq!((spares("edit"), spares("edit").len()), (spares("copy"), 2));
}

#[test]
fn a_second_run_needs_no_pixels_and_a_lost_original_does_not_lead() {
    let env = collection();
    let first = env.json(&EDITS);
    // No file is small enough to be decoded under this limit.
    assert_eq!(env.json(&["duplicates", "--level", "edit", "--max-pixels", "1"]), first);

    ["parrot", "parrot-small"]
        .iter()
        .for_each(|it| fs::remove_file(env.path(format!("photos/{it}.jpg"))).unwrap());
    let groups = env.json(&EDITS[..3]);
    assert_eq!(groups[0]["files"][0]["state"], "file");
    assert_eq!(file(&groups[0], "parrot")["verified"], false);
}

#[test]
fn crops_that_each_overlap_the_next_make_no_chain() {
    let (env, scene) = (TestEnv::empty(), photo_pixels("books"));
    for (name, from) in [("a", 0), ("b", 14), ("c", 28), ("d", 42)] {
        save(&env, name, &columns(&scene, from, from + 56), None);
    }
    let groups = names(&env, &env.json(&EDITS));
    let are_neighbours = |a: &String, b: &String| a.as_bytes()[0].abs_diff(b.as_bytes()[0]) == 1;
    assert!(
        groups.iter().all(|group| group[1..].iter().all(|it| are_neighbours(&group[0], it))),
        "{groups:?}"
    );
}

#[test]
fn capture_times_and_the_owner_keep_pictures_apart() {
    let (env, owl) = (TestEnv::empty(), photo_pixels("owl"));
    save(&env, "owl", &owl, Some(1));
    save(&env, "crop", &columns(&owl, 10, 80), Some(1));
    save(&env, "later", &columns(&owl, 15, 95), Some(2));
    assert_eq!(names(&env, &env.json(&EDITS)), [["owl", "crop"]]);

    let index = Index::open(env.path("index")).unwrap();
    let [owl, crop] =
        ["owl", "crop"].map(|it| index.find(env.path(format!("photos/{it}.jpg"))).unwrap().unwrap());
    let aligned = owl.aligned_with(&crop, u32::MAX, &Limits::default()).unwrap();
    assert!(aligned.iter().all(|picture| picture.reduced_size() == (crop.width, crop.height)));

    Decisions::open(env.path(".data/decisions.txt")).unwrap().set_apart(&owl, &crop, true).unwrap();
    assert_eq!(env.run(&EDITS).status, 1);
}

#[test]
fn only_the_scope_is_searched() {
    let env = collection();
    env.rename("photos/screen.jpg", "elsewhere/screen.jpg");
    env.json(&["index", "elsewhere", "--with", "content"]);
    assert_eq!(names(&env, &env.json(&EDITS)), [["parrot", "crop", "crop again", "parrot-small"]]);
}

#[test]
fn an_index_without_content_is_refused_with_the_command_that_adds_it() {
    let env = TestEnv::indexed(&["owl", "fig"]);
    env.refuses(&EDITS[..3], &["earthtone index --with content"]);
}
