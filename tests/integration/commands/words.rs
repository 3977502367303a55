//! Shades, and all that is said of words without the model. `tests/model` tries the real one.

use crate::harness::env::TestEnv;
use crate::harness::json::{items, rect, results};

#[test]
fn a_shade_finds_what_people_call_so_and_the_exact_colour_points_to_it() {
    let env = TestEnv::empty();
    let squares = [
        ("violet", [106, 43, 217], 40),
        ("denim", [59, 110, 165], 20),
        ("sky", [127, 178, 229], 30),
        ("lawn", [90, 160, 60], 40),
    ];
    for (name, color, side) in squares {
        let pixel = |x, y| {
            image::Rgb(if (10..10 + side).contains(&x) && (5..5 + side).contains(&y) {
                color
            } else {
                [120; 3]
            })
        };
        std::fs::create_dir_all(env.path("p")).unwrap();
        image::RgbImage::from_fn(60, 50, pixel).save(env.path(format!("p/{name}.png"))).unwrap();
    }
    let blue = env.json(&["query", "--shade", "Blue", "--in", "p", "--locate"]).remove(0);
    assert_eq!(env.relatives(items(&blue["results"]))[..3], ["p/sky.png", "p/denim.png", "p/violet.png"]);
    assert!(results(&blue)[1].0 == 0.0 && results(&blue)[2].0 > 0.0);
    assert_eq!(rect(&blue["results"][0]["located"]), [10, 5, 30, 30]);
    assert_eq!(
        env.found(&["query", "--shade", "dark-blue:5", "--contains", "#787878:80", "-k", "1"]),
        ["p/denim.png"]
    );
    assert!(
        env.run(&["query", "--shade", "blue"])
            .text()
            .lines()
            .any(|line| line.contains("lawn") && line.contains("little"))
    );

    assert_eq!(env.found(&["query", "--contains", "blue", "-k", "1"]), ["p/violet.png"]);
    assert!(env.run(&["query", "--contains", "blue:20"]).stderr.contains("`--shade blue`"));
    assert_eq!(env.run(&["query", "--contains", "teal"]).stderr, "");
    env.refuses(&["query", "--shade", "teal"], &["no shade", "red, orange"]);
    env.refuses(&["query", "--shade", "red:70,blue:70"], &["140%"]);
}

#[test]
fn words_say_what_they_need_and_download_nothing_unasked() {
    let env = TestEnv::indexed(&["dog", "fig"]);
    for words in [
        &["search", "a", "dog", "in", "photos"][..],
        &["query", "--text", "dog"],
        &["query", "--like", "photos/dog.jpg"],
    ] {
        env.refuses(words, &["`earthtone index --with meaning"]);
    }
    env.refuses(&["regions", "photos/dog.jpg", "--text", "dog"], &["816 MB", "`earthtone model fetch`"]);
    env.refuses(&["query", "zebra"], &["`earthtone search zebra`"]);
    env.refuses(&["search", "dog.jpg"], &["dog.jpg"]);
    env.refuses(&["search", "?", "--in", "photos"], &["no words"]);
    env.refuses(&["query", "--text", ""], &["no words"]);
    env.refuses(&["query", "--text", "a", "dog"], &["quotes"]);
    env.refuses(&["query", "--text", "dog", "--match", "look"], &["not by look"]);
    env.refuses(&["query", "--color", "red", "--unlike", "photos/dog.jpg"], &["--text or --like"]);
    let listed = env.json(&["model", "list"]).remove(0);
    assert_eq!((&listed["present"], &listed["bytes_to_fetch"]), (&false.into(), &815_071_677.into()));
    assert!(!env.path(".hub").exists());
}

#[test]
fn without_the_model_no_index_is_made_or_changed() {
    let env = TestEnv::indexed(&["dog"]);
    let manifest = || std::fs::read(env.path("index/earthtone.manifest")).unwrap();
    let (before, offline) =
        (manifest(), if cfg!(feature = "download") { "HF_HUB_OFFLINE" } else { "`download` feature" });
    env.copy_photo("fig", "photos/fig.jpg");
    env.write("other/model.safetensors", "another model");
    for index in ["index", "new"] {
        let adding = ["index", "photos", "--with", "meaning", "--index", index];
        env.refuses(&adding, &[offline]);
        env.refuses(&["query", "--text", "dog", "--in", "photos", "--index", index], &[offline]);
        env.refuses(
            &[&adding[..], &["--model", "empty"]].concat(),
            &["empty: the model for words is not here"],
        );
        env.refuses(
            &[&adding[..], &["--model", "other"]].concat(),
            &["model.safetensors", "of another model"],
        );
    }
    assert!(manifest() == before && !env.path("new").exists() && !env.path("empty").exists());
    env.refuses(&["search", "dog", "--in", "photos"], &[offline]);
    assert_eq!(env.json(&["model", "remove", "--model", "other"])[0]["freed"], 0);
    assert!(env.path("other/model.safetensors").exists());
}
