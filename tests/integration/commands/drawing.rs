//! `regions`, contact sheets and reports, as a user runs them.

use std::fs;

use image::RgbImage;

use crate::harness::env::TestEnv;
use crate::harness::json::rect;
use crate::harness::photos::photo_bytes;

const GROUND: [u8; 3] = [200, 200, 200];
const RED: [u8; 3] = [220, 20, 20];
const BLUE: [u8; 3] = [20, 40, 220];

/// A red box at 12,30,30,30 and a smaller blue one, on grey.
fn card(env: &TestEnv, name: &str) {
    env.draw(name, (128, 96), |x, y| match (x, y) {
        (12..42, 30..60) => RED,
        (90..114, 40..64) => BLUE,
        _ => GROUND,
    });
}

fn opened(env: &TestEnv, name: &str) -> RgbImage {
    image::open(env.path(name)).unwrap().into_rgb8()
}

fn count(image: &RgbImage, color: [u8; 3]) -> usize {
    image.pixels().filter(|pixel| pixel.0 == color).count()
}

#[test]
fn the_subject_stays_bright_and_the_rest_is_dimmed() {
    let env = TestEnv::empty();
    card(&env, "card.png");
    let [x, y, ..] = rect(&env.json(&["regions", "card.png", "--out", "boxed.png"])[0]["regions"][0]);
    let boxed = opened(&env, "boxed.png");
    assert_eq!(boxed.dimensions(), (128, 96));
    assert_eq!([boxed[(30, 45)].0, boxed[(2, 2)].0, boxed[(x, y)].0], [RED, [90; 3], [255, 184, 77]]);
    assert_eq!(rect(&env.json(&["regions", "card.png", "--raw"])[0]["regions"][0]), [90, 40, 24, 24]);
}

#[test]
fn crops_are_the_regions_themselves() {
    let env = TestEnv::empty();
    card(&env, "card.png");
    let line = &env.json(&["regions", "card.png", "-n", "2", "--crop", "--out", "part.png"])[0];
    for (place, name) in ["part.png", "part-2.png"].into_iter().enumerate() {
        let [x, y, width, height] = rect(&line["regions"][place]);
        let expected = image::imageops::crop_imm(&opened(&env, "card.png"), x, y, width, height).to_image();
        assert_eq!((opened(&env, name), env.relative(&line["written"][place])), (expected, name.into()));
    }
}

#[test]
fn a_flat_image_says_so_and_tiny_ones_work() {
    let env = TestEnv::empty();
    env.draw("flat.png", (50, 40), |_, _| BLUE);
    env.draw("dot.png", (1, 1), |_, _| RED);
    env.draw("row.png", (90, 1), |x, _| if (30..50).contains(&x) { RED } else { GROUND });
    for name in ["flat.png", "dot.png"] {
        let run = env.run(&["regions", name, "--out", "none.png"]);
        assert!(run.status == 1 && run.text().contains("no region") && !env.path("none.png").exists());
    }
    assert_eq!(env.json(&["regions", "row.png", "flat.png", "--out", "o", "--sheet", "s.png"]).len(), 2);
    assert_eq!(opened(&env, "o/row-regions.png").dimensions(), (90, 1));
    env.refuses(&["regions", "row.png", "-n", "0"], &["1 region or more"]);
}

#[test]
fn standard_input_is_drawn_too_and_a_bad_file_costs_one_line() {
    let env = TestEnv::with_photos(&["owl"]);
    let owl = fs::read(env.path("photos/owl.jpg")).unwrap();
    let run = env.pipe(&["regions", "nothing.jpg", "-", "--json", "--out", "o/", "--html", "r.html"], &owl);
    assert!(run.status == 2 && run.lines()[0]["error"].is_string());
    assert_eq!(run.lines()[1]["regions"], env.json(&["regions", "photos"])[0]["regions"]);
    assert!(env.path("o/stdin-regions.png").exists());
    assert!(fs::read_to_string(env.path("r.html")).unwrap().contains("alt=\"standard input\""));
}

#[test]
fn namesakes_each_get_a_file_and_a_second_run_gives_the_same() {
    let env = TestEnv::empty();
    ["a/x.png", "a/x.bmp", "a/deep/x.png", "b/X.png"].into_iter().for_each(|name| card(&env, name));
    for _ in 0..2 {
        let lines = env.json(&["regions", "a", "b", "--out", "a/out"]);
        let written: Vec<_> = lines.iter().map(|line| env.relative(&line["written"][0])).collect();
        assert_eq!(written, ["deep/x", "x", "x~2", "X~3"].map(|stem| format!("a/out/{stem}-regions.png")));
    }
    env.refuses(&["regions", "a", "--out", "all.png"], &["name a folder"]);
}

