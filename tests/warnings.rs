//! A picture that is read in spite of damage, as the command line reports it.
#![cfg(feature = "cli")]

pub mod env;

use env::TestEnv;

const DAMAGED: &[u8] = include_bytes!("files/rough/stray-marker.jpg");

#[test]
fn every_refresh_names_a_damaged_picture_and_fails_strict_until_it_is_mended() {
    let env = TestEnv::with_photos(&["owl"]);
    env.write("photos/scan.jpg", DAMAGED);
    for name in ["scan", "scan", "moved"] {
        std::fs::rename(env.path("photos/scan.jpg"), env.path(format!("photos/{name}.jpg"))).unwrap();
        let run = env.run(&["index", "photos", "--strict", "--json"]);
        let warning = &run.lines()[0]["warnings"][0];
        assert_eq!((run.status, env.relative(warning)), (2, format!("photos/{name}.jpg")));
        assert!(
            warning["warning"] == "damaged"
                && run.stderr.contains(&format!("{name}.jpg: the data is damaged"))
        );
    }
    assert_eq!(env.run(&["index", "photos"]).status, 0);
    env.copy_photo("fig", "photos/moved.jpg");
    assert_eq!(env.json(&["index", "photos", "--strict"])[0]["warnings"], serde_json::json!([]));
}

#[test]
fn a_damaged_example_is_warned_of_once() {
    let env = TestEnv::with_photos(&["owl"]);
    env.write("scan.jpg", DAMAGED);
    env.json(&["index", "photos"]);
    for command in ["query", "signature", "regions"] {
        let run = env.run(&[command, "scan.jpg"]);
        assert_eq!((run.status, run.stderr.matches("warning: scan.jpg: ").count()), (0, 1), "{command}");
    }
}
