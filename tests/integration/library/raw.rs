//! Camera RAW: which preview is read, and what is known of the file.

use earthtone::{Error, Facts, Format, Limits, Picture, Refusal};

use crate::harness::raw_files::{self, COLORS, SENSOR, card, jpeg, with_previews};

fn read(bytes: &[u8], side: u32) -> Result<Picture, Refusal> {
    Picture::from_bytes_at(bytes, side, &Limits::default())
}

/// Whether the picture is the card with this tint, turned a quarter clockwise.
fn is_turned_card(picture: &Picture, tint: u8) -> bool {
    let (width, height) = picture.reduced_size();
    [(3, 1), (3, 3), (1, 1), (1, 3)].into_iter().zip(COLORS).all(|((x, y), color)| {
        let pixel = &picture.rgba()[4 * (y * height / 4 * width + x * width / 4) as usize..];
        pixel.iter().zip(color).all(|(found, level)| found.abs_diff(level + tint) <= 3)
    })
}

#[test]
fn every_make_is_read_upright_with_the_size_and_the_facts_of_the_photo() {
    for (name, bytes) in raw_files::all() {
        for (side, held) in [(128, (85, 128)), (u32::MAX, (256, 384))] {
            let picture = read(&bytes, side).unwrap_or_else(|refusal| panic!("{name}: {refusal}"));
            assert_eq!(
                ((picture.height(), picture.width()), picture.reduced_size()),
                (SENSOR, held),
                "{name}"
            );
            assert!(is_turned_card(&picture, 0), "{name}");
        }
        let Facts { format, frames, captured, from_camera, .. } = Facts::of(&bytes).unwrap();
        assert_eq!((format, frames, from_camera), (Format::Raw, 1, true), "{name}");
        assert!(captured.is_some_and(|time| time.to_string().contains("10:21:21")), "{name}");
    }
}

#[test]
fn the_smallest_preview_with_enough_detail_and_the_right_shape_is_read() {
    let [small, barred, large] =
        [(300, 200, 0), (320, 240, 10), (900, 600, 20)].map(|(w, h, tint)| jpeg(&card(w, h, tint)));
    let file = with_previews(&[&large, &barred, &small]);
    for (side, tint) in [(128, 0), (310, 20), (u32::MAX, 20)] {
        assert!(is_turned_card(&read(&file, side).unwrap(), tint), "{side}");
    }
    let cut = &small[..small.len() / 2];
    assert!(is_turned_card(&read(&with_previews(&[cut, &large]), 128).unwrap(), 20));
}

#[test]
fn a_camera_that_was_set_to_crop_gives_the_crop() {
    let picture =
        read(&with_previews(&[&jpeg(&card(300, 200, 0)), &jpeg(&card(1024, 576, 20))]), 128).unwrap();
    assert_eq!((picture.width(), picture.height()), (576, 1024));
    assert!(is_turned_card(&picture, 20));
}

#[test]
fn a_file_with_no_usable_preview_says_so() {
    let no_preview = Refusal::Unsupported("camera RAW with no usable preview".into());
    let (tiny, barred) = (jpeg(&card(150, 100, 0)), jpeg(&card(640, 480, 0)));
    for previews in [&[][..], &[&tiny[..]], &[&barred], &[b"no JPEG stream"]] {
        assert_eq!(read(&with_previews(previews), 128).unwrap_err(), no_preview);
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("DSC_0001.NEF");
    std::fs::write(&path, include_bytes!("../../files/cards/color-palette.tif")).unwrap();
    let outcome = Picture::open(&path, &Limits::default());
    assert!(matches!(outcome, Err(Error::Picture { refusal, .. }) if refusal == no_preview));
}

#[test]
fn a_file_that_is_cut_inside_its_only_preview_is_truncated() {
    for (name, bytes) in raw_files::all().into_iter().filter(|(name, _)| *name != "a.cr3") {
        assert_eq!(read(&bytes[..bytes.len() / 2], 128).unwrap_err(), Refusal::Truncated, "{name}");
    }
}

#[test]
fn reading_only_the_start_of_a_file_gives_the_picture_of_the_whole() {
    let (folder, mut rng) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(1));
    let mut noise =
        |width, height| jpeg(&image::RgbImage::from_fn(width, height, |_, _| [rng.u8(..); 3].into()));
    let far_apart = with_previews(&[&noise(900, 600), &noise(600, 400), &noise(300, 200)]);
    for (name, mut bytes) in raw_files::all().into_iter().chain([("far-apart.nef", far_apart)]) {
        bytes.resize(bytes.len() + (1 << 20), 0x55);
        std::fs::write(folder.path().join(name), &bytes).unwrap();
        let opened = Picture::open(folder.path().join(name), &Limits::default()).unwrap();
        assert!(opened.rgba() == read(&bytes, 128).unwrap().rgba(), "{name}");
    }
}

#[cfg(feature = "jxl")]
#[test]
fn a_preview_in_jpeg_xl_is_read_whole_or_in_tiles() {
    let stream = include_bytes!("../../files/stand-ins/lossy.jxl");
    let alone = read(stream, 128).unwrap();
    let whole = read(&raw_files::with_jxl_preview(stream, (alone.width(), alone.height()), 1), 128).unwrap();
    let sum = |picture: &Picture| picture.rgba().iter().map(|&level| u64::from(level)).sum::<u64>();
    assert_eq!((sum(&whole), whole.reduced_size().0), (sum(&alone), alone.reduced_size().1));

    // The tiles on the right and at the bottom reach past the picture.
    let card = include_bytes!("../../files/cards/color-lossy.jxl");
    let tiled = read(&raw_files::with_jxl_preview(card, (300, 200), 49), u32::MAX).unwrap();
    assert_eq!(tiled.reduced_size(), (200, 300));
    let first_quarter = &tiled.rgba()[4 * ((48 * 5 + 12) * 200 + 199 - (32 * 3 + 8))..];
    assert!(first_quarter.iter().zip(COLORS[0]).all(|(found, level)| found.abs_diff(level) <= 12));
    assert_eq!(
        read(&raw_files::with_jxl_preview(card, (300, 200), 48), 128).unwrap_err(),
        Refusal::Truncated
    );
}
