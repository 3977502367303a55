//! `list`, and what the other commands say of dates, places and tags.

use serde_json::json;

use crate::harness::env::TestEnv;

const TAGGED: &str = include_str!("../../files/exif/tagged.xmp");

/// `dunes.jpg` has a sidecar, two others have dates, and `owl.jpg` has nothing.
fn library() -> TestEnv {
    let env = TestEnv::with_photos(&["dunes", "owl"]);
    env.write("photos/DUNES.XMP", TAGGED);
    env.copy_photo_taken("dog", "2021:12:31 24:08:19", "photos/dog.jpg");
    env.copy_photo("fig", "photos/IMG-20180102-WA0007.jpg");
    env.json(&["index", "photos"]);
    env
}

fn listed(env: &TestEnv, flags: &[&str]) -> Vec<String> {
    let lines = env.run(&[&["list", "--json"], flags].concat()).lines();
    env.relatives(&lines).iter().map(|path| path.replace("photos/", "").replace(".jpg", "")).collect()
}

#[test]
fn a_line_has_all_that_is_known_and_null_for_the_rest() {
    let lines = library().json(&["list", "--sort", "taken"]);
    let dates = Vec::from_iter(lines.iter().map(|line| json!([line["taken"], line["taken_from"]])));
    assert_eq!(
        json!(dates),
        json!([
            ["2018-01-02T00:00:00", "name"],
            ["2019-07-14T09:30:00", "sidecar"],
            ["2021-12-31T00:08:19", "exif"],
            [null, null]
        ])
    );
    let (dunes, owl) = (&lines[1], &lines[3]);
    assert_eq!(
        json!([dunes["camera"], dunes["lens"], dunes["rating"], dunes["keywords"], dunes["place"]["name"]]),
        json!(["FUJIFILM X-T3", "XF23mmF2 R WR", 4, ["Café", "<b>tram"], "Lisbon, Portugal"])
    );
    assert_eq!(json!([dunes["place"]["latitude"], dunes["place"]["longitude"]]), json!([38.71, -9.14]));
    assert!(["camera", "rating", "caption", "place"].iter().all(|&key| owl[key].is_null()));
}

#[test]
fn filters_combine_and_are_negated() {
    let env = library();
    assert_eq!(
        listed(&env, &["--keyword", "CAFE\u{301}", "--rating", "3..", "--near=38.7,-9.1,10"]),
        ["dunes"]
    );
    assert_eq!(
        listed(&env, &["--not-place", "portugal", "--not-taken", "unknown"]),
        ["IMG-20180102-WA0007", "dog"]
    );
    assert_eq!(listed(&env, &["--taken", "2022"]), [""; 0]);
    assert_eq!(env.run(&["list", "--keyword", "caf"]).status, 1);
    env.refuses(&["list", "--rating", "7"], &["7"]);
    env.refuses(&["list", "--near", "95,0,1"], &["95"]);
}

#[test]
fn a_date_filter_says_what_it_could_not_judge() {
    let env = library();
    let run = env.run(&["query", "--color", "tan", "--taken", "July 2019", "--paths"]);
    assert_eq!(run.text().lines().count(), 1);
    assert!(run.stderr.contains("Left out 1 image with no date"), "{}", run.stderr);
    assert_eq!(listed(&env, &["--taken", "unknown"]), ["owl"]);
}

#[test]
fn a_refresh_follows_sidecars_and_decodes_nothing() {
    let env = library();
    let refresh = || {
        let summary = env.json(&["index"]).remove(0);
        json!([summary["metadata_updated"], summary["decoded_again"], summary["updated"]])
    };
    assert_eq!(refresh(), json!([0, 0, 0]));
    env.write("photos/owl.jpg.xmp", TAGGED.replace("Café", "Night"));
    std::fs::remove_file(env.path("photos/DUNES.XMP")).unwrap();
    assert_eq!(refresh(), json!([2, 0, 0]));
    assert_eq!(listed(&env, &["--rating", "4"]), ["owl"]);

    env.write("photos/owl.jpg.xmp", &TAGGED[..TAGGED.len() / 2]);
    let run = env.run(&["index"]);
    assert_eq!((run.status, run.stderr.matches("owl.jpg.xmp").count()), (0, 1), "{}", run.stderr);
    assert_eq!(listed(&env, &["--name", "owl"]), ["owl"]);
}

#[test]
fn tags_stay_text_and_reports_hold_no_position() {
    let env = library();
    env.write("photos/DUNES.XMP", TAGGED.replace("at dawn", "at\u{1b}[2J\u{9b}dawn&#10;two"));
    let text = env.run(&["list", "photos", "--name", "dunes"]).text();
    assert!(text.contains("dawn") && !text.trim_end().contains(char::is_control), "{text:?}");

    env.json(&["query", "--color", "tan", "--place", "lisbon", "--html", "report.html"]);
    let report = std::fs::read_to_string(env.path("report.html")).unwrap();
    assert!(report.contains("dunes.jpg"));
    assert!(["38.71", "9.14", "Lisbon", "<b>tram", "onerror"].iter().all(|text| !report.contains(text)));
}
