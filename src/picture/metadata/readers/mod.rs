//! A function for each format, which fills in [`Headers`] as far as the file is sound, and stops where it is not.

mod chunks;
#[cfg(any(feature = "heic", feature = "avif"))]
mod heif;
mod jpeg;
#[cfg(feature = "jxl")]
mod jxl;
mod tiff;

use super::headers::Headers;
use crate::picture::container::format::Format;

pub(crate) fn read_headers(bytes: &[u8], format: Format) -> Headers<'_> {
    let mut headers = Headers::default();
    // What a reader found before it gave up stands.
    let _: Option<()> = match format {
        Format::Jpeg => jpeg::read(bytes, &mut headers),
        Format::Png => chunks::read_png(bytes, &mut headers),
        Format::Gif => chunks::read_gif(bytes, &mut headers),
        Format::WebP => chunks::read_webp(bytes, &mut headers),
        Format::Raw => tiff::read_raw(bytes, &mut headers),
        Format::Tiff => tiff::read(bytes, &mut headers),
        #[cfg(any(feature = "heic", feature = "avif"))]
        Format::Heic | Format::Avif => heif::read(bytes, &mut headers),
        #[cfg(feature = "jxl")]
        Format::Jxl => jxl::read(bytes, &mut headers),
        _ => None,
    };
    headers
}
