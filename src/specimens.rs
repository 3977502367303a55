//! Pictures for the extractors' tests.

use image::codecs::jpeg::JpegEncoder;
use image::imageops::{self, FilterType};
use image::{DynamicImage, Rgb, RgbImage};

use crate::picture::{Limits, Picture, Planes};
use crate::transport::{Signature, TOTAL_MASS};

/// Sizes that leave rows, vectors and cells partly filled.
pub const AWKWARD_SIZES: [(u32, u32); 9] =
    [(1, 1), (2, 1), (128, 1), (1, 128), (3, 5), (17, 128), (127, 126), (128, 9), (128, 128)];

pub fn painted(width: u32, height: u32, mut paint: impl FnMut(u32, u32) -> [u8; 4]) -> Planes {
    let bytes = (0..width * height).flat_map(|n| paint(n % width, n / width)).collect();
    Planes::of(&Picture::from_rgba(width, height, bytes).unwrap())
}

pub fn planes(image: &RgbImage) -> Planes {
    let bytes = DynamicImage::from(image.clone()).into_rgba8().into_raw();
    Planes::of(&Picture::from_rgba(image.width(), image.height(), bytes).unwrap())
}

/// Random colours under random alpha.
pub fn noise(width: u32, height: u32, seed: u64) -> Planes {
    let mut rng = fastrand::Rng::with_seed(seed);
    painted(width, height, |_, _| [rng.u8(..), rng.u8(..), rng.u8(..), rng.u8(1..)])
}

/// A shaded disc on a transparent ground, under which the seed hides noise.
pub fn cutout(side: u32, seed: u64) -> Planes {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut planes = painted(side, side, |x, y| {
        let inside = (2 * x).abs_diff(side).pow(2) + (2 * y).abs_diff(side).pow(2) < side * side / 2;
        [200, x as u8, 2 * y as u8, if inside { 255 } else { 0 }]
    });
    for n in (0..planes.alpha.len()).filter(|&n| planes.alpha[n] == 0.0) {
        (planes.l[n], planes.a[n], planes.b[n]) = (100.0 * rng.f32(), 90.0 * rng.f32(), -90.0 * rng.f32());
    }
    planes
}

/// Every fourth sample photo, at most 320 pixels long.
pub fn photos() -> Vec<RgbImage> {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/photos")).unwrap();
    let mut paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "jpg"));
    paths.sort();
    assert!(paths.len() >= 20);
    let open = |path| Picture::open_at(path, 320, &Limits::default()).unwrap().pixels().clone();
    paths.iter().step_by(4).map(|path| DynamicImage::from(open(path)).into_rgb8()).collect()
}

/// The image with its longer side at `side`.
pub fn resized(image: &RgbImage, side: u32) -> RgbImage {
    let fit = |n: u32| (n * side).div_ceil(image.width().max(image.height()));
    imageops::resize(image, fit(image.width()), fit(image.height()), FilterType::CatmullRom)
}

/// The image less the given percentages of its left, top, right and bottom.
pub fn trimmed(image: &RgbImage, [left, top, right, bottom]: [u32; 4]) -> RgbImage {
    let (width, height) = image.dimensions();
    let (x, y) = (width * left / 100, height * top / 100);
    imageops::crop_imm(image, x, y, width - x - width * right / 100, height - y - height * bottom / 100)
        .to_image()
}

pub fn brightened(image: &RgbImage) -> RgbImage {
    let brighten = |x, y| Rgb(image[(x, y)].0.map(|level| (f32::from(level) * 1.08) as u8));
    RgbImage::from_fn(image.width(), image.height(), brighten)
}

pub fn recompressed(image: &RgbImage, quality: u8) -> RgbImage {
    let mut bytes = Vec::new();
    JpegEncoder::new_with_quality(&mut bytes, quality).encode_image(image).unwrap();
    image::load_from_memory(&bytes).unwrap().into_rgb8()
}

/// Panics unless the index could store the signature without loss.
pub fn assert_storable(signature: &Signature, most_points: usize) {
    assert!(signature.len() <= most_points);
    assert_eq!(signature.masses().iter().sum::<u32>(), TOTAL_MASS);
    assert!(signature.masses().iter().all(|&mass| mass > 0 && mass % (TOTAL_MASS >> 15) == 0));
    for &x in signature.points().flatten() {
        assert!(x.abs() <= 120.0, "{x}");
        assert_eq!((f32::from((x * 128.0) as i16) / 128.0).to_bits(), x.to_bits());
    }
}
