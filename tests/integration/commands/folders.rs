//! An index over the life of its folders: edits, moves, odd entries, absent drives, lists and merges.

use std::fs;

use serde_json::{Value, json};

use crate::harness::env::TestEnv;
use crate::harness::json::items;

const SOME: [&str; 5] = ["owl", "fig", "dog", "dunes", "rocket"];

/// Added, updated, moved, removed and unchanged.
fn counts(summary: &Value) -> [u64; 5] {
    ["added", "updated", "moved", "removed", "unchanged"].map(|key| summary[key].as_u64().unwrap())
}

#[track_caller]
fn refresh(env: &TestEnv, arguments: &[&str]) -> [u64; 5] {
    counts(&env.json(&[&["index"], arguments].concat())[0])
}

fn contents(env: &TestEnv, indexes: &[&str]) -> Vec<Vec<Value>> {
    let flags: Vec<&str> = indexes.iter().flat_map(|index| ["--index", index]).collect();
    ["color", "subject", "look"]
        .map(|kind| env.json(&[&["export", "--match", kind], &flags[..]].concat()))
        .into()
}

fn stored(env: &TestEnv) -> Vec<String> {
    env.relatives(&env.json(&["export"]))
}

#[test]
fn a_refreshed_index_equals_a_fresh_one() {
    let env = TestEnv::with_photos(&SOME);
    assert_eq!(refresh(&env, &["photos"]), [5, 0, 0, 0, 0]);
    assert_eq!(refresh(&env, &[]), [0, 0, 0, 0, 5]);
    env.copy_photo("tulips", "photos/owl.jpg");
    env.copy_photo("dog", "photos/dog.jpg");
    env.copy_photo("dog", "photos/copy");
    env.rename("photos/fig.jpg", "photos/sub/FIG.JPEG");
    fs::remove_file(env.path("photos/dunes.jpg")).unwrap();
    assert_eq!(refresh(&env, &["photos"]), [1, 1, 1, 1, 2]);
    env.rename("photos/owl.jpg", "swap");
    env.rename("photos/dog.jpg", "photos/owl.jpg");
    env.rename("swap", "photos/dog.jpg");
    assert_eq!(refresh(&env, &["photos"]), [0, 2, 0, 0, 3]);
    refresh(&env, &["photos", "--index", "fresh", "--threads", "1"]);
    assert_eq!(contents(&env, &["index"]), contents(&env, &["fresh"]));
}

#[test]
fn moved_files_are_not_decoded() {
    let env = TestEnv::indexed(&SOME);
    env.rename("photos", "elsewhere");
    // With this limit, any attempt to decode is refused.
    assert_eq!(refresh(&env, &["elsewhere", "--max-pixels", "1"]), [0, 0, 5, 0, 0]);
    let roots = &env.json(&["info"])[0]["roots"];
    assert_eq!((roots.as_array().unwrap().len(), env.relative(&roots[0])), (1, "elsewhere".into()));
}

#[cfg(unix)]
#[test]
fn an_edit_that_keeps_size_and_time_is_noticed() {
    let env = TestEnv::empty();
    env.draw("photos/a.bmp", (8, 8), |_, _| [255, 0, 0]);
    let modified = env.path("photos/a.bmp").metadata().unwrap().modified().unwrap();
    refresh(&env, &["photos"]);
    // File times move in ticks of a few milliseconds.
    std::thread::sleep(std::time::Duration::from_millis(30));
    env.draw("photos/a.bmp", (8, 8), |_, _| [0, 0, 255]);
    fs::File::options().write(true).open(env.path("photos/a.bmp")).unwrap().set_modified(modified).unwrap();
    assert_eq!(refresh(&env, &["photos"]), [0, 1, 0, 0, 0]);
}

