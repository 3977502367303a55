//! The sample photos, each named without `.jpg`.

/// Their folder.
pub const PHOTOS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/assets/photos");

/// The path of one.
pub fn photo(name: &str) -> std::path::PathBuf {
    format!("{PHOTOS}/{name}.jpg").into()
}

/// The file of one.
pub fn photo_bytes(name: &str) -> Vec<u8> {
    std::fs::read(photo(name)).unwrap()
}

/// The pixels of one.
pub fn photo_pixels(name: &str) -> image::RgbImage {
    image::open(photo(name)).unwrap().into_rgb8()
}

/// A JPEG file with a capture time such as `2024:05:31 18:00:00`.
pub fn taken_at(jpeg: &[u8], time: &str) -> Vec<u8> {
    // One directory, whose only entry is DateTimeOriginal and points just past it.
    let directory = b"Exif\0\0II*\0\x08\0\0\0\x01\0\x03\x90\x02\0\x14\0\0\0\x1a\0\0\0\0\0\0\0";
    let exif = [directory, time.as_bytes(), b"\0"].concat();
    [&jpeg[..2], b"\xff\xe1", &(exif.len() as u16 + 2).to_be_bytes(), &exif, &jpeg[2..]].concat()
}