#[test]
fn no_image_is_ever_overwritten() {
    let env = TestEnv::with_photos(&["owl", "dog"]);
    env.copy_photo("fig", "fig.jpg");
    env.copy_photo("fig", "photos/owl-regions.jpg");
    fs::hard_link(env.path("photos/owl.jpg"), env.path("hard.jpg")).unwrap();
    let boxing =
        |out, words| env.refuses(&["regions", "photos/owl.jpg", "--out", out], &["overwrite", words]);
    boxing("photos/../photos/owl.jpg", "an input");
    boxing("hard.jpg", "no mark");
    boxing("fig.jpg", "no mark");
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("photos/owl.jpg", env.path("soft.jpg")).unwrap();
        boxing("soft.jpg", "an input");
    }
    env.refuses(&["regions", "photos", "--out", "photos"], &["owl-regions.jpg", "an input"]);
    env.refuses(&["albums", "--in", "photos", "--sheet", "photos/dog.jpg"], &["an indexed image"]);
    env.refuses(&["query", "fig.jpg", "--html", "fig.jpg"], &["an input"]);
    let kept = [("photos/owl", "owl"), ("photos/dog", "dog"), ("fig", "fig"), ("photos/owl-regions", "fig")];
    for (file, photo) in kept {
        assert!(fs::read(env.path(format!("{file}.jpg"))).unwrap() == photo_bytes(photo));
    }
}

#[test]
fn a_file_that_cannot_be_written_is_refused_before_any_result() {
    let env = TestEnv::with_photos(&["owl", "dog"]);
    for (sheet, words) in
        [("sheet.xyz", ".png"), ("nowhere/sheet.png", "no such folder"), ("photos", "ordinary file")]
    {
        let run = env.run(&["cluster", "-k", "1", "--in", "photos", "--sheet", sheet]);
        assert!(run.status == 2 && run.stdout.is_empty() && run.stderr.contains(words), "{run:?}");
    }
    env.refuses(&["albums", "--sheet", "x.png", "--html", "./x.png"], &["one file"]);
}

#[test]
fn every_command_draws_its_images_and_survives_a_missing_one() {
    let env = TestEnv::empty();
    // Windows allows no `<` or `"` in a name.
    let (markup, escaped) = match cfg!(windows) {
        true => ("&lt;.png", "&amp;lt;.png"),
        false => ("<img src=x onerror=alert(1)>\"&.png", "&lt;img src=x onerror=alert(1)&gt;&quot;&amp;.png"),
    };
    let images = [("red.png", RED), (markup, RED), ("blue.png", BLUE), ("gone.png", RED)];
    images.into_iter().for_each(|(name, color)| env.draw(format!("p/{name}"), (50, 40), |_, _| color));
    env.json(&["index", "p"]);
    fs::remove_file(env.path("p/gone.png")).unwrap();
    let commands: [(&[&str], _); 5] = [
        (&["query", "p/red.png"], 1),
        (&["query", "--contains", "#1428dc"], 2),
        (&["cluster", "-k", "2"], 1),
        (&["albums"], 1),
        (&["duplicates"], 0),
    ];
    for (command, blues) in commands {
        assert_eq!(
            env.json(&[command, &["--sheet", "s.png", "--html", "r.html"]].concat()),
            env.json(command)
        );
        let sheet = opened(&env, "s.png");
        assert_eq!([RED, BLUE].map(|color| count(&sheet, color) / (220 * 176)), [2, blues], "{command:?}");
        let report = fs::read_to_string(env.path("r.html")).unwrap();
        assert_eq!(report.matches("<img").count(), 2 + blues);
        assert_eq!(report.matches("src=\"data:image/jpeg").count(), 2 + blues);
        assert!(report.contains(escaped) && report.contains(">missing<"));
        assert!(!report.contains("<script") && !report.contains("https:"));
    }
}

#[test]
fn a_huge_result_is_cut_and_says_so() {
    let env = TestEnv::empty();
    (0..1100).for_each(|number| env.draw(format!("p/{number}.bmp"), (200, 1), |_, _| RED));
    env.json(&["duplicates", "--in", "p", "--html", "r.html"]);
    let report = fs::read_to_string(env.path("r.html")).unwrap();
    assert!(report.contains("Showing 996 of 1100 images") && report.contains("104 not shown"));
}

#[test]
fn drawings_are_written_although_nobody_reads_the_listing() {
    let env = TestEnv::with_photos(&["owl", "dog"]);
    let mut child = env.command(&["albums", "--in", "photos", "--html", "r.html"]).spawn().unwrap();
    drop(child.stdout.take());
    assert!(child.wait().unwrap().success() && env.path("r.html").exists());
}

#[test]
fn a_preview_never_goes_into_a_pipe() {
    let env = TestEnv::with_photos(&["owl", "dog"]);
    let run = env.run(&["query", "photos/owl.jpg", "--in", "photos", "--preview"]);
    assert!(run.status == 0 && !run.stdout.contains(&0x1b) && run.stderr.contains("needs a terminal"));
}
