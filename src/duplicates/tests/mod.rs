//! Groups in made folders. `accounts` is about what keeps a file from being spare, and `choices` about whole folders.

mod accounts;
mod choices;

use std::fs;
use std::ops::ControlFlow::Continue;
use std::path::{Path, PathBuf};

use fastrand::Rng;
use image::codecs::jpeg::JpegEncoder;
use image::{ImageEncoder, RgbaImage, imageops};
use tempfile::TempDir;

use super::crowds::Crowds;
use super::neighbours::neighbours;
use super::*;
use crate::compare::fingerprint::{Fingerprint, Outline, OutlineBatch};
use crate::picture::encode_png;
use crate::specimens::{self, decoded, flat, opaque, planes, retoned, scaled};
use crate::{Refresh, Writer};

/// A folder of made files, and how it is searched.
struct Folder {
    root: TempDir,
    search: DuplicateSearch,
}

impl Folder {
    fn new() -> Self {
        Self { root: tempfile::tempdir().unwrap(), search: DuplicateSearch::default() }
    }

    fn path(&self, name: &str) -> PathBuf {
        crate::resolve(&self.root).unwrap().join(name)
    }

    fn write(&self, name: &str, bytes: &[u8]) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    fn index(&self) -> Index {
        Writer::open(self.path(".index"))
            .unwrap()
            .refresh(&[&self.root], &Refresh::default(), |_| Continue(()))
            .unwrap();
        Index::open(self.path(".index")).unwrap()
    }

    fn groups(&self) -> Vec<Copies> {
        self.index().duplicates(&Scope::default(), &self.search, |_| Continue(())).unwrap()
    }

    fn name(&self, path: &Path) -> String {
        path.strip_prefix(self.path("")).unwrap().to_str().unwrap().replace('\\', "/")
    }

    /// Each file of a group, with its hold or "spare".
    fn holds(&self, group: &Copies) -> Vec<String> {
        let line = |member: Member| {
            format!("{} {}", self.name(&member.image.path), member.hold.map_or("spare", Hold::name))
        };
        group.members().0.into_iter().map(line).collect()
    }

    #[track_caller]
    fn has_one_group(&self, reason: Reason, expected: &[&str]) -> Copies {
        let [group] = <[Copies; 1]>::try_from(self.groups()).unwrap();
        assert_eq!(
            (self.holds(&group), group.members().1),
            (expected.iter().map(|&line| line.into()).collect(), reason)
        );
        group
    }
}

/// Smooth colour, discs and grain.
fn scene(rng: &mut Rng, (width, height): (u32, u32)) -> RgbaImage {
    let coarse = RgbaImage::from_fn(5, 4, |_, _| opaque([(); 3].map(|()| rng.u8(30..225))));
    let mut image = imageops::resize(&coarse, width, height, imageops::FilterType::CatmullRom);
    for _ in 0..12 {
        let (x, y, radius, color) = (
            rng.u32(..width),
            rng.u32(..height),
            rng.u32(width / 30..width / 8),
            [(); 3].map(|()| rng.u8(..)),
        );
        let is_inside =
            |across: u32, down: u32| across.abs_diff(x).pow(2) + down.abs_diff(y).pow(2) < radius * radius;
        image
            .enumerate_pixels_mut()
            .filter(|(across, down, _)| is_inside(*across, *down))
            .for_each(|(.., pixel)| *pixel = opaque(color));
    }
    retoned(&image, |level| level + f32::from(rng.i8(-6..=6)))
}

/// With the make and the capture time of a camera, if a time is given.
fn jpeg(image: &RgbaImage, quality: u8, time: Option<&str>) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = JpegEncoder::new_with_quality(&mut file, quality);
    if let Some(time) = time {
        let entries: &[u8] = b"\x02\0\x0f\x01\x02\0\x04\0\0\0Cam\0\x03\x90\x02\0\x14\0\0\0\x26\0\0\0\0\0\0\0";
        encoder
            .set_exif_metadata(
                [b"II*\0\x08\0\0\0", entries, format!("2024:01:01 {time}\0").as_bytes()].concat(),
            )
            .unwrap();
    }
    encoder.encode_image(image).unwrap();
    file
}

