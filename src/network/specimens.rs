//! Pictures above the size of analysis, for the tests of whatever uses the network.

use image::{ImageFormat, RgbaImage};

use crate::{Limits, Picture};

/// At its full size.
pub fn drawn(width: u32, height: u32, paint: impl Fn(u32, u32) -> [u8; 4]) -> Picture {
    let mut png = std::io::Cursor::new(Vec::new());
    RgbaImage::from_fn(width, height, |x, y| paint(x, y).into())
        .write_to(&mut png, ImageFormat::Png)
        .unwrap();
    Picture::from_bytes_at(png.get_ref(), u32::MAX, &Limits::default()).unwrap()
}

/// One of the sample photos, with its longer side at most `side`.
pub fn photo(name: &str, side: u32) -> Picture {
    Picture::open_at(format!("assets/photos/{name}.jpg"), side, &Limits::default()).unwrap()
}
