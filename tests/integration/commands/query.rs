//! `query`, `compare`, `signature` and `export`, as a user runs them.

use serde_json::json;

use crate::harness::env::TestEnv;
use crate::harness::json::{path, results, signature};
use crate::harness::photos::PHOTOS;

const KINDS: [&str; 3] = ["color", "subject", "look"];

#[test]
fn every_kind_equals_brute_force_over_the_exported_signatures() {
    let env = TestEnv::samples();
    for kind in KINDS {
        let stored = env.json(&["export", "--match", kind]);
        let queries: Vec<&str> =
            stored.iter().step_by(4).map(|line| line["path"].as_str().unwrap()).collect();
        let ask = |flags: &[&str]| env.json(&[&["query", "--match", kind], flags, &queries].concat());
        let (nearest, within) = (ask(&["-k", "5"]), ask(&["--max-distance", "22"]));
        assert_eq!(nearest, ask(&["-k", "5", "--exhaustive", "--threads", "1"]));
        for (at, query) in stored.iter().step_by(4).enumerate() {
            let others = stored.iter().filter(|other| other["path"] != query["path"]);
            let scored = |other| (signature(query).distance(&signature(other)).unwrap(), path(other));
            let mut expected: Vec<(f64, String)> = others.map(scored).collect();
            expected.sort_by(|a, b| a.partial_cmp(b).unwrap());
            assert_eq!(results(&nearest[at]), expected[..5]);
            expected.retain(|found| found.0 <= 22.0);
            assert_eq!(results(&within[at]), expected);
        }
    }
}

#[test]
fn a_palette_equals_brute_force_and_an_accent_is_found_in_any_surroundings() {
    let env = TestEnv::empty();
    let (orange, navy, brown) = ([255, 165, 0], [0, 0, 128], [200, 140, 60]);
    env.draw("photos/accent.png", (100, 100), |x, _| if x < 12 { orange } else { navy });
    env.draw("photos/speck.png", (100, 100), |x, _| if x < 2 { orange } else { navy });
    env.draw("photos/brown.png", (100, 100), |_, _| brown);
    env.draw("wanted.png", (100, 100), |x, _| if x < 60 { orange } else { navy });
    let accent = results(&env.json(&["query", "--contains", "orange:10", "--in", "photos"])[0]);
    assert!(accent[0].1.ends_with("accent.png") && accent[0].0 < 0.05, "{accent:?}");
    assert!(accent[1].1.ends_with("brown.png"));
    assert_eq!(env.found(&["query", "--color", "orange"])[0], "photos/brown.png");

    let by_colors = results(&env.json(&["query", "--color", "#FFA500:60%", "--color", "navy"])[0]);
    let by_image = results(&env.json(&["query", "wanted.png", "--match", "color"])[0]);
    assert!(
        by_colors.iter().zip(&by_image).all(|(a, b)| a.1 == b.1 && (a.0 - b.0).abs() < 0.05),
        "{by_colors:?} {by_image:?}"
    );

    let env = TestEnv::samples();
    for what in
        [&["--color", "teal:70", "--color", "fc0:30"][..], &["--contains", "red:5", "--contains", "white:20"]]
    {
        let ask = |flags: &[&str]| env.json(&[&["query", "-k", "4"], what, flags].concat());
        assert_eq!(ask(&[]), ask(&["--exhaustive"]));
    }
}

#[test]
fn ties_are_ordered_by_path_and_only_the_query_file_is_left_out() {
    let env = TestEnv::with_photos(&["owl", "fig"]);
    ["photos/z.jpg", "photos/a.jpg", "photos/m/n.jpg"]
        .into_iter()
        .for_each(|copy| env.copy_photo("owl", copy));
    assert_eq!(
        env.found(&["query", "photos/../photos/owl.jpg", "--in", "photos", "-k", "2"]),
        ["photos/a.jpg", "photos/m/n.jpg"]
    );
    let piped =
        env.pipe(&["query", "-", "-k", "4", "-0"], &std::fs::read(env.path("photos/owl.jpg")).unwrap());
    let expected = ["a.jpg", "m/n.jpg", "owl.jpg", "z.jpg"]
        .map(|name| format!("{}\0", env.path(format!("photos/{name}")).display()));
    assert_eq!(piped.text(), expected.concat());
}

