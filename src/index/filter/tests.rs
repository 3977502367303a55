use std::path::PathBuf;

use fastrand::Rng;

use super::{Orientation, Scope};
use crate::index::paths;
use crate::{Image, Index, Limit, Match, Picture, Query, Writer};

/// Few enough that patterns often match: both cases, both forms of an accent, and a sign whose lower case is ASCII.
const WORDS: [&str; 13] = ["a", "A", "b", "k", "\u{212a}", "0", "7", "é", "e\u{301}", "É", "_", ",", "ab"];
const EXTENSIONS: [&str; 5] = [".jpg", ".JPG", ".png", ".é", ""];
const WILD: [&str; 29] = [
    "*",
    "*",
    "*",
    "?",
    "/",
    "/",
    "**",
    "/**/",
    "/**",
    "**/",
    ".",
    ".jpg",
    "[a-b]",
    "[!a]",
    "[^0-9K]",
    "[0-a]",
    "[é_]",
    "[]a]",
    "[_-]",
    "[,-a]",
    "[!_é]",
    "\\/a",
    "\\*",
    "{a,b0}",
    "{é,7}",
    "{,a}",
    "{a*,b/**}",
    "{a,{b,k}}",
    "\\a",
];

fn word(rng: &mut Rng) -> String {
    (0..rng.usize(1..3)).map(|_| rng.choice(WORDS).unwrap()).collect()
}

fn long_name() -> String {
    "ab".repeat(35)
}

fn path(rng: &mut Rng) -> PathBuf {
    let mut bytes = Vec::new();
    for _ in 0..rng.usize(1..5) {
        bytes.extend(format!("/{}", if rng.u8(..20) == 0 { long_name() } else { word(rng) }).bytes());
        bytes.extend((rng.u8(..20) == 0).then_some(0xe9));
    }
    bytes.extend(rng.choice(EXTENSIONS).unwrap().bytes());
    paths::from_bytes(&bytes).into_owned()
}

fn glob(rng: &mut Rng) -> String {
    let piece = |rng: &mut Rng| match rng.u8(..40) {
        0 => long_name()[..rng.usize(54..=70)].to_owned(),
        1..16 => rng.choice(WORDS).unwrap().to_owned(),
        _ => rng.choice(WILD).unwrap().to_owned(),
    };
    (0..rng.usize(..6)).map(|_| piece(rng)).collect()
}

fn scope(rng: &mut Rng) -> Scope {
    let text = |rng: &mut Rng| glob(rng).replace(|letter| "*?[]{}!^\\".contains(letter), "");
    (0..rng.usize(1..3)).fold(Scope::default(), |scope, _| match rng.u8(..10) {
        0 => scope.under(format!("/{}", word(rng))).unwrap(),
        1 => scope.name_containing(&text(rng)),
        2 => scope.folder_containing(&text(rng)),
        3 => scope.oriented(*rng.choice(Orientation::ALL).unwrap()),
        4 => scope.matching(&[glob(rng), glob(rng)]).unwrap(),
        _ => scope.matching(&[glob(rng)]).unwrap(),
    })
}

fn picture(rng: &mut Rng) -> Picture {
    let (width, height) = (rng.u32(1..3), rng.u32(1..3));
    let rgba = (0..width * height).flat_map(|_| [rng.u8(..), rng.u8(..), rng.u8(..), 255]).collect();
    Picture::from_rgba(width, height, rgba).unwrap()
}

#[test]
fn masks_take_the_images_that_pass_one_by_one() {
    let (folder, rng) = (tempfile::tempdir().unwrap(), &mut Rng::with_seed(22));
    let mut writer = Writer::open(folder.path()).unwrap();
    // Later segments replace some records of the first.
    for count in [1200, 100, 1] {
        writer.insert(&Vec::from_iter((0..count).map(|_| (path(rng), picture(rng))))).unwrap();
    }
    let index = Index::open(folder.path()).unwrap();
    let images = index.ids(&Scope::default()).unwrap().into_iter().map(|id| index.image(id).unwrap());
    let (images, query) = (Vec::from_iter(images), Query::picture(&picture(rng), Match::Color));
    let ranked = index.search(&query.clone().exhaustive(), Limit::nearest(images.len())).unwrap().hits;
    let mut telling = 0;
    for round in 0..1500 {
        let scope = scope(rng);
        let expected: Vec<&Image> = images.iter().filter(|image| scope.includes(image)).collect();
        assert!(index.ids(&scope).unwrap().iter().eq(expected.iter().map(|image| &image.id)), "{scope:?}");
        telling += usize::from((1..images.len()).contains(&expected.len()));
        if round % 5 == 0 {
            let hits = index.search(&query.clone().among(scope.clone()), Limit::nearest(20)).unwrap().hits;
            assert!(
                hits.iter().eq(ranked.iter().filter(|hit| scope.includes(&hit.image)).take(20)),
                "{scope:?}"
            );
        }
    }
    assert!(telling > 500, "only {telling} scopes took some images and not all");
}

#[test]
fn names_with_more_extensions_than_a_column_numbers_are_matched_whole() {
    let names: Vec<_> = (0..300).map(|number| format!("/photos/scan.{number:03}")).collect();
    let column =
        super::columns::PathColumn::of(&Vec::from_iter(names.iter().map(String::as_bytes)), |text| {
            text.into()
        });
    let mut words = [0; 5];
    column.mark(&super::automaton::Automaton::of_glob("**/*.?99")[0], &mut words);
    assert_eq!(words, [0, 1 << (99 - 64), 0, 1 << (199 - 192), 1 << (299 - 256)]);
}

#[test]
fn the_path_of_the_topmost_folder_ends_in_one_slash_too() {
    let takes = |text, path: &str| Scope::default().folder_containing(text).contains(path);
    assert!(takes("/", "/a.jpg") && takes("b/", "/b/a.jpg") && !takes("//", "/a.jpg"));
}
