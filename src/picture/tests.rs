//! Files of each kind, read down to their pixels. `tests/files/README.md` describes them.

use std::path::Path;

use image::{Rgba, RgbaImage};

use super::specimens::{file, files, fixture, largest_difference};
use super::*;
use crate::Error;

fn decode(bytes: &[u8], side: u32) -> Result<Picture, Refusal> {
    Picture::from_bytes_at(bytes, side, &Limits::default())
}

#[test]
fn every_card_shows_its_four_quarters() {
    let colors = [[200, 60, 50, 255], [70, 160, 80, 255], [50, 80, 190, 255], [220, 200, 120, 255]];
    let greys = |levels: [u8; 4]| levels.map(|level| [level, level, level, 255]);
    for (name, bytes) in files("cards") {
        let expected = match name.split('-').next().unwrap() {
            "color" => colors,
            "alpha" => [colors[0], [70, 160, 80, 128], [0; 4], colors[3]],
            "grey" => greys([40, 100, 160, 220]),
            "bilevel" => greys([0, 255, 255, 0]),
            "transparent" => {
                assert_eq!(decode(&bytes, 128).unwrap_err(), Refusal::Transparent, "{name}");
                continue;
            }
            _ => {
                assert!(matches!(decode(&bytes, 128), Err(Refusal::Unsupported(_))), "{name}");
                continue;
            }
        };
        // The profiles made of tables have so few entries that they only approach the card's colours.
        let tolerance = if name.contains("cmyk-profile") || name.contains("table-profile") { 10 } else { 3 };
        for side in [u32::MAX, 12] {
            let picture = decode(&bytes, side).unwrap_or_else(|refusal| panic!("{name}: {refusal}"));
            assert_eq!((picture.width(), picture.height(), picture.warning()), (48, 32, None), "{name}");
            let (width, height) = picture.pixels.dimensions();
            let found = [(1, 1), (3, 1), (1, 3), (3, 3)]
                .map(|(x, y)| picture.pixels[(x * width / 4, y * height / 4)].0);
            let difference = largest_difference(found.as_flattened(), expected.as_flattened());
            assert!(difference <= tolerance, "{name} at {side}: {found:?}");
        }
    }
}

fn cases(folder: &str) -> Vec<serde_json::Value> {
    serde_json::from_slice(&file(&format!("{folder}/cases.json"))).unwrap()
}

/// How far the picture's mean colour is from that of its case, along the worst axis of CIELAB.
fn distance_from_mean(picture: &Picture, case: &serde_json::Value) -> f32 {
    let Planes { l, a, b, alpha, .. } = Planes::of(picture);
    let distance = |(axis, plane): (usize, &Vec<f32>)| {
        let sum: f32 = plane.iter().zip(&alpha).map(|(value, alpha)| value * alpha).sum();
        (sum / alpha.iter().sum::<f32>() - case["mean_lab"][axis].as_f64().unwrap() as f32).abs()
    };
    [l, a, b].iter().enumerate().map(distance).fold(0.0, f32::max)
}

#[test]
fn the_rough_files_read_as_viewers_show_them_and_warn_of_their_damage() {
    for case in cases("rough") {
        let name = case["file"].as_str().unwrap();
        let picture = Picture::open_at(fixture("rough").join(name), u32::MAX, &Limits::default()).unwrap();
        assert!(case["width"] == picture.width() && case["height"] == picture.height(), "{name}");
        assert!(distance_from_mean(&picture, &case) < 3.0, "{name}");
        let expected = match name {
            "stray-marker.jpg" | "stray-marker-long.jpg" => Some(Warning::Damaged),
            "scan-ends-early.jpg" => Some(Warning::EndsEarly),
            _ => None,
        };
        assert_eq!(picture.warning(), expected, "{name}");
    }
}

#[test]
fn a_bad_line_of_a_fax_costs_that_line_and_a_bad_page_is_refused() {
    let read = |name: &str, damage: std::ops::Range<usize>| {
        let mut bytes = file(&format!("rough/{name}"));
        bytes[damage].fill(0x01);
        decode(&bytes, u32::MAX)
    };
    let (whole, damaged) =
        (read("fax-group-3.tif", 0..0).unwrap(), read("fax-group-3.tif", 3000..3002).unwrap());
    let differing = whole.pixels.rows().zip(damaged.pixels.rows()).filter(|(a, b)| !a.clone().eq(b.clone()));
    assert!((1..=2).contains(&differing.count()));
    assert_eq!(damaged.warning(), Some(Warning::Damaged));
    // Group 4 has no place at which to go on.
    assert!(matches!(read("one-endless-strip.tif", 3000..3004), Err(Refusal::Damaged(_))));
    assert_eq!(read("one-endless-strip.tif", 16000..16004).unwrap().warning(), Some(Warning::Damaged));
}

#[test]
#[cfg(all(feature = "heic", feature = "avif"))]
fn a_thumbnail_stands_in_only_where_it_is_sound_and_has_the_detail() {
    // The thumbnails are this much lighter than their pictures.
    const TINT: u8 = 6;
    for (name, bytes) in files("stand-ins").into_iter().filter(|(name, _)| !name.ends_with(".jxl")) {
        let exact = Picture::exact_from_bytes(&bytes, 128, &Limits::default()).unwrap();
        for (side, may_stand_in) in [(128, true), (320, true), (400, false)] {
            let picture = decode(&bytes, side).unwrap();
            assert_eq!(
                (picture.width(), picture.height(), picture.reduced_size().0),
                (1536, 1024, side),
                "{name}"
            );
            let tint = if may_stand_in && name.starts_with("sound") { TINT } else { 0 };
            let expected = [0, 1, 2].map(|channel| exact.rgba()[channel] + tint);
            assert!(largest_difference(&picture.rgba()[..3], &expected) <= 2, "{name} at {side}");
        }
    }
}

