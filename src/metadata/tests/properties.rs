//! Random values through every container and back, and the same files after random damage.

use fastrand::Rng;

use super::*;
use crate::metadata::Place;
use crate::metadata::position::Position;
use crate::metadata::specimens::{ascii, bag, cr3, fix, iptc, takeout};
use crate::picture::CaptureTime;

fn words(rng: &mut Rng) -> String {
    const LETTERS: [char; 14] = ['a', 'Z', '7', 'é', 'ß', 'Ж', '海', '🙂', '&', '<', '>', '"', '\'', '/'];
    let word =
        |rng: &mut Rng| (0..rng.usize(1..6)).map(|_| LETTERS[rng.usize(..LETTERS.len())]).collect::<String>();
    format!("w{} {}", word(rng), word(rng))
}

fn invented(rng: &mut Rng) -> Metadata {
    let position = Position {
        north: rng.i32(-900_000_000..=900_000_000),
        east: rng.i32(-1_800_000_000..=1_800_000_000),
    };
    Metadata {
        taken: Some(CaptureTime::from_millis(rng.i64(-4_000_000_000..4_000_000_000) * 1000)),
        taken_from: Some(DateSource::Exif),
        camera: Some(words(rng)),
        lens: Some(words(rng)),
        caption: Some(words(rng)),
        rating: Some(rng.i8(-1..=5)),
        keywords: (0..rng.usize(..5)).map(|number| format!("{} {number}", words(rng))).collect(),
        place: Some(Place::at(position)),
        duration: None,
        locations: vec![words(rng)],
    }
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&#34;").replace('é', "&#xE9;")
}

/// Each simple property is an attribute or an element, by chance.
fn packet(metadata: &Metadata, rng: &mut Rng) -> String {
    let place = metadata.place.as_ref().unwrap();
    let coordinate = |degrees: f64, letters: [char; 2]| {
        format!(
            "{},{:.8}{}",
            degrees.abs().floor(),
            degrees.abs().fract() * 60.0,
            letters[usize::from(degrees < 0.0)]
        )
    };
    let keywords: Vec<_> = metadata.keywords.iter().map(|keyword| escaped(keyword)).collect();
    let (mut attributes, mut elements) = (String::new(), bag("dc:subject", &keywords));
    elements += &bag("dc:description", &[escaped(metadata.caption.as_ref().unwrap())]);
    for (name, value) in [
        ("exif:DateTimeOriginal", metadata.taken.unwrap().to_string() + ["", "Z", "-07:00"][rng.usize(..3)]),
        ("tiff:Model", metadata.camera.clone().unwrap()),
        ("aux:Lens", metadata.lens.clone().unwrap()),
        ("xmp:Rating", metadata.rating.unwrap().to_string()),
        ("exif:GPSLatitude", coordinate(place.latitude(), ['N', 'S'])),
        ("exif:GPSLongitude", coordinate(place.longitude(), ['E', 'W'])),
        ("photoshop:City", metadata.locations[0].clone()),
    ] {
        match rng.bool() {
            true => attributes += &format!(" {name}=\"{}\"", escaped(&value)),
            false => elements += &format!("<{name}>{}</{name}>", escaped(&value)),
        }
    }
    xmp(&attributes, &elements)
}

