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
        "taken" => "1999-05",
        "orientation" => "Landscape",
        name => panic!("give `{name}` a value"),
    }
}

#[test]
fn every_filter_narrows_every_front_end() {
    let env = TestEnv::empty();
    env.copy_photo_taken("dunes", "1999:05:31 18:00:00", "photos/trips/dunes.jpg");
    env.write("photos/timed.jpg", include_bytes!("../../files/exif/timed.jpg"));
    env.draw("photos/plain.png", (20, 20), |_, _| [255, 0, 0]);
    let (wanted, folder) = (env.path("photos").join("trips").join("dunes.jpg"), env.path("index"));
    let server = Server::start(env, &["--in", "photos"]);
    let (index, paths) = (Index::open(folder).unwrap(), json!([wanted]));
    let offered = server.json("/api/index")["filters"].clone();
    assert_eq!(column(&offered, "name"), Filter::ALL.iter().map(Filter::name).collect::<Value>());

    for (filter, offered) in Filter::ALL.iter().zip(items(&offered)) {
        let (name, value) = (filter.name(), telling_value(filter));
        let ids = index.ids(&Scope::default().filtered(filter, &[value]).unwrap()).unwrap();
        assert_eq!(Vec::from_iter(ids.iter().map(|&id| index.image(id).unwrap().path)), [&*wanted], "{name}");

        let (flag, parameter) = (format!("--{name}={value}"), format!("{name}={value}"));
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
        if !filter.takes_any_text() {
            server.get(&format!("/api/albums?min_size=1&{name}=%5B"), &[]).is_refusal(400, "\"[\"");
            server.env.refuses(&["albums", &format!("--{name}=[")], &["["]);
        }
    }
}
