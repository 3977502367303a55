//! `duplicates`, `cluster` and `albums`, as a user runs them.

use serde_json::{Value, json};

use crate::harness::env::TestEnv;
use crate::harness::photos::{PHOTOS, photo_pixels};
use crate::harness::raw_files::{jpeg, with_previews};

fn names(group: &Value) -> Vec<String> {
    let name = |path: &Value| path.as_str().unwrap().rsplit(['/', '\\']).next().unwrap().replace(".jpg", "");
    group["paths"].as_array().unwrap().iter().map(name).collect()
}

fn sorted(mut names: Vec<String>) -> Vec<String> {
    names.sort();
    names
}

fn assert_partition(groups: &[Value]) {
    let all = std::fs::read_dir(PHOTOS)
        .unwrap()
        .map(|entry| entry.unwrap().file_name().to_str().unwrap().replace(".jpg", ""));
    assert_eq!(sorted(groups.iter().flat_map(names).collect()), sorted(all.collect()));
}

#[test]
fn the_edited_samples_are_found_and_nothing_else() {
    let groups = TestEnv::samples().json(&["duplicates"]);
    let expected = [
        ["coffee", "coffee-mirrored"],
        ["mountain-path", "mountain-path-trimmed"],
        ["parrot", "parrot-small"],
    ];
    assert_eq!(groups.iter().map(names).map(sorted).collect::<Vec<_>>(), expected);
    assert_eq!(names(&groups[2]), expected[2]);
}

#[cfg(unix)]
#[test]
fn neither_a_lost_file_nor_a_link_is_called_the_best() {
    let env = TestEnv::with_photos(&["parrot", "parrot-small"]);
    env.write("links/.keep", "");
    std::os::unix::fs::symlink(env.path("photos/parrot-small.jpg"), env.path("links/a.jpg")).unwrap();
    ["links", "photos"].into_iter().for_each(|folder| drop(env.json(&["index", folder])));
    std::fs::remove_file(env.path("photos/parrot.jpg")).unwrap();
    let run = env.run(&["duplicates", "--json"]);
    let group = &run.lines()[0];
    assert_eq!(names(group), ["parrot-small", "a", "parrot"]);
    assert_eq!([0, 1, 2].map(|place| &group["files"][place]["state"]), ["file", "link", "missing"]);
    assert!(run.stderr.contains("1 file missing or changed"));
}

#[test]
fn only_spares_lists_what_can_go() {
    let env = TestEnv::with_photos(&["parrot", "parrot-small", "coffee", "coffee-mirrored", "owl"]);
    env.copy_photo("owl", "photos/backup/owl copy.jpg");
    let spares = |flags: &[&str]| {
        let lines = env.json(&[&["duplicates", "photos", "--spares"], flags].concat());
        lines
            .iter()
            .map(|line| format!("{} for {}", env.relative(line), env.relative(&line["keep"])))
            .collect::<Vec<_>>()
    };
    let (owl, parrot) =
        ("photos/backup/owl copy.jpg for photos/owl.jpg", "photos/parrot-small.jpg for photos/parrot.jpg");
    assert_eq!(spares(&[]), [owl, parrot]);
    assert_eq!(spares(&["--level", "identical"]), [owl]);
    assert_eq!(
        spares(&["--prefer", "photos/backup"]),
        ["photos/owl.jpg for photos/backup/owl copy.jpg", parrot]
    );
    env.refuses(&["duplicates", "--spares", "--prefer", "photos/bakcup"], &["bakcup", "no such folder"]);
    let [lines, nuls] = [&["duplicates", "--spares"][..], &["duplicates", "--spares", "-0"]]
        .map(|words| env.run(words).text());
    assert!(lines.lines().count() == 2 && lines.replace('\n', "\0") == nuls, "{lines}");

    let coffee = env.json(&["duplicates"]).remove(0);
    let mirrored = ["relation", "verified", "changes", "spare"].map(|key| &coffee["files"][1][key]);
    assert_eq!(json!(mirrored), json!(["copy", true, ["mirrored"], false]));
    assert!(env.run(&["duplicates"]).text().contains("the first leads because it holds more"));
    let help = env.run(&["duplicates", "--help"]).text();
    assert!(
        help.contains("originals too")
            && help.lines().filter(|line| line.contains('|')).all(|line| line.contains("--spares"))
    );
}

