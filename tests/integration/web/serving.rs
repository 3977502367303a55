//! `earthtone serve DIR`: indexing behind the page, filters, originals and the thumbnails on disk.

use std::fs;

use serde_json::{Value, json};

use crate::harness::env::TestEnv;
use crate::harness::json::{column, items};
use crate::harness::server::{Server, eventually};

fn at_rest(server: &Server, images: usize) -> Value {
    let is_done = |about: &Value| about["images"] == images && about["indexing"].is_null();
    eventually(|| Some(server.json("/api/index")).filter(is_done))
}

#[cfg(feature = "content")]
#[test]
fn a_folder_is_indexed_behind_the_page_and_then_followed() {
    let server = Server::start(TestEnv::with_photos(&["dog", "owl"]), &["photos"]);
    let complete = |images: usize| {
        let has_every_kind = |about: &Value| column(&about["kinds"], "images") == json!(vec![images; 4]);
        eventually(|| Some(at_rest(&server, images)).filter(has_every_kind))
    };
    assert_eq!(complete(2)["skipped"], 0);
    server.env.write("photos/broken.jpg", "no image");
    server.env.copy_photo("fig", "photos/new/fig.jpg");
    assert_eq!(complete(3)["skipped"], 1);
    server.searches_as(
        &format!("image={}&match=content", server.id("dog.jpg")),
        &["photos/dog.jpg", "--match=content"],
    );
    fs::remove_file(server.env.path("photos/owl.jpg")).unwrap();
    complete(2);
}

#[test]
fn the_address_comes_first_even_while_another_writer_has_the_index() {
    let env = TestEnv::with_photos(&["dog"]);
    let writer = earthtone::Writer::open(env.path("index")).unwrap();
    let server = Server::start(env, &["photos", "--no-content"]);
    assert_eq!(at_rest(&server, 0)["indexing_error"], Value::Null);
    drop(writer);
    assert_eq!(column(&at_rest(&server, 1)["kinds"], "name"), json!(["color", "subject", "look"]));
}

#[test]
fn filters_narrow_lists_searches_and_groups_as_the_flags_do() {
    let env = TestEnv::with_photos(&["dog", "fig"]);
    env.copy_photo_taken("owl", "2024:05:31 18:00:00", "photos/2024/Été/owl.jpg");
    env.copy_photo_taken("dunes", "2023:01:01 00:00:00", "photos/2024/dunes.jpg");
    env.copy_photo("parrot", "photos/2024b/parrot.jpg");
    let server = Server::of(env);
    let cases: [(&str, &[&str], usize); 4] = [
        ("folder=photos/2024/", &["--under=photos/2024"], 2),
        ("folder=%C3%A9t%C3%A9", &["--under=photos/2024/Été"], 1),
        ("taken=2023..&name=UN", &["--taken=2023..", "--name=UN"], 1),
        ("name=o", &["--name=o"], 3),
    ];
    for (filter, flags, count) in cases {
        server.searches_as(&format!("color=tan&k=2&{filter}"), &[&["--color=tan", "-k2"], flags].concat());
        let sizes = [
            server.json(&format!("/api/index?{filter}"))["matching"].clone(),
            server.json(&format!("/api/images?{filter}"))["total"].clone(),
            server.json(&format!("/api/clusters?k=1&{filter}"))["groups"][0]["size"].clone(),
        ];
        assert_eq!(sizes, [count; 3], "{filter}");
    }
    server.get("/api/images?taken=May", &[]).is_refusal(400, "is no date");
    server.get("/api/images?orientation=round", &[]).is_refusal(400, "portrait");

    let folders = server.json("/api/folders")["folders"].clone();
    let listed = items(&folders).iter().map(|folder| (server.env.relative(folder), folder["images"].clone()));
    let expected = [("photos", 5), ("photos/2024", 2), ("photos/2024/Été", 1), ("photos/2024b", 1)];
    assert_eq!(Vec::from_iter(listed), expected.map(|(path, images)| (path.to_owned(), json!(images))));
    assert_eq!(server.json("/api/folders?folder=2024b")["total"], 1);
    let details = server.json(&format!("/api/images/{}/details", server.id("2024/Été/owl.jpg")));
    assert_eq!((&details["captured"], &details["format"]), (&json!("2024-05-31T18:00:00"), &json!("jpeg")));
    let shares: f64 = items(&details["colors"]).iter().map(|color| color["share"].as_f64().unwrap()).sum();
    assert!(items(&details["colors"]).len() == 6 && (shares - 1.0).abs() < 1e-5);
}

