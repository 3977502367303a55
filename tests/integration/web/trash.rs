//! The routes that move files, and the list of decisions.

use serde_json::{Value, json};

use crate::harness::env::TestEnv;
use crate::harness::json::column;
use crate::harness::server::{Response, Server};

fn start(flags: &[&str]) -> Server {
    let env = TestEnv::with_photos(&["parrot", "parrot-small", "owl"]);
    env.copy_photo("owl", "photos/card/owl (1).jpg");
    env.copy_photo("dog", "photos/card/dog.jpg");
    Server::start(env, &[&["--in", "photos"], flags].concat())
}

fn send(server: &Server, request: &str, headers: &[&str]) -> Response {
    Response::read(server.begin(request, headers))
}

#[test]
fn only_the_spares_that_were_shown_are_moved_and_only_for_the_own_page() {
    let server = start(&[]);
    let is_there = |name: &str| server.env.path("photos").join(name).exists();
    let shown = server.json("/api/duplicates/spares?name=parrot");
    let request = format!("POST /api/trash?name=parrot&token={}", shown["token"].as_str().unwrap());
    send(&server, &request, &["Origin: http://other.example"]).is_refusal(403, "origin");
    send(&server, &request, &["Sec-Fetch-Site: same-site"]).is_refusal(403, "another site");
    send(&server, "POST /api/trash?name=parrot", &[]).is_refusal(400, "token");
    server.json("/api/duplicates/spares");
    send(&server, &request.replace("name=parrot&", ""), &[]).is_refusal(409, "nothing was moved");
    assert!(is_there("parrot-small.jpg"));

    let moved = send(&server, &request, &[]).json();
    assert_eq!(
        (&moved["moved"], is_there("parrot-small.jpg"), is_there("card/owl (1).jpg")),
        (&json!(1), false, true)
    );
    assert_eq!(column(&server.json("/api/trash")["runs"], "token"), json!([moved["token"]]));
    send(&server, "POST /api/trash/restore?token=0", &[]).is_refusal(404, "no such");
    let restored =
        send(&server, &format!("POST /api/trash/restore?token={}", moved["token"].as_str().unwrap()), &[]);
    assert_eq!((&restored.json()["moved"], is_there("parrot-small.jpg")), (&json!(1), true));
}

#[test]
fn a_server_that_others_may_reach_moves_nothing() {
    let server = start(&["--allow-host", "photos.example", "--allow-originals"]);
    assert_eq!(
        json!([server.json("/api/duplicates/spares")["token"], server.json("/api/index")["trash"]]),
        json!([null, false])
    );
    for request in ["POST /api/trash?token=0", "POST /api/trash/restore?token=0", "GET /api/trash"] {
        send(&server, request, &[]).is_refusal(403, "moves no files");
    }
}

#[test]
fn folders_are_kept_and_compared_and_decisions_are_listed() {
    let server = start(&[]);
    assert_eq!(server.json("/api/duplicates?folder=card/")["outside"], 1);
    assert_eq!(server.json("/api/duplicates/spares?keep=photos/")["files"], 0);
    let paths = |list: &Value| server.env.relatives(list.as_array().unwrap());
    let unmatched = server.json("/api/duplicates/unmatched?name=parrot&against=card/");
    assert_eq!(paths(&unmatched["images"]), ["photos/parrot-small.jpg", "photos/parrot.jpg"]);
    assert_eq!(server.json("/api/duplicates/unmatched?name=owl&against=card/")["total"], 0);

    send(&server, &format!("PUT /api/duplicates/keeper?image={}", server.id("parrot-small.jpg")), &[]);
    let listed = server.json("/api/duplicates/decisions")["decisions"].clone();
    assert_eq!(
        (&listed[0]["decision"], paths(&listed[0]["images"])),
        (&json!("keeper"), vec!["photos/parrot-small.jpg".into()])
    );
}
