//! What the chunks of a PNG or WebP file say, and the blocks of a GIF file.

use crate::picture::container::chunks::{self, GIF_IMAGE};
use crate::picture::metadata::headers::Headers;

pub(super) fn read_png<'a>(bytes: &'a [u8], headers: &mut Headers<'a>) -> Option<()> {
    const INDEXED: u8 = 3;
    let mut is_first_image_outside_animation = false;
    for (kind, body) in chunks::of_png(bytes) {
        match &kind {
            b"IHDR" => (headers.depth, headers.has_palette) = (*body.get(8)?, *body.get(9)? == INDEXED),
            b"acTL" => is_first_image_outside_animation = true,
            b"fcTL" => {
                headers.frames = headers.frames.saturating_add(1);
                is_first_image_outside_animation = false;
            }
            b"IDAT" if std::mem::take(&mut is_first_image_outside_animation) => headers.frames = 1,
            b"eXIf" => _ = headers.exif.get_or_insert(body.into()),
            _ => {}
        }
    }
    Some(())
}

pub(super) fn read_webp<'a>(bytes: &'a [u8], headers: &mut Headers<'a>) -> Option<()> {
    /// What a frame of an animation holds before its own chunks.
    const FRAME_HEADER: usize = 16;
    for (kind, body) in chunks::of_webp(bytes) {
        match &kind {
            b"VP8 " => headers.lossy = true,
            b"ANMF" => {
                headers.frames = headers.frames.saturating_add(1);
                headers.lossy |= !body.get(FRAME_HEADER..)?.starts_with(b"VP8L");
            }
            b"EXIF" => _ = headers.exif.get_or_insert(body.into()),
            _ => {}
        }
    }
    Some(())
}

pub(super) fn read_gif(bytes: &[u8], headers: &mut Headers) -> Option<()> {
    let images = chunks::of_gif(bytes).filter(|&(code, _)| code == GIF_IMAGE);
    (headers.has_palette, headers.frames) = (true, images.count().try_into().unwrap_or(u32::MAX));
    Some(())
}