#[test]
fn an_absent_root_loses_nothing_until_it_is_pruned() {
    let env = TestEnv::with_photos(&SOME);
    env.copy_photo("tulips", "other/tulips.jpg");
    refresh(&env, &["photos", "other"]);
    env.rename("photos", "unplugged");
    env.refuses(&["index", "photos"], &["photos", "5 images stay", "--prune"]);
    env.write("photos/.DS_Store", "x");
    env.refuses(&["index", "photos"], &["holds no images", "--prune"]);
    env.refuses(&["index"], &["--prune"]);
    env.copy_photo("owl", "other/owl.jpg");
    assert_eq!(refresh(&env, &["other"]), [1, 0, 0, 0, 1], "a copy of one photo is not the drive");
    assert_eq!(stored(&env).len(), 7);
    fs::remove_dir_all(env.path("photos")).unwrap();
    assert_eq!(refresh(&env, &["photos", "--prune"]), [0, 0, 0, 5, 0]);
    assert_eq!(refresh(&env, &[]), [0, 0, 0, 0, 2]);
    env.refuses(&["index", "mistyped"], &["mistyped"]);
}

#[test]
fn roots_may_overlap_and_hold_the_index() {
    let env = TestEnv::with_photos(&["owl"]);
    env.copy_photo("fig", "photos/sub/fig.jpg");
    env.write("photos/index/notes.txt", "mine");
    let flags = ["--index", "photos/index"];
    assert_eq!(
        refresh(&env, &[&["photos/sub", "photos", "./photos/", "photos/owl.jpg"], &flags[..]].concat()),
        [2, 0, 0, 0, 0]
    );
    fs::remove_dir_all(env.path("photos/sub")).unwrap();
    assert_eq!(refresh(&env, &flags), [0, 0, 0, 1, 1]);
    assert_eq!(fs::read(env.path("photos/index/notes.txt")).unwrap(), b"mine");
}

#[test]
fn excludes_are_remembered_and_remove_touches_no_file() {
    let env = TestEnv::with_photos(&["owl", "fig"]);
    env.copy_photo("dog", "photos/exports/dog.jpg");
    env.copy_photo("dunes", "photos/a/exports/dunes.jpg");
    assert_eq!(refresh(&env, &["photos", "--exclude", "/exports/", "--exclude", "F*.jpg"]), [2, 0, 0, 0, 0]);
    assert_eq!(refresh(&env, &["photos"]), [0, 0, 0, 0, 2]);
    assert_eq!(refresh(&env, &["photos", "--exclude", ""]), [2, 0, 0, 0, 2]);
    assert_eq!(refresh(&env, &["photos", "--exclude", "exports"]), [0, 0, 0, 2, 2]);
    assert_eq!(env.json(&["remove", "photos/fig.jpg"])[0]["removed"], 1);
    assert_eq!(env.run(&["remove", "photos/ow"]).status, 1);
    assert_eq!(stored(&env), ["photos/owl.jpg"]);
    assert_eq!(env.json(&["remove", "photos"])[0]["removed"], 1);
    assert_eq!((&env.json(&["info"])[0]["roots"], env.path("photos/fig.jpg").exists()), (&json!([]), true));
}

#[test]
fn an_exclude_does_not_see_the_folders_above_its_root() {
    let env = TestEnv::empty();
    env.copy_photo("owl", "exports/photos/owl.jpg");
    assert_eq!(refresh(&env, &["exports/photos", "--exclude", "exports"]), [1, 0, 0, 0, 0]);
}

#[test]
fn a_bad_file_is_skipped_with_its_reason_and_tried_again() {
    let env = TestEnv::indexed(&["owl", "fig"]);
    let whole = fs::read(env.path("photos/fig.jpg")).unwrap();
    env.write("photos/fig.jpg", &whole[..whole.len() / 2]);
    env.write("photos/empty.png", "");
    env.write("photos/shot.CRW", "raw");
    env.write("photos/notes.txt", "text");
    let summary = &env.json(&["index", "photos"])[0];
    assert_eq!((counts(summary), &summary["unsupported"]), ([0, 0, 0, 1, 1], &json!({"camera RAW": 1})));
    let causes = [("photos/empty.png", "empty"), ("photos/fig.jpg", "truncated")];
    for (entry, (path, cause)) in items(&summary["skipped"]).iter().zip(causes) {
        assert!(env.relative(entry) == path && entry["reason"].as_str().unwrap().contains(cause), "{entry}");
    }
    env.refuses(&["index", "photos", "--strict"], &["fig.jpg", "truncated"]);
    env.write("photos/fig.jpg", whole);
    assert_eq!(refresh(&env, &["photos"]), [1, 0, 0, 0, 1]);
}

