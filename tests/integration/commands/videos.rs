//! Videos: their moments, their copies, and files that only pretend.

use std::fs;

use serde_json::{Value, json};

use crate::harness::env::TestEnv;
use crate::harness::films::{SHOT, studio};
use crate::harness::json::{column, items};

const WITH_VIDEO: [&str; 4] = ["index", "films", "--with", "video"];

/// The first result's path and the number of its shot.
fn first_found(env: &TestEnv, query: &[&str]) -> (String, u32) {
    let first = &env.json(&[&["query"], query].concat())[0]["results"][0];
    (env.relative(&first["path"]), first["time"].as_f64().unwrap() as u32 / SHOT)
}

fn listed(env: &TestEnv, name: &str) -> Value {
    env.json(&["list", "--name", name]).remove(0)
}

#[test]
fn a_frame_or_a_colour_finds_its_shot_by_every_kind_and_a_video_is_one_result() {
    let Some(env) = studio() else { return };
    env.film("films/a.mp4", &["owl", "dunes", "tulips"], "");
    env.film("films/b.avi", &["owl", "fig", "snow-coast"], "-g 5");
    env.copy_photo("pagoda", "films/pagoda.jpg");
    assert!(
        env.run(&["index", "films"])
            .text()
            .contains("1 .avi, 1 .mp4. To read the 2 videos, index --with video.")
    );
    assert!(env.run(&WITH_VIDEO).text().starts_with("Indexed 1 image and 2 videos: 2 added, 1 unchanged."));
    #[cfg(feature = "content")]
    assert_eq!(env.json(&["index", "--with", "content"])[0]["decoded_again"], 3);
    for (film, second) in
        [("films/a.mp4", 2.2), ("films/a.mp4", 5.8), ("films/b.avi", 3.0), ("films/b.avi", 4.1)]
    {
        env.convert(&format!("-ss {second} -i {film} -frames:v 1"), "frame.png");
        for kind in ["look", "color", "content"]
            .into_iter()
            .filter(|&kind| kind != "content" || cfg!(feature = "content"))
        {
            assert_eq!(
                first_found(&env, &["frame.png", "--match", kind]),
                (film.into(), second as u32 / SHOT),
                "{kind}"
            );
        }
    }
    assert_eq!(first_found(&env, &["--color", "#3b2a45,#8a3a10"]), ("films/a.mp4".into(), 1));
    let answer = env.json(&["query", "frame.png", "--locate", "--match", "color"]).remove(0);
    assert_eq!(
        Vec::from_iter(items(&answer["results"]).iter().map(|hit| hit["time"].is_number()))
            .iter()
            .filter(|&&is| is)
            .count(),
        2
    );
    assert!(
        items(&answer["results"]).iter().all(|hit| hit["located"].is_object())
            && items(&answer["results"]).len() == 3
    );
    assert!(env.run(&["query", "frame.png", "--sheet", "sheet.png"]).text().contains("b.avi at 0:0"));
    fs::copy(env.path("films/a.mp4"), env.path("query.mp4")).unwrap();
    assert_eq!(first_found(&env, &["query.mp4"]), ("films/a.mp4".into(), 1));
}

#[test]
fn a_video_is_seen_as_a_player_shows_it() {
    let Some(env) = studio() else { return };
    env.film("plain.mp4", &["parrot", "dunes"], "");
    env.convert("-ss 1 -i plain.mp4 -frames:v 1", "frame.png");
    let again = |words: &str, to: &str| env.convert(&format!("-i plain.mp4 -c:v mpeg4 -q:v 3 {words}"), to);
    again("-vf scale=240:180,setsar=4/3", "films/anamorphic.mkv");
    again("-vf select='lt(n,1)+eq(n,10)+gte(n,25)' -vsync passthrough", "films/variable.mkv");
    again("-vf scale=240:180,setsar=4/3,transpose=clock", "films/turned.mov");
    // The track's matrix, for a quarter turn anticlockwise.
    let mut turned = fs::read(env.path("films/turned.mov")).unwrap();
    let matrix = turned.windows(4).position(|word| word == b"tkhd").unwrap() + 44;
    turned[matrix..][..20].copy_from_slice(&[0, -0x1_0000, 0, 0x1_0000, 0].map(i32::to_be_bytes).concat());
    env.write("films/turned.mov", turned);
    env.json(&WITH_VIDEO);
    for hit in items(&env.json(&["query", "frame.png"])[0]["results"]) {
        assert!(hit["distance"].as_f64().unwrap() < 5.0 && hit["time"].as_f64().unwrap() < 2.0, "{hit}");
    }
    let size = |name| ["width", "height"].map(|side| listed(&env, name)[side].as_u64().unwrap());
    assert_eq!(["anamorphic", "variable", "turned"].map(size), [[320, 180], [320, 180], [240, 135]]);

    // Diffuse white is at 58% of PQ's signal and at 75% of HLG's. As SDR those would be greys of L* 61 and 77.
    for (curve, level) in [("smpte2084", "0x949494"), ("arib-std-b67", "0xbfbfbf")] {
        let tags = format!("-color_trc {curve} -color_primaries bt2020 -colorspace bt2020nc");
        env.convert(
            &format!("-f lavfi -i color={level}:64x64:d=1 -c:v ffv1 -pix_fmt yuv420p10le {tags}"),
            "hdr.mkv",
        );
        let white = &env.json(&["signature", "hdr.mkv", "--match", "color"])[0]["points"][0];
        assert!((93.0..97.0).contains(&white[0].as_f64().unwrap()), "{curve}: {white}");
    }
}

