//! What the segments of a JPEG file say.

use super::Headers;
use crate::picture::directory::{Directory, EXIF_PREFIX};
use crate::picture::jpeg::header::segments;

const XMP_PREFIX: &[u8] = b"http://ns.adobe.com/xap/1.0/\0";
const MULTI_PICTURE_PREFIX: &[u8] = b"MPF\0";
const MULTI_PICTURE_ENTRIES: u16 = 0xB002;

pub(super) fn read<'a>(bytes: &'a [u8], headers: &mut Headers<'a>) -> Option<()> {
    headers.lossy = true;
    segments(bytes.get(2..)?).for_each(|(marker, body)| read_segment(marker, body, headers));
    Some(())
}

fn read_segment<'a>(marker: u8, body: &'a [u8], headers: &mut Headers<'a>) {
    match (marker, body) {
        (0xC0..=0xC2 | 0xC9 | 0xCA, &[_precision, h0, h1, w0, w1, components, ..]) => {
            headers.size = Some((u16::from_be_bytes([w0, w1]).into(), u16::from_be_bytes([h0, h1]).into()));
            let progressive_or_arithmetic = marker >= 0xC2;
            headers.coded_by_program |= progressive_or_arithmetic || components == 4;
        }
        (0xE1, _) if body.starts_with(EXIF_PREFIX) => _ = headers.exif.get_or_insert(body.into()),
        (0xE1, _) if body.starts_with(XMP_PREFIX) => _ = headers.xmp.get_or_insert(body.into()),
        (0xE2, _) => {
            _ = body.strip_prefix(MULTI_PICTURE_PREFIX).and_then(|list| read_pictures(list, headers))
        }
        _ => {}
    }
}

/// The list of pictures in an MPO file (CIPA DC-007), which starts with the one that is shown.
fn read_pictures(list: &[u8], headers: &mut Headers) -> Option<()> {
    const PREVIEW: u32 = 1;
    const VIEW: u32 = 2;
    let directory = Directory::first(list)?;
    let (entries, _) = directory.bytes(MULTI_PICTURE_ENTRIES)?.as_chunks::<16>();
    headers.frames = 1;
    for &[a, b, c, d, ..] in entries.iter().skip(1) {
        let word = if directory.big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
        match word([a, b, c, d]) >> 16 & 0xFF {
            PREVIEW => {}
            VIEW => headers.frames += 1,
            // Gain maps and depth maps have no class, or one of their own.
            _ => headers.has_attachment = true,
        }
    }
    Some(())
}
