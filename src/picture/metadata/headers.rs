//! What the readers find in a file, whatever its format.

use std::borrow::Cow;

/// The structure and the metadata of one file.
#[derive(Default)]
pub(crate) struct Headers<'a> {
    /// The width and height, perhaps before turning. Only formats that cameras write give it.
    pub size: Option<(u32, u32)>,
    /// Pages or frames. Zero where the file does not count them.
    pub frames: u32,
    /// A TIFF structure, with or without the EXIF prefix.
    pub exif: Option<Cow<'a, [u8]>>,
    /// More such structures, in which a RAW file may have what the first lacks.
    pub further_exif: Vec<&'a [u8]>,
    /// Only formats that cameras write give it.
    pub xmp: Option<Cow<'a, [u8]>>,
    /// Whether the file is coded in a way that programs use and cameras do not.
    pub coded_by_program: bool,
    /// Bits for each sample. Zero where the format has no more than eight.
    pub depth: u8,
    /// Whether the pixels went through a transform codec.
    pub lossy: bool,
    /// Whether the pixels are indices into a table of colours.
    pub has_palette: bool,
}

/// The TIFF structure in an EXIF box of HEIF or JPEG XL, which starts with the distance to it.
#[cfg(any(feature = "heic", feature = "avif", feature = "jxl"))]
pub(super) fn boxed_exif(content: &[u8]) -> Option<Cow<'static, [u8]>> {
    let (distance, rest) = content.split_first_chunk()?;
    Some(rest.get(u32::from_be_bytes(*distance) as usize..)?.to_vec().into())
}