#[cfg(unix)]
#[test]
fn a_spare_whose_name_has_a_line_break_is_listed_only_between_nuls() {
    let env = TestEnv::with_photos(&["owl"]);
    env.copy_photo("owl", "photos/copy of\nowl.jpg");
    let run = env.run(&["duplicates", "photos", "--spares"]);
    assert!(run.stdout.is_empty() && run.stderr.contains("only -0"));
    assert!(env.run(&["duplicates", "--spares", "-0"]).stdout.ends_with(b"copy of\nowl.jpg\0"));
}

#[cfg(not(feature = "content"))]
#[test]
fn a_build_without_content_says_so() {
    let env = TestEnv::with_photos(&["owl"]);
    env.refuses(&["duplicates", "--level", "edit", "photos"], &["`content` feature"]);
}

#[test]
fn no_copies_is_status_one() {
    let env = TestEnv::with_photos(&["owl", "dog"]);
    env.draw("photos/blue.png", (40, 30), |_, _| [30, 60, 200]);
    env.draw("photos/white.png", (40, 30), |_, _| [255; 3]);
    let run = env.run(&["duplicates", "--in", "photos"]);
    assert_eq!((run.status, run.text()), (1, String::new()));
    assert!(run.stderr.contains("No copies"));
}

#[test]
fn a_folder_keeps_the_rest_of_the_index_out() {
    let env = TestEnv::with_photos(&["owl", "dog"]);
    ["a", "b"].into_iter().for_each(|name| env.copy_photo("owl", format!("photos-2/{name}.jpg")));
    env.json(&["index", "photos-2"]);
    assert_eq!(env.run(&["duplicates", "--in", "photos"]).status, 1);
    assert_eq!(names(&env.json(&["duplicates"])[0]), ["owl", "a", "b"]);
    assert_eq!(names(&env.json(&["duplicates", "--under", "photos-2"])[0]), ["a", "b"]);
    assert_eq!(names(&env.json(&["cluster", "-k", "1", "--in", "photos"])[0]).len(), 2);
    env.refuses(&["albums", "--min-size", "3", "--in", "photos"], &["2 images"]);
}

#[cfg(target_os = "linux")]
#[test]
fn odd_names_stay_exact_for_programs_and_harmless_for_terminals() {
    use std::os::unix::ffi::OsStrExt;
    let env = TestEnv::with_photos(&["owl", "dog"]);
    env.copy_photo("owl", std::ffi::OsStr::from_bytes(b"photos/caf\xe9\x1b[2J.jpg"));
    env.copy_photo("dog", "photos/dog 2.jpg");
    let groups = env.json(&["duplicates", "--in", "photos"]);
    assert!(groups[0].get("paths_bytes").is_none());
    assert!(groups[1]["paths_bytes"][0].is_null() && groups[1]["paths_bytes"][1].is_string());
    let piped = env.run(&["duplicates", "-0"]).stdout;
    assert!(piped.ends_with(b"caf\xe9\x1b[2J.jpg\0") && piped.split(|&byte| byte == 0).count() == 5);
    let lines = env.run(&["duplicates", "-l"]).text();
    assert_eq!(lines.lines().map(str::is_empty).collect::<Vec<_>>(), [false, false, true, false, false]);
    assert!(env.run(&["duplicates"]).text().contains(r"caf\xe9\u{1b}[2J.jpg"));
}

