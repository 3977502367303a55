//! Each of the library's filters, through the library, the command line and the API.

use earthtone::{Filter, Index, Scope};
use serde_json::{Value, json};

use crate::harness::env::TestEnv;
use crate::harness::json::{column, items};
use crate::harness::server::Server;

/// A value that takes only `trips/dunes.jpg`. A new filter needs one here.
fn telling_value(filter: &Filter) -> &'static str {
    match filter.name() {
        "folder" => "TRIPS/",
        "name" => "DUNES.",
        "glob" => "tr?ps/*.jpg",
        "taken" => "July 2019",
        "place" => "LISBON",
        "near" => "38.7,-9.1,10",
        "keyword" => "cafe",
        "rating" => "4..",
        "camera" => "x-t3",
        "lens" => "23MM",
        "orientation" => "Landscape",
        name => panic!("give `{name}` a value"),
    }
}

fn library() -> TestEnv {
    let env = TestEnv::empty();
    env.copy_photo("dunes", "photos/trips/dunes.jpg");
    env.write("photos/trips/dunes.xmp", include_bytes!("../../files/exif/tagged.xmp"));
    env.write("photos/timed.jpg", include_bytes!("../../files/exif/timed.jpg"));
    env.draw("photos/plain.png", (20, 20), |_, _| [255, 0, 0]);
    env
}

#[test]
fn every_filter_narrows_every_front_end() {
    let env = library();
    let (wanted, folder) = (env.path("photos").join("trips").join("dunes.jpg"), env.path("index"));
    let server = Server::start(env, &["--in", "photos"]);
    let (index, paths) = (Index::open(folder).unwrap(), json!([wanted]));
    let offered = server.json("/api/index")["filters"].clone();
    assert_eq!(column(&offered, "name"), Filter::ALL.iter().map(Filter::name).collect::<Value>());

    for (filter, offered) in Filter::ALL.iter().zip(items(&offered)) {
        let (name, value) = (filter.name(), telling_value(filter));
        let ids = index.ids(&Scope::default().filtered(filter, &[value]).unwrap()).unwrap();
        assert_eq!(Vec::from_iter(ids.iter().map(|&id| index.image(id).unwrap().path)), [&*wanted], "{name}");

        let (flag, parameter) = (format!("--{name}={value}"), format!("{name}={}", value.replace(' ', "+")));
        assert_eq!(server.json(&format!("/api/index?not-{parameter}"))["matching"], 2, "{name}");
        assert_eq!(server.env.json(&["list", &format!("--not-{name}={value}")]).len(), 2, "{name}");
        let answer = server.searches_as(&format!("color=tan&{parameter}"), &["--color=tan", &flag]);
        assert_eq!(column(&answer["results"], "path"), paths, "{name}");
        assert_eq!(server.env.json(&["albums", &flag])[0]["paths"], paths, "{name}");
        assert_eq!(
            column(&server.json(&format!("/api/images?{parameter}"))["images"], "path"),
            paths,
            "{name}"
        );
        let clusters = server.json(&format!("/api/clusters?k=1&{parameter}"));
        assert_eq!(column(&clusters["groups"][0]["images"], "path"), paths, "{name}");

        let twice = format!("/api/index?{parameter}&{parameter}");
        assert_eq!(offered["repeats"], filter.repeats());
        if filter.repeats() {
            assert_eq!(server.json(&twice)["matching"], 1);
            assert_eq!(server.env.json(&["albums", &flag, &flag])[0]["paths"], paths);
        } else {
            server.get(&twice, &[]).is_refusal(400, "give it once");
            server.env.refuses(&["albums", &flag, &flag], &["multiple times"]);
        }
        if !filter.takes_any_text() && !["place", "keyword", "camera", "lens"].contains(&name) {
            server.get(&format!("/api/albums?min_size=1&{name}=%5B"), &[]).is_refusal(400, "\"[\"");
            server.env.refuses(&["albums", &format!("--{name}=[")], &["["]);
        }
    }
}

#[test]
fn images_are_listed_by_date_with_their_metadata() {
    let server = Server::start(library(), &["--in", "photos"]);
    let (images, lines) = (server.json("/api/images?sort=taken"), server.env.json(&["list", "--sort=taken"]));
    for key in ["path", "taken", "taken_from", "camera", "lens", "rating", "keywords", "caption", "place"] {
        assert_eq!(column(&images["images"], key), column(&json!(lines), key), "{key}");
    }
    assert_eq!(server.json("/api/index?taken=2019")["undated"], 1);
}

#[test]
fn a_server_that_withholds_originals_withholds_positions() {
    let server = Server::start(library(), &["--in", "photos", "--allow-host", "photos.example"]);
    let place = server.json("/api/images?place=lisbon")["images"][0]["place"].clone();
    assert_eq!(
        json!([place["name"], place["latitude"], place["longitude"]]),
        json!(["Lisbon, Portugal", null, null])
    );
    server.get("/api/images?near=38.7,-9.1,10", &[]).is_refusal(400, "positions");
    server.get("/api/search?color=tan&not-near=38.7,-9.1,10", &[]).is_refusal(400, "positions");
}
