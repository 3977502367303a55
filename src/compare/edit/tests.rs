use std::cmp::Ordering;
use std::io::Cursor;

use image::codecs::jpeg::JpegEncoder;
use image::imageops::{self, FilterType};
use image::{ImageFormat, Rgb, RgbImage, Rgba, RgbaImage};

use super::*;
use crate::{Limits, Picture};

const NONE: Signs = Signs { cropped: false, framed: false, marked: false, grey: false, flattened: false };

fn photo(name: &str) -> RgbImage {
    image::open(format!("{}/assets/photos/{name}.jpg", env!("CARGO_MANIFEST_DIR"))).unwrap().into_rgb8()
}

/// As it comes back from a JPEG file.
fn saved(image: &RgbImage) -> Picture {
    let mut bytes = Vec::new();
    JpegEncoder::new_with_quality(&mut bytes, 85).encode_image(image).unwrap();
    Picture::from_bytes_at(&bytes, Edit::SIDE, &Limits::default()).unwrap()
}

fn compare_pictures(pictures: [&Picture; 2]) -> Option<Edit> {
    let descriptions = pictures.map(|picture| Description::of(&picture.reduced(Description::SIDE).unwrap()));
    Edit::of(pictures, Alignment::of(descriptions.each_ref())?)
}

fn compare(first: &RgbImage, second: &RgbImage) -> Option<Edit> {
    compare_pictures([&saved(first), &saved(second)])
}

/// Left, top, width and height, in hundredths.
fn part(image: &RgbImage, [x, y, width, height]: [u32; 4]) -> RgbImage {
    let (across, down) = (|share| image.width() * share / 100, |share| image.height() * share / 100);
    imageops::crop_imm(image, across(x), down(y), across(width), down(height)).to_image()
}

fn framed(image: &RgbImage, [side, above, below]: [u32; 3], color: [u8; 3]) -> RgbImage {
    let mut frame =
        RgbImage::from_pixel(image.width() + 2 * side, image.height() + above + below, Rgb(color));
    imageops::replace(&mut frame, image, side.into(), above.into());
    frame
}

/// Each pixel is taken from where `source` says. Both places are measured from the middle.
fn warped(image: &RgbImage, source: impl Fn(f32, f32) -> (f32, f32)) -> RgbImage {
    let (width, height) = (image.width() as f32, image.height() as f32);
    RgbImage::from_fn(image.width(), image.height(), |x, y| {
        let (x, y) = source(x as f32 - width / 2.0, y as f32 - height / 2.0);
        imageops::interpolate_bilinear(image, x + width / 2.0, y + height / 2.0).unwrap_or(Rgb([0; 3]))
    })
}

fn retoned(image: &RgbImage, tone: impl Fn([f32; 3]) -> [f32; 3]) -> RgbImage {
    let pixel = |x, y| Rgb(tone(image[(x, y)].0.map(f32::from)).map(|level| level as u8));
    RgbImage::from_fn(image.width(), image.height(), pixel)
}

/// A line of made-up letters, 10 pixels high.
fn write(image: &mut RgbImage, (left, top): (u32, u32), letters: u32, seed: u64, ink: [u8; 3]) {
    let mut random = fastrand::Rng::with_seed(seed);
    for letter in 0..letters {
        let dots = random.u16(..);
        for (x, y) in (0..60).map(|at| (at % 6, at / 6)).filter(|(x, y)| dots >> (y / 2 * 3 + x / 2) & 1 == 1)
        {
            image.put_pixel(left + 8 * letter + x, top + y, Rgb(ink));
        }
    }
}

/// A form whose lines are the same every time, but for the one letter that `entry` chooses.
fn form(entry: u64) -> RgbImage {
    let mut page = RgbImage::from_pixel(420, 560, Rgb([255; 3]));
    for line in 0..12 {
        write(&mut page, (40, 60 + 36 * line), 12 + line * 7 % 23, line.into(), [0; 3]);
        (40..380).for_each(|x| page.put_pixel(x, 80 + 36 * line, Rgb([0; 3])));
    }
    write(&mut page, (340, 240), 1, 100 + entry, [0; 3]);
    page
}

