//! Pictures for the tests, and the things that are done to them.

use fearless_simd::Level;
use image::{Rgba, RgbaImage, imageops};

use crate::picture::{Limits, Picture, Planes};
use crate::transport::{Signature, TOTAL_MASS};

/// Sizes that leave rows, vectors and cells partly filled.
pub const AWKWARD_SIZES: [(u32, u32); 9] =
    [(1, 1), (2, 1), (128, 1), (1, 128), (3, 5), (17, 128), (127, 126), (128, 9), (128, 128)];

pub fn painted(width: u32, height: u32, mut paint: impl FnMut(u32, u32) -> [u8; 4]) -> Planes {
    planes(&RgbaImage::from_fn(width, height, |x, y| Rgba(paint(x, y))))
}

pub fn planes(image: &RgbaImage) -> Planes {
    Planes::of(&Picture::from_rgba(image.width(), image.height(), image.to_vec()).unwrap())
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

/// A sample photo, with its longer side at most `side`.
pub fn photo(name: &str, side: u32) -> RgbaImage {
    let path = format!("{}/assets/photos/{name}.jpg", env!("CARGO_MANIFEST_DIR"));
    Picture::open_at(path, side, &Limits::default()).unwrap().pixels().clone()
}

/// Every fourth sample photo, at most 320 pixels long.
pub fn photos() -> Vec<RgbaImage> {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/photos")).unwrap();
    let mut files: Vec<_> = folder.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    files.sort();
    let names: Vec<_> = files.iter().filter_map(|file| file.strip_suffix(".jpg")).collect();
    assert!(names.len() >= 20);
    names.iter().step_by(4).map(|name| photo(name, 320)).collect()
}

pub fn decoded(file: &[u8]) -> RgbaImage {
    Picture::from_bytes_at(file, u32::MAX, &Limits::default()).unwrap().pixels().clone()
}

pub fn flat(width: u32, height: u32, color: [u8; 3]) -> RgbaImage {
    RgbaImage::from_pixel(width, height, opaque(color))
}

pub fn opaque([red, green, blue]: [u8; 3]) -> Rgba<u8> {
    Rgba([red, green, blue, u8::MAX])
}

/// Paints a box: left, top, width and height.
pub fn fill(image: &mut RgbaImage, [x, y, width, height]: [u32; 4], color: [u8; 3]) {
    imageops::replace(image, &flat(width, height, color), x.into(), y.into());
}

/// The image with its longer side at `side`.
pub fn resized(image: &RgbaImage, side: u32) -> RgbaImage {
    let fit = |n: u32| (n * side).div_ceil(image.width().max(image.height()));
    imageops::resize(image, fit(image.width()), fit(image.height()), imageops::CatmullRom)
}

pub fn scaled(image: &RgbaImage, percent: u32) -> RgbaImage {
    imageops::resize(
        image,
        image.width() * percent / 100,
        image.height() * percent / 100,
        imageops::CatmullRom,
    )
}

/// Without so many pixels at the left, the top, the right and the bottom.
pub fn trimmed(image: &RgbaImage, [left, top, right, bottom]: [u32; 4]) -> RgbaImage {
    imageops::crop_imm(image, left, top, image.width() - left - right, image.height() - top - bottom)
        .to_image()
}

/// The same in hundredths of its size.
pub fn cropped(image: &RgbaImage, percents: [u32; 4]) -> RgbaImage {
    trimmed(
        image,
        std::array::from_fn(|edge| [image.width(), image.height()][edge % 2] * percents[edge] / 100),
    )
}

pub fn retoned(image: &RgbaImage, mut change: impl FnMut(f32) -> f32) -> RgbaImage {
    let mut image = image.clone();
    for pixel in image.pixels_mut() {
        pixel.0[..3].iter_mut().for_each(|level| *level = change(f32::from(*level)).round() as u8);
    }
    image
}

pub fn black_and_white(image: &RgbaImage) -> RgbaImage {
    let luma = |[red, green, blue, _]: [f32; 4]| (0.299 * red + 0.587 * green + 0.114 * blue) as u8;
    RgbaImage::from_fn(image.width(), image.height(), |x, y| {
        opaque([luma(image[(x, y)].0.map(f32::from)); 3])
    })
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

/// Every instruction set that this CPU has.
pub(crate) fn levels() -> Vec<Level> {
    #[cfg_attr(not(target_arch = "x86_64"), expect(unused_mut, reason = "only x86 has more"))]
    let mut levels = vec![Level::baseline(), Level::new()];
    #[cfg(target_arch = "x86_64")]
    {
        levels.extend(Level::new().as_sse4_2().map(Level::Sse4_2));
        levels.extend(Level::new().as_avx2().map(Level::Avx2));
    }
    levels
}
