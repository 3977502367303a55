//! The JSON API of `earthtone serve`, through a socket.

use std::fs;
use std::io::Write;

use serde_json::{Value, json};

use crate::harness::env::TestEnv;
use crate::harness::json::{column, items};
use crate::harness::photos::photo_bytes;
use crate::harness::server::{Response, Server, eventually};

#[cfg(unix)]
const MARKUP: &str = "<img src=x onerror=alert(1)>.jpg";

fn sum<'a>(values: impl IntoIterator<Item = &'a Value>, term: impl Fn(&Value) -> f64) -> f64 {
    values.into_iter().map(term).sum()
}

#[test]
fn pages_list_every_image_in_order_of_path() {
    let server = Server::of_samples();
    let pages = [0, 3, 6, 9].map(|offset| server.json(&format!("/api/images?offset={offset}&limit=3")));
    assert!(pages.iter().all(|page| page["total"] == 7));
    let listed: Value = pages.iter().flat_map(|page| items(&page["images"]).to_vec()).collect();
    let exported = Value::from(server.env.json(&["export"]));
    ["path", "width", "height"]
        .iter()
        .for_each(|key| assert_eq!(column(&listed, key), column(&exported, key)));
    assert_eq!(server.json("/api/images?offset=18446744073709551615")["images"], json!([]));
}

#[test]
fn every_kind_of_search_equals_the_command_and_its_flows_add_up() {
    let server = Server::of_samples();
    let (image, file) = (format!("image={}", server.id("parrot.jpg")), "photos/parrot.jpg");
    let searches: [(&str, &[&str]); 9] = [
        (&image, &[file]),
        (&format!("{image}&match=color&k=3"), &[file, "--match=color", "-k3"]),
        (&format!("{image}&match=subject"), &[file, "--match=subject"]),
        (&format!("{image}&region=10,20,60,50"), &[file, "--region=10,20,60,50"]),
        (&format!("{image}&region=auto&match=look"), &[file, "--region=auto", "--match=look"]),
        ("color=%23c0392b:60&color=navy", &["--color=#c0392b:60", "--color=navy"]),
        ("color=red&match=subject", &["--color=red", "--match=subject"]),
        ("contains=orange", &["--contains=orange"]),
        ("contains=orange:5&contains=black:20", &["--contains=orange:5", "--contains=black:20"]),
    ];
    let share = |item: &Value| item["share"].as_f64().unwrap();
    for (parameters, arguments) in searches {
        let answer = server.searches_as(parameters, arguments);
        for result in items(&answer["results"]) {
            let flows = items(&result["flows"]);
            let work = sum(flows, |flow| share(flow) * flow["distance"].as_f64().unwrap());
            assert!(
                (work / sum(flows, share) - result["distance"].as_f64().unwrap()).abs() < 1e-3,
                "{parameters}"
            );
            let moved = |end, at: usize| sum(flows.iter().filter(|flow| flow[end] == at), share);
            for (at, swatch) in items(&answer["palette"]).iter().enumerate() {
                assert!((moved("from", at) - share(swatch)).abs() < 1e-6, "{parameters}");
            }
            for (at, swatch) in items(&result["palette"]).iter().enumerate() {
                assert!(moved("to", at) < share(swatch) + 1e-6, "{parameters}");
            }
        }
    }
}

#[test]
fn an_upload_is_shown_and_searched_like_a_file() {
    let server = Server::of_samples();
    server.env.copy_photo("goldfish", "fish.jpg");
    let created = server.upload(&fs::read(server.env.path("fish.jpg")).unwrap());
    assert_eq!(created.status, 201);
    let id = created.json()["id"].as_str().unwrap().to_owned();
    assert_eq!(server.json(&format!("/api/images/{id}")), created.json());
    assert!(!items(&created.json()["regions"]).is_empty());
    assert_eq!(server.get(&format!("/api/images/{id}/thumbnail?size=50"), &[]).picture().width(), 50);
    server.searches_as(&format!("image={id}"), &["fish.jpg"]);
    server.searches_as(&format!("image={id}&region=5,5,40,40"), &["fish.jpg", "--region=5,5,40,40"]);
    server.upload(b"").is_refusal(422, "empty");
    server.upload(b"<html>a saved page</html>").is_refusal(422, "not an image");
}