fn photo(seed: u64) -> RgbaImage {
    scene(&mut Rng::with_seed(seed), (256, 192))
}

#[test]
fn removing_every_spare_leaves_each_picture_its_original() {
    let mut removed = 0;
    for seed in 0..4 {
        let (folder, mut rng, mut originals) = (Folder::new(), Rng::with_seed(seed), Vec::new());
        let shared = scene(&mut rng, (256, 192));
        for number in 0..6 {
            // Half of the pictures differ from one another in a speck alone.
            let mut picture = if number % 2 == 0 { scene(&mut rng, (256, 192)) } else { shared.clone() };
            let speck = RgbaImage::from_fn(8, 8, |x, _| opaque([if x < 4 { 0 } else { 255 }; 3]));
            imageops::replace(&mut picture, &speck, 20 + 30 * number, rng.i64(20..160));
            let time = format!("12:00:0{number}");
            let original = jpeg(&picture, rng.u8(80..93), rng.bool().then_some(&time));
            let pixels = decoded(&original);
            let mut files = vec![(original.clone(), "original.jpg")];
            files.extend((0..rng.usize(1..5)).map(|_| match rng.u8(..7) {
                0 => (original.clone(), "same.jpg"),
                1 => (encode_png(&pixels), "png"),
                2 => (jpeg(&pixels, 98, None), "finer.jpg"),
                3 => (jpeg(&pixels, 50, None), "coarser.jpg"),
                4 => (jpeg(&scaled(&pixels, 200), 90, None), "larger.jpg"),
                5 => (jpeg(&scaled(&pixels, 60), 90, None), "smaller.jpg"),
                _ => (jpeg(&imageops::flip_horizontal(&pixels), 90, None), "mirrored.jpg"),
            }));
            for (bytes, extension) in files {
                folder.write(&format!("{}.{number}.{extension}", rng.u64(..) >> rng.u8(..40)), &bytes);
            }
            originals.push(original);
        }
        let groups = folder.groups();
        let holds: Vec<_> = groups.iter().map(|group| (folder.holds(group), group.members().1)).collect();
        let spares: Vec<_> = groups.iter().flat_map(Copies::spares).collect();
        spares.iter().for_each(|spare| fs::remove_file(&spare.image.path).unwrap());
        assert!(spares.iter().all(|spare| spare.keep.path.exists()));
        let left: Vec<_> =
            fs::read_dir(&folder.root).unwrap().flat_map(|entry| fs::read(entry.unwrap().path())).collect();
        for (number, original) in originals.iter().enumerate() {
            assert!(left.contains(original), "picture {number} of seed {seed}: {holds:#?}");
        }
        removed += spares.len();
    }
    assert!(removed >= 35, "{removed}");
}

#[test]
fn what_a_camera_wrote_leads_whatever_the_sizes() {
    let (folder, original) = (Folder::new(), jpeg(&photo(1), 85, Some("12:00:00")));
    folder.write("IMG_0001.jpg", &original);
    folder.write("a.png", &encode_png(&decoded(&original)));
    folder.write("b.jpg", &jpeg(&scaled(&decoded(&original), 200), 95, None));
    folder.has_one_group(Reason::Camera, &["IMG_0001.jpg first", "b.jpg spare", "a.png spare"]);
}

