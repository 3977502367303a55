//! What people type first works, and what they mistype is named.

use std::fs;

use serde_json::Value;

use crate::harness::env::TestEnv;
use crate::harness::json::items;
use crate::harness::photos::photo;

const FEW: [&str; 3] = ["dog", "fig", "owl"];

fn hits(env: &TestEnv, arguments: &[&str]) -> Vec<Value> {
    env.run(&[arguments, &["--json"]].concat()).lines()[0]["results"].as_array().unwrap().clone()
}

#[test]
fn a_new_index_says_where_it_is_once() {
    let env = TestEnv::with_photos(&["dog"]);
    let [first, second] = [(); 2].map(|()| env.run(&["query", "--color", "red", "--in", "photos"]).stderr);
    assert!(first.contains(env.path("index").to_str().unwrap()) && second.is_empty(), "{first}{second}");
}

#[test]
fn reading_finds_the_index_from_a_sub_folder_and_writing_does_not() {
    let env = TestEnv::indexed(&FEW);
    let below = |arguments: &[&str]| env.command(arguments).current_dir(env.path("photos")).output().unwrap();
    assert_eq!(
        below(&["query", "dog.jpg", "--json"]).stdout,
        env.run(&["query", "photos/dog.jpg", "--json"]).stdout
    );
    for writing in [&["index"][..], &["remove", "dog.jpg"], &["verify", "--repair"]] {
        assert_eq!(below(writing).status.code(), Some(2), "{writing:?}");
    }
    assert!(String::from_utf8_lossy(&below(&["index"]).stderr).contains("earthtone index --index"));
    assert_eq!(env.json(&["info"])[0]["images"], 3);
    assert_eq!(below(&["info", "--index", "index"]).status.code(), Some(2));
}

#[test]
fn search_is_query_and_colours_take_commas() {
    let env = TestEnv::indexed(&FEW);
    let apart = hits(&env, &["query", "--color", "teal:60", "--color", "rgb(255, 127, 80)"]);
    for list in ["teal:60,rgb(255, 127, 80)", "teal:60\r\nrgb(255, 127, 80)\r\n"] {
        assert_eq!(hits(&env, &["search", "--color", list]), apart);
    }
}

#[test]
fn a_natural_mistake_is_told_what_to_type() {
    let env = TestEnv::indexed(&FEW);
    env.refuses(&["photos/dog.jpg"], &["`earthtone query photos/dog.jpg"]);
    env.refuses(&["photos"], &["`earthtone serve photos`", "`earthtone add photos`"]);
    env.refuses(&["#c0392b"], &["`earthtone query --color '#c0392b'`"]);
    env.refuses(&["qurey"], &["similar", "query"]);
    env.refuses(&["query", "red"], &["`earthtone query --color red`"]);
    env.refuses(&["query", "red", "--json"], &["`earthtone query --color red`"]);
    env.refuses(&["query", "photos/dog.jpg", "photos"], &["`--in photos`"]);
    env.refuses(&["query", "--color", "red", "photos"], &["`--in photos`"]);
    env.refuses(&["query", "--color", "red", "blue"], &["--color teal,coral"]);
    env.refuses(&["query", "--color", "red", "--taken", "May"], &["2024-05"]);
    env.refuses(&["cluster", "-k2", "photos/dog.jpg"], &["dog.jpg", "is a file"]);
}

#[test]
fn a_folder_with_no_indexed_image_is_named() {
    let env = TestEnv::indexed(&FEW);
    env.copy_photo("owl", "photos-new/owl.jpg");
    for (folder, words) in [("photos/Typo", "no such folder"), ("photos-new", "`--in photos-new`")] {
        for command in [&["duplicates"][..], &["query", "--color", "red"]] {
            let run = env.run(&[command, &["--under", folder]].concat());
            assert!(run.status == 1 && run.stderr.contains(folder) && run.stderr.contains(words), "{run:?}");
        }
    }
    env.rename("photos", "unplugged");
    assert_eq!(env.run(&["query", "--color", "red", "--under", "photos"]).stderr, "");
}

