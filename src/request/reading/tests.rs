use std::ops::ControlFlow::Continue;

use super::{SearchLine, Sense};
use crate::index::{Filter, Index, Refresh, Scope, Writer};

/// `trips/IMG_0042.jpg` is of July 2019 in Lisbon, with the keyword Café. `owl.jpg` has nothing.
fn library() -> (tempfile::TempDir, Index) {
    let scratch = tempfile::tempdir().unwrap();
    let (photos, index) = (scratch.path().join("shots"), scratch.path().join("index"));
    std::fs::create_dir_all(photos.join("trips")).unwrap();
    for (from, to) in [
        ("assets/photos/dunes.jpg", "trips/IMG_0042.jpg"),
        ("tests/files/exif/tagged.xmp", "trips/IMG_0042.xmp"),
        ("assets/photos/owl.jpg", "owl.jpg"),
    ] {
        std::fs::copy(from, photos.join(to)).unwrap();
    }
    Writer::open(&index).unwrap().refresh(&[photos], &Refresh::default(), |_| Continue(())).unwrap();
    (scratch, Index::open(index).unwrap())
}

fn read(line: &str, index: &Index) -> SearchLine {
    SearchLine::new(line, index, &Scope::default()).unwrap()
}

fn told(reading: &SearchLine) -> String {
    Vec::from_iter(reading.phrases().iter().map(|part| format!("{}={}", part.sense.name(), part.text)))
        .join("|")
}

#[test]
fn each_part_gets_the_sense_that_people_mean() {
    let (_scratch, index) = library();
    for (line, wanted) in [
        ("blue boat lisbon 2019", "shade=blue|thing=boat|place=lisbon|date=2019"),
        (
            "Dark Blue boats in Lisbon, July 14, 2019",
            "shade=Dark Blue|thing=boats|place=Lisbon|date=July 14, 2019",
        ),
        ("photos from portugal 2018-2020", "place=portugal|date=2018-2020"),
        ("boat porto", "thing=boat porto"),
        ("a red car", "thing=a red car"),
        ("man in red shirt", "thing=man in red shirt"),
        ("dog in red", "thing=dog|shade=red"),
        ("black and white", "shade=black|shade=white"),
        ("CAFE\u{301} sofa #2a6f7b", "keyword=CAFE\u{301}|thing=sofa|color=#2a6f7b"),
        ("a dog in a cafe", "thing=a dog in a cafe"),
        ("facade 2a6f7b", "thing=facade|color=2a6f7b"),
        ("img_0042 0042", "name=img_0042|name=0042"),
        ("owl 1234", "thing=owl 1234"),
        (
            "\u{feff}“blue lisbon”\u{a0}Folder: trips tag:\"old town",
            "thing=blue lisbon|folder=trips|keyword=old town",
        ),
        ("the photo", "thing=the photo"),
        (" , \"\" place:", ""),
    ] {
        assert_eq!(told(&read(line, &index)), wanted, "{line}");
    }
    let others = |line| read(line, &index).phrases()[0].other_senses(&index, &Scope::default()).unwrap();
    assert_eq!(others("owl"), [Sense::Name]);
    assert_eq!(others("orange"), [Sense::Thing, Sense::Color]);
    let elsewhere = Scope::default().name_containing("owl");
    assert_eq!(told(&SearchLine::new("lisbon", &index, &elsewhere).unwrap()), "thing=lisbon");
    assert_eq!(read(&"lisbon ".repeat(65), &index).words().unwrap().len(), 65 * 7 - 1);
    assert!(SearchLine::new(&"dog ".repeat(1025), &index, &Scope::default()).is_err());
}

#[test]
fn its_filters_join_those_of_the_scope() {
    let (_scratch, index) = library();
    let count = |line, scope| index.count(&read(line, &index).narrow(scope).unwrap()).unwrap();
    for (line, wanted) in [
        ("blue boat", 2),
        ("lisbon portugal 2018-2020 cafe", 1),
        ("lisbon place:oslo", 1),
        ("lisbon 2020", 0),
        ("name:img name:42", 1),
        ("name:owl name:42", 0),
    ] {
        assert_eq!(count(line, Scope::default()), wanted, "{line}");
    }
    let later = Scope::default().filtered(Filter::named("taken").unwrap(), &["2020.."]).unwrap();
    assert_eq!(count("2019", later), 0);
    assert!(read("2018 2019", &index).narrow(Scope::default()).is_err());
}

#[test]
fn a_phrase_that_is_given_another_sense_keeps_it() {
    let ((_scratch, index), mut rng) = (library(), fastrand::Rng::with_seed(1));
    let words = [
        "light", "blue", "a", "in", "owl", "lisbon", "may", "2019", "café", "#abc", "trips", "name:7",
        "\"x y\"",
    ];
    for _ in 0..200 {
        let line = Vec::from_iter((0..rng.usize(1..6)).map(|_| words[rng.usize(..words.len())])).join(" ");
        let reading = read(&line, &index);
        for (at, phrase) in reading.phrases().iter().enumerate() {
            for other in phrase.other_senses(&index, &Scope::default()).unwrap() {
                let changed = read(&reading.with(at, Some(other)), &index);
                assert!(changed.texts(other).contains(&&*phrase.text), "{line}: {}", told(&changed));
            }
        }
    }
}