#[test]
fn no_enlargement_makes_its_source_spare() {
    use imageops::FilterType::{CatmullRom, Lanczos3, Triangle};
    let folder = Folder::new();
    let cases = [
        ("owl", 110, Lanczos3, 95),
        ("dog", 150, Triangle, 60),
        ("fig", 200, CatmullRom, 40),
        ("tulips", 130, Lanczos3, 75),
    ];
    for (name, percent, filter, quality) in cases {
        let source = jpeg(&scaled(&specimens::photo(name, u32::MAX), 45), 97, None);
        let pixels = decoded(&source);
        let larger = imageops::resize(
            &pixels,
            pixels.width() * percent / 100,
            pixels.height() * percent / 100,
            filter,
        );
        folder.write(&format!("{name}-source.jpg"), &source);
        folder.write(&format!("{name}.jpg"), &jpeg(&larger, quality, None));
    }
    let groups = folder.groups();
    let spares: Vec<_> =
        groups.iter().flat_map(Copies::spares).map(|spare| folder.name(&spare.image.path)).collect();
    assert!(groups.len() == cases.len() && spares.iter().all(|name| !name.contains("source")), "{spares:?}");
    let firsts: Vec<_> = groups.iter().map(|group| folder.holds(group).remove(0)).collect();
    // Compression hides how the other two were made.
    assert!(
        ["fig", "owl"].iter().all(|name| firsts.contains(&format!("{name}-source.jpg first"))),
        "{firsts:?}"
    );
}

#[test]
fn other_capture_times_are_other_pictures_even_through_a_copy_without_one() {
    let folder = Folder::new();
    for (name, quality, time) in
        [("a.jpg", 90, Some("12:00:00")), ("b.jpg", 89, Some("12:00:01")), ("c.jpg", 90, None)]
    {
        folder.write(name, &jpeg(&photo(2), quality, time));
    }
    let groups = folder.groups();
    assert_eq!(
        groups.iter().map(|group| folder.holds(group)).collect::<Vec<_>>(),
        [["a.jpg first", "c.jpg spare"]]
    );
}

#[test]
fn equals_go_by_preference_then_by_library_then_by_name() {
    let mut folder = Folder::new();
    let put = |name| folder.write(name, &jpeg(&photo(3), 85, None));
    ["b/owl.jpg", "a/owl (1).jpg"].into_iter().for_each(put);
    folder.has_one_group(Reason::Name, &["b/owl.jpg first", "a/owl (1).jpg spare"]);
    put("P.photoslibrary/0A1B2C3D4E.jpg");
    folder.has_one_group(
        Reason::Library,
        &["P.photoslibrary/0A1B2C3D4E.jpg first", "b/owl.jpg spare", "a/owl (1).jpg spare"],
    );
    folder.search.prefer = vec![folder.path("a")];
    folder.has_one_group(
        Reason::Preferred,
        &["a/owl (1).jpg first", "P.photoslibrary/0A1B2C3D4E.jpg library", "b/owl.jpg spare"],
    );
}

#[test]
fn a_jpeg_beside_its_raw_file_goes_only_for_its_own_bytes() {
    let (folder, small) = (Folder::new(), jpeg(&scaled(&photo(4), 60), 90, None));
    folder.write("large.jpg", &jpeg(&photo(4), 90, None));
    for place in ["a", "b"] {
        folder.write(&format!("{place}/IMG_1.jpg"), &small);
        folder.write(&format!("{place}/img_1.NEF"), b"sensor data");
    }
    folder.has_one_group(Reason::Quality, &["large.jpg first", "a/IMG_1.jpg raw_pair", "b/IMG_1.jpg spare"]);
}

#[test]
fn an_altered_copy_stays_and_stands_in_for_its_own_copies() {
    let (folder, mirrored) = (Folder::new(), imageops::flip_horizontal(&photo(5)));
    folder.write("a.jpg", &jpeg(&photo(5), 90, Some("12:00:00")));
    folder.write("b.jpg", &jpeg(&mirrored, 90, None));
    folder.write("c.jpg", &jpeg(&scaled(&mirrored, 60), 90, None));
    let group = folder.has_one_group(Reason::Camera, &["a.jpg first", "b.jpg altered", "c.jpg spare"]);
    assert_eq!(group.members().0[2].changes, [Change::Resized, Change::Mirrored]);
    assert_eq!(group.spares()[0].keep.path, folder.path("b.jpg"));
}