#[test]
fn a_result_whose_file_is_gone_is_marked() {
    let env = TestEnv::indexed(&FEW);
    fs::remove_file(env.path("photos/fig.jpg")).unwrap();
    let found = hits(&env, &["query", "--color", "red"]);
    let missing = found.iter().filter_map(|hit| Some((env.relative(hit), hit.get("missing")?.clone())));
    assert_eq!(Vec::from_iter(missing), [("photos/fig.jpg".to_owned(), Value::Bool(true))]);
    assert!(env.run(&["query", "photos/dog.jpg"]).text().contains("fig.jpg  (missing)"));
    assert!(env.run(&["query", "photos/dog.jpg", "-0"]).stderr.contains("fig.jpg: the file is missing"));
}

#[test]
fn a_result_says_which_of_the_colours_it_lacks() {
    let env = TestEnv::empty();
    env.draw("p/both.png", (8, 8), |x, _| if x < 4 { [200, 30, 30] } else { [25, 30, 100] });
    env.draw("p/red-on-black.png", (8, 8), |x, _| if x < 4 { [200, 30, 30] } else { [10, 10, 10] });
    let text = env.run(&["query", "--color", "red,navy", "--in", "p"]).text();
    assert!(text.contains("both.png\n") && text.ends_with("red-on-black.png  (little #000080)\n"), "{text}");
}

#[test]
fn filters_apply_before_the_cut_and_to_groups() {
    let env = TestEnv::empty();
    let photos = ["dog", "fig", "owl", "balloon", "dunes", "parrot", "sunflower", "tulips", "pagoda"];
    for (number, photo) in photos.into_iter().enumerate() {
        let (name, time) =
            (["Trip", "home"][number % 2], format!("202{}:05:0{} 23:59:59", number % 3, number + 1));
        env.copy_photo_taken(photo, &time, format!("photos/{name}-{number}.jpg"));
    }
    env.draw("photos/TRIP-undated.png", (20, 30), |_, _| [255, 0, 0]);
    env.json(&["index", "photos"]);
    let sizes = env.json(&["export"]);
    let shaped = |order| -> Vec<_> {
        let is_so = |image: &&Value| image["width"].as_u64().cmp(&image["height"].as_u64()) == order;
        sizes.iter().filter(is_so).map(|image| env.relative(image)).collect()
    };
    let named = |names: &[&str]| names.iter().map(|name| format!("photos/{name}")).collect::<Vec<_>>();
    let cases: [(&[&str], _); 5] = [
        (&["--taken", "2021"], named(&["home-1.jpg", "Trip-4.jpg", "home-7.jpg"])),
        (&["--taken", "2021-05-08..2022-05-03"], named(&["home-7.jpg", "Trip-2.jpg"])),
        (&["--name", "trip", "--taken", "..2020"], named(&["Trip-0.jpg", "Trip-6.jpg"])),
        (&["--orientation", "portrait"], shaped(std::cmp::Ordering::Less)),
        (&["--orientation", "landscape"], shaped(std::cmp::Ordering::Greater)),
    ];
    for (filters, mut passing) in cases {
        for query in [&["query", "--color", "red"][..], &["query", photo("cat-face").to_str().unwrap()]] {
            let mut expected = env.found(&[query, &["-k99", "--exhaustive"]].concat());
            expected.retain(|path| passing.contains(path));
            expected.truncate(2);
            assert_eq!(
                env.relatives(&hits(&env, &[query, &["-k2"], filters].concat())),
                expected,
                "{filters:?}"
            );
        }
        let group = env.json(&[&["cluster", "-k1"], filters].concat()).remove(0);
        let mut members = env.relatives(items(&group["paths"]));
        members.sort();
        passing.sort();
        assert_eq!(members, passing);
    }
}
