//! Hands a file to the code for its format.

use super::found::FileParts;
use super::{chunks, jpeg, tags, tiff};
use crate::picture::container::directory::exif_orientation;
use crate::picture::container::format::Format;
use crate::picture::metadata::{MetadataBlocks, read_headers};

impl<'a> FileParts<'a> {
    /// All but what is in the XMP and the IPTC of the `blocks`, which are the file's.
    pub fn of(file: &'a [u8], blocks: &MetadataBlocks) -> Self {
        let (mut parts, format) = (Self::new(file), Format::of(file).ok());
        let exif = format.and_then(|format| read_headers(file, format).exif);
        parts.show(&[exif_orientation(exif.as_deref()).bits()]);
        let is_understood = match format {
            Some(Format::Jpeg) => jpeg::sort(file, &mut parts),
            Some(Format::Png) => chunks::sort_png(file, &mut parts),
            Some(Format::WebP) => chunks::sort_webp(file, &mut parts),
            Some(Format::Gif) => chunks::sort_gif(file, &mut parts),
            Some(Format::Bmp) => chunks::sort_bmp(file, &mut parts),
            Some(Format::Tiff) => tiff::sort(file, &mut parts),
            #[cfg(any(feature = "heic", feature = "avif"))]
            Some(Format::Heic | Format::Avif) => super::boxes::sort_heif(file, &mut parts),
            #[cfg(feature = "jxl")]
            Some(Format::Jxl) => super::boxes::sort_jxl(file, &mut parts),
            _ => None,
        };
        if is_understood.is_none() {
            parts.code(file);
            parts.give_up(if format == Some(Format::Raw) {
                "sensor data"
            } else {
                "data that is not understood"
            });
        } else if format != Some(Format::Tiff) {
            blocks.exif.iter().for_each(|block| tags::sort_exif(block, &mut parts));
        }
        if blocks.fault.is_some() {
            parts.give_up("metadata that cannot be read");
        }
        parts
    }
}
