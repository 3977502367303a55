use fastrand::Rng;
use image::{RgbaImage, imageops};

use super::outline::cosine;
use super::*;
use crate::extract::color;
use crate::picture::encode_jpeg;
use crate::specimens::*;

fn confirms(a: &Planes, b: &Planes) -> bool {
    let (a, b) = (Fingerprint::of(a), Fingerprint::of(b));
    assert_eq!(a.confirms(&b), b.confirms(&a));
    a.confirms(&b)
}

/// Justified lines of words, whose letters are random strokes.
fn write(image: &mut RgbaImage, [left, top, right, bottom]: [u32; 4], rng: &mut Rng) {
    for y in (top..bottom).step_by(11) {
        for x in (left..right).step_by(4) {
            let rise = if rng.u8(..4) == 0 { 2 } else { 0 };
            if rng.u8(..6) > 0 {
                fill(image, [x, y - rise, rng.u32(1..3), 5 + rise], [20; 3]);
            }
        }
    }
}

fn page(seed: u64) -> RgbaImage {
    let mut image = flat(300, 420, [250, 248, 240]);
    write(&mut image, [30, 40, 270, 380], &mut Rng::with_seed(seed));
    image
}

fn screenshot(seed: u64) -> RgbaImage {
    let mut image = flat(480, 300, [255; 3]);
    fill(&mut image, [0, 0, 480, 30], [40, 60, 120]);
    fill(&mut image, [0, 30, 110, 270], [200, 205, 210]);
    write(&mut image, [10, 50, 90, 200], &mut Rng::with_seed(0));
    write(&mut image, [130, 50, 450, 180], &mut Rng::with_seed(seed));
    image
}

/// One box on white, with a label that the seed designs.
fn product(seed: u64, color: [u8; 3]) -> RgbaImage {
    let (mut image, mut rng) = (flat(300, 300, [255; 3]), Rng::with_seed(seed));
    fill(&mut image, [90, 70, 120, 160], color);
    for _ in 0..4 {
        fill(&mut image, [rng.u32(100..170), rng.u32(80..200), 30, 20], [240; 3]);
    }
    image
}

/// One sky and one horizon, with the sun and the clouds where the seed puts them.
fn sunset(seed: u64) -> RgbaImage {
    let mut rng = Rng::with_seed(seed);
    let mut image = RgbaImage::from_fn(360, 240, |_, y| {
        opaque([60 + (y * 3 / 4) as u8, 50 + (y / 3) as u8, 120 - (y / 3) as u8])
    });
    fill(&mut image, [rng.u32(30..300), rng.u32(120..160), 22, 22], [255, 240, 180]);
    fill(&mut image, [rng.u32(0..280), rng.u32(20..100), 80, 10], [70, 50, 80]);
    fill(&mut image, [0, 190, 360, 50], [20, 15, 25]);
    image
}

fn lookalikes(seed: u64) -> [RgbaImage; 4] {
    [page(seed), screenshot(seed), product(seed, [170, 40, 40]), sunset(seed)]
}

#[test]
fn edited_copies_are_confirmed_and_within_the_radius() {
    let mut missed = Vec::new();
    for (number, image) in photos().into_iter().chain(lookalikes(1)).enumerate() {
        let original = planes(&image);
        let copies = [
            ("resized", resized(&image, 160)),
            ("thumbnail", resized(&image, 100)),
            ("squashed", imageops::thumbnail(&image, 150, 150)),
            ("recompressed", image::load_from_memory(&encode_jpeg(&image, 40)).unwrap().into_rgba8()),
            ("mirrored", imageops::flip_horizontal(&image)),
            ("turned", imageops::rotate90(&image)),
            ("trimmed", cropped(&image, [3; 4])),
            ("trimmed unevenly and turned", imageops::rotate270(&cropped(&image, [5, 1, 0, 3]))),
            ("brightened", retoned(&image, |level| (1.08 * level).floor())),
        ];
        for (edit, copy) in copies {
            let copy = planes(&copy);
            let distance = color(&original, None).unwrap().distance(&color(&copy, None).unwrap()).unwrap();
            if !confirms(&original, &copy) || distance > COPY_RADIUS {
                missed.push((number, edit, distance));
            }
        }
    }
    assert!(missed.is_empty(), "{missed:?}");
}

#[test]
fn all_eight_turns_are_confirmed() {
    let mut image = sunset(2);
    let original = planes(&image);
    for _ in 0..4 {
        image = imageops::rotate90(&image);
        assert!(confirms(&original, &planes(&image)));
        assert!(confirms(&original, &planes(&imageops::flip_vertical(&image))));
    }
}

#[test]
fn different_pictures_with_one_palette_and_layout_are_refused() {
    let pictures: Vec<_> = (1..=6).flat_map(lookalikes).map(|image| planes(&image)).collect();
    for (number, a) in pictures.iter().enumerate() {
        for (other, b) in pictures[..number].iter().enumerate() {
            assert!(!confirms(a, b), "{other} and {number}");
        }
    }
}

#[test]
fn one_product_in_two_colors_is_refused() {
    assert!(!confirms(&planes(&product(1, [130, 90, 80])), &planes(&product(1, [80, 100, 130]))));
}

#[test]
fn flat_pictures_are_copies_only_in_one_color() {
    let flat = |(width, height), color| painted(width, height, |_, _| color);
    for size in AWKWARD_SIZES {
        let blue = flat(size, [0, 0, 255, 255]);
        assert!(confirms(&blue, &flat((64, 48), [0, 0, 255, 255])));
        assert!(!confirms(&blue, &flat(size, [255; 4])));
        assert!(!confirms(&flat(size, [0, 0, 0, 255]), &flat(size, [255; 4])));
    }
    assert!(!confirms(&planes(&page(1)), &flat((91, 128), [240, 238, 230, 255])));
}

#[test]
fn shapes_count_and_hidden_color_does_not() {
    assert_eq!(Fingerprint::of(&cutout(100, 1)), Fingerprint::of(&cutout(100, 2)));
    let black =
        |visible: fn(u32, u32) -> bool| painted(64, 64, |x, y| [0, 0, 0, 255 * u8::from(visible(x, y))]);
    assert!(!confirms(&black(|x, y| x.abs_diff(y) < 9), &black(|x, _| x.abs_diff(32) < 9)));
}

#[test]
fn any_bytes_compare_alike_in_both_orders() {
    let mut rng = Rng::with_seed(4);
    let original = Fingerprint::of(&planes(&sunset(1)));
    assert_eq!(Fingerprint::from_bytes(original.as_bytes()), original);
    for _ in 0..2000 {
        let mut bytes = *original.as_bytes();
        for _ in 0..rng.usize(..60) {
            bytes[rng.usize(..FINGERPRINT_BYTES)] = [0, 128, rng.u8(..)][rng.usize(..3)];
        }
        let damaged = Fingerprint::from_bytes(&bytes);
        assert!(damaged.confirms(&damaged));
        assert_eq!(damaged.confirms(&original), original.confirms(&damaged));
    }
}

#[test]
fn the_cosine_is_close_to_the_true_one() {
    for n in 0..200 {
        assert!((cosine(n, 48) - (std::f32::consts::PI * n as f32 / 48.0).cos()).abs() < 0.002);
    }
}

#[test]
fn every_instruction_set_gives_the_same_bits() {
    for (width, height) in AWKWARD_SIZES {
        let planes = noise(width, height, 2);
        assert_eq!(Fingerprint::of(&planes), Fingerprint::at(Level::baseline(), &planes));
    }
}
