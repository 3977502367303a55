//! The moments of a video, and its bytes for a player.

use std::fs;

use crate::harness::films::studio;
use crate::harness::server::Server;

#[test]
fn a_moment_has_its_own_frame_and_search_and_the_file_comes_in_ranges() {
    let Some(env) = studio() else { return };
    env.film("photos/film.mp4", &["snow-coast", "dunes"], "");
    env.copy_photo("snow-coast", "photos/snow.jpg");
    env.copy_photo("dunes", "photos/dunes.jpg");
    env.json(&["index", "photos", "--with", "video"]);
    let server = Server::start(env, &[]);
    let id = server.id("film.mp4");
    for (reference, shot, name) in
        [(id.clone(), 0.0..2.0, "snow.jpg"), (format!("{id}@3.9"), 2.0..4.0, "dunes.jpg")]
    {
        let details = server.json(&format!("/api/images/{reference}/details"));
        assert!(shot.contains(&details["time"].as_f64().unwrap()) && details["duration"] == 4.0, "{details}");
        assert_eq!(
            server.json(&format!("/api/search?image={reference}"))["results"][0]["id"],
            server.id(name)
        );
        let frame =
            server.get(&format!("/api/images/{reference}/thumbnail?size=512&min_size=320"), &[]).picture();
        let [red, _, blue, _] = frame[(160, 150)].0;
        assert_eq!((frame.dimensions(), red > blue + 40), ((320, 180), name == "dunes.jpg"));
    }
    server.get(&format!("/api/images/{id}@soon/details"), &[]).is_refusal(400, "no time");

    let (bytes, address) =
        (fs::read(server.env.path("photos/film.mp4")).unwrap(), format!("/api/images/{id}/video"));
    for (range, part) in [("5-9", 5..10), ("100-", 100..bytes.len()), ("-7", bytes.len() - 7..bytes.len())] {
        let answer = server.get(&address, &[&format!("Range: bytes={range}")]);
        assert_eq!((answer.status, answer.header("content-type")), (206, "video/mp4"));
        assert_eq!(
            answer.header("content-range"),
            format!("bytes {}-{}/{}", part.start, part.end - 1, bytes.len())
        );
        assert!(answer.body == bytes[part]);
    }
    assert_eq!(server.get(&address, &["Range: bytes=99999999-"]).status, 416);
    assert!(
        server.get(&address, &[]).body == bytes
            && server.get(&format!("/api/images/{id}/original"), &[]).body == bytes
    );
    server.get(&format!("/api/images/{}/video", server.id("snow.jpg")), &[]).is_refusal(400, "no video");
}
