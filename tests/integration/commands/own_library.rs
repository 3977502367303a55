//! `add`, the library that every command then finds, and a `search` that reads its line.

use crate::harness::env::TestEnv;

fn library() -> TestEnv {
    let env = TestEnv::with_photos(&["dog", "fig"]);
    env.copy_photo("dunes", "photos/trips/dunes.jpg");
    env.write("photos/trips/dunes.xmp", include_bytes!("../../files/exif/tagged.xmp"));
    let added = env.run(&["add", "photos"]);
    assert!(
        added.status == 0
            && added.stderr.contains("add --with meaning")
            && added.stderr.contains("--with video")
    );
    env
}

#[test]
fn the_library_answers_by_its_best_kind_until_an_index_comes_first() {
    TestEnv::empty().refuses(&["add"], &["`earthtone add ~/Pictures`"]);
    let env = library();
    let best = if cfg!(feature = "content") { "content" } else { "look" };
    assert_eq!(env.json(&["query", "photos/dog.jpg"])[0]["match"], best);
    env.copy_photo("owl", "photos/trips/owl.jpg");
    assert_eq!(env.json(&["list", "photos/trips"]).len(), 2);
    assert_eq!(env.json(&["index"])[0]["unchanged"], 4);
    assert!(!env.path("index").exists());

    assert_eq!(env.json(&["index", "photos/trips"])[0]["added"], 2);
    assert_eq!(env.json(&["query", "photos/dog.jpg"])[0]["match"], "look");
    assert_eq!(env.json(&["list"]).len(), 2);
    assert!(env.run(&["add"]).stderr.contains("comes first"));
}

#[test]
fn a_card_is_used_without_being_added() {
    let env = library();
    env.copy_photo("dog", "card/1.jpg");
    env.copy_photo("owl", "card/2.jpg");
    assert_eq!(env.found(&["query", "photos/dog.jpg", "--in", "card"]), ["card/1.jpg", "card/2.jpg"]);
    let unmatched =
        || env.relatives(&env.json(&["duplicates", "card", "--against", "photos", "--unmatched"]));
    assert_eq!(unmatched(), ["card/2.jpg"]);
    assert_eq!(env.json(&["list"]).len(), 3);
    assert!(!env.path("index").exists());

    std::fs::remove_dir_all(env.path("card")).unwrap();
    std::fs::create_dir(env.path("card")).unwrap();
    assert_eq!(env.run(&["list", "card"]).status, 1);
}

#[test]
fn search_reads_colours_dates_and_places_from_its_line() {
    let env = library();
    assert_eq!(
        env.json(&["search", "blue"])[0]["results"],
        env.json(&["query", "--shade", "blue"])[0]["results"]
    );
    assert_eq!(env.found(&["search", "blue", "in", "Lisbon", "2019"]), ["photos/trips/dunes.jpg"]);
    assert_eq!(env.json(&["search", "cafe", "july", "2019"]), env.json(&["list", "--keyword", "cafe"]));
    assert!(env.run(&["search", "lisbon"]).stderr.contains("Read as place:lisbon"));
    for line in ["2019", "blue 2019"] {
        assert!(env.run(&["search", line]).stderr.contains("Left out 2 images with no date"), "{line}");
    }
    assert_eq!(env.run(&["search", "lisbon", "--taken", "2020"]).status, 1);
    assert!(env.run(&["search", "2019", "--html", "a.html"]).status == 0 && env.path("a.html").exists());
    env.refuses(&["search", "thing:lisbon"], &["--with meaning"]);
}

#[test]
fn no_advice_makes_an_index_that_would_hide_the_library() {
    let env = library();
    assert!(env.run(&["photos"]).stderr.contains("`earthtone add photos`"));
    env.json(&["remove", "photos"]);
    assert!(env.run(&["query", "photos/dog.jpg"]).stderr.contains("`earthtone add DIR`"));
}