#[test]
fn narrowing_comes_before_the_cut() {
    let env = TestEnv::with_photos(&["sunset-beach", "sunset-surf", "sunset-pier"]);
    env.copy_photo("owl", "photos/2024/birds/Owl.JPG");
    env.copy_photo("fig", "photos/2024x/fig.jpg");
    env.json(&["index", "photos"]);
    for narrowing in [
        ["--under", "photos/2024"],
        ["--in", "photos/2024/"],
        ["--glob", "2024"],
        ["--glob", "birds/*.jpg"],
        ["--glob", "owl*"],
    ] {
        assert_eq!(
            env.found(&[&["query", "photos/sunset-beach.jpg", "-k", "2"], &narrowing[..]].concat()),
            ["photos/2024/birds/Owl.JPG"]
        );
    }
    assert_eq!(env.run(&["query", "photos/sunset-beach.jpg", "--glob", "*.png"]).status, 1);
    assert_eq!(env.json(&["info"])[0]["roots"].as_array().unwrap().len(), 1);
}

#[test]
fn a_subject_is_found_whatever_lies_behind_it() {
    let env = TestEnv::empty();
    let card = |subject: [u8; 3], ground: [u8; 3]| {
        move |x, y| if (120..200).contains(&x) && (40..110).contains(&y) { subject } else { ground }
    };
    let (red, yellow, blue, green) = ([210, 30, 30], [240, 220, 40], [40, 70, 160], [60, 140, 70]);
    env.draw("query.png", (300, 200), card(red, blue));
    env.draw("photos/red-on-green.png", (300, 200), card(red, green));
    env.draw("photos/yellow-on-blue.png", (300, 200), card(yellow, blue));
    assert_eq!(
        env.found(&["query", "query.png", "--in", "photos", "--match", "color"])[0],
        "photos/yellow-on-blue.png"
    );
    for flags in [["--match", "subject"], ["--region", "auto"], ["--region", "130, 50, 3, 2"]] {
        let first = &env.json(&[&["query", "query.png"], &flags[..]].concat())[0]["results"][0];
        assert_eq!(env.relative(first), "photos/red-on-green.png");
        assert!(first["region"]["x"].as_i64().unwrap().abs_diff(120) < 8, "{first}");
    }
    for region in ["290,0,20,20", "0,0,0,5", "4294967295,0,2,2"] {
        env.refuses(&["query", "query.png", "--region", region], &["query.png", "300x200"]);
    }
}

#[test]
fn stats_account_for_every_image() {
    let env = TestEnv::samples();
    let stats = &env.json(&["query", &format!("{PHOTOS}/owl.jpg"), "-k", "2", "--stats"])[0]["stats"];
    let rejected: u64 =
        stats["stages"].as_array().unwrap().iter().map(|stage| stage["rejected"].as_u64().unwrap()).sum();
    assert_eq!(json!(rejected + stats["solved"].as_u64().unwrap()), env.json(&["info"])[0]["images"]);
    assert!(rejected > 30);
}

#[test]
fn a_printed_signature_searches_as_its_image_does() {
    let env = TestEnv::samples();
    env.copy_photo("tulips", "query.jpg");
    for kind in ["color", "look"] {
        env.write("query.json", env.run(&["signature", "query.jpg", "--match", kind, "--json"]).stdout);
        assert_eq!(
            results(&env.json(&["query", "query.json"])[0]),
            results(&env.json(&["query", "query.jpg", "--match", kind])[0])
        );
        assert_eq!(env.json(&["compare", "query.jpg", "query.json"])[0]["distance"], 0.0);
    }
}

