//! `--match content` and `--locate`, as a user runs them.

use serde_json::{Value, json};

use crate::harness::env::TestEnv;
use crate::harness::json::{numbers, path, rect, results, signature};
use crate::harness::photos::photo_pixels;

const FEW: [&str; 8] = ["balloon", "coffee", "dahlia", "dog", "owl", "parrot", "parrot-small", "sunflower"];

fn indexed() -> TestEnv {
    let env = TestEnv::with_photos(&FEW);
    env.json(&["index", "photos", "--with", "content"]);
    env
}

fn overlap(a: &Value, b: [f64; 4]) -> f64 {
    let a = rect(a).map(f64::from);
    let shared =
        |axis: usize| ((a[axis] + a[axis + 2]).min(b[axis] + b[axis + 2]) - a[axis].max(b[axis])).max(0.0);
    shared(0) * shared(1) / (a[2] * a[3] + b[2] * b[3] - shared(0) * shared(1))
}

#[test]
fn the_distance_is_that_of_look_plus_that_of_the_vectors_in_every_command() {
    let env = indexed();
    let (stored, looks) = (env.json(&["export", "--match", "content"]), env.json(&["export"]));
    assert!(
        stored
            .iter()
            .zip(&looks)
            .all(|(content, look)| content["points"] == look["points"] && look["vector"].is_null())
    );
    assert_eq!(env.json(&["signature", "photos/balloon.jpg", "--match", "content"])[0], stored[0]);
    let distance = |a: &Value, b: &Value| {
        let squares =
            numbers(&a["vector"]).into_iter().zip(numbers(&b["vector"])).map(|(a, b)| (a - b).powi(2));
        signature(a).distance(&signature(b)).unwrap() + squares.sum::<f64>().sqrt()
    };
    let mut expected: Vec<_> =
        stored.iter().map(|other| (distance(&stored[0], other), path(other))).collect();
    expected.sort_by(|a, b| a.0.total_cmp(&b.0));
    assert_eq!(
        results(&env.json(&["query", "photos/balloon.jpg", "--match", "content", "-k", "3"])[0]),
        expected[1..4]
    );
    env.write("balloon.json", stored[0].to_string());
    assert_eq!(results(&env.json(&["query", "balloon.json"])[0]), expected);
    assert_eq!(
        env.json(&["compare", "balloon.json", "photos/dog.jpg"])[0]["distance"],
        distance(&stored[0], &stored[3])
    );

    let cluster = env.json(&["cluster", "-k", "1", "--match", "content"]).remove(0);
    let line = |path: &Value| stored.iter().find(|line| line["path"] == *path).unwrap();
    assert_eq!(cluster["distances"][7], distance(line(&cluster["medoid"]), line(&cluster["paths"][7])));
    env.refuses(&["query", "balloon.json", "--match", "look"], &["balloon.json", "a vector of 320 values"]);
}

#[test]
fn an_index_without_it_says_how_to_add_it_and_then_keeps_it_up() {
    let env = TestEnv::with_photos(&["owl", "dog"]);
    env.copy_photo("fig", "other/fig.jpg");
    env.json(&["index", "photos", "other"]);
    for command in [&["query", "photos/owl.jpg"][..], &["export"], &["cluster", "-k", "1"]] {
        env.refuses(
            &[command, &["--match", "content"]].concat(),
            &["`earthtone index --with content --index index`"],
        );
    }
    let query = ["query", "photos/owl.jpg", "--match", "content", "--json"];
    assert!(!env.run(&[&query[..], &["--in", "photos"]].concat()).stderr.contains("left out"));
    let partial = env.run(&query);
    assert!(
        partial.lines()[0]["unseen"] == 1 && partial.stderr.contains("left out 1 image with no `content`")
    );

    env.copy_photo("dunes", "photos/dunes.jpg");
    let summary = env.json(&["index"]).remove(0);
    assert_eq!((&summary["added"], &summary["decoded_again"]), (&json!(1), &json!(1)));
    assert_eq!(env.json(&["info"])[0]["kinds"][3], json!({ "name": "content", "version": 1, "images": 4 }));
    env.json(&["index", "photos", "other", "--with", "content", "--index", "fresh"]);
    env.json(&["merge", "index", "--index", "merged"]);
    let export = |index| env.json(&["export", "--match", "content", "--index", index]);
    assert!(export("index") == export("fresh") && export("merged") == export("fresh"));
}