#[test]
fn dates_and_places_come_from_the_container_and_its_sidecar() {
    let Some(env) = studio() else { return };
    let apple = "creationdate=2021-06-15T12:30:45+0100 location.ISO6709=+38.7139-009.1394+010.000/ make=Apple model=iPhone";
    let apple =
        String::from_iter(apple.split(' ').map(|tag| format!(" -metadata com.apple.quicktime.{tag}")));
    env.film("films/apple.mov", &["owl"], &format!("-movflags use_metadata_tags {apple}"));
    env.film(
        "films/android.mp4",
        &["fig"],
        "-metadata creation_time=2019-07-01T23:30:00Z -metadata location=+35.6895+139.6917/",
    );
    env.film("films/VID_20180203_101112.mp4", &["dog"], "-metadata creation_time=2018-02-03T09:11:14Z");
    env.film("films/unset.mp4", &["dunes"], "-metadata creation_time=1970-01-01T00:05:00Z");
    env.json(&WITH_VIDEO);
    let taken = ["apple", "android", "VID_", "unset"].map(|name| listed(&env, name)["taken"].clone());
    assert_eq!(
        json!(taken),
        json!(["2021-06-15T12:30:45", "2019-07-02T08:30:00", "2018-02-03T10:11:12", null])
    );
    let apple = env.json(&["list", "--place", "lisbon", "--camera", "iphone"]).remove(0);
    assert_eq!([&apple["taken_from"], &apple["duration"]], [&json!("container"), &json!(2.0)]);
    env.write("films/unset.mp4.xmp", include_bytes!("../../files/exif/tagged.xmp"));
    assert_eq!(env.json(&["index"])[0]["metadata_updated"], 1);
    assert_eq!(listed(&env, "unset")["rating"], 4);
}

#[test]
fn a_live_photo_is_its_still_and_a_film_with_a_poster_stays() {
    let Some(env) = studio() else { return };
    env.film("films/IMG_1.MOV", &["owl"], "");
    env.film("films/trip.mp4", &["owl", "fig", "dog", "dunes"], "");
    assert_eq!(env.json(&WITH_VIDEO)[0]["videos"], 2);
    ["films/IMG_1.jpg", "films/trip.jpg"].iter().for_each(|to| env.copy_photo("owl", to));
    let summary = env.json(&["index"]).remove(0);
    assert_eq!([&summary["removed"], &summary["passed_over"]], [&json!(1), &json!({ "Live Photo clip": 1 })]);
    assert_eq!(env.relatives(&env.json(&["list"])), ["films/IMG_1.jpg", "films/trip.jpg", "films/trip.mp4"]);
}

