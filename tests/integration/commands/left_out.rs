//! What a refresh does not read, and how it says so.

use std::fs;

use serde_json::json;

use crate::harness::env::TestEnv;

#[test]
fn every_file_that_is_left_out_is_counted_by_its_extension() {
    let env = TestEnv::with_photos(&["owl"]);
    ["photos/sphere.INSP", "photos/stereo.jps"].iter().for_each(|to| env.copy_photo("fig", to));
    for name in
        ["a.PDF", "b.pdf", "c.eps", "d.mov", "e.psd", "README", "owl.xmp", "nobody.xmp", ".hidden.txt"]
    {
        env.write(format!("photos/{name}"), "text");
    }
    let summary = env.json(&["index", "photos", "--index", "photos/index"]).remove(0);
    assert_eq!(summary["left_out"], json!({ "": 1, "eps": 1, "mov": 1, "pdf": 2, "psd": 1, "xmp": 1 }));
    assert_eq!([&summary["added"], &summary["unread_videos"]], [3, 1]);
    assert!(
        env.run(&["index", "--index", "photos/index"])
            .text()
            .contains("Left out: 2 .pdf, 1 with no extension, 1 .eps,")
    );
}

#[test]
fn a_file_with_only_a_stub_keeps_its_entry_and_its_tags_and_is_no_keeper() {
    let env = TestEnv::with_photos(&["owl", "fig"]);
    env.copy_photo("owl", "photos/owl copy.jpg");
    env.write("photos/fig.xmp", include_bytes!("../../files/exif/tagged.xmp"));
    env.json(&["index", "photos"]);
    ["owl.jpg", "fig.xmp"]
        .iter()
        .for_each(|name| env.rename(&format!("photos/{name}"), &format!("photos/.{name}.icloud")));
    env.write("photos/.new.jpg.icloud", "");
    env.copy_photo("owl", "photos/later/owl.jpg");
    let summary = env.json(&["index"]).remove(0);
    assert_eq!(["in_cloud", "removed", "moved", "metadata_updated"].map(|key| &summary[key]), [2, 0, 0, 0]);
    assert_eq!(env.relatives(&env.json(&["list", "--rating", "4"])), ["photos/fig.jpg"]);
    let spares = env.json(&["duplicates", "--spares"]);
    assert!(
        spares.len() == 1
            && ["path", "keep"].iter().all(|key| env.relative(&spares[0][key]) != "photos/owl.jpg")
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_placeholder_is_not_opened_unless_a_flag_says_so() {
    let env = TestEnv::with_photos(&["owl"]);
    env.copy_photo("owl", "photos/owl copy.jpg");
    env.json(&["index", "photos"]);
    let length = fs::metadata(env.path("photos/owl.jpg")).unwrap().len();
    fs::File::create(env.path("photos/owl.jpg")).unwrap().set_len(length).unwrap();
    let summary = env.json(&["index"]).remove(0);
    assert_eq!(
        [&summary["in_cloud"], &summary["removed"], &summary["skipped"]],
        [&json!(1), &json!(0), &json!([])]
    );
    let group = env.json(&["duplicates"]).remove(0);
    assert!(
        env.relative(&group["paths"][0]) == "photos/owl copy.jpg" && group.to_string().contains("\"cloud\""),
        "{group}"
    );
    assert_eq!(env.run(&["duplicates", "--spares"]).status, 1);
    assert!(
        env.run(&["query", "photos/owl copy.jpg", "--locate"])
            .stderr
            .contains("only in the cloud (--read-cloud")
    );
    // Here it holds only zeros.
    assert_eq!(env.json(&["index", "--read-cloud"])[0]["skipped"][0]["reason"], "not an image");
}

#[test]
fn a_file_in_the_way_of_the_index_is_named_and_stays() {
    let env = TestEnv::with_photos(&["owl"]);
    env.write("index", "mine");
    env.refuses(&["index", "photos"], &["index: a file is in the way"]);
    env.refuses(&["index", "photos", "--index", "index/deeper"], &["index: a file is in the way"]);
    assert_eq!(fs::read(env.path("index")).unwrap(), b"mine");
}