/// Files of every format that say all of it, and the source that each has for the date.
fn files(metadata: &Metadata, rng: &mut Rng) -> Vec<(Vec<u8>, DateSource)> {
    let Position { north, east } = metadata.place.as_ref().unwrap().position;
    let time = metadata.taken.unwrap().to_string().replace('-', ":").replace('T', " ");
    let first = vec![ascii(272, metadata.camera.as_ref().unwrap())];
    let (details, gps) =
        ([ascii(0x9003, time), ascii(0xA434, metadata.lens.as_ref().unwrap())], fix(north, east));
    let full = packet(metadata, rng);
    let mut files = vec![(Tagged { xmp: full.clone(), ..Tagged::default() }.gif(), DateSource::Xmp)];

    // Each standard alone has its part.
    let mut sets = vec![(120, metadata.caption.as_ref().unwrap()), (90, &metadata.locations[0])];
    sets.extend(metadata.keywords.iter().map(|keyword| (25, keyword)));
    let stars = xmp(&format!(r#"xmp:Rating="{}""#, metadata.rating.unwrap()), "");
    let three = Tagged { exif: exif(&first, &details, &gps), xmp: stars, iptc: iptc(&sets) };
    let in_tags =
        [&first[..], &[(700, 1, three.xmp.clone().into()), (33723, 7, three.iptc.clone())]].concat();
    let in_dng = [&in_tags[..], &[(50706, 1, vec![1, 4, 0, 0])]].concat();
    let without_position = full.replace("exif:GPS", "exif:Other");
    let two = Tagged { exif: three.exif.clone(), xmp: without_position, iptc: vec![] };
    let with_exif = [
        three.jpeg(),
        three.extended_jpeg(),
        three.png(),
        three.png_with_raw_profiles(),
        exif(&in_tags, &details, &gps),
        exif(&in_dng, &details, &gps),
        cr3(&first, &details, &gps, &two.xmp),
        two.webp(),
        #[cfg(feature = "jxl")]
        two.jxl(),
        #[cfg(any(feature = "heic", feature = "avif"))]
        two.heif(),
    ];
    files.extend(with_exif.map(|file| (file, DateSource::Exif)));
    files
}

fn stored(metadata: &Metadata) -> Vec<u8> {
    let mut bytes = Vec::new();
    metadata.encode(&mut bytes);
    bytes
}

fn damage(bytes: &mut Vec<u8>, rng: &mut Rng) {
    for _ in 0..rng.usize(1..5) {
        let start = rng.usize(..bytes.len());
        let end = bytes.len().min(start + rng.usize(1..30));
        match rng.u8(..8) {
            0 => bytes.truncate(start + 1),
            1 => drop(bytes.drain(start + 1..end)),
            2 => drop(bytes.splice(start..start, bytes[start..end].to_vec())),
            3 => bytes[start] = b"\0\xff<>&\"\x1b\x80"[rng.usize(..8)],
            _ => bytes[start] = rng.u8(..),
        }
    }
}

#[track_caller]
fn assert_well_formed((metadata, warning): (Metadata, Option<String>)) {
    let names = metadata.keywords.iter().chain(&metadata.camera).chain(&metadata.lens).chain(&warning);
    let lines = metadata.caption.iter().flat_map(|caption| caption.split('\n'));
    for text in names.map(String::as_str).chain(lines).chain(metadata.place_names()) {
        assert!(!text.is_empty() && text == text.trim() && !text.contains(char::is_control), "{text:?}");
    }
    assert_eq!(metadata.taken.is_some(), metadata.taken_from.is_some());
    assert!(metadata.rating.is_none_or(|stars| (-1..=5).contains(&stars)));
    assert_eq!(Metadata::decode(&stored(&metadata)), Some(metadata));
}

#[test]
fn what_is_written_is_read_from_every_container() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..150 {
        let metadata = invented(&mut rng);
        for (place, (file, source)) in files(&metadata, &mut rng).into_iter().enumerate() {
            assert_eq!(
                read(&file),
                (Metadata { taken_from: Some(source), ..metadata.clone() }, None),
                "file {place}"
            );
        }
    }
}

#[test]
fn damaged_files_and_sidecars_give_well_formed_values() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..30 {
        let metadata = invented(&mut rng);
        for (file, _) in files(&metadata, &mut rng) {
            for mut file in std::iter::repeat_n(file, 40) {
                damage(&mut file, &mut rng);
                assert_well_formed(read(&file));
            }
        }
        for _ in 0..10 {
            let mut texts =
                [packet(&metadata, &mut rng), takeout(rng.i64(..) >> rng.u8(..40), 1.0, 2.0)].map(Vec::from);
            texts.iter_mut().for_each(|text| damage(text, &mut rng));
            assert_well_formed(read_with(b"", "a.jpg", &[("a.xmp", &texts[0]), ("a.json", &texts[1])]));
        }
    }
}

#[test]
fn stored_values_read_back_whole_or_not_at_all_and_later_fields_are_passed_over() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..300 {
        let mut metadata = invented(&mut rng);
        metadata.caption = Some("c".repeat(rng.usize(1..400)));
        let mut bytes = stored(&metadata);
        assert!((0..bytes.len()).all(|end| Metadata::decode(&bytes[..end]).is_none()));
        let later = [&[bytes[0] + 1, 200, 2, 0xFF, 0xFF], &bytes[1..]].concat();
        assert_eq!(Metadata::decode(&later), Some(metadata));

        damage(&mut bytes, &mut rng);
        if let Some(decoded) = Metadata::decode(&bytes) {
            assert_eq!(
                Metadata::decode(&stored(&decoded)).map(|again| stored(&again)),
                Some(stored(&decoded))
            );
        }
    }
}

#[test]
fn the_stored_form_never_changes() {
    let bytes = b"\x0d\x01\x09\x02\xe8\x03\0\0\0\0\0\0\x02\x01C\x03\x01L\x04\x01c\x05\x01\xff\x06\x01k\
        \x07\x08\x01\0\0\0\xfe\xff\xff\xff\x08\x01T\x09\x01R\x0a\x01N\x0b\x02NN\x0c\x01D\x0d\x01l";
    let metadata = Metadata::decode(bytes).unwrap();
    assert_eq!(
        (dated(&metadata).as_str(), degrees(&metadata)),
        ("1970-01-01T00:00:01 exif", Some((1e-7, -2e-7)))
    );
    let texts = [&metadata.camera, &metadata.lens, &metadata.caption].map(|text| text.as_deref().unwrap());
    assert_eq!(
        (texts, metadata.rating, &metadata.keywords[..]),
        (["C", "L", "c"], Some(-1), &["k".to_owned()][..])
    );
    assert_eq!(metadata.place_names().collect::<Vec<_>>(), ["T", "D", "R", "N", "NN", "l"]);
    assert_eq!(stored(&metadata), bytes);
}
