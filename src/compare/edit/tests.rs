use std::cmp::Ordering;

use image::imageops::{self, FilterType};
use image::{Rgba, RgbaImage};

use super::*;
use crate::compare::overlay;
use crate::picture::{Limits, Picture, encode_jpeg, encode_png};
use crate::specimens::*;

const NONE: Signs = Signs { cropped: false, framed: false, marked: false, grey: false, flattened: false };

/// At the size at which the sample photos are stored.
const FULL: u32 = u32::MAX;

fn saved(image: &RgbaImage) -> Vec<u8> {
    encode_jpeg(image, 85)
}

fn described(file: &[u8]) -> (Miniature, Option<Picture>) {
    Miniature::of_file(file, &Limits::default()).unwrap()
}

fn compare_files(files: [&[u8]; 2]) -> Option<Edit> {
    let alignment = Alignment::of(files.map(|file| described(file).0).each_ref())?;
    Edit::of_files(files, alignment, &Limits::default()).unwrap()
}

fn compare(first: &RgbaImage, second: &RgbaImage) -> Option<Edit> {
    compare_files([&saved(first), &saved(second)])
}

fn framed(image: &RgbaImage, [side, above, below]: [u32; 3], color: [u8; 3]) -> RgbaImage {
    let mut frame = flat(image.width() + 2 * side, image.height() + above + below, color);
    imageops::replace(&mut frame, image, side.into(), above.into());
    frame
}

/// Each pixel is taken from where `source` says. Both places are measured from the middle.
fn warped(image: &RgbaImage, source: impl Fn(f32, f32) -> (f32, f32)) -> RgbaImage {
    let (width, height) = (image.width() as f32, image.height() as f32);
    RgbaImage::from_fn(image.width(), image.height(), |x, y| {
        let (x, y) = source(x as f32 - width / 2.0, y as f32 - height / 2.0);
        imageops::interpolate_bilinear(image, x + width / 2.0, y + height / 2.0).unwrap_or(opaque([0; 3]))
    })
}

/// A line of made-up letters, 10 pixels high.
fn write(image: &mut RgbaImage, (left, top): (u32, u32), letters: u32, seed: u64, ink: [u8; 3]) {
    let mut random = fastrand::Rng::with_seed(seed);
    for letter in 0..letters {
        let dots = random.u16(..);
        for (x, y) in (0..60).map(|at| (at % 6, at / 6)).filter(|(x, y)| dots >> (y / 2 * 3 + x / 2) & 1 == 1)
        {
            image.put_pixel(left + 8 * letter + x, top + y, opaque(ink));
        }
    }
}

/// A form whose lines are the same every time, but for the one letter that `entry` chooses.
fn form(entry: u64) -> RgbaImage {
    let mut page = flat(420, 560, [255; 3]);
    for line in 0..12 {
        write(&mut page, (40, 60 + 36 * line), 12 + line * 7 % 23, line.into(), [0; 3]);
        fill(&mut page, [40, 80 + 36 * line, 340, 1], [0; 3]);
    }
    write(&mut page, (340, 240), 1, 100 + entry, [0; 3]);
    page
}

#[test]
fn each_edit_is_found_and_named_in_busy_photos_and_bare_ones() {
    for name in ["books", "sunset-ridges", "dunes", "fig"] {
        let original = photo(name, FULL);
        let mut marked = original.clone();
        write(&mut marked, (20, original.height() - 30), 12, 1, [0, 255, 0]);
        for (edited, signs) in [
            (cropped(&original, [30, 5, 8, 25]), Signs { cropped: true, ..NONE }),
            (framed(&original, [14; 3], [40, 60, 200]), Signs { framed: true, ..NONE }),
            (marked, Signs { marked: true, ..NONE }),
            (black_and_white(&original), Signs { grey: true, ..NONE }),
        ] {
            let edit = compare(&original, &edited).unwrap_or_else(|| panic!("{name}: {signs:?}"));
            assert_eq!((edit.sides, edit.retoned), ([NONE, signs], false), "{name}");
            assert!(!(edit.is_resized() || edit.is_mirrored() || edit.is_turned() || edit.is_straightened()));
            assert_eq!([edit, edit.swapped()].map(|it| it.precedence()), [Ordering::Less, Ordering::Greater]);
        }
    }
}

#[test]
fn the_way_round_the_size_and_the_tone_are_told() {
    let original = photo("pagoda", FULL);
    let crop = cropped(&original, [10, 10, 10, 15]);
    let tilted =
        cropped(&warped(&original, |x, y| (0.995 * x - 0.1 * y, 0.1 * x + 0.995 * y)), [12, 12, 12, 12]);
    let resized = |width, height| imageops::resize(&crop, width, height, FilterType::CatmullRom);
    let cases = [
        (imageops::flip_horizontal(&crop), "mirrored"),
        (imageops::flip_vertical(&crop), "mirrored"),
        (imageops::rotate90(&crop), "turned"),
        (imageops::rotate180(&crop), "turned"),
        (tilted, "straightened"),
        (resized(crop.width() * 2 / 3, crop.height() * 2 / 3), "resized"),
        (imageops::resize(&original, 300, 330, FilterType::CatmullRom), "stretched"),
        (retoned(&original, |level| 1.4 * level - 20.0), "retoned"),
    ];
    for (edited, change) in cases {
        let edit = compare(&edited, &original).expect(change);
        let told = [
            ("mirrored", edit.is_mirrored()),
            ("turned", edit.is_turned()),
            ("straightened", edit.is_straightened()),
            ("resized", edit.is_resized()),
            ("stretched", edit.is_stretched()),
            ("retoned", edit.retoned),
        ];
        assert_eq!(told.iter().filter(|it| it.1).map(|it| it.0).collect::<Vec<_>>(), [change]);
    }
}

