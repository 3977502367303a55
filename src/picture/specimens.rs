//! Files and pictures for tests.

use std::path::{Path, PathBuf};

use image::RgbaImage;

use super::{Extension, classify};

pub(super) fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/files").join(name)
}

pub(super) fn file(name: &str) -> Vec<u8> {
    std::fs::read(fixture(name)).unwrap()
}

/// The name and content of each image in a folder of `tests/files` whose format is built in.
pub(super) fn files(folder: &str) -> Vec<(String, Vec<u8>)> {
    let entries = std::fs::read_dir(fixture(folder)).unwrap().map(|entry| entry.unwrap().file_name());
    let names = entries.map(|name| name.into_string().unwrap());
    let images = names.filter(|name| classify(Path::new(name)) == Extension::Image);
    let mut files: Vec<_> = images.map(|name| (name.clone(), file(&format!("{folder}/{name}")))).collect();
    files.sort();
    assert!(!files.is_empty());
    files
}

pub(super) fn largest_difference(a: &[u8], b: &[u8]) -> u8 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| a.abs_diff(*b)).max().unwrap()
}

pub(crate) fn encode_png(image: &RgbaImage) -> Vec<u8> {
    let mut file = std::io::Cursor::new(Vec::new());
    image.write_to(&mut file, image::ImageFormat::Png).unwrap();
    file.into_inner()
}

pub(crate) fn encode_jpeg(opaque: &RgbaImage, quality: u8) -> Vec<u8> {
    let mut file = Vec::new();
    image::codecs::jpeg::JpegEncoder::new_with_quality(&mut file, quality).encode_image(opaque).unwrap();
    file
}
