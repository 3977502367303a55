//! Pictures above the size of analysis, for the tests of whatever uses the network.

use crate::{Limits, Picture};

/// At its full size.
pub fn drawn(width: u32, height: u32, paint: impl Fn(u32, u32) -> [u8; 4]) -> Picture {
    let pixels = image::RgbaImage::from_fn(width, height, |x, y| paint(x, y).into());
    Picture::from_rgba_at(width, height, &pixels, u32::MAX).unwrap()
}

/// One of the sample photos, with its longer side at most `side`.
pub fn photo(name: &str, side: u32) -> Picture {
    Picture::open_at(format!("assets/photos/{name}.jpg"), side, &Limits::default()).unwrap()
}