#[test]
fn large_stalled_and_surplus_uploads_are_refused_while_browsing_goes_on() {
    let server = Server::start(TestEnv::with_photos(&["owl"]), &["--in", "photos", "--max-bytes", "200K"]);
    let post = |headers: &[&str]| server.begin("POST /api/uploads", headers);
    Response::read(post(&["Content-Length: 200001"])).is_refusal(413, "200000 bytes");
    let mut chunked = post(&["Transfer-Encoding: chunked"]);
    let _ = chunked.write_all(format!("{:x}\r\n{}", 200_001, "x".repeat(200_001)).as_bytes());
    Response::read(chunked).is_refusal(413, "200000 bytes");

    let stalled = [(); 5].map(|()| post(&["Content-Length: 1000"]));
    assert_eq!(server.json("/api/images")["total"], 1);
    let mut responses = stalled.map(Response::read);
    responses.sort_by_key(|response| response.status);
    responses[..4].iter().for_each(|response| response.is_refusal(408, "stalled"));
    responses[4].is_refusal(503, "too many uploads");
    assert_eq!(responses[4].header("retry-after"), "1");
    assert_eq!(server.upload(&photo_bytes("owl")).status, 201);
}

#[test]
fn thumbnails_and_their_tags_follow_the_file() {
    let env = TestEnv::with_photos(&["owl"]);
    env.draw("photos/flat.png", (80, 40), |_, _| [200, 0, 0]);
    let server = Server::of(env);
    let (id, file) = (server.id("flat.png"), server.env.path("photos/flat.png"));
    let path = format!("/api/images/{id}/thumbnail?size=20");
    let first = server.get(&path, &[]);
    assert!(first.picture().dimensions() == (20, 10) && first.picture()[(5, 5)][0] > 190);
    let held = format!("If-None-Match: {}", first.header("etag"));
    assert_eq!(server.get(&path, &[&held]).status, 304);
    assert_eq!(server.get(&format!("{path}0"), &[&held]).picture().dimensions(), (80, 40));

    image::RgbaImage::from_pixel(40, 80, [0, 0, 255, 128].into()).save(&file).unwrap();
    assert_eq!(server.get(&path, &[&held]).picture()[(5, 15)].0, [0, 0, 255, 128]);
    fs::write(&file, "no longer a picture").unwrap();
    server.get(&path, &[]).is_refusal(422, "not an image");
    fs::remove_file(&file).unwrap();
    server.get(&path, &[]).is_refusal(404, "flat.png: the file is gone");
    assert_eq!(items(&server.json(&format!("/api/search?image={id}"))["results"]).len(), 1);
}