#[test]
fn a_photo_is_found_on_a_screen() {
    let original = photo("tulips", FULL);
    let mut screen = framed(&original, [0, 120, 300], [250; 3]);
    for top in [8, 90, original.height() + 140, original.height() + 160] {
        write(&mut screen, (10, top), 20, top.into(), [20; 3]);
    }
    let unreduced = Picture::from_bytes_at(&saved(&screen), FULL, &Limits::default()).unwrap();
    let (width, height) = Miniature::of(&unreduced).1.unwrap().reduced_size();
    assert!(width == original.width() && height.abs_diff(original.height()) <= 8, "{width}x{height}");
    assert!(described(&saved(&original)).1.is_none());
    assert_eq!(compare(&screen, &original).unwrap().sides, [Signs { framed: true, ..NONE }, NONE]);
}

#[test]
fn other_photos_and_second_shots_are_no_edits() {
    let sunsets =
        ["beach", "hills", "peak", "ridges", "surf"].map(|name| photo(&format!("sunset-{name}"), FULL));
    assert!(sunsets.windows(2).all(|pair| compare(&pair[0], &pair[1]).is_none()));
    for name in ["books", "mountain-river"] {
        let scene = photo(name, FULL);
        // Near things move further than far ones, here by less than a pixel.
        let second = warped(&scene, |x, y| (x + 4.0 + 0.6 * (x / 50.0).sin() * (y / 40.0).cos(), y + 2.0));
        let shifted = warped(&scene, |x, y| (x + 4.3, y + 2.0));
        let found = [second, shifted].map(|other| compare(&scene, &cropped(&other, [0, 0, 5, 5])).is_some());
        assert_eq!(found, [false, true], "{name}");
    }
}

#[test]
fn documents_must_agree_to_the_letter() {
    let crop = |page: &RgbaImage| cropped(page, [5, 15, 5, 15]);
    assert!(compare(&form(0), &crop(&form(0))).is_some_and(|edit| edit.sides[1].cropped));
    for other in (1..4).map(form) {
        assert!(compare(&form(0), &other).is_none() && compare(&form(0), &crop(&other)).is_none());
    }
    let [signed, signed_elsewhere] = [60, 240].map(|left| {
        let mut page = form(0);
        write(&mut page, (left, 510), 6, 7, [0, 0, 160]);
        page
    });
    assert!(compare(&form(0), &signed).is_some_and(|edit| edit.sides[1].marked));
    assert!(compare(&signed, &signed_elsewhere).is_none());
}

#[test]
fn the_overlay_puts_like_on_like() {
    let original = photo("parrot", FULL);
    let files = [&original, &imageops::rotate90(&cropped(&original, [20, 10, 10, 10]))].map(saved);
    let [first, second] = overlay([&files[0], &files[1]], 200, &Limits::default()).unwrap();
    let (width, height) = first.reduced_size();
    assert_eq!((second.reduced_size(), width.max(height)), ((width, height), 200));
    let gaps = first.rgba().iter().zip(second.rgba()).map(|(a, b)| usize::from(a.abs_diff(*b)));
    assert!(gaps.sum::<usize>() < 3 * first.rgba().len());
}

#[test]
fn values_come_back_from_their_bytes_and_from_no_others() {
    let original = photo("owl", FULL);
    let miniature = described(&saved(&original)).0;
    let bytes = miniature.to_bytes();
    assert!(bytes.len() < 6200);
    assert_eq!(Miniature::from_bytes(&bytes), Some(miniature));
    assert!(
        [&bytes[..18], &bytes[..bytes.len() - 1], &[0; 99]]
            .iter()
            .all(|it| Miniature::from_bytes(it).is_none())
    );

    let edit = compare(&original, &framed(&cropped(&original, [0, 0, 20, 10]), [9; 3], [255; 3])).unwrap();
    assert_eq!(Edit::from_bytes(&edit.to_bytes()), Some(edit));
    assert!([&[][..], &[0; 51], &[255; 51]].iter().all(|bytes| Edit::from_bytes(bytes).is_none()));
}

#[test]
fn specks_strips_and_blanks_are_edits_of_nothing() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut files = vec![saved(&flat(200, 150, [0; 3])), saved(&flat(90, 150, [9; 3]))];
    for (width, height) in [(1, 1), (2, 3), (1, 900), (3000, 2), (5, 5), (1500, 14), (20, 20)] {
        files.push(encode_png(&RgbaImage::from_fn(width, height, |_, _| {
            Rgba([(); 4].map(|()| random.u8(1..)))
        })));
    }
    for (at, first) in files.iter().enumerate() {
        assert!(described(first).1.is_none());
        assert!(files[..at].iter().all(|second| compare_files([first, second]).is_none()));
    }
}

#[test]
fn a_subject_that_has_moved_makes_another_shot_and_one_that_is_pasted_in_a_mark() {
    let (meadow, animal) = (photo("autumn-meadow", FULL), photo("parrot", 110));
    let with_animal_at = |x, y| {
        let mut scene = meadow.clone();
        imageops::replace(&mut scene, &animal, x, y);
        scene
    };
    assert_eq!(compare(&with_animal_at(150, 120), &with_animal_at(155, 122)), None);
    assert!(compare(&meadow, &with_animal_at(150, 120)).is_some_and(|edit| edit.sides[1].marked));
}