#[test]
fn a_person_can_make_it_their_default() {
    let env = indexed();
    let with = |kind, arguments: &[&str]| {
        env.command(&[&["query", "--json"], arguments].concat())
            .env("EARTHTONE_MATCH", kind)
            .output()
            .unwrap()
    };
    let matched = |arguments| {
        serde_json::from_slice::<Value>(&with("Content", arguments).stdout).unwrap()["match"].clone()
    };
    let cases: [&[&str]; 4] = [
        &["photos/owl.jpg"],
        &["photos/owl.jpg", "--region=auto"],
        &["photos/owl.jpg", "--match=look"],
        &["--color=red"],
    ];
    assert_eq!(cases.map(matched), ["content", "content", "look", "color"]);
    assert!(String::from_utf8_lossy(&with("things", cases[0]).stderr).contains("EARTHTONE_MATCH"));
}

#[test]
fn odd_pictures_work_and_hidden_colour_counts_for_nothing() {
    let env = TestEnv::empty();
    for (name, size) in [("dot", (1, 1)), ("thread", (1, 900)), ("strip", (2000, 2))] {
        env.draw(format!("photos/{name}.png"), size, |x, y| [(x + y) as u8; 3]);
    }
    for hidden in [0, 255] {
        let pixel = |x: u32, y: u32| {
            if (100..300).contains(&x) && y > 50 { [200, x as u8, 30, 255] } else { [hidden, 99, hidden, 0] }
        };
        image::RgbaImage::from_fn(400, 200, |x, y| pixel(x, y).into())
            .save(env.path(format!("photos/{hidden}.png")))
            .unwrap();
    }
    for name in ["dot", "thread", "strip", "0"] {
        let file = format!("photos/{name}.png");
        let query = ["query", &file, "--match", "content", "--in", "photos", "--region", "auto", "--locate"];
        assert_eq!(env.found(&query).len(), 4);
    }
    assert_eq!(
        env.json(&["compare", "photos/0.png", "photos/255.png", "--match", "content"])[0]["distance"],
        0.0
    );
}

#[test]
fn a_piece_finds_its_photo_and_is_boxed_in_it() {
    let env = indexed();
    let piece = image::imageops::crop_imm(&photo_pixels("parrot"), 150, 60, 260, 240).to_image();
    piece.save(env.path("piece.png")).unwrap();
    for query in [&["piece.png"][..], &["photos/parrot-small.jpg", "--region", "75,30,130,120"]] {
        let flags = ["--match", "content", "--locate", "--glob", "parrot.jpg", "--sheet", "sheet.png"];
        let hit = env.json(&[&["query"], query, &flags].concat())[0]["results"][0].clone();
        assert!(overlap(&hit["located"], [150.0, 60.0, 260.0, 240.0]) > 0.75, "{hit}");
    }
    assert!(env.found(&["query", "piece.png", "--match", "content"])[0].contains("parrot"));
    let auto = env.json(&["query", "photos/dog.jpg", "--match", "content", "--region", "auto"]).remove(0);
    assert_eq!(
        rect(&auto["region"]),
        rect(&env.json(&["regions", "photos/dog.jpg", "--match", "content"])[0]["regions"][0])
    );
}

#[test]
fn an_accent_is_boxed_and_a_lost_file_only_lacks_its_box() {
    let env = TestEnv::empty();
    for (name, left) in [("a", 40), ("b", 160)] {
        let is_inside = |x, y| (left..left + 80).contains(&x) && (32..96).contains(&y);
        env.draw(format!("photos/{name}.png"), (256, 192), |x, y| {
            if is_inside(x, y) { [255, 165, 0] } else { [20, 60, y as u8] }
        });
    }
    env.json(&["index", "photos"]);
    std::fs::remove_file(env.path("photos/b.png")).unwrap();
    let run = env.run(&["query", "--contains", "orange:10", "--locate", "--json"]);
    let results = run.lines()[0]["results"].clone();
    assert!(overlap(&results[0]["located"], [40.0, 32.0, 80.0, 64.0]) > 0.9, "{results}");
    assert!(run.status == 0 && results[1].get("located").is_none() && run.stderr.contains("b.png"));
    assert!(
        env.run(&["query", "--contains", "orange:10", "--locate"]).text().contains("a.png  at 40,32,80,64")
    );
}
