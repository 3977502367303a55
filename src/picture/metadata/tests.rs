//! Facts of the fixtures, of files with constructed metadata, and of damaged ones.

use super::*;
use crate::picture::Format;
use crate::picture::container::tag;
use crate::picture::specimens::{file, files};

type Tag<'a> = (u16, &'a [u8]);

/// What a camera writes at the least: its make, and the time.
const CAMERA: [Tag; 2] = [(tag::MAKE, b"Example\0"), (tag::CAPTURED, b"2024:01:01 12:00:00\0")];

/// A little-endian TIFF structure. Values of two bytes are numbers, and tags above EXIF's pointer go behind
/// it.
fn directories(tags: &[Tag]) -> Vec<u8> {
    let mut file = b"II*\0\0\0\0\0".to_vec();
    let mut append = |tags: &[Tag]| {
        let mut entries = (tags.len() as u16).to_le_bytes().to_vec();
        for &(tag, value) in tags {
            let (kind, count) = if value.len() == 2 { (3_u16, 1) } else { (7, value.len() as u32) };
            let mut field = (file.len() as u32).to_le_bytes().to_vec();
            if value.len() <= 4 {
                field = [value, &[0; 4][value.len()..]].concat();
            }
            file.extend(value);
            entries
                .extend([&tag.to_le_bytes()[..], &kind.to_le_bytes(), &count.to_le_bytes(), &field].concat());
        }
        let position = file.len() as u16;
        file.extend([entries, vec![0; 4]].concat());
        position.to_le_bytes()
    };
    let (details, mut main): (Vec<_>, Vec<_>) =
        tags.iter().partition(|(tag, _)| (0x9000..0xB000).contains(tag));
    let pointer = append(&details);
    main.extend(Some((tag::EXIF, &pointer[..])).filter(|_| !details.is_empty()));
    let first = append(&main);
    file[4..6].copy_from_slice(&first);
    file
}

fn with_segment(jpeg: &[u8], marker: u8, prefix: &[u8], body: &[u8]) -> Vec<u8> {
    let length = (2 + prefix.len() + body.len()) as u16;
    [&jpeg[..2], &[0xFF, marker], &length.to_be_bytes(), prefix, body, &jpeg[2..]].concat()
}

/// A 48x32 JPEG with the camera's tags and these.
fn photo(more: &[Tag]) -> Vec<u8> {
    with_segment(&file("cards/grey-plain.jpg"), 0xE1, b"Exif\0\0", &directories(&[&CAMERA, more].concat()))
}

fn facts(bytes: &[u8]) -> Facts {
    Facts::of(bytes).unwrap()
}

#[test]
fn animations_have_frames_and_previews_and_tiles_are_none() {
    for (name, bytes) in files("cards").into_iter().chain(files("jpeg")) {
        let facts = facts(&bytes);
        assert_eq!(facts.frames > 1, name.contains("animated"), "{name}: {facts:?}");
        let extension = name.rsplit('.').next().unwrap();
        // Two of the TIFF cards are made like RAW files.
        let aliases = [("jpg", "jpeg"), ("mpo", "jpeg"), ("tif", "tiff"), ("tif", "raw"), ("dib", "bmp")];
        assert!(
            facts.format.name() == extension || aliases.contains(&(extension, facts.format.name())),
            "{name}"
        );
    }
    assert!(facts(&file("made/animated.gif")).frames > 1);
}

#[test]
fn stereo_views_are_frames_and_previews_and_gain_maps_are_not() {
    for (second, frames) in [(0x02_0002_u32, 2), (0x01_0001, 1), (0, 1)] {
        let entries = [0x2003_0000, 0, 0, 0, second, 0, 0, 0].map(u32::to_le_bytes);
        let list = directories(&[(0xB002, entries.as_flattened())]);
        assert_eq!(facts(&with_segment(&photo(&[]), 0xE2, b"MPF\0", &list)).frames, frames);
    }
}

#[test]
fn a_tiff_whose_pages_loop_counts_each_once() {
    let mut file = directories(&[(256, &[48, 0])]);
    let end = file.len() - 4;
    file.copy_within(4..8, end);
    assert_eq!(facts(&file).frames, 1);
}

#[test]
fn a_later_save_is_noticed_and_firmware_is_not() {
    let size = |width, height| vec![(tag::PIXEL_WIDTH, width), (tag::PIXEL_HEIGHT, height)];
    let cases: [(Vec<Tag>, bool); 10] = [
        (vec![], true),
        (vec![(tag::SOFTWARE, b"17.4.1\0")], true),
        (vec![(tag::SOFTWARE, b"HDR+ 1.0.540104767zd\0")], true),
        (vec![(tag::SOFTWARE, b"Adobe Photoshop 25.0\0")], false),
        (vec![(tag::MAKE, b"      \0")], false),
        (vec![(tag::MODIFIED, b"2024:01:01 12:00:04\0")], true),
        (vec![(tag::MODIFIED, b"2024:01:02 09:00:00\0")], false),
        (size(&[48, 0][..], &[32, 0][..]), true),
        (size(&[32, 0], &[48, 0]), true),
        (size(&[96, 0], &[64, 0]), false),
    ];
    for (tags, expected) in cases {
        assert_eq!(facts(&photo(&tags)).from_camera, expected, "{tags:?}");
    }
    for (xmp, expected) in [
        (r#"<a xmp:CreatorTool="14.4.2" x:xmptk="Adobe XMP Core"/>"#, true),
        ("<xmp:CreatorTool>GIMP 2.10</xmp:CreatorTool>", false),
        (r#"<rdf:li stEvt:action="saved"/>"#, false),
    ] {
        let file = with_segment(&photo(&[]), 0xE1, b"http://ns.adobe.com/xap/1.0/\0", xmp.as_bytes());
        assert_eq!(facts(&file).from_camera, expected, "{xmp}");
    }
    let progressive =
        with_segment(&file("cards/color-progressive.jpg"), 0xE1, b"Exif\0\0", &directories(&CAMERA));
    assert!(!facts(&progressive).from_camera);
    assert!(facts(&directories(&CAMERA[..1])).from_camera, "a scanner's TIFF");
}

#[test]
fn every_format_with_exif_gives_the_capture_time() {
    for (name, bytes) in files("exif") {
        let facts = facts(&bytes);
        assert_eq!(facts.captured.unwrap().to_string(), "2024-01-01T12:00:00.250", "{name}");
        assert_eq!(facts.from_camera, matches!(facts.format, Format::Jpeg | Format::Heic), "{name}");
    }
}

#[test]
fn damaged_files_give_facts_or_a_refusal() {
    let (mut rng, mut timed) = (fastrand::Rng::with_seed(1), 0);
    let several =
        |name: &str| ["animated", "mpo", "gif", "grid", "bigtiff"].iter().any(|part| name.contains(part));
    for (name, original) in files("cards").into_iter().filter(|(name, _)| several(name)).chain(files("exif"))
    {
        for _ in 0..1000 {
            let mut bytes = original.clone();
            for _ in 0..rng.usize(1..5) {
                bytes[rng.usize(..original.len().min(900))] = [0, 1, 255, rng.u8(..)][rng.usize(..4)];
            }
            bytes.truncate(rng.usize(..4 * original.len()));
            let Ok(facts) = Facts::of(&bytes) else { continue };
            assert!(facts.frames >= 1, "{name}");
            timed += usize::from(facts.captured.is_some());
        }
    }
    assert!(timed > 1000, "{timed}");
}
