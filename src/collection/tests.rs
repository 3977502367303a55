use std::ops::ControlFlow::Continue;
use std::path::Path;
use std::sync::Mutex;

use image::{Rgba, RgbaImage, imageops};
use tempfile::TempDir;

use super::albums::dull_count;
use super::color_name::color_name;
use super::duplicates::preference;
use super::*;
use crate::extract::COPY_RADIUS;
use crate::partition::MedoidMethod;
use crate::picture::lab_of;
use crate::{Image, Index, Limits, Match, Picture, Refresh, Scope, Writer};

/// A folder of made images, and indexes of it.
struct Folder(TempDir);

impl Folder {
    fn of(images: impl IntoIterator<Item = RgbaImage>) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        (0..).zip(images).for_each(|(number, image)| folder.put(&format!("{number:04}.png"), &image));
        folder
    }

    fn put(&self, name: &str, image: &RgbaImage) {
        image.save(self.0.path().join(name)).unwrap();
    }

    fn index_as(&self, name: &str) -> Index {
        let index = self.0.path().join(name);
        Writer::open(&index)
            .unwrap()
            .refresh(&[self.0.path()], &Refresh::default(), |_| Continue(()))
            .unwrap();
        Index::open(index).unwrap()
    }

    fn index(&self) -> Index {
        self.index_as(".index")
    }
}

fn photo(name: &str) -> RgbaImage {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("assets/photos").join(name);
    Picture::open(path, &Limits::default()).unwrap().pixels().clone()
}

fn flat([r, g, b]: [u8; 3]) -> RgbaImage {
    RgbaImage::from_pixel(4, 4, Rgba([r, g, b, 255]))
}

fn mosaic(rng: &mut fastrand::Rng) -> RgbaImage {
    RgbaImage::from_fn(3, 2, |_, _| Rgba([rng.u8(..), rng.u8(..), rng.u8(..), 255]))
}

fn names<'a>(images: impl IntoIterator<Item = &'a Image>) -> Vec<String> {
    images.into_iter().map(|image| image.path.file_name().unwrap().to_string_lossy().into()).collect()
}

fn copies(index: &Index) -> Vec<Vec<String>> {
    index.duplicates(&Scope::default(), |_| Continue(())).unwrap().iter().map(names).collect()
}

fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

/// Trimmed, brightened and mirrored by amounts that leave some pairs copies and others not.
fn edits(rng: &mut fastrand::Rng) -> Vec<RgbaImage> {
    let mut edit = |photo: &RgbaImage| {
        let [x, y, right, bottom] = [(); 4].map(|()| rng.u32(..9));
        let part = imageops::crop_imm(photo, x, y, photo.width() - x - right, photo.height() - y - bottom);
        let brighter = imageops::brighten(&part.to_image(), rng.i32(0..30));
        if rng.bool() { imageops::flip_horizontal(&brighter) } else { brighter }
    };
    let photos = ["coffee.jpg", "dunes.jpg", "owl.jpg", "sunset-pier.jpg"].map(photo);
    photos.iter().cycle().take(60).map(&mut edit).collect()
}

fn are_copies(index: &Index, a: &Image, b: &Image) -> bool {
    let [(color, print), (other_color, other_print)] = [a, b].map(|image| {
        (index.stored_signature(image.id, Match::Color).unwrap(), index.fingerprint(image.id).unwrap())
    });
    a.hash == b.hash || print.confirms(&other_print) && color.distance(&other_color).unwrap() <= COPY_RADIUS
}

#[test]
fn the_join_equals_comparing_all_pairs() {
    for seed in 0..3 {
        let index = Folder::of(edits(&mut fastrand::Rng::with_seed(seed))).index();
        let mut left: Vec<_> = index.all_ids().map(|id| index.image(id).unwrap()).collect();
        left.sort_by(|a, b| preference(a).cmp(&preference(b)));
        let mut expected = Vec::new();
        while let Some(best) = left.first().cloned() {
            let group: Vec<_> = left.extract_if(.., |other| are_copies(&index, &best, other)).collect();
            expected.extend((group.len() > 1).then(|| names(&group)));
        }
        expected.sort();
        assert!(expected.len() >= 4, "{expected:?}");
        [1, 5].into_iter().for_each(|threads| assert_eq!(on_threads(threads, || copies(&index)), expected));
    }
}