#[test]
fn an_original_is_only_ever_a_download_of_an_indexed_image() {
    let env = TestEnv::with_photos(&["dog"]);
    let long = [fs::read(env.path("photos/dog.jpg")).unwrap(), vec![7; 600_000]].concat();
    env.write("photos/é; a'b.jpg", &long);
    let server = Server::of(env);
    let route = |name| format!("/api/images/{}/original", server.id(name));
    let original = server.get(&route("é; a'b.jpg"), &[]);
    assert!(original.body == long && original.header("content-type") == "application/octet-stream");
    assert_eq!(original.header("content-disposition"), "attachment; filename*=UTF-8''%C3%A9%3B%20a%27b.jpg");
    assert!(original.header("content-security-policy").contains("sandbox"));
    server.get(&route("dog.jpg"), &["Sec-Fetch-Site: cross-site"]).is_refusal(403, "another site");

    let upload = server.upload(&long).json()["id"].as_str().unwrap().to_owned();
    server.get(&format!("/api/images/{upload}/original"), &[]).is_refusal(404, "no image");
    server.env.write("photos/dog.jpg", "a private file in its place");
    server.get(&route("dog.jpg"), &[]).is_refusal(422, "not an image");
    fs::remove_file(server.env.path("photos/dog.jpg")).unwrap();
    server.get(&route("dog.jpg"), &[]).is_refusal(404, "gone");
    assert_eq!(column(&server.json("/api/search?color=tan")["results"], "missing"), json!([true, null]));
}

#[test]
fn a_server_that_others_may_reach_gives_originals_only_when_asked_to() {
    for (flags, statuses) in [(&[][..], [403, 400]), (&["--allow-originals"], [200, 200])] {
        let arguments = [&["--in", "photos", "--allow-host", "studio.test"], flags].concat();
        let server = Server::start(TestEnv::with_photos(&["dog"]), &arguments);
        let status = |route| server.get(&format!("/api/images/{}/{route}", server.id("dog.jpg")), &[]).status;
        assert_eq!(["original", "thumbnail?size=2049"].map(status), statuses);
        assert_eq!(server.json("/api/index")["originals"], statuses[0] == 200);
    }
}

#[test]
fn thumbnails_of_indexed_images_outlast_the_server_and_may_be_rough() {
    let env = TestEnv::empty();
    env.draw("photos/large.jpg", (2800, 1400), |x, _| if x < 1400 { [200, 30, 30] } else { [30, 30, 200] });
    let server = Server::of(env);
    let route = format!("/api/images/{}/thumbnail?size=512", server.id("large.jpg"));
    let [exact, rough] =
        ["", "&min_size=320"].map(|more| server.get(&format!("{route}{more}"), &[]).picture());
    assert_eq!([exact.dimensions(), rough.dimensions()], [(512, 256), (350, 175)]);
    assert!(rough[(300, 80)].0.iter().zip([30, 30, 200]).all(|(found, level)| found.abs_diff(level) < 5));
    let upload = server.upload(&fs::read(server.env.path("photos/large.jpg")).unwrap()).json();
    server.get(&format!("/api/images/{}/thumbnail", upload["id"].as_str().unwrap()), &[]);
    assert_eq!(fs::read_dir(server.env.path(".cache/thumbnails")).unwrap().count(), 2);

    // These servers may not decode the photo, so only the disk can give its thumbnail.
    let index = server.env.path("index");
    for (room, status) in [("512M", 200), ("0", 413)] {
        let arguments = ["--index", index.to_str().unwrap(), "--max-pixels=9", "--thumbnail-cache", room];
        let env = TestEnv::empty();
        env.copy_folder(server.env.path(".cache/thumbnails"), ".cache/thumbnails");
        assert_eq!(Server::start(env, &arguments).get(&route, &[]).status, status);
    }
}

#[cfg(unix)]
#[test]
fn open_gives_the_address_to_the_browser() {
    use std::io::{BufRead, BufReader};
    use std::os::unix::fs::PermissionsExt;

    let env = TestEnv::with_photos(&["dog"]);
    env.write("browser", "#!/bin/sh\necho \"$1\" > opening && mv opening opened\n");
    fs::set_permissions(env.path("browser"), fs::Permissions::from_mode(0o755)).unwrap();
    let mut command = env.command(&["serve", "--in=photos", "--port=0", "--open", "--json"]);
    let mut process = command.env("BROWSER", env.path("browser")).spawn().unwrap();
    let printed = BufReader::new(process.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let opened = eventually(|| fs::read_to_string(env.path("opened")).ok());
    process.kill().and_then(|()| process.wait()).unwrap();
    assert_eq!(serde_json::from_str::<Value>(&printed).unwrap()["url"], opened.trim());
}
