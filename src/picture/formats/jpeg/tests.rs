//! Our decoder beside libjpeg.

use super::*;
use crate::picture::contain;
use crate::picture::specimens::{file, files, largest_difference};

fn request(side: u32) -> DecodeRequest {
    DecodeRequest::exact(side, &Limits { max_pixels: 1 << 20, ..Limits::default() })
}

#[test]
fn full_decoding_matches_libjpeg_on_every_instruction_set() {
    for (name, bytes) in files("jpeg").into_iter().filter(|(name, _)| !name.contains("progressive")) {
        let (request, jpeg) = (request(u32::MAX), Jpeg::parse(&bytes, request(1)).unwrap());
        let ours = |level| decode_ordinary(&jpeg, false, request, level).unwrap().expect(&name).pixels;
        let theirs = libjpeg::decode(&jpeg, 1, request).unwrap().pixels;
        assert!(largest_difference(&ours(Level::new()), &theirs) <= 3, "{name}");
        assert_eq!(ours(Level::new()), ours(Level::baseline()), "{name}");
    }
}

/// Luma alone, since libjpeg keeps more than the mean of subsampled chroma.
fn libjpeg_luma_means(bytes: &[u8]) -> Vec<u8> {
    let mut source = mozjpeg::Decompress::new_mem(bytes).unwrap();
    source.scale(1);
    source.grayscale().unwrap().read_scanlines().unwrap()
}

#[test]
fn block_means_match_libjpeg() {
    for (name, bytes) in files("jpeg") {
        let jpeg = Jpeg::parse(&bytes, request(1)).unwrap();
        let layout = PlaneLayout::new(&jpeg, 1);
        let means = scan::block_means(&jpeg, &layout, Level::new()).expect(&name);
        let luma: Vec<_> =
            means.chunks(layout.planes[0].stride).take(7).flat_map(|row| &row[..10]).copied().collect();
        assert!(largest_difference(&luma, &libjpeg_luma_means(&bytes)) <= 1, "{name}");

        let ours = decode_ordinary(&jpeg, true, request(2), Level::new()).unwrap().expect(&name);
        let theirs = libjpeg::decode(&jpeg, 1, request(2)).unwrap();
        assert!(largest_difference(&ours.pixels, &theirs.pixels) <= 6, "{name}");
    }
}

#[test]
fn passing_over_codes_agrees_with_reading_them_even_in_damaged_files() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut accepted = 0;
    for (name, original) in files("jpeg") {
        for _ in 0..300 {
            let mut bytes = original.clone();
            let reach = if rng.bool() { 700.min(bytes.len()) } else { bytes.len() };
            bytes[rng.usize(..reach)] = rng.u8(..);
            // Nothing here is contained, so a panic fails the test.
            let Ok(jpeg) = Jpeg::parse(&bytes, request(1)) else { continue };
            let [means, full] =
                [true, false].map(|means| decode_ordinary(&jpeg, means, request(8), Level::new()).unwrap());
            if !jpeg.progressive {
                assert_eq!(means.is_some(), full.is_some(), "{name}");
                accepted += usize::from(full.is_some());
            }
        }
    }
    assert!(accepted > 1000);
}

#[test]
fn a_cut_is_noticed_on_every_route_and_a_missing_end_marker_is_not() {
    for (name, bytes) in files("jpeg") {
        for side in [2, 128] {
            let read = |bytes: &[u8]| read(bytes, side).map(|picture| picture.pixels);
            for length in (3..bytes.len() - 4).step_by(37) {
                assert_eq!(read(&bytes[..length]), Err(Refusal::Truncated), "{name} cut to {length}");
            }
            let unmarked = &bytes[..bytes.len() - 2];
            for ending in [&[][..], b"\xff\xc4\x00\x13\x77 junk that is no table"] {
                let pixels = read(&[unmarked, ending].concat()).expect(&name);
                assert!(largest_difference(&pixels, &read(&bytes).unwrap()) <= 6, "{name}");
            }
        }
    }
}

fn read(bytes: &[u8], side: u32) -> Result<Picture, Refusal> {
    contain::refusing_panics(|| decode(bytes, request(side)))
}

#[test]
fn a_stray_marker_of_any_code_costs_the_rest_of_its_restart_interval() {
    let mut bytes = file("rough/stray-marker.jpg");
    let at = memchr::memmem::find(&bytes, b"\xff\x31").unwrap();
    let expected = read(&bytes, 128).unwrap().pixels;
    for code in [0x01, 0xBF, 0xC0, 0xC4, 0xD8, 0xD9, 0xDA, 0xE1, 0xFE] {
        bytes[at + 1] = code;
        assert_eq!(read(&bytes, 128).unwrap().pixels, expected, "{code:x}");
        assert_eq!(read(&bytes, 2).unwrap().warning(), Some(Warning::Damaged), "{code:x}");
    }
}

#[test]
fn a_scan_that_ends_early_is_read_unless_much_is_missing() {
    for bytes in [file("rough/scan-ends-early.jpg"), file("rough/stray-marker.jpg")] {
        let ended_at = |percent: usize| [&bytes[..bytes.len() * percent / 100], b"\xff\xd9"].concat();
        for side in [2, 128] {
            assert!(read(&ended_at(90), side).unwrap().warning().is_some());
            assert!(read(&ended_at(50), side).is_err());
        }
    }
}
