use std::ops::ControlFlow::Continue;
use std::path::Path;

use image::{Rgba, RgbaImage, imageops};
use tempfile::TempDir;

use super::albums::dull_count;
use super::color_name::color_name;
use super::*;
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

/// Trimmed, brightened and mirrored versions of four photos.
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
        [clusters.collect::<Vec<_>>(), albums.iter().map(|album| names(&album.images)).collect()]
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

#[test]
fn flowers_are_named_by_their_petals_and_not_by_their_shadows() {
    let flower = |petal: [u8; 3], shadows: [[u8; 3]; 3]| {
        let rows = [petal, shadows[0], shadows[1], shadows[2]];
        RgbaImage::from_fn(4, 4, |_, y| image::Pixel::to_rgba(&image::Rgb(rows[y as usize])))
    };
    let sunflower = flower([245, 200, 20], [[120, 100, 15], [95, 90, 25], [70, 60, 20]]);
    let tulip = flower([225, 45, 15], [[130, 60, 25], [110, 60, 30], [90, 45, 20]]);
    for (images, name) in [
        (vec![sunflower.clone()], "Yellow"),
        (vec![tulip], "Red"),
        (vec![sunflower, flat([110, 70, 30])], "Yellow and brown"),
    ] {
        let count = images.len();
        let albums = Folder::of(images).index().albums(&Scope::default(), AlbumOrder::Hue, count).unwrap();
        assert_eq!(albums[0].name, name);
    }
}
