//! The timeline, the tree of folders, the search box, and the library behind a bare `serve`.

use serde_json::json;

use crate::harness::env::TestEnv;
use crate::harness::json::{column, items};
use crate::harness::server::{Response, Server, eventually};

fn photos() -> TestEnv {
    let env = TestEnv::with_photos(&["owl"]);
    env.copy_photo_taken("dog", "2021:03:01 00:00:00", "photos/a/dog.jpg");
    env.copy_photo_taken("fig", "2021:03:31 23:59:59", "photos/a/b/fig.jpg");
    env.copy_photo("dunes", "photos/a b/dunes.jpg");
    env.write("photos/a b/dunes.xmp", include_bytes!("../../files/exif/tagged.xmp"));
    env
}

#[test]
fn the_timeline_runs_from_the_newest_and_the_tree_from_the_top() {
    let server = Server::start(photos(), &["--in", "photos"]);
    let listed = |path: &str, key: &str| server.env.relatives(items(&server.json(path)[key]));
    let newest = ["photos/a/b/fig.jpg", "photos/a/dog.jpg", "photos/a b/dunes.jpg", "photos/owl.jpg"];
    assert_eq!(listed("/api/images?sort=newest", "images"), newest);
    let months = server.json("/api/months")["months"].clone();
    assert_eq!(column(&months, "month"), json!(["2021-03", "2019-07", null]));
    assert_eq!(column(&months, "images"), json!([2, 1, 1]));
    assert_eq!(server.json("/api/months?q=lisbon")["months"], json!([{ "month": "2019-07", "images": 1 }]));

    let top = server
        .env
        .path("photos")
        .to_string_lossy()
        .bytes()
        .map(|byte| format!("%{byte:02x}"))
        .collect::<String>();
    assert_eq!(listed(&format!("/api/folders?parent={top}"), "folders"), ["photos/a", "photos/a b"]);
    assert_eq!(
        column(&server.json("/api/folders")["folders"], "has_folders"),
        json!([true, true, false, false])
    );
    let hash = server.json("/api/images?name=dog")["images"][0]["hash"].clone();
    assert_eq!(listed(&format!("/api/images?hash={}", &hash.as_str().unwrap()[..16]), "images"), [newest[1]]);
}

#[test]
fn the_line_of_the_box_is_read_as_search_reads_it() {
    let server = Server::start(photos(), &["--in", "photos"]);
    let about = server.json("/api/index?q=blue+boat+lisbon+2019");
    assert_eq!(column(&about["reading"], "sense"), json!(["shade", "thing", "place", "date"]));
    assert_eq!((&about["matching"], &about["reading"][2]["without"]), (&json!(1), &json!("blue boat 2019")));
    assert_eq!((&about["words"]["ready"], &about["words"]["can_add"]), (&json!(false), &json!(false)));
    server.searches_as("q=green+2021", &["--shade", "green", "--taken", "2021"]);
    server.get("/api/search?q=green&color=red", &[]).is_refusal(400, "`q`");
    server.get("/api/search?q=boat", &[]).is_refusal(400, "--with meaning");
    Response::read(server.begin("POST /api/words", &[])).is_refusal(403, "--with meaning");
}

#[test]
fn a_bare_serve_follows_the_library_and_says_why_the_model_did_not_come() {
    let env = photos();
    env.json(&["add", "photos/a", "photos/a b"]);
    let server = Server::start(env, &[]);
    server.env.copy_photo("owl", "photos/a b/new.jpg");
    eventually(|| (server.json("/api/index")["images"] == 4).then_some(()));
    assert!(!server.env.path("index").exists());

    assert_eq!(Response::read(server.begin("POST /api/words", &[])).status, 202);
    let fault = eventually(|| server.json("/api/index")["indexing_error"].as_str().map(String::from));
    assert!(fault.contains(if cfg!(feature = "download") { "HF_HUB_OFFLINE" } else { "model" }), "{fault}");
    assert_eq!(server.json("/api/index")["words"]["adding"], false);
}
