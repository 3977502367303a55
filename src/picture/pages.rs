//! The pages of a document and the frames of an animation, one after another.

use std::io::Cursor;

use image::codecs::{gif::GifDecoder, png::PngDecoder, webp::WebPDecoder};
use image::{AnimationDecoder, Frames, ImageDecoder, ImageResult};

use super::contain::refusing_panics;
use super::size::area;
use super::{Format, Limits, Picture, Refusal, Request, headers, tiff};

/// What an animation's decoder holds for each pixel: the canvas, the one before it, and the frame.
const BYTES_PER_PIXEL: u64 = 16;

pub(crate) type Pages<'a> = Box<dyn Iterator<Item = Result<Picture, Refusal>> + 'a>;

/// Every page or frame, with its longer side at most `side`. None for a format of which only the first is
/// read.
///
/// The frames of an animation are as they are stored: neither turned nor converted by a colour profile.
pub(crate) fn pages<'a>(bytes: &'a [u8], side: u32, limits: &Limits) -> Option<Pages<'a>> {
    let (format, request) = (Format::of(bytes).ok()?, Request { side, limits: *limits });
    if format == Format::Tiff {
        let decode =
            move |(page, directory)| refusing_panics(|| tiff::decode_page(bytes, page, directory, request));
        return Some(Box::new(headers::tiff_pages(bytes).map(decode)));
    }
    let size = Picture::stated_size(bytes).ok().filter(|&size| request.admit(size).is_ok())?;
    let working = area(size) * BYTES_PER_PIXEL;
    let mut frames = refusing_panics(|| frames(bytes, format, working).map_err(Refusal::damaged)).ok()??;
    let mut next = move || {
        let _memory = request.reserve(size, working)?;
        let Some(frame) = frames.next().transpose().map_err(Refusal::damaged)? else { return Ok(None) };
        let canvas = frame.buffer();
        let rows = canvas.as_chunks().0.chunks_exact(canvas.width() as usize);
        Picture::from_rows(canvas.dimensions(), side, rows).map(Some)
    };
    Some(Box::new(std::iter::from_fn(move || refusing_panics(&mut next).transpose())))
}

fn frames(bytes: &[u8], format: Format, memory: u64) -> ImageResult<Option<Frames<'_>>> {
    let (reader, mut limits) = (Cursor::new(bytes), image::Limits::default());
    limits.max_alloc = Some(memory + super::raster::SLACK);
    Ok(Some(match format {
        Format::Png => PngDecoder::with_limits(reader, limits)?.apng()?.into_frames(),
        Format::WebP => WebPDecoder::new(reader)?.into_frames(),
        Format::Gif => {
            let mut decoder = GifDecoder::new(reader)?;
            decoder.set_limits(limits)?;
            decoder.into_frames()
        }
        _ => return Ok(None),
    }))
}