#[test]
fn a_slow_pan_makes_no_chain() {
    let wide = photo("mountain-lake.jpg");
    let frames = (0..48).map(|x| imageops::crop_imm(&wide, x, 0, 72, wide.height()).to_image());
    let groups = copies(&Folder::of(frames).index());
    assert!(groups.len() > 1 && groups.iter().all(|group| group.len() < 24), "{groups:?}");
}

#[test]
fn the_largest_copy_leads_and_then_the_plainest_name() {
    let (folder, owl) = (Folder::of([]), photo("owl.jpg"));
    ["owl (1).png", "owl copy.png", "owl.png"].into_iter().for_each(|name| folder.put(name, &owl));
    folder.put("a.png", &imageops::thumbnail(&owl, owl.width() * 3 / 4, owl.height() * 3 / 4));
    assert_eq!(copies(&folder.index()), [["owl.png", "owl (1).png", "owl copy.png", "a.png"]]);
}

#[test]
fn identical_files_are_searched_for_once() {
    let index = Folder::of(std::iter::repeat_n(flat([9, 99, 9]), 300).chain([flat([255; 3])])).index();
    let reports = Mutex::new(Vec::new());
    let groups = index
        .duplicates(&Scope::default(), |progress| {
            reports.lock().unwrap().push((progress.done, progress.total.unwrap()));
            Continue(())
        })
        .unwrap();
    assert_eq!(groups.iter().map(Vec::len).collect::<Vec<_>>(), [300]);
    assert_eq!(reports.into_inner().unwrap(), [(0, 2), (2, 2)]);
}

#[test]
fn the_history_of_the_index_changes_nothing() {
    let folder = Folder::of([]);
    for (number, image) in edits(&mut fastrand::Rng::with_seed(7)).iter().enumerate() {
        folder.put(&format!("{}.png", number * 17 % 45), image);
        if number % 20 == 0 {
            folder.index();
        }
    }
    let answers = |index: Index| {
        let clusters =
            index.clusters(&Scope::default(), &clustering(4, Match::Look), |_| Continue(())).unwrap().groups;
        let clusters = clusters.iter().map(|group| names(group.members.iter().map(|member| &member.0)));
        let albums = index.albums(&Scope::default(), AlbumOrder::Hue, 5).unwrap();
        [copies(&index), clusters.collect(), albums.iter().map(|album| names(&album.images)).collect()]
    };
    assert_eq!(answers(folder.index()), answers(folder.index_as(".fresh")));
}

fn clustering(count: usize, kind: Match) -> Clustering {
    Clustering { count, kind, method: MedoidMethod::default(), seed: 3 }
}

fn assert_exact(index: &Index, asked: Clustering) -> Clusters {
    let found = index
        .clusters(&Scope::default(), &asked, |progress| {
            assert!(Some(progress.done) <= progress.total);
            Continue(())
        })
        .unwrap();
    let signature = |image: &Image| index.stored_signature(image.id, asked.kind).unwrap();
    let medoids: Vec<_> = found.groups.iter().map(|group| signature(&group.medoid)).collect();
    let mut seen = Vec::new();
    for (Cluster { medoid, members }, own) in found.groups.iter().zip(&medoids) {
        assert_eq!(members[0], (medoid.clone(), 0.0));
        assert!(members.is_sorted_by_key(|member| member.1));
        for (image, distance) in members {
            let to = |medoid: &crate::Signature| medoid.distance(&signature(image)).unwrap();
            assert_eq!((to(own), medoids.iter().map(to).fold(f64::MAX, f64::min)), (*distance, *distance));
            seen.push(image.id);
        }
    }
    seen.sort();
    assert_eq!((seen, medoids.len()), (index.all_ids().collect(), asked.count));
    assert!(found.groups.is_sorted_by(|a, b| a.members.len() >= b.members.len()));
    found
}