#[test]
fn ids_outlive_commits_and_a_rebuilt_index_and_only_the_folder_is_served() {
    let server = Server::of_samples();
    let (owl, dunes) = (server.id("owl.jpg"), server.id("dunes.jpg"));
    let version = server.json("/api/duplicates")["version"].as_str().unwrap().to_owned();
    fs::remove_file(server.env.path("photos/dunes.jpg")).unwrap();
    server.env.copy_photo("owl", "elsewhere/owl.jpg");
    for name in ["a", "b"] {
        server.env.copy_photo("owl", format!("photos/{name}.jpg"));
        server.env.json(&["index", "photos", "elsewhere"]);
    }
    let about = eventually(|| Some(server.json("/api/index")).filter(|about| about["images"] == 8));
    assert_ne!(about["version"], version);
    assert_eq!(server.id("owl.jpg"), owl);
    server.get(&format!("/api/images/{dunes}"), &[]).is_refusal(404, "removed from the index");
    server.searches_as(&format!("image={owl}"), &["photos/owl.jpg", "--under=photos"]);
    assert_eq!(server.json(&format!("/api/duplicates?version={version}"))["total"], 2);
    assert_eq!(server.json("/api/duplicates")["total"], 3);

    // Windows lets nobody remove a mapped file, so there the segments stay, and must be repaired.
    fs::remove_file(server.env.path("index/earthtone.manifest")).unwrap();
    let is_gone = fs::remove_dir_all(server.env.path("index")).is_ok();
    assert!(is_gone || cfg!(windows));
    let cause = if is_gone { "no index" } else { "damaged" };
    eventually(|| {
        server.json("/api/index")["warning"].as_str().filter(|text| text.contains(cause)).map(drop)
    });
    assert_eq!(server.id("owl.jpg"), owl);
    if !is_gone {
        server.env.json(&["verify", "--repair"]);
    }
    server.env.json(&["index", "photos"]);
    eventually(|| (server.json("/api/index") == about).then_some(()));
    assert_eq!(server.id("owl.jpg"), owl);
}

#[test]
fn groups_equal_those_of_the_commands_and_are_paged() {
    let server = Server::of_samples();
    let views: [(&str, &[&str]); 3] = [
        ("clusters?k=3&match=color", &["cluster", "-k3", "--match=color"]),
        ("albums?min_size=2&by=lightness", &["albums", "--min-size=2", "--by=lightness"]),
        ("duplicates?", &["duplicates"]),
    ];
    for (view, arguments) in views {
        let printed = server.env.json(arguments);
        assert!(printed.len() > 1);
        for (number, line) in printed.iter().enumerate() {
            let page = server.json(&format!("/api/{view}&offset={number}&limit=1"));
            assert_eq!((&page["total"], items(&page["groups"]).len()), (&printed.len().into(), 1));
            assert_eq!(column(&page["groups"][0]["images"], "path"), line["paths"], "{view}");
            let rest = server.json(&format!("/api/{view}&group={number}&offset=1"));
            assert_eq!(items(&column(&rest["images"], "path")), &items(&line["paths"])[1..]);
        }
        server.get(&format!("/api/{view}&group=7"), &[]).is_refusal(404, "no group 7");
    }
    let too_many = || Some(server.get("/api/clusters?k=8", &[])).filter(|response| response.status != 202);
    eventually(too_many).is_refusal(400, "7 images");
}

#[test]
fn bad_requests_get_their_cause_as_json() {
    let server = Server::of_samples();
    let owl = server.id("owl.jpg");
    let refusals = [
        ("search", 400, "one of `image`, `color` and `contains`"),
        ("search?color=red&contains=blue", 400, "one of"),
        ("search?colour=red&color=red", 400, "unknown parameter \"colour\""),
        ("search?color=blurple", 400, "CSS name"),
        ("search?color=red:0", 400, "zero"),
        ("search?contains=red:150", 400, "100%"),
        ("search?color=red&k=0", 400, "from 1 to 500"),
        ("search?color=red&k=1&k=2", 400, "once"),
        ("search?color=red&match=look", 400, "no texture"),
        ("search?color=red&match=smell", 400, "color, subject, look"),
        (&format!("search?image={owl}&region=0,0,9999,9"), 400, "outside"),
        (&format!("search?image={owl}&region=left"), 400, "X,Y,W,H"),
        ("search?image=0000000000000000", 404, "no image"),
        ("images/photos%2Fowl.jpg/thumbnail", 400, "not an image id"),
        ("images/%ff", 400, "UTF-8"),
        (&format!("images/{owl}/thumbnail?size=99999"), 400, "8192"),
        ("images?offset=-1", 400, "0 or more"),
        ("albums", 400, "min_size"),
        ("uploads", 405, "GET"),
        ("nothing", 404, "/api/nothing"),
    ];
    for (path, status, cause) in refusals {
        server.get(&format!("/api/{path}"), &[]).is_refusal(status, cause);
    }
}

