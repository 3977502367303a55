//! The chunks of a WebP file.

use super::Headers;

pub(super) fn read<'a>(bytes: &'a [u8], headers: &mut Headers<'a>) -> Option<()> {
    /// What a frame of an animation holds before its own chunks.
    const FRAME_HEADER: usize = 16;
    let mut rest = bytes.get(12..)?;
    loop {
        let kind = rest.split_off(..4)?;
        let length = u32::from_le_bytes(*rest.split_off(..4)?.first_chunk()?) as usize;
        let body = rest.split_off(..length)?;
        match kind {
            b"VP8 " => headers.lossy = true,
            b"ANMF" => {
                headers.frames = headers.frames.saturating_add(1);
                headers.lossy |= !body.get(FRAME_HEADER..)?.starts_with(b"VP8L");
            }
            b"EXIF" => _ = headers.exif.get_or_insert(body.into()),
            _ => {}
        }
        let _padding = rest.split_off(..length % 2)?;
    }
}
