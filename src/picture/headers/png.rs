//! The chunks of a PNG file.

use super::Headers;

pub(super) fn read<'a>(bytes: &'a [u8], headers: &mut Headers<'a>) -> Option<()> {
    const INDEXED: u8 = 3;
    let mut rest = bytes.get(8..)?;
    let mut is_first_image_outside_animation = false;
    loop {
        let length = u32::from_be_bytes(*rest.split_off(..4)?.first_chunk()?);
        let (kind, body) = (rest.split_off(..4)?, rest.split_off(..length as usize)?);
        match kind {
            b"IHDR" => (headers.depth, headers.has_palette) = (*body.get(8)?, *body.get(9)? == INDEXED),
            b"acTL" => is_first_image_outside_animation = true,
            b"fcTL" => {
                headers.frames = headers.frames.saturating_add(1);
                is_first_image_outside_animation = false;
            }
            b"IDAT" if std::mem::take(&mut is_first_image_outside_animation) => headers.frames = 1,
            b"eXIf" => _ = headers.exif.get_or_insert(body.into()),
            b"IEND" => return Some(()),
            _ => {}
        }
        let _checksum = rest.split_off(..4)?;
    }
}