#[test]
fn other_sites_are_refused() {
    let server = Server::start(TestEnv::with_photos(&["owl"]), &["--in=photos", "--allow-host=studio.test"]);
    for path in ["/", "/api/images", "/nothing"] {
        server.get(path, &["Host: other.test"]).is_refusal(403, "--allow-host");
        for origin in ["http://other.test", "http://127.0.0.1:1", "null"] {
            server.get(path, &[&format!("Origin: {origin}")]).is_refusal(403, origin);
        }
        for site in ["Sec-Fetch-Site: cross-site", "Sec-Fetch-Site: same-site"] {
            server.get(path, &[site, "Sec-Fetch-Dest: iframe"]).is_refusal(403, "another site");
        }
    }
    Response::read(server.begin("POST /api/uploads", &["Origin: http://other.test"]))
        .is_refusal(403, "origin");
    let link = ["Sec-Fetch-Site: cross-site", "Sec-Fetch-Dest: document"];
    assert_eq!(
        [server.get("/?view=albums", &link).status, server.get("/api/index", &link).status],
        [200, 403]
    );
    assert_eq!(server.get("/api/index", &["Host: studio.test", "Origin: https://studio.test"]).status, 200);
}

#[cfg(unix)]
#[test]
fn a_name_that_is_markup_stays_data() {
    let env = TestEnv::with_photos(&["owl"]);
    env.copy_photo("fig", format!("photos/{MARKUP}"));
    let server = Server::of(env);
    let found = server.get(&format!("/api/search?image={}", server.id("owl.jpg")), &[]);
    assert_eq!(server.env.relative(&found.json()["results"][0]), format!("photos/{MARKUP}"));
    assert_eq!(found.header("x-content-type-options"), "nosniff");
    assert_eq!(server.get(&format!("/api/images/{}/thumbnail", server.id(MARKUP)), &[]).status, 200);
}

#[test]
fn every_file_of_the_page_is_embedded_under_a_strict_policy() {
    let server = Server::of(TestEnv::with_photos(&["owl"]));
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/assets/web");
    for file in walkdir::WalkDir::new(folder).into_iter().flatten().filter(|entry| entry.path().is_file()) {
        let path = file.path().to_str().unwrap()[folder.len()..].replace('\\', "/").replace("index.html", "");
        let response = server.get(&path, &[]);
        assert!(response.body == fs::read(file.path()).unwrap(), "{path}");
        let policy = response.header("content-security-policy");
        assert!(policy.starts_with("default-src 'none'") && !policy.contains("unsafe"));
    }
}

#[test]
fn a_server_that_cannot_start_says_why() {
    let server = Server::of_samples();
    let port = server.address.rsplit(':').next().unwrap();
    server.env.refuses(&["serve", "--port", port], &[port, "taken", "--port 0"]);
    server.env.refuses(&["serve", "--port=0", "--in=absent"], &["absent", "no such folder"]);
    TestEnv::empty().refuses(&["serve", "--port=0"], &["no index"]);
}

#[test]
fn a_file_that_is_lost_while_serving_is_never_the_one_to_keep() {
    let server = Server::of(TestEnv::with_photos(&["parrot", "parrot-small"]));
    let first = || server.env.relative(&server.json("/api/duplicates")["groups"][0]["images"][0]);
    let spares = || {
        (
            server.json("/api/duplicates/spares")["files"].clone(),
            server.get("/api/duplicates/spares?download=nul", &[]).body,
        )
    };
    let small = format!("{}\0", server.env.path("photos").join("parrot-small.jpg").display());
    assert_eq!((first(), spares()), ("photos/parrot.jpg".into(), (1.into(), small.into())));
    fs::remove_file(server.env.path("photos/parrot.jpg")).unwrap();
    assert_eq!((first(), spares()), ("photos/parrot-small.jpg".into(), (0.into(), Vec::new())));
}

