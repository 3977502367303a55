//! Metadata follows its file and its sidecars without a pixel being decoded, and masks of it equal a look at each image.

use std::fs;
use std::ops::ControlFlow::Continue;

use fastrand::Rng;

use super::files;
use super::library::{HOME, Library};
use crate::index::write::Catalog;
use crate::{DateSource, Filter, Image, Index, Limit, Query, Refresh, Scope, Summary, Writer};

fn xmp(attributes: &str, keywords: &[&str]) -> String {
    let items: String = keywords.iter().map(|word| format!("<rdf:li>{word}</rdf:li>")).collect();
    format!(
        r#"<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
        <rdf:Description xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:xmp="http://ns.adobe.com/xap/1.0/"
        xmlns:exif="http://ns.adobe.com/exif/1.0/" xmlns:tiff="http://ns.adobe.com/tiff/1.0/" {attributes}>
        <dc:subject><rdf:Bag>{items}</rdf:Bag></dc:subject></rdf:Description></rdf:RDF></x:xmpmeta>"#
    )
}

fn images(index: &Index) -> Vec<Image> {
    index.ids(&Scope::default()).unwrap().into_iter().map(|id| index.image(id).unwrap()).collect()
}

#[test]
fn a_refresh_follows_sidecars_and_the_revision_without_decoding() {
    let library = Library::new();
    let file = |name: &str| library.photos.path().join(name);
    let refresh = |catalog: &Catalog| {
        let before = files(library.index.path());
        let Summary { decoded_again, metadata_updated, metadata_warnings, .. } = library.refresh(catalog);
        let stars =
            images(&Index::open(&library.index).unwrap()).into_iter().map(|image| image.metadata.rating);
        assert_eq!(decoded_again, 0);
        let counts =
            [metadata_updated, metadata_warnings.len(), usize::from(files(library.index.path()) != before)];
        (Vec::from_iter(stars.map(|stars| stars.unwrap_or(0))), counts)
    };
    let today = Catalog::default();
    fs::write(file("A.XMP"), xmp(r#"xmp:Rating="3""#, &[])).unwrap();
    fs::write(file("b.bmp.xmp"), xmp(r#"xmp:Rating="4""#, &[])).unwrap();
    fs::write(file("c.xmp"), &xmp("", &[])[..150]).unwrap();
    fs::create_dir(file("d.xmp")).unwrap();
    assert_eq!(refresh(&today), (vec![3, 4, 0, 0, 0], [2, 1, 1]));
    assert_eq!(refresh(&today).1, [0, 1, 0], "the warning stays, and nothing is written");
    fs::remove_file(file("A.XMP")).unwrap();
    fs::write(file("c.xmp"), xmp(r#"xmp:Rating="5""#, &[])).unwrap();
    fs::rename(file("b.bmp"), file("z 2019-07-04.bmp")).unwrap();
    assert_eq!(refresh(&today), (vec![0, 5, 0, 0, 0], [3, 0, 1]));
    let moved = images(&Index::open(&library.index).unwrap()).remove(4);
    assert_eq!(moved.metadata.taken_from, Some(DateSource::FileName));

    let later = Catalog { metadata_revision: today.metadata_revision + 1, ..Catalog::default() };
    assert_eq!([&later, &later, &today].map(|catalog| refresh(catalog).1), [[0, 0, 1], [0; 3], [0; 3]]);

    // Neither an exclude nor the lack of a walk hides a sidecar.
    fs::write(file("e.xmp"), xmp(r#"xmp:Rating="1""#, &[])).unwrap();
    let options = Refresh { exclude: Some(vec!["*.xmp".into()]), ..Refresh::default() };
    for (asked, updated) in [(file("e.png"), 1), (file(""), 0)] {
        let summary = library.writer(&today).refresh(&[asked], &options, |_| Continue(())).unwrap();
        assert_eq!(summary.metadata_updated, updated);
    }
}

#[test]
fn an_index_of_format_2_keeps_its_dates_until_a_refresh_reads_the_rest() {
    let (stored, merged) = (Index::open(format!("{HOME}/tests/format-2/index")).unwrap(), Library::new());
    merged.writer(&Catalog::default()).merge(&stored).unwrap();
    let dated = Scope::default().taken("1900..".parse().unwrap());
    let captured = images(&stored).iter().filter(|image| image.facts.unwrap().captured.is_some()).count();
    for index in [stored, Index::open(&merged.index).unwrap()] {
        assert_eq!((index.ids(&dated).unwrap().len(), index.lacking_metadata().unwrap()), (captured, 16));
        assert_eq!(index.undated(&dated).unwrap(), index.len() - captured);
        assert_eq!(images(&index).iter().filter(|image| dated.includes(image)).count(), captured);
    }
    assert!(captured > 0);
}

const WORDS: [&str; 6] = ["cat", "Cathedral", "Café", "CAFE\u{301}", "old town", "猫"];
/// Lisbon, New York, both sides of the date line, and the open sea.
const PLACES: [(f64, f64); 5] =
    [(38.71, -9.14), (40.71, -74.0), (-16.8, 179.999), (-16.8, -179.999), (-10.5, -20.25)];

fn sidecar(rng: &mut Rng) -> String {
    let (latitude, longitude) = rng.choice(PLACES).unwrap();
    let angle = |degrees: f64, signs: [char; 2]| {
        format!(
            "{},{:.6}{}",
            degrees.abs().floor(),
            degrees.abs().fract() * 60.0,
            signs[usize::from(degrees < 0.0)]
        )
    };
    let (north, east) = (angle(latitude + 0.001 * rng.f64(), ['N', 'S']), angle(longitude, ['E', 'W']));
    let mut attributes = vec![
        format!(r#"exif:GPSLatitude="{north}" exif:GPSLongitude="{east}""#),
        format!(r#"xmp:Rating="{}""#, rng.i8(-1..=5)),
        format!(r#"tiff:Model="Modèle {}""#, rng.u8(..3)),
        format!(r#"exif:DateTimeOriginal="{}-0{}-01T10:00:00""#, rng.u16(2018..2021), rng.u8(6..9)),
    ];
    attributes.retain(|_| rng.u8(..4) > 0);
    xmp(&attributes.join(" "), &Vec::from_iter(WORDS.into_iter().filter(|_| rng.u8(..4) == 0)))
}

fn value_for(name: &str, rng: &mut Rng) -> String {
    let choices: &[&str] = match name {
        "keyword" => &["cat", "cafe", "OLD TOWN", "town", "猫", ""],
        "camera" | "lens" => &["modele", "le 1", "2", "nikon"],
        "place" => {
            &["lisbon", "lis", "New York", "united states", "Lisbon, Portugal", "lisbon, fiji", "fiji"]
        }
        "rating" => &["0", "3", "4..", "..0", "rejected"],
        "taken" => &["2019", "July 2019", "2020..", "unknown"],
        "near" => {
            let ((latitude, longitude), radius) =
                (rng.choice(PLACES).unwrap(), rng.choice([0.11, 0.3, 6000.0, 25000.0]));
            return format!("{latitude},{longitude},{}", radius.unwrap() * rng.f64());
        }
        "orientation" => &["square", "portrait"],
        _ => &["1", "*2*"],
    };
    rng.choice(choices).unwrap().to_string()
}

#[test]
fn masks_of_metadata_take_the_images_that_pass_one_by_one_and_negations_take_the_rest() {
    let (library, rng) = (Library::empty(), &mut Rng::with_seed(23));
    for numbers in [0..300, 280..330] {
        for number in numbers {
            let file = library.photos.path().join(format!("{number}.png"));
            image::GrayImage::from_pixel(1, rng.u32(1..3), [rng.u8(..)].into()).save(&file).unwrap();
            fs::write(file.with_extension("xmp"), sidecar(rng)).unwrap();
        }
        assert_eq!(library.refresh(&Catalog::default()).metadata_warnings, []);
    }
    Writer::open(&library.index).unwrap().insert(&super::pictures(0..3)).unwrap();
    let index = Index::open(&library.index).unwrap();
    let (all, query) = (images(&index), Query::palette(&[([90; 3], 1.0)]).unwrap());
    assert_eq!(index.lacking_metadata().unwrap(), 0);
    let taken_by = |scope: &Scope| {
        let ids = index.ids(scope).unwrap();
        assert!(
            ids.iter().eq(all.iter().filter(|image| scope.includes(image)).map(|image| &image.id)),
            "{scope:?}"
        );
        ids.len()
    };
    let mut telling = std::collections::BTreeSet::new();
    for _ in 0..600 {
        let (filter, other) = (rng.choice(Filter::ALL).unwrap(), rng.choice(Filter::ALL).unwrap().negated());
        let values = Vec::from_iter(
            (0..=usize::from(filter.repeats() && rng.bool())).map(|_| value_for(filter.name(), rng)),
        );
        let [one, rest] =
            [filter, filter.negated()].map(|filter| Scope::default().filtered(filter, &values[..1]).unwrap());
        assert_eq!(taken_by(&one) + taken_by(&rest), all.len());
        telling.extend((1..all.len()).contains(&taken_by(&one)).then_some(filter.name()));
        let excluded = [(); 2].map(|()| value_for(other.negated().name(), rng));
        let scope = one.filtered(filter, &values).unwrap().filtered(other, &excluded).unwrap();
        let hits = index.search(&query.clone().among(scope.clone()), Limit::within(999.0)).unwrap().hits;
        assert!(hits.len() == taken_by(&scope) && hits.iter().all(|hit| scope.includes(&hit.image)));
    }
    for name in ["camera", "glob", "keyword", "name", "near", "orientation", "place", "rating", "taken"] {
        assert!(telling.contains(name), "{name} always took all or none");
    }

    let mut by_date = all.clone();
    by_date.sort_by_key(|image| (image.metadata.taken.is_none(), image.metadata.taken));
    assert!(index.ids_by_date(&Scope::default()).unwrap().iter().eq(by_date.iter().map(|image| &image.id)));
}
