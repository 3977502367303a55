//! The images that are indexed, derived from a few thousand photos.
//!
//! Each is a random crop with its colours shifted and a piece of another photo set into it. Without that piece, crops of
//! one photo would be copies of each other, and their pairs would grow with the square of the size. One image in a
//! hundred is a copy of the one before. Each has made-up XMP.

use std::fs;
use std::path::{Path, PathBuf};

use fastrand::Rng;
use image::codecs::jpeg::JpegEncoder;
use image::{RgbImage, imageops};
use rayon::prelude::*;

use crate::Outcome;

const COPY_EVERY: usize = 100;
pub const PER_FOLDER: usize = 1000;

/// Writes the first `size` derived images, unless they are there, and returns their folders.
pub fn derive(sources: &[PathBuf], home: &Path, size: usize) -> Outcome<Vec<PathBuf>> {
    let folders: Vec<PathBuf> =
        (0..size / PER_FOLDER).map(|number| home.join(format!("{number:04}"))).collect();
    folders.iter().try_for_each(fs::create_dir_all)?;
    let path = |number: usize| folders[number / PER_FOLDER].join(format!("{number}.jpg"));
    let missing: Vec<usize> = (0..size).into_par_iter().filter(|&number| !path(number).exists()).collect();
    let open = |source: &PathBuf| -> Outcome<RgbImage> {
        let photo = image::open(source)?;
        Ok(if photo.width().max(photo.height()) > 256 { photo.thumbnail(256, 256) } else { photo }
            .into_rgb8())
    };
    let photos: Vec<_> =
        sources.par_iter().filter(|_| !missing.is_empty()).map(open).collect::<Outcome<_>>()?;
    missing.into_par_iter().try_for_each(|number| -> Outcome {
        let (original, quality) = if number % COPY_EVERY == 1 { (number - 1, 60) } else { (number, 80) };
        let mut file = Vec::new();
        JpegEncoder::new_with_quality(&mut file, quality).encode_image(&derived(&photos, original))?;
        let packet = format!("http://ns.adobe.com/xap/1.0/\0{}", xmp(original));
        let segment = [b"\xff\xe1", &(packet.len() as u16 + 2).to_be_bytes(), packet.as_bytes()].concat();
        file.splice(2..2, segment);
        Ok(fs::write(path(number), file)?)
    })?;
    Ok(folders)
}

fn derived(photos: &[RgbImage], number: usize) -> RgbImage {
    let rng = &mut Rng::with_seed(number as u64);
    let (mut image, other) =
        (variant(&photos[number % photos.len()], rng), &photos[rng.usize(..photos.len())]);
    let (width, height) =
        (image.width().min(other.width()) * 2 / 5, image.height().min(other.height()) * 2 / 5);
    let [(left, top), (x, y)] =
        [other, &image].map(|whole| (rng.u32(..=whole.width() - width), rng.u32(..=whole.height() - height)));
    imageops::replace(&mut image, &*imageops::crop_imm(other, left, top, width, height), x.into(), y.into());
    image
}

/// A crop of 50% to 100% a side, perhaps mirrored, with its exposure, contrast and white balance changed.
fn variant(photo: &RgbImage, rng: &mut Rng) -> RgbImage {
    let [(x, width), (y, height)] = [photo.width(), photo.height()].map(|side| {
        let length = rng.u32(side.div_ceil(2)..=side);
        (rng.u32(..=side - length), length)
    });
    let (mirrored, gamma, exposure) = (rng.bool(), 0.75 + 0.55 * rng.f32(), 0.85 + 0.3 * rng.f32());
    let curves = [(); 3].map(|()| {
        let gain = 255.0 * exposure * (0.88 + 0.24 * rng.f32());
        std::array::from_fn::<u8, 256, _>(|level| (gain * (level as f32 / 255.0).powf(gamma)) as u8)
    });
    RgbImage::from_fn(width, height, |across, down| {
        let pixel = photo[(x + if mirrored { width - 1 - across } else { across }, y + down)];
        [0, 1, 2].map(|channel| curves[channel][usize::from(pixel[channel])]).into()
    })
}

/// A date in 25 years, one of 40 cameras and of 100 lenses, stars, a position in Europe, and four of 5,000 keywords, of
/// which the first few are by far the most used.
fn xmp(number: usize) -> String {
    let rng = &mut Rng::with_seed(!(number as u64));
    let keywords = (0..4).map(|_| format!("<rdf:li>word {}</rdf:li>", 5000f32.powf(rng.f32()) as u32));
    let keywords = String::from_iter(keywords);
    let date = format!("{}-{:02}-{:02}T12:00:00", rng.u32(2000..2025), rng.u32(1..=12), rng.u32(1..=28));
    let [north, east] =
        [42..54, 0..25].map(|degrees| format!("{},{:.4}", rng.u32(degrees), 59.0 * rng.f32()));
    let (camera, lens, stars) = (rng.u32(10..50), rng.u32(100..200), rng.u32(..=5));
    format!(
        r#"<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
<rdf:Description xmlns:exif="http://ns.adobe.com/exif/1.0/" xmlns:tiff="http://ns.adobe.com/tiff/1.0/"
xmlns:aux="http://ns.adobe.com/exif/1.0/aux/" xmlns:xmp="http://ns.adobe.com/xap/1.0/"
xmlns:dc="http://purl.org/dc/elements/1.1/" exif:DateTimeOriginal="{date}" exif:GPSLatitude="{north}N"
exif:GPSLongitude="{east}E" tiff:Model="Camera {camera}" aux:Lens="Lens {lens}" xmp:Rating="{stars}">
<dc:subject><rdf:Bag>{keywords}</rdf:Bag></dc:subject></rdf:Description></rdf:RDF></x:xmpmeta>"#
    )
}
