//! Files that are whole, cut short, oversized, damaged or no files at all, through the public API.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::fs::{self, File};
use std::path::Path;

use earthtone::{Error, Facts, Limits, Picture, Refusal};

use crate::harness::raw_files;

thread_local! {
    static LARGEST_ALLOCATION: Cell<usize> = const { Cell::new(0) };
}

/// It serves every test of this binary, and keeps each thread's largest request apart.
struct Watched;

// SAFETY: every call goes unchanged to the system's allocator.
unsafe impl GlobalAlloc for Watched {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        LARGEST_ALLOCATION.set(LARGEST_ALLOCATION.get().max(layout.size()));
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        LARGEST_ALLOCATION.set(LARGEST_ALLOCATION.get().max(layout.size()));
        // SAFETY: as above.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the pointer came from `System` above, with this layout.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Watched = Watched;

fn limits(max_pixels: u64, max_bytes: u64) -> Limits {
    let mut limits = Limits::default();
    (limits.max_pixels, limits.max_bytes) = (max_pixels, max_bytes);
    limits
}

fn size(bytes: &[u8]) -> Result<(u32, u32), Refusal> {
    Picture::from_bytes(bytes, &Limits::default()).map(|picture| (picture.width(), picture.height()))
}

/// The name and the content of each file in a folder of `tests/files` that this build reads.
fn readable(folder: &str) -> Vec<(String, Vec<u8>)> {
    let folder =
        fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/files").join(folder)).unwrap();
    let files = folder
        .map(Result::unwrap)
        .map(|e| (e.file_name().into_string().unwrap(), fs::read(e.path()).unwrap()));
    let mut files: Vec<_> = files.filter(|(_, bytes)| size(bytes).is_ok()).collect();
    files.sort();
    files
}

/// The 48x32 cards.
fn cards() -> Vec<(String, Vec<u8>)> {
    let cards = readable("cards");
    assert!(cards.len() > 70);
    cards
}

fn refusal_of(path: &Path, limits: &Limits) -> Refusal {
    match Picture::open(path, limits) {
        Err(Error::Picture { path: named, refusal }) if named == path => refusal,
        other => panic!("{other:?}"),
    }
}

#[test]
fn data_after_the_end_is_ignored() {
    for (name, bytes) in cards() {
        let appended = [&bytes[..], b"\0\0\0\x18ftypmp42 and then \xff\xd8\xff\xda a video"].concat();
        assert_eq!(size(&appended), Ok((48, 32)), "{name}");
    }
}

#[test]
fn a_file_cut_short_is_truncated_unless_its_picture_is_whole() {
    for (name, bytes) in cards() {
        let whole = format!("{:?}", Picture::from_bytes(&bytes, &Limits::default()).unwrap());
        for length in (1..8).map(|eighths| bytes.len() * eighths / 8).filter(|&length| length >= 32) {
            match Picture::from_bytes(&bytes[..length], &Limits::default()) {
                Err(refusal) => assert_eq!(refusal, Refusal::Truncated, "{name} cut to {length}"),
                // Where the profile or the orientation comes last, a cut may cost only that.
                Ok(_) if name.contains("after-pixels") || name.ends_with("profile.tif") => {}
                Ok(picture) => assert!(format!("{picture:?}") == whole, "{name} cut to {length}"),
            }
        }
    }
}

#[test]
fn each_limit_refuses_every_format_and_states_itself() {
    for (name, bytes) in cards() {
        let length = bytes.len() as u64;
        for (limits, stated) in [
            (limits(48 * 32 - 1, length), "more than 1535 pixels"),
            (limits(1 << 20, length - 1), "bytes is more than"),
        ] {
            let message = Picture::from_bytes(&bytes, &limits).unwrap_err().to_string();
            assert!(message.contains("too large") && message.contains(stated), "{name}: {message}");
        }
        assert!(Picture::from_bytes(&bytes, &limits(1 << 20, length)).is_ok(), "{name}");
    }
}

/// Reads each file `rounds` times, with a few bytes changed: near its start, near its end, or anywhere.
fn survives_damage(files: Vec<(String, Vec<u8>)>, rounds: usize, max_pixels: u64) {
    let mut rng = fastrand::Rng::with_seed(1);
    for (name, original) in files {
        for round in 0..rounds {
            let mut bytes = original.clone();
            let edge = bytes.len().min(400);
            for _ in 0..rng.usize(1..4) {
                let at =
                    rng.usize([0..edge, bytes.len() - edge..bytes.len(), 0..bytes.len()][round % 3].clone());
                bytes[at] = [0, 255, rng.u8(..), bytes[at] ^ 1 << rng.u8(..8)][rng.usize(..4)];
            }
            LARGEST_ALLOCATION.set(0);
            // Nothing contains a panic in the readers of headers, so one fails the test.
            let _ = Facts::of(&bytes);
            let outcome = Picture::from_bytes(&bytes, &limits(max_pixels, 1 << 20));
            assert!(
                LARGEST_ALLOCATION.get() <= 80 << 20,
                "{name}, round {round}: {}",
                LARGEST_ALLOCATION.get()
            );
            let Err(message) = outcome.map_err(|refusal| refusal.to_string()) else { continue };
            assert!(!["{", "::", "unwrap"].iter().any(|code| message.contains(code)), "{name}: {message}");
            // A decoder's panic is contained, and shows in the refusal.
            assert!(!message.contains("gave up"), "{name}, round {round}");
        }
    }
}

#[test]
fn damage_to_a_card_causes_no_panic_no_large_allocation_and_no_message_in_code() {
    survives_damage(cards(), 90, 1 << 16);
}

#[test]
fn nor_does_damage_to_faxes_scans_and_animations() {
    survives_damage(readable("rough"), 45, 1 << 19);
}

#[test]
fn nor_does_damage_to_thumbnails_and_coarse_layers() {
    survives_damage(readable("stand-ins"), 9, 1 << 21);
}

#[test]
fn nor_does_damage_to_raw_files() {
    survives_damage(
        raw_files::all().into_iter().map(|(name, bytes)| (name.into(), bytes)).collect(),
        240,
        1 << 23,
    );
}

#[test]
fn a_valid_file_that_is_not_read_says_what_it_is() {
    let cases = [
        ("height-after-pixels.jpg", "DNL"),
        ("old-jpeg.tif", "old-style JPEG"),
        ("other-inks.tif", "inks"),
        ("apple.png", "CgBI"),
        #[cfg(feature = "avif")]
        ("compact.avif", "mini"),
        #[cfg(feature = "avif")]
        ("animated-with-meta.avif", "sequence"),
    ];
    for (name, word) in cases {
        let path =
            Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/files/cards/unsupported-{name}"));
        assert!(
            matches!(refusal_of(&path, &Limits::default()), Refusal::Unsupported(what) if what.contains(word)),
            "{name}"
        );
    }
}

#[test]
fn a_huge_file_is_judged_by_its_first_bytes_and_its_size() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("holiday.jpg");
    let too_long = Refusal::TooManyBytes { bytes: 200 << 20, limit: 100 << 20 };
    for (head, expected) in
        [(&b"\0\0\0\x10ftypmp42\0\0\0\0"[..], Refusal::NotAnImage), (b"\xff\xd8\xff\xe0", too_long)]
    {
        fs::write(&path, head).unwrap();
        File::options().write(true).open(&path).unwrap().set_len(200 << 20).unwrap();
        LARGEST_ALLOCATION.set(0);
        assert_eq!(refusal_of(&path, &limits(1 << 20, 100 << 20)), expected);
        assert!(LARGEST_ALLOCATION.get() < 1 << 20);
    }
}

#[test]
#[cfg(unix)]
fn a_pipe_or_a_folder_is_refused_without_waiting() {
    let folder = tempfile::tempdir().unwrap();
    let pipe = folder.path().join("pipe.jpg");
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    for path in [&pipe, folder.path()] {
        assert!(Picture::open(path, &Limits::default()).unwrap_err().to_string().contains("not an image"));
    }
}

#[test]
fn pixels_in_memory_are_checked() {
    for (width, height, rgba, cause) in [
        (0, 3, vec![], "empty"),
        (2, 2, vec![9; 15], "16 bytes"),
        (u32::MAX, u32::MAX, vec![9; 4], "bytes"),
        (1, 1, vec![0; 4], "transparent"),
    ] {
        assert!(Picture::from_rgba(width, height, rgba).unwrap_err().to_string().contains(cause));
    }
}