#[test]
fn clusters_cover_the_collection_by_every_method() {
    let env = TestEnv::samples();
    let by = |method, threads| {
        env.json(&["cluster", "-k", "6", "--method", method, "--seed", "9", "--threads", threads])
    };
    for method in ["di", "gile", "lile"] {
        let groups = by(method, "1");
        assert_partition(&groups);
        assert!(groups.len() == 6 && groups.iter().all(|group| group["medoid"] == group["paths"][0]));
        assert_eq!(groups, by(method, "3"));
    }
    assert_eq!((by("li", "2"), by("gi", "2")), (by("lile", "2"), by("gile", "2")));
}

#[test]
fn a_cluster_gives_the_distances_that_compare_does() {
    let env = TestEnv::samples();
    let group = &env.json(&["cluster", "-k", "3", "--match", "color"])[0];
    let [medoid, member] = [0, 4].map(|place| group["paths"][place].as_str().unwrap());
    assert_eq!(
        env.json(&["compare", medoid, member, "--match", "color"])[0]["distance"],
        group["distances"][4]
    );
}

#[test]
fn albums_are_large_enough_and_in_order() {
    let env = TestEnv::samples();
    for order in ["hue", "lightness"] {
        let albums = env.json(&["albums", "--by", order, "--min-size", "5"]);
        assert_partition(&albums);
        assert!(albums.iter().all(|album| (5..10).contains(&names(album).len())));
    }
    // The swatch is the one that release 1 gave.
    let red = &env.json(&["albums", "--min-size", "4"])[0];
    assert_eq!([&red["name"], &red["swatch"], &red["accent"]], ["Red", "#d06a4f", "#db6344"]);
    let greys = TestEnv::empty();
    [200, 10, 210, 20].into_iter().for_each(|l| greys.draw(format!("g/{l}.png"), (4, 4), |_, _| [l; 3]));
    let albums = greys.json(&["albums", "--by", "lightness", "--min-size", "2", "--in", "g"]);
    assert_eq!(albums.iter().map(names).collect::<Vec<_>>(), [["10.png", "20.png"], ["200.png", "210.png"]]);
    assert_eq!([&albums[0]["name"], &albums[1]["swatch"]], [&json!("Very dark"), &json!("#cdcdcd")]);
}

#[test]
fn impossible_requests_say_what_is_possible() {
    let env = TestEnv::with_photos(&["owl", "dog", "fig"]);
    env.refuses(&["duplicates"], &["no index"]);
    env.json(&["index", "photos"]);
    for count in ["0", "4"] {
        env.refuses(&["cluster", "-k", count], &[count, "3 images"]);
        env.refuses(&["albums", "--min-size", count], &[count, "3 images"]);
    }
    env.refuses(&["cluster", "-k", "2", "--method", "pam"], &["lile"]);
    assert_eq!(env.json(&["cluster", "-k", "3"]).len(), 3);
}

#[test]
fn a_raw_file_or_its_twin_is_spare_only_beside_the_same_bytes() {
    let env = TestEnv::empty();
    let photo = photo_pixels("parrot");
    let preview = jpeg(&image::imageops::resize(&photo, 600, 400, image::imageops::FilterType::Triangle));
    let raw = with_previews(&[&preview]);
    let with_sensor_data = |data: &[u8]| [&raw, data].concat();
    env.write("shoot/a.nef", with_sensor_data(b"one exposure"));
    env.write("shoot/a.jpg", &preview);
    env.write("shoot/backup/a.nef", with_sensor_data(b"one exposure"));
    env.write("shoot/b.nef", with_sensor_data(b"another exposure"));
    env.write("shoot/misnamed.tif", with_sensor_data(b"a third exposure"));
    assert_eq!(env.json(&["index", "shoot"])[0]["added"], 5);

    let group = &env.json(&["duplicates"])[0];
    assert_eq!(group["paths"].as_array().unwrap().len(), 5);
    assert!(!env.relative(&group["paths"][0]).ends_with(".jpg"));
    assert_eq!(env.relatives(&env.json(&["duplicates", "--spares"])), ["shoot/backup/a.nef"]);
}