#[test]
fn every_image_goes_to_its_nearest_medoid() {
    let mut images = edits(&mut fastrand::Rng::with_seed(4));
    images.extend_from_within(..5);
    let index = Folder::of(images).index();
    for (count, kind) in
        [(1, Match::Color), (7, Match::Look), (9, Match::Subject), (63, Match::Look), (65, Match::Look)]
    {
        assert_eq!(assert_exact(&index, clustering(count, kind)).sample, None);
    }
    let by_photo = assert_exact(&index, clustering(4, Match::Color)).groups;
    assert_eq!(by_photo.iter().map(|group| group.members.len()).collect::<Vec<_>>(), [17, 16, 16, 16]);
}

#[test]
fn a_large_index_is_sampled_and_still_assigned_exactly() {
    let mut rng = fastrand::Rng::with_seed(5);
    let index = Folder::of((0..1050).map(|_| mosaic(&mut rng))).index();
    assert_eq!(assert_exact(&index, clustering(6, Match::Color)).sample, Some(1000));
}

#[test]
fn impossible_counts_are_refused_with_the_number_of_images() {
    let index = Folder::of([[0; 3], [99; 3], [255; 3]].map(flat)).index();
    for count in [0, 4, usize::MAX] {
        let clusters =
            index.clusters(&Scope::default(), &clustering(count, Match::Look), |_| Continue(())).unwrap_err();
        for error in [clusters, index.albums(&Scope::default(), AlbumOrder::Hue, count).unwrap_err()] {
            assert!(error.to_string().contains("there are 3 images"), "{error}");
        }
    }
}

#[test]
fn albums_hold_every_image_once_whatever_the_share_of_greys() {
    let mut rng = fastrand::Rng::with_seed(6);
    for greys in [0, 1, 4, 10, 11] {
        let image = |number| flat(if number < greys { [rng.u8(..); 3] } else { [rng.u8(..), 200, 20] });
        let index = Folder::of((0..11).map(image)).index();
        for (size, order) in
            (1..=11).flat_map(|size| [(size, AlbumOrder::Hue), (size, AlbumOrder::Lightness)])
        {
            let albums = index.albums(&Scope::default(), order, size).unwrap();
            assert!(albums.iter().all(|album| album.images.len() >= size));
            let mut held: Vec<_> =
                albums.iter().flat_map(|album| &album.images).map(|image| image.id).collect();
            held.sort();
            assert_eq!(held, index.all_ids().collect::<Vec<_>>());
        }
    }
    assert_eq!([0, 1, 5, 9, 10].map(|greys| dull_count(greys, 10, 3)), [0, 3, 5, 7, 10]);
}

#[test]
fn hue_wraps_round_and_greys_keep_apart() {
    // The first two lie either side of 0° in CIELAB.
    let colors = [[230, 60, 150], [230, 60, 120], [20, 160, 40], [40, 160, 20], [200; 3], [190; 3]];
    let albums = Folder::of(colors.map(flat)).index().albums(&Scope::default(), AlbumOrder::Hue, 2).unwrap();
    assert_eq!(albums.iter().map(|album| &album.name).collect::<Vec<_>>(), ["Green", "Pink", "Light grey"]);
    assert_eq!(names(&albums[1].images), ["0000.png", "0001.png"]);
    assert_eq!(names(&albums[2].images), ["0005.png", "0004.png"]);
}

#[test]
fn opposite_colours_do_not_cancel_to_grey() {
    let halves = |_, y| Rgba(if y < 5 { [60, 130, 220, 255] } else { [190, 150, 50, 255] });
    let albums = Folder::of([RgbaImage::from_fn(8, 8, halves)])
        .index()
        .albums(&Scope::default(), AlbumOrder::Hue, 1)
        .unwrap();
    assert_eq!(albums[0].name, "Blue");
}

#[test]
fn colours_get_their_everyday_names() {
    let colors = [[200, 0, 0], [255, 140, 0], [110, 70, 30], [250, 220, 0], [0, 0, 128], [255; 3]];
    assert_eq!(colors.map(lab_of).map(color_name), ["Red", "Orange", "Brown", "Yellow", "Blue", "White"]);
}
