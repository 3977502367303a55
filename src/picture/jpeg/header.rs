//! The segments of a JPEG stream that precede its first scan.

use super::extent::next_marker;
use crate::picture::directory::EXIF_PREFIX;

/// The code and the body of each, in what follows the start marker. They end early where one does not fit.
pub(in crate::picture) fn segments(mut rest: &[u8]) -> impl Iterator<Item = (u8, &[u8])> {
    std::iter::from_fn(move || {
        loop {
            let [_, marker, after @ ..] = &rest[next_marker(rest)..] else { return None };
            match marker {
                0xD9 | 0xDA => return None,
                0x01 | 0xD8 => rest = after,
                _ => {
                    let (length, after) = after.split_first_chunk()?;
                    let body;
                    (body, rest) =
                        after.split_at_checked(u16::from_be_bytes(*length).saturating_sub(2).into())?;
                    return Some((*marker, body));
                }
            }
        }
    })
}

/// Of a picture with 8-bit samples in one of the codings that are read.
pub(in crate::picture) struct Header<'a> {
    pub size: (u32, u32),
    pub exif: Option<&'a [u8]>,
}

impl<'a> Header<'a> {
    pub fn of(stream: &'a [u8]) -> Option<Self> {
        let (mut size, mut exif) = (None, None);
        for (marker, body) in segments(stream.strip_prefix(b"\xff\xd8")?) {
            match (marker, body) {
                (0xC0..=0xC2 | 0xC9 | 0xCA, &[8, h0, h1, w0, w1, ..]) => {
                    size = Some((u16::from_be_bytes([w0, w1]).into(), u16::from_be_bytes([h0, h1]).into()));
                }
                (0xE1, _) if body.starts_with(EXIF_PREFIX) => exif = exif.or(Some(body)),
                _ => {}
            }
        }
        Some(Self { size: size?, exif })
    }
}