#[test]
fn every_refresh_names_a_damaged_picture_and_fails_strict_until_it_is_mended() {
    let env = TestEnv::with_photos(&["owl"]);
    env.write("photos/scan.jpg", include_bytes!("../../files/rough/stray-marker.jpg"));
    for name in ["scan", "scan", "moved"] {
        fs::rename(env.path("photos/scan.jpg"), env.path(format!("photos/{name}.jpg"))).unwrap();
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
    assert_eq!(env.json(&["index", "photos", "--strict"])[0]["warnings"], json!([]));
}

#[cfg(unix)]
#[test]
fn links_pipes_and_hidden_files_neither_hang_nor_repeat() {
    let env = TestEnv::with_photos(&["owl"]);
    env.copy_photo("fig", "drive/fig.jpg");
    env.copy_photo("dog", "photos/.thumbnails/dog.jpg");
    env.write("photos/._owl.jpg", [0, 5, 22, 7]);
    for (link, target) in [
        ("loop", "photos"),
        ("up", ""),
        ("alias.jpg", "photos/owl.jpg"),
        ("a", "drive"),
        ("b", "drive"),
        ("dangling.jpg", "gone"),
    ] {
        std::os::unix::fs::symlink(env.path(target), env.path("photos").join(link)).unwrap();
    }
    for pipe in ["photos/pipe.jpg", "photos/pipe", "pipe.json"] {
        assert!(std::process::Command::new("mkfifo").arg(env.path(pipe)).status().unwrap().success());
    }
    let skipped = env.json(&["index", "photos"])[0]["skipped"].clone();
    assert_eq!(stored(&env), ["photos/a/fig.jpg", "photos/owl.jpg"]);
    assert_eq!(env.relatives(items(&skipped)), ["photos/dangling.jpg", "photos/pipe.jpg"]);
    env.refuses(&["query", "photos/pipe.jpg"], &["pipe"]);
    env.refuses(&["query", "pipe.json"], &["pipe"]);
    assert_eq!(env.found(&["query", "drive/fig.jpg"]).len(), 1);
    assert_eq!(env.found(&["query", "photos/owl.jpg", "--under", "photos/a"])[0], "photos/a/fig.jpg");
    assert_eq!(env.json(&["remove", "photos/a/fig.jpg"])[0]["removed"], 1);
    assert_eq!(refresh(&env, &["photos"]), [1, 0, 0, 0, 1]);
    assert_eq!(refresh(&env, &["photos/.thumbnails"]), [1, 0, 0, 0, 0]);
    env.rename("drive", "unplugged");
    assert_eq!(refresh(&env, &["photos"]), [0, 0, 0, 0, 1]);
    assert_eq!(stored(&env).len(), 3);
}

#[cfg(unix)]
#[test]
fn an_unreadable_folder_keeps_its_images() {
    use std::os::unix::fs::PermissionsExt;
    use std::os::unix::process::CommandExt;
    let env = TestEnv::with_photos(&["owl"]);
    env.copy_photo("fig", "photos/private/fig.jpg");
    refresh(&env, &["photos"]);
    let set =
        |path: &str, mode| fs::set_permissions(env.path(path), fs::Permissions::from_mode(mode)).unwrap();
    set("photos/private", 0);
    let mut command = env.command(&["index", "photos", "--json"]);
    // Root reads everything, so the binary then runs as nobody, from a copy within its reach.
    if env.path("photos/private").read_dir().is_ok() {
        fs::copy(command.get_program(), env.path("earthtone")).unwrap();
        [("", 0o755), ("index", 0o777), ("index/earthtone.lock", 0o666)]
            .into_iter()
            .for_each(|(path, mode)| set(path, mode));
        command = std::process::Command::new(env.path("earthtone"));
        command.args(["index", "photos", "--json", "--index", "index"]).current_dir(env.path("")).uid(65534);
    }
    // A child of another test may hold the fresh copy open for a moment.
    let busy = |started: &std::io::Result<_>| {
        started.as_ref().is_err_and(|error| error.kind() == std::io::ErrorKind::ExecutableFileBusy)
    };
    let output = std::iter::repeat_with(|| command.output()).find(|started| !busy(started)).unwrap().unwrap();
    set("photos/private", 0o755);
    let summary: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(
        (counts(&summary), env.relative(&summary["absent"][0])),
        ([0, 0, 0, 0, 1], "photos/private".into())
    );
    assert_eq!(stored(&env).len(), 2);
}

#[cfg(target_os = "linux")]
#[test]
fn odd_names_stay_exact_in_data_and_harmless_in_text() {
    use std::os::unix::ffi::OsStrExt;
    let env = TestEnv::with_photos(&["owl"]);
    env.copy_photo("fig", std::ffi::OsStr::from_bytes(b"photos/caf\xe9.jpg"));
    env.copy_photo("dog", "photos/two\nlines\x1b[31m.jpg");
    env.write("photos/bad\x07.jpg", "");
    let indexed = env.run(&["index", "photos"]);
    assert!(indexed.stderr.contains(r"bad\u{7}.jpg"), "{}", indexed.stderr);
    assert_eq!(refresh(&env, &["photos"]), [0, 0, 0, 0, 3]);
    let first = &env.json(&["export"])[0];
    assert!(env.relative(first) == "photos/caf\u{fffd}.jpg" && first["path_bytes"].is_string());
    let text = env.run(&["query", "photos/owl.jpg"]).text();
    assert!(text.contains(r"caf\xe9.jpg") && text.contains(r"two\nlines\u{1b}[31m.jpg"), "{text}");
    assert_eq!(env.run(&["query", "photos/owl.jpg", "--paths"]).text().lines().count(), 2);
    let listed = env.run(&["export", "-0"]).stdout;
    assert_eq!(
        counts(&env.pipe(&["index", "--files-from", "-", "--index", "listed", "--json"], &listed).lines()[0]),
        [3, 0, 0, 0, 0]
    );
}

#[test]
fn accents_match_whether_they_are_composed_or_not() {
    let (composed, apart) = ("Caf\u{e9}", "Cafe\u{301}");
    let found =
        |env: &TestEnv, flags: &[&str]| env.found(&[&["query", "--color", "red"], flags].concat()).len();
    for (on_disk, typed) in [(composed, apart), (apart, composed)] {
        let env = TestEnv::with_photos(&["dog"]);
        // The two folders differ in form, so no one form of the whole path is the right one.
        env.copy_photo("owl", format!("photos/{on_disk}/{typed} 2/owl.jpg"));
        let (outer, inner) = (format!("photos/{typed}"), format!("photos/{typed}/{on_disk} 2"));
        assert_eq!(env.json(&["index", &inner])[0]["added"], 1);
        assert_eq!(env.json(&["index", "photos"])[0]["added"], 1);
        let shouted = typed.to_uppercase();
        for narrowing in [["--glob", typed], ["--glob", &shouted], ["--under", &inner], ["--in", &outer]] {
            assert_eq!(found(&env, &narrowing), 1, "{narrowing:?}");
        }
        assert_eq!(env.json(&["index", "photos", "--exclude", typed, "--index", "other"])[0]["added"], 1);
        env.rename("photos", "unplugged");
        assert_eq!(found(&env, &["--under", &outer]), 1);
    }
}

#[test]
fn a_list_reads_alike_however_it_was_saved() {
    let env = TestEnv::with_photos(&SOME);
    env.rename("photos/dog.jpg", "photos/good dog é.jpg");
    refresh(&env, &["photos/owl.jpg", "photos/good dog é.jpg"]);
    let windows = "\u{feff}photos/owl.jpg \r\n\r\n\"photos/good dog é.jpg\"\r\n";
    let lists = [
        "photos/owl.jpg\nphotos/good dog é.jpg\nphotos/owl.jpg".into(),
        "photos/owl.jpg\0./photos/good dog é.jpg\0".into(),
        windows.into(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>(),
    ];
    for (number, list) in lists.into_iter().enumerate() {
        env.write("list.txt", list);
        assert_eq!(
            refresh(&env, &["--files-from", "list.txt", "--strict", "--index", &number.to_string()]),
            [2, 0, 0, 0, 0]
        );
        assert_eq!(contents(&env, &[&number.to_string()]), contents(&env, &["index"]));
    }
    let run = env.pipe(&["index", "--files-from", "-", "--json"], b"photos/fig.jpg\nphotos/gone.jpg\n");
    assert_eq!((run.status, counts(&run.lines()[0]), stored(&env).len()), (0, [1, 0, 0, 0, 0], 3));
    assert_eq!(env.relative(&run.lines()[0]["skipped"][0]), "photos/gone.jpg");
}

#[test]
fn merged_and_joined_indexes_give_what_one_gives() {
    let env = TestEnv::with_photos(&SOME);
    refresh(&env, &["photos/owl.jpg", "photos/fig.jpg", "photos/dog.jpg", "--index", "a"]);
    env.copy_photo("tulips", "photos/dog.jpg");
    refresh(&env, &["photos/dog.jpg", "photos/dunes.jpg", "photos/rocket.jpg", "--index", "b"]);
    refresh(&env, &["photos"]);
    for _ in 0..2 {
        assert_eq!(env.json(&["merge", "a", "b", "--index", "merged"])[0]["images"], 5);
    }
    let query = |indexes: &[&str]| env.json(&[&["query", "photos/owl.jpg", "-k", "3"], indexes].concat());
    assert_eq!(contents(&env, &["merged"]), contents(&env, &["index"]));
    assert_eq!(contents(&env, &["a", "b"]), contents(&env, &["index"]));
    assert_eq!(
        (query(&["--index", "merged"]), query(&["--index", "a", "--index", "b"])),
        (query(&[]), query(&[]))
    );
    assert_eq!(refresh(&env, &["photos", "--index", "merged"]), [0, 0, 0, 0, 5]);
    env.refuses(&["merge", "a", "photos", "--index", "never"], &["photos", "no index"]);
    assert!(!env.path("never").exists());
}

#[test]
fn bins_snapshots_caches_and_our_own_drawings_are_passed_over_unless_named() {
    let env = TestEnv::with_photos(&["owl"]);
    let folders = [
        "$RECYCLE.BIN/S-1-5-21",
        "#recycle",
        "@Recycle",
        ".Trashes",
        "#snapshot/daily",
        "@Recently-Snapshot",
        "@eaDir/owl.jpg",
        "Catalog Previews.lrdata",
        "Mine.photoslibrary/resources/derivatives",
    ];
    for folder in folders.iter().chain(&["Recycler", "previews", "Mine.photoslibrary/originals"]) {
        env.copy_photo("fig", format!("photos/{folder}/fig.jpg"));
    }
    env.json(&["regions", "photos/owl.jpg", "--out", "photos/boxed.jpg", "--sheet", "photos/sheet.png"]);
    env.json(&["regions", "photos/owl.jpg", "--crop", "--out", "photos/crop.jpg"]);
    let summary = env.json(&["index", "photos"]).remove(0);
    let passed_over = json!({ "drawing": 2, "recycle bin": 4, "snapshot": 2, "thumbnail cache": 3 });
    assert_eq!((&summary["added"], &summary["passed_over"]), (&5.into(), &passed_over));
    assert_eq!(env.json(&["regions", "photos"]).len(), 5);
    assert!(env.run(&["index", "photos"]).text().contains("Passed over: 2 drawings, 4 recycle bins"));

    assert_eq!(refresh(&env, &["photos/#recycle", "photos/@Recycle/fig.jpg", "photos/boxed.jpg"])[0], 3);
    env.json(&["index", "photos"]);
    assert_eq!(stored(&env).len(), 8, "what was named stays");
}