#[test]
fn each_edit_is_found_and_named_in_busy_photos_and_bare_ones() {
    for name in ["books", "sunset-ridges", "dunes", "fig"] {
        let original = photo(name);
        let mut marked = original.clone();
        write(&mut marked, (20, original.height() - 30), 12, 1, [0, 255, 0]);
        let grey = retoned(&original, |[red, green, blue]| [0.299 * red + 0.587 * green + 0.114 * blue; 3]);
        for (edited, signs) in [
            (part(&original, [30, 5, 62, 70]), Signs { cropped: true, ..NONE }),
            (framed(&original, [14; 3], [40, 60, 200]), Signs { framed: true, ..NONE }),
            (marked, Signs { marked: true, ..NONE }),
            (grey, Signs { grey: true, ..NONE }),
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
    let original = photo("pagoda");
    let crop = part(&original, [10, 10, 80, 75]);
    let tilted =
        part(&warped(&original, |x, y| (0.995 * x - 0.1 * y, 0.1 * x + 0.995 * y)), [12, 12, 76, 76]);
    let resized = |width, height| imageops::resize(&crop, width, height, FilterType::CatmullRom);
    let cases = [
        (imageops::flip_horizontal(&crop), "mirrored"),
        (imageops::flip_vertical(&crop), "mirrored"),
        (imageops::rotate90(&crop), "turned"),
        (imageops::rotate180(&crop), "turned"),
        (tilted, "straightened"),
        (resized(crop.width() * 2 / 3, crop.height() * 2 / 3), "resized"),
        (imageops::resize(&original, 300, 330, FilterType::CatmullRom), "stretched"),
        (retoned(&original, |color| color.map(|level| 1.4 * level - 20.0)), "retoned"),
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
    let original = photo("tulips");
    let mut screen = framed(&original, [0, 120, 300], [250; 3]);
    for top in [8, 90, original.height() + 140, original.height() + 160] {
        write(&mut screen, (10, top), 20, top.into(), [20; 3]);
    }
    let (width, height) = inside_frame(&saved(&screen)).unwrap().reduced_size();
    assert!(width == original.width() && height.abs_diff(original.height()) <= 8, "{width}x{height}");
    assert!(inside_frame(&saved(&original)).is_none());
    assert_eq!(compare(&screen, &original).unwrap().sides, [Signs { framed: true, ..NONE }, NONE]);
}

#[test]
fn other_photos_and_second_shots_are_no_edits() {
    let sunsets = ["beach", "hills", "peak", "ridges", "surf"].map(|name| photo(&format!("sunset-{name}")));
    assert!(sunsets.windows(2).all(|pair| compare(&pair[0], &pair[1]).is_none()));
    for name in ["books", "mountain-river"] {
        let scene = photo(name);
        // Near things move further than far ones, here by less than a pixel.
        let second = warped(&scene, |x, y| (x + 4.0 + 0.6 * (x / 50.0).sin() * (y / 40.0).cos(), y + 2.0));
        let shifted = warped(&scene, |x, y| (x + 4.3, y + 2.0));
        let found = [second, shifted].map(|other| compare(&scene, &part(&other, [0, 0, 95, 95])).is_some());
        assert_eq!(found, [false, true], "{name}");
    }
}

#[test]
fn documents_must_agree_to_the_letter() {
    let crop = |page: &RgbImage| part(page, [5, 15, 90, 70]);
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
    let original = photo("parrot");
    let pictures = [&original, &imageops::rotate90(&part(&original, [20, 10, 70, 80]))].map(saved);
    let [first, second] = compare_pictures(pictures.each_ref()).unwrap().overlay(pictures.each_ref(), 200);
    let (width, height) = first.reduced_size();
    assert_eq!((second.reduced_size(), width.max(height)), ((width, height), 200));
    let gaps = first.rgba().iter().zip(second.rgba()).map(|(a, b)| usize::from(a.abs_diff(*b)));
    assert!(gaps.sum::<usize>() < 3 * first.rgba().len());
}

#[test]
fn values_come_back_from_their_bytes_and_from_no_others() {
    let original = photo("owl");
    let description = Description::of(&saved(&original));
    let bytes = description.to_bytes();
    assert!(bytes.len() < 6200);
    assert_eq!(Description::from_bytes(&bytes), Some(description));
    assert!(
        [&bytes[..18], &bytes[..bytes.len() - 1], &[0; 99]]
            .iter()
            .all(|it| Description::from_bytes(it).is_none())
    );

    let edit = compare(&original, &framed(&part(&original, [0, 0, 80, 90]), [9; 3], [255; 3])).unwrap();
    assert_eq!(Edit::from_bytes(&edit.to_bytes()), Some(edit));
    assert!([&[][..], &[0; 51], &[255; 51]].iter().all(|bytes| Edit::from_bytes(bytes).is_none()));
}

#[test]
fn specks_strips_and_blanks_are_edits_of_nothing() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut pictures =
        vec![saved(&RgbImage::new(200, 150)), saved(&RgbImage::from_pixel(90, 150, Rgb([9; 3])))];
    for (width, height) in [(1, 1), (2, 3), (1, 900), (3000, 2), (5, 5), (1500, 14), (20, 20)] {
        let mut bytes = Cursor::new(Vec::new());
        let noise = RgbaImage::from_fn(width, height, |_, _| Rgba([(); 4].map(|()| random.u8(1..))));
        noise.write_to(&mut bytes, ImageFormat::Png).unwrap();
        pictures.push(Picture::from_bytes_at(bytes.get_ref(), Edit::SIDE, &Limits::default()).unwrap());
    }
    for (at, first) in pictures.iter().enumerate() {
        assert!(inside_frame(first).is_none());
        assert!(pictures[..at].iter().all(|second| compare_pictures([first, second]).is_none()));
    }
}