#[test]
fn each_look_at_a_group_follows_the_disk() {
    let (folder, large) = (Folder::new(), jpeg(&photo(6), 90, None));
    folder.write("a.jpg", &large);
    folder.write("b.jpg", &jpeg(&scaled(&photo(6), 60), 90, None));
    let group = folder.has_one_group(Reason::Quality, &["a.jpg first", "b.jpg spare"]);
    let mut rotten = large.clone();
    rotten[large.len() / 2] ^= 1;
    for content in [Some(rotten), None] {
        content.map_or_else(
            || fs::remove_file(folder.path("a.jpg")).unwrap(),
            |bytes| folder.write("a.jpg", &bytes),
        );
        assert_eq!(
            (folder.holds(&group), group.spares()),
            (vec!["b.jpg first".into(), "a.jpg unverified".into()], vec![])
        );
    }
    // The index alone still lists the pair.
    let index = Index::open(folder.path(".index")).unwrap();
    let unverified =
        index.duplicates(&Scope::default(), &DuplicateSearch::default(), |_| Continue(())).unwrap();
    let members = unverified[0].members().0;
    assert_eq!((members[1].state, members[1].verified), (FileState::Missing, false));
    folder.write("a.jpg", &large);
    assert_eq!((group.spares().len(), unverified[0].spares().len()), (1, 0));
}

#[cfg(unix)]
#[test]
fn one_file_under_two_paths_is_never_spare() {
    let folder = Folder::new();
    ["a.jpg", "c.jpg", "e.jpg"].into_iter().for_each(|name| folder.write(name, &jpeg(&photo(7), 90, None)));
    fs::hard_link(folder.path("a.jpg"), folder.path("b.jpg")).unwrap();
    fs::hard_link(folder.path("c.jpg"), folder.path("d.jpg")).unwrap();
    let expected = ["a.jpg first", "b.jpg same_file", "c.jpg same_file", "d.jpg same_file", "e.jpg spare"];
    folder.has_one_group(Reason::Name, &expected);
}

#[test]
fn a_file_in_a_recycle_bin_makes_nothing_spare() {
    let folder = Folder::new();
    folder.write("#recycle/a.jpg", &jpeg(&photo(8), 90, Some("12:00:00")));
    folder.write("small.jpg", &jpeg(&scaled(&photo(8), 60), 90, None));
    let bin = [folder.path("#recycle")];
    Writer::open(folder.path(".index"))
        .unwrap()
        .refresh(&bin, &Refresh::default(), |_| Continue(()))
        .unwrap();
    folder.has_one_group(Reason::Lasting, &["small.jpg first", "#recycle/a.jpg transient"]);
}

#[test]
fn a_second_search_takes_its_verdicts_and_digests_from_the_cache() {
    let (mut folder, cache) = (Folder::new(), tempfile::tempdir().unwrap());
    for percent in [100, 90, 80, 70, 60, 50] {
        folder.write(&format!("{percent}.jpg"), &jpeg(&scaled(&photo(9), percent), 90, None));
    }
    folder.search.cache = Some(cache.path().into());
    let spares = |folder: &Folder| folder.groups().iter().flat_map(Copies::spares).count();
    assert_eq!(spares(&folder), 5);
    // Under this limit, whatever is decoded is refused.
    folder.search.limits.max_pixels = 1;
    assert_eq!(spares(&folder), 5);
    folder.search.cache = None;
    assert_eq!(spares(&folder), 0);
}