#[test]
fn copies_are_aligned_and_decisions_reach_the_command_line() {
    let server = Server::of_samples();
    let pair = format!("first={}&other={}", server.id("coffee.jpg"), server.id("coffee-mirrored.jpg"));
    let [first, other] = ["first", "other"]
        .map(|show| server.get(&format!("/api/duplicates/aligned?{pair}&show={show}"), &[]).picture());
    let gap: u64 = first.iter().zip(other.iter()).map(|(a, b)| u64::from(a.abs_diff(*b))).sum();
    assert!(
        first.dimensions() == (600, 400) && other.dimensions() == (600, 400) && gap < 5 * first.len() as u64
    );

    let apart = |method: &str, headers: &[&str]| {
        Response::read(server.begin(&format!("{method} /api/duplicates/apart?{pair}"), headers))
    };
    let groups = || (server.json("/api/duplicates")["total"].clone(), server.env.json(&["duplicates"]).len());
    apart("PUT", &["Origin: http://other.test"]).is_refusal(403, "origin");
    apart("GET", &[]).is_refusal(405, "does not take GET");
    assert_eq!(groups(), (2.into(), 2));
    assert_eq!((apart("PUT", &[]).status, groups()), (200, (1.into(), 1)));
    assert_eq!((apart("DELETE", &[]).status, groups()), (200, (2.into(), 2)));
}

#[test]
fn a_search_takes_a_distance_and_globs_as_the_command_does() {
    let server = Server::of_samples();
    let image = format!("image={}", server.id("coffee.jpg"));
    let near =
        server.searches_as(&format!("{image}&max_distance=5"), &["photos/coffee.jpg", "--max-distance", "5"]);
    let arguments = ["photos/coffee.jpg", "--glob", "parrot*", "--glob", "owl.jpg"];
    let named = server.searches_as(&format!("{image}&glob=parrot*&glob=owl.jpg"), &arguments);
    assert_eq!([&near, &named].map(|answer| items(&answer["results"]).len()), [1, 3]);
    server.get(&format!("/api/search?{image}&max_distance=-1"), &[]).is_refusal(400, "not a distance");
    server.get(&format!("/api/search?{image}&glob=%5B"), &[]).is_refusal(400, "not a glob");
}

#[cfg(unix)]
#[test]
fn copying_over_the_index_pauses_the_server_and_does_not_end_it() {
    let server = Server::of_samples();
    let paths = ["/api/search?color=teal", "/api/images", "/api/albums?min_size=2"];
    let answers = || {
        paths.map(|path| server.json(path)).map(|answer| [answer["results"].clone(), answer["total"].clone()])
    };
    let (before, segment) = (answers(), server.env.path("index/earthtone-000001.segment"));
    let bytes = fs::read(&segment).unwrap();
    fs::write(&segment, []).unwrap();
    paths.iter().for_each(|path| server.get(path, &[]).is_refusal(503, "overwritten"));
    fs::write(&segment, bytes).unwrap();
    eventually(|| (server.get("/api/index", &[]).status == 200).then_some(()));
    assert_eq!(answers(), before);
}

#[test]
fn shades_search_as_the_command_does_and_words_say_what_they_lack() {
    let server = Server::of_samples();
    let answer = server
        .searches_as("shade=light+blue:30&contains=tan", &["--shade", "light blue:30", "--contains", "tan"]);
    let best = &answer["results"][0];
    let moved: f64 = items(&best["flows"])
        .iter()
        .map(|flow| flow["share"].as_f64().unwrap() * flow["distance"].as_f64().unwrap())
        .sum();
    assert!((moved / 0.4 - best["distance"].as_f64().unwrap()).abs() < 1e-3);
    server.get("/api/search?text=dog", &[]).is_refusal(400, "--with meaning");
    server.get("/api/search?text=+", &[]).is_refusal(400, "no words");
    server
        .get(&format!("/api/images/{}?text=dog", server.id("owl.jpg")), &[])
        .is_refusal(400, "earthtone model fetch");
}
