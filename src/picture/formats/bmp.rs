//! Windows bitmaps, with or without their file header.

use image::codecs::bmp::BmpDecoder;

use super::raster::{self, ZeroAlpha};
use super::source::EndWatch;
use crate::picture::decode::{Alpha, DecodeRequest, Picture, Reducer, Refusal};

/// The length of what precedes a bitmap's own header in a file. Its last four bytes are the offset of the rows.
const FILE_HEADER: usize = 14;

#[derive(Clone, Copy)]
struct BitmapHeader {
    size: (u32, u32),
    is_top_down: bool,
    /// Whether the pixels are three bytes each, and not compressed.
    is_plain: bool,
}

impl BitmapHeader {
    /// None for the short headers of OS/2.
    fn of(bytes: &[u8]) -> Option<Self> {
        const ONE_PLANE_OF_24_BITS: i32 = 24 << 16 | 1;
        let [length, width, height, depth, compression] =
            bytes.as_chunks().0.first_chunk()?.map(i32::from_le_bytes);
        (length >= 40).then_some(Self {
            size: (width.unsigned_abs(), height.unsigned_abs()),
            is_top_down: height < 0,
            is_plain: width > 0 && depth == ONE_PLANE_OF_24_BITS && compression == 0,
        })
    }
}

pub(crate) fn decode(bytes: &[u8], request: DecodeRequest) -> Result<Picture, Refusal> {
    let has_file_header = bytes.starts_with(b"BM");
    let header =
        BitmapHeader::of(bytes.get(if has_file_header { FILE_HEADER } else { 0 }..).unwrap_or_default());
    if let Some(header) = header {
        // The decoder has a limit of its own on each side, and would call a larger image damaged.
        request.admit(header.size)?;
        if has_file_header && header.is_plain {
            return decode_plain(bytes, header, request);
        }
    }
    let source = EndWatch::default();
    raster::decode(
        bytes,
        &source,
        if has_file_header { BmpDecoder::new } else { BmpDecoder::new_without_file_header },
        ZeroAlpha::Unused,
        request,
    )
}

/// The usual kind of BMP, in place. The crate copies it one pixel at a time, which takes ten times as long.
fn decode_plain(bytes: &[u8], header: BitmapHeader, request: DecodeRequest) -> Result<Picture, Refusal> {
    let start = u32::from_le_bytes(bytemuck::pod_read_unaligned(&bytes[FILE_HEADER - 4..FILE_HEADER]));
    let (length, height) = (3 * header.size.0 as usize, header.size.1 as usize);
    let _memory = request.reserve(header.size, 0)?;
    let mut reducer = Reducer::new(header.size, request.side, Alpha::Opaque, None)?;
    for y in 0..height {
        let stored = if header.is_top_down { y } else { height - 1 - y };
        let at = stored.saturating_mul(length.next_multiple_of(4)).saturating_add(start as usize);
        reducer
            .push_samples(bytes.get(at..).and_then(|rest| rest.get(..length)).ok_or(Refusal::Truncated)?, 3);
    }
    // Blue comes first in the file.
    let mut picture = reducer.finish()?;
    picture.pixels.pixels_mut().for_each(|pixel| pixel.0.swap(0, 2));
    Ok(picture)
}
