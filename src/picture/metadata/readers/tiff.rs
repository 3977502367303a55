//! What the directories of a TIFF file say, the first of which doubles as its EXIF, and those of a RAW file.

use crate::picture::container::directory::{Directory, page_directories};
use crate::picture::container::{raw, tag};
use crate::picture::metadata::headers::Headers;

pub(super) fn read<'a>(bytes: &'a [u8], headers: &mut Headers<'a>) -> Option<()> {
    headers.exif = Some(bytes.into());
    headers.xmp = Directory::first(bytes)?.bytes(tag::XMP).map(Into::into);
    let mut pages = page_directories(bytes);
    let first = pages.next()?;
    headers.frames = 1 + pages.count() as u32;
    headers.depth = first.number(tag::BITS).map_or(1, |bits| bits.min(64) as u8);
    headers.lossy = matches!(first.number(tag::COMPRESSION), Some(6 | 7));
    headers.has_palette = first.has(tag::COLOR_MAP);
    headers.size = first.size(tag::WIDTH, tag::HEIGHT);
    Some(())
}

pub(super) fn read_raw<'a>(bytes: &'a [u8], headers: &mut Headers<'a>) -> Option<()> {
    // The pixels are those of the preview.
    headers.lossy = true;
    let mut blocks = raw::survey(bytes).exif.into_iter();
    headers.exif = Some(blocks.next()?.into());
    headers.further_exif = blocks.collect();
    Some(())
}