#[test]
#[cfg(feature = "jxl")]
fn the_block_means_of_jpeg_xl_give_nearly_the_pixels_of_the_whole() {
    for (name, bytes) in files("stand-ins").into_iter().filter(|(name, _)| name.ends_with(".jxl")) {
        let exact = |side| Picture::exact_from_bytes(&bytes, side, &Limits::default()).unwrap();
        let (coarse, whole) = (decode(&bytes, 128).unwrap(), exact(128));
        assert_eq!((coarse.width(), coarse.reduced_size()), (whole.width(), whole.reduced_size()), "{name}");
        assert!((1..=5).contains(&largest_difference(coarse.rgba(), whole.rgba())), "{name}");
        assert_eq!(decode(&bytes, 320).unwrap().pixels, exact(320).pixels, "{name}");
    }
}

#[test]
fn the_made_files_read_as_their_cases_say() {
    let cases = cases("made");
    let upright = decode(&file("made/plain.png"), 16).unwrap();
    for (name, bytes) in files("made") {
        let case = cases.iter().find(|case| case["file"] == name).unwrap();
        let outcome = Picture::open(fixture("made").join(&name), &Limits::default());
        if let Some(words) = case["refused"].as_str() {
            let message = outcome.unwrap_err().to_string();
            assert!(message.split_once(&name).unwrap().1.contains(words), "{message}");
            continue;
        }
        let picture = outcome.unwrap();
        assert!(case["width"] == picture.width() && case["height"] == picture.height(), "{name}");
        assert!(distance_from_mean(&picture, case) < 1.0, "{name}");
        assert_eq!(picture.warning(), None, "{name}");
        if case.get("box").is_some() {
            let shown = encode_png(&decode(&bytes, u32::MAX).unwrap().pixels);
            assert!(largest_difference(&decode(&shown, 16).unwrap().pixels, &upright.pixels) < 20, "{name}");
        }
    }
}

#[test]
fn a_photo_gives_nearly_the_same_pixels_at_any_resolution() {
    let at = |width: u32| {
        let scene = RgbaImage::from_fn(width, width / 4, |x, y| {
            let (x, y) = ((x as f32 + 0.5) / width as f32, (y as f32 + 0.5) / width as f32);
            let wave = |phase: f32| {
                (128.0 + 70.0 * (90.0 * x).sin() * (70.0 * y).cos() + 40.0 * (9.0 * x + phase).sin()) as u8
            };
            Rgba([wave(0.0), wave(2.0), wave(4.0), 255])
        });
        decode(&encode_jpeg(&scene, 95), ANALYSIS_SIDE).unwrap().pixels
    };
    let small = at(300);
    assert_eq!(small.dimensions(), (128, 32));
    for width in [700, 2100] {
        assert!(largest_difference(&at(width), &small) <= 6, "{width}");
    }
}

/// 400x200: red on the left, blue on the top right, and green under transparency on the bottom right.
fn flag() -> RgbaImage {
    RgbaImage::from_fn(400, 200, |x, y| {
        Rgba(match (x < 200, y < 100) {
            (true, _) => [255, 0, 0, 255],
            (false, true) => [0, 0, 255, 255],
            (false, false) => [0, 255, 0, 0],
        })
    })
}

#[test]
fn pixels_in_memory_reduce_as_their_file_does() {
    let picture = Picture::from_rgba(400, 200, flag().into_raw()).unwrap();
    assert_eq!(picture.pixels, decode(&encode_png(&flag()), ANALYSIS_SIDE).unwrap().pixels);
    assert!(picture.pixels.pixels().all(|pixel| pixel[1] == 0));
}

#[test]
fn a_crop_is_taken_in_full_size_coordinates() {
    let rect = |x, y, width, height| Rect { x, y, width, height };
    for (side, held) in [(u32::MAX, (128, 64)), (100, (50, 25))] {
        let picture = decode(&encode_png(&flag()), side).unwrap();
        let blue = picture.crop(rect(200, 0, 200, 100)).unwrap();
        assert_eq!((blue.width(), blue.height(), blue.pixels.dimensions()), (200, 100, held));
        assert!(blue.pixels.pixels().all(|pixel| pixel.0 == [0, 0, 255, 255]));
        for (region, cause) in [
            (rect(5, 5, 0, 9), "empty"),
            (rect(399, 0, 2, 1), "outside"),
            (rect(0, u32::MAX, 1, 2), "outside"),
            (rect(300, 150, 20, 20), "transparent"),
        ] {
            let Err(Error::Invalid(message)) = picture.crop(region) else { panic!("{region:?}") };
            assert!(message.contains(cause) && message.contains("400x200"), "{message}");
        }
    }
}

#[test]
fn names_and_first_bytes_are_classified() {
    for (name, expected) in [
        ("a.JpEg", Extension::Image),
        ("a.tar.jfif", Extension::Image),
        ("a.NEF", Extension::Image),
        ("a.x3f", Extension::Unsupported("camera RAW")),
        ("a.jpg.xmp", Extension::Other),
        ("jpg", Extension::Other),
    ] {
        assert_eq!(classify(Path::new(name)), expected, "{name}");
    }
    assert!(files("cards").iter().all(|(_, bytes)| is_image(&bytes[..bytes.len().min(64)])));
    for head in
        [&b""[..], b"BMW service book, page 12", b"RIFF\0\0\0\0WAVEfmt ", b"\0\0\0\x10ftypmp42\0\0\0\0mif1"]
    {
        assert!(!is_image(head), "{head:?}");
    }
}