#[test]
fn decisions_outlast_the_process_and_never_cost_the_original() {
    let mut folder = Folder::new();
    folder.write("a.jpg", &jpeg(&photo(10), 90, None));
    folder.write("b.jpg", &jpeg(&scaled(&photo(10), 60), 90, None));
    let [a, b] = ["a.jpg", "b.jpg"].map(|name| folder.index().find(folder.path(name)).unwrap().unwrap());
    let file = folder.path(".data/decisions.txt");
    let open = || Decisions::open(&file);
    open().unwrap().set_apart(&b, &a, true).unwrap();
    folder.search.decisions = open().unwrap();
    assert!(folder.groups().is_empty());
    open().unwrap().set_apart(&a, &b, false).unwrap();
    open().unwrap().set_keeper(&b, true).unwrap();
    folder.search.decisions = open().unwrap();
    folder.has_one_group(Reason::Chosen, &["b.jpg first", "a.jpg holds_more"]);
    assert!(open().unwrap().set_apart(&a, &a, true).is_err());

    let text = fs::read_to_string(&file).unwrap();
    folder.write(
        ".data/decisions.txt",
        format!("\u{feff}{}", text.trim_end().replace('\n', "\r\n\r\n")).as_bytes(),
    );
    open().unwrap().set_keeper(&b, false).unwrap();
    folder.search.decisions = open().unwrap();
    folder.has_one_group(Reason::Quality, &["a.jpg first", "b.jpg spare"]);
    folder.write(".data/decisions.txt", &text.as_bytes()[..20]);
    assert!(open().unwrap_err().to_string().contains("decisions.txt: line 1"));
}

#[test]
fn a_slow_pan_makes_no_chain_on_any_number_of_threads() {
    let (folder, wide) = (Folder::new(), scene(&mut Rng::with_seed(11), (200, 100)));
    (0..24).for_each(|x| {
        folder.write(
            &format!("{x:02}.png"),
            &encode_png(&imageops::crop_imm(&wide, 2 * x, 0, 130, 100).to_image()),
        )
    });
    let on_threads = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| folder.groups())
    };
    let holds = |groups: &[Copies]| groups.iter().map(|group| folder.holds(group)).collect::<Vec<_>>();
    let groups = on_threads(1);
    assert!(
        groups.iter().all(|group| group.images().count() < 12 && group.spares().is_empty()),
        "{:?}",
        holds(&groups)
    );
    assert_eq!(holds(&groups), holds(&on_threads(5)));
}

fn outline(image: &RgbaImage) -> Outline {
    Fingerprint::of(&planes(image)).to_outline()
}

#[test]
fn the_trees_find_the_nearest_that_comparing_all_pairs_does_for_every_copy() {
    let (mut rng, mut outlines) = (Rng::with_seed(12), Vec::new());
    for _ in 0..600 {
        let original = scene(&mut rng, (32, 32));
        let trimmed = imageops::crop_imm(&original, 1, 1, 30, 30).to_image();
        outlines.extend([outline(&original), outline(&imageops::rotate90(&trimmed))]);
    }
    let nearest = neighbours(&outlines, &mut Crowds::apart(outlines.len()), &|_| Continue(())).unwrap();
    let batches: Vec<_> =
        outlines.chunks(OutlineBatch::LANES).map(|chunk| OutlineBatch::of(chunk.iter())).collect();
    for (own, found) in nearest.iter().enumerate() {
        let gaps = batches.iter().flat_map(|batch| batch.gaps_to(&outlines[own])).take(outlines.len());
        let least = gaps.zip(0..).filter(|&(_, other)| other != own).min_by(|a, b| a.0.total_cmp(&b.0));
        assert_eq!((found.numbers().next(), least.map(|least| least.1)), (Some(own ^ 1), Some(own ^ 1)));
    }
}

#[test]
fn pictures_that_are_too_alike_to_rank_form_one_crowd() {
    let grey = |level| outline(&flat(4, 4, [level; 3]));
    let outlines: Vec<_> = (0..700).map(|number| grey([100, 104, 250][number % 3])).collect();
    let mut crowds = Crowds::apart(outlines.len());
    neighbours(&outlines, &mut crowds, &|_| Continue(())).unwrap();
    assert_eq!(crowds.into_lists().iter().map(Vec::len).collect::<Vec<_>>(), [467, 233]);
}
