//! The directories of a TIFF file, the first of which doubles as its EXIF.

use super::Headers;
use crate::picture::directory::{Directory, chain};
use crate::picture::tiff::tag;

const XMP: u16 = 700;

pub(super) fn read<'a>(bytes: &'a [u8], headers: &mut Headers<'a>) -> Option<()> {
    headers.exif = Some(bytes.into());
    headers.xmp = Directory::first(bytes)?.bytes(XMP).map(Into::into);
    let mut pages = page_directories(bytes);
    let first = pages.next()?;
    headers.frames = 1 + pages.count() as u32;
    headers.depth = first.number(tag::BITS).map_or(1, |bits| bits.min(64) as u8);
    headers.lossy = matches!(first.number(tag::COMPRESSION), Some(6 | 7));
    headers.has_palette = first.has(tag::COLOR_MAP);
    headers.size = first.size(tag::WIDTH, tag::HEIGHT);
    Some(())
}

/// The directory of each page.
pub(in crate::picture) fn page_directories(bytes: &[u8]) -> impl Iterator<Item = Directory<'_>> {
    distinct_directories(bytes).filter(is_page)
}

/// Whether a directory is neither a reduced copy of another, nor a transparency mask for one.
fn is_page(directory: &Directory) -> bool {
    directory.number(tag::SUBFILE_TYPE).unwrap_or(0) & 0b101 == 0 && directory.has(tag::WIDTH)
}

/// The chain of directories, until it loops, or overlaps itself so far as to claim more than the file holds.
fn distinct_directories(bytes: &[u8]) -> impl Iterator<Item = Directory<'_>> {
    let (mut seen, mut claimed) = (std::collections::HashSet::new(), 0);
    chain(bytes).take_while(move |directory| {
        claimed += directory.extent_of_entries().len().max(1);
        claimed <= bytes.len() && seen.insert(directory.extent_of_entries().start)
    })
}