#[test]
fn signature_files_read_alike_however_they_were_saved() {
    let env = TestEnv::empty();
    let text = "{\r\n  \"weights\": [2, 0, 2],\r\n  \"points\": [[0], [50], [8]]\r\n}\r\n\r\n";
    env.write("origin.json", r#"{"points": [[1]], "weights": [1e-300]}"#);
    env.write("plain.json", text);
    env.write("marked.JSON", format!("\u{feff}{text}"));
    env.write("array.json", format!("[{text}]"));
    env.write(
        "wide.jsonl",
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
    );
    for file in ["plain.json", "marked.JSON", "array.json", "wide.jsonl"] {
        assert_eq!(env.run(&["compare", file, "origin.json"]).text(), "4.0000\n", "{file}");
    }
    assert_eq!(env.pipe(&["compare", "-", "origin.json"], text.as_bytes()).text(), "4.0000\n");
    let decide =
        |threshold| env.run(&["compare", "plain.json", "origin.json", "--threshold", threshold, "--json"]);
    assert_eq!(
        (decide("2.9").status, decide("2.9").lines()),
        (1, vec![json!({"within": false, "stage": "root"})])
    );
    assert_eq!((decide("3.99").status, decide("4.01").status), (1, 0));
}

#[test]
fn bad_input_exits_2_and_says_what_to_do() {
    let env = TestEnv::with_photos(&["owl"]);
    env.refuses(&["query", "photos/owl.jpg"], &["no index", "earthtone index"]);
    env.refuses(&["query", "photos/owl.jpg", "--in", "nowhere"], &["nowhere", "no such folder"]);
    assert!(!env.path("index").exists());
    env.json(&["index", "photos"]);
    for (content, cause) in [
        (r#"{"points": [[1,2,3]], "weights": [NaN]}"#, "NaN at line 1"),
        (r#"{"points": [[1,2,3]], "weights": [-1]}"#, "not negative"),
        (r#"{"points": [[1,2,3]], "weights": [0]}"#, "all weights are zero"),
        (r#"{"points": [[1,2]], "weights": [1]}"#, "2 dimensions"),
        (r#"{"points": [[1,2,3]]}"#, "missing field `weights`"),
        ("", "empty"),
    ] {
        env.write("bad.json", content);
        env.refuses(&["query", "bad.json"], &["bad.json", cause]);
        env.refuses(&["compare", "bad.json", "photos/owl.jpg"], &["bad.json", cause]);
    }
    for flag in ["--max-pixels", "--max-bytes"] {
        env.refuses(&["query", "photos/owl.jpg", flag, "9"], &["owl.jpg", &format!("raise {flag}")]);
        env.refuses(
            &["index", "photos", "--index", "small", "--strict", flag, "9"],
            &[&format!("raise {flag}")],
        );
    }
    env.refuses(&["query", "photos/owl.jpg", "-k", "0"], &["-k 0", "1 or more"]);
    env.refuses(&["query", "photos/owl.jpg", "--max-distance", "-1"], &["0 or more"]);
    env.refuses(&["query", "--color", "blurple"], &["blurple", "CSS name"]);
    env.refuses(&["query", "--contains", "red:80", "--contains", "blue:30"], &["100%"]);
    env.refuses(&["query", "photos/owl.jpg", "--glob", "[a"], &["not a glob"]);
    env.refuses(
        &["signature", "photos/owl.jpg", "--max-pixels", "1k"],
        &["owl.jpg", "too large", "--max-pixels"],
    );
}

#[test]
fn a_damaged_example_is_warned_of_once() {
    let env = TestEnv::with_photos(&["owl"]);
    env.write("scan.jpg", include_bytes!("../../files/rough/stray-marker.jpg"));
    env.json(&["index", "photos"]);
    for command in ["query", "signature", "regions"] {
        let run = env.run(&[command, "scan.jpg"]);
        assert_eq!((run.status, run.stderr.matches("warning: scan.jpg: ").count()), (0, 1), "{command}");
    }
}

#[test]
fn one_bad_query_among_many_keeps_its_line() {
    let env = TestEnv::with_photos(&["owl", "fig"]);
    let run = env.run(&["query", "photos/owl.jpg", "gone.jpg", "photos/fig.jpg", "--in", "photos", "--json"]);
    let answered: Vec<_> = run
        .lines()
        .iter()
        .map(|line| (env.relative(&line["query"]), line.get("results").is_some()))
        .collect();
    assert_eq!(
        answered,
        [("photos/owl.jpg".into(), true), ("gone.jpg".into(), false), ("photos/fig.jpg".into(), true)]
    );
    assert!(run.status == 2 && run.stderr.contains("gone.jpg"));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let env = TestEnv::samples();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    for command in [&["export"][..], &["completions", "bash"]] {
        let output = env.command(command).stdout(writer.try_clone().unwrap()).output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
    }
}

#[test]
fn every_help_has_an_example() {
    let env = TestEnv::empty();
    let help = env.run(&["--help"]).text();
    let listed = help.split("Commands:\n").nth(1).unwrap().split("\n\n").next().unwrap();
    let commands = listed
        .lines()
        .filter(|line| !line.starts_with("    "))
        .filter_map(|line| line.split_whitespace().next());
    assert!(commands.clone().count() > 9);
    for command in commands.filter(|&command| command != "help") {
        assert!(env.run(&[command, "--help"]).text().contains(&format!("earthtone {command}")), "{command}");
        assert!(env.run(&[command, "--help"]).text().contains("Example"), "{command}");
    }
}