#[test]
fn a_copy_has_every_shot_and_only_the_same_bytes_are_spare() {
    let Some(env) = studio() else { return };
    let shots = ["owl", "dunes", "tulips", "fig", "dog", "pagoda"];
    env.film("films/first.mp4", &shots, "");
    env.film("films/other-end.mp4", &[&shots[..5], &["rocket"]].concat(), "");
    env.film("films/opening.mp4", &shots[..2], "");
    env.film("films/other-order.mp4", &["owl", "dunes", "tulips", "fig", "pagoda", "dog"], "");
    env.convert("-i films/first.mp4 -vf scale=214:120 -r 8 -c:v mpeg4 -q:v 8", "films/small.mkv");
    env.convert("-ss 1 -i films/first.mp4 -frames:v 1", "films/frame.png");
    env.write("films/first copy.mp4", fs::read(env.path("films/first.mp4")).unwrap());
    env.json(&WITH_VIDEO);
    let levels = if cfg!(feature = "content") { &["copy", "edit"][..] } else { &["copy"] };
    for level in levels {
        let groups = env.json(&["duplicates", "films", "--level", level]);
        let paths = Vec::from_iter(
            groups.iter().flat_map(|group| items(&group["paths"])).map(|path| env.relative(path)),
        );
        assert_eq!(paths, ["films/first.mp4", "films/first copy.mp4", "films/small.mkv"], "{level}");
    }
    assert_eq!(env.relatives(&env.json(&["duplicates", "--spares"])), ["films/first copy.mp4"]);
    env.write("films/first copy.srt", "1\n");
    assert_eq!(env.relatives(&env.json(&["duplicates", "--spares"])), ["films/first.mp4"]);
}

#[test]
fn a_bad_video_is_skipped_with_its_cause_and_a_name_is_only_a_name() {
    let Some(env) = studio() else { return };
    env.film("whole.mp4", &["owl", "dunes", "fig"], "");
    for (options, to) in [("", "a.mp4"), ("-movflags faststart", "b.mp4"), ("", "c.mkv"), ("", "d.avi")] {
        env.convert(&format!("-i whole.mp4 -c copy {options}"), to);
        let bytes = fs::read(env.path(to)).unwrap();
        env.write(format!("films/{to}"), &bytes[..bytes.len() * 2 / 3]);
    }
    let mut rotten = fs::read(env.path("whole.mp4")).unwrap();
    let (mut rng, length) = (fastrand::Rng::with_seed(1), rotten.len());
    rng.fill(&mut rotten[length / 5..length * 4 / 5]);
    env.write("films/e.mp4", rotten);
    env.convert("-f lavfi -i sine=d=1", "films/f.mp4");
    env.write("films/g.mp4", format!("ffconcat version 1.0\nfile '{}'\n", env.path("whole.mp4").display()));
    env.write("films/h.avi", "#EXTM3U\n#EXT-X-TARGETDURATION:6\n#EXTINF:6,\n../whole.mp4\n#EXT-X-ENDLIST\n");
    env.write("films/source.ts", "export {};\n");
    env.convert("-i whole.mp4 -c:v mpeg2video -r 25", "films/recording.ts");
    let names = if cfg!(unix) {
        &["-i a;b.mp4", "concat:a|b.mp4", "%d\n  Duration: 9.mp4"][..]
    } else {
        &["-i a;b.mp4"]
    };
    names
        .iter()
        .for_each(|name| env.write(format!("films/{name}"), fs::read(env.path("whole.mp4")).unwrap()));

    let summary = env.json(&WITH_VIDEO).remove(0);
    assert_eq!([&summary["added"], &summary["left_out"]], [&json!(names.len() + 1), &json!({ "ts": 1 })]);
    let causes = column(&summary["skipped"], "reason");
    let starts =
        Vec::from_iter(items(&causes).iter().map(|cause| cause.as_str().unwrap().split(':').next().unwrap()));
    assert_eq!(
        starts,
        [
            "truncated",
            "truncated",
            "truncated",
            "truncated",
            "damaged",
            "not supported",
            "damaged",
            "damaged"
        ],
        "{causes}"
    );
    assert!(env.json(&["list", "--glob", "*.mp4"]).iter().all(|video| video["duration"] == 6.0));
}

#[test]
fn without_ffmpeg_the_message_says_how_to_get_it_and_stored_videos_stay() {
    let without = |env: &TestEnv, arguments: &[&str]| {
        let output = env.command(arguments).env("PATH", "").env_remove("EARTHTONE_FFMPEG").output().unwrap();
        (output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap())
    };
    let env = TestEnv::indexed(&["owl"]);
    let (status, message) = without(&env, &["index", "--with", "video"]);
    assert!(
        status == 2 && message.contains("install it") && message.contains("EARTHTONE_FFMPEG"),
        "{message}"
    );
    assert_eq!(env.json(&["info"])[0]["reads_videos"], false);

    let Some(env) = studio() else { return };
    env.film("films/a.mp4", &["owl"], "");
    env.json(&WITH_VIDEO);
    env.copy_photo("fig", "films/fig.jpg");
    let (status, message) = without(&env, &WITH_VIDEO);
    assert!(status == 0 && message.contains("install it"), "{message}");
    assert_eq!(env.relatives(&env.json(&["list"])), ["films/a.mp4", "films/fig.jpg"]);
}
