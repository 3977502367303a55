//! The segments of a JPEG stream.

use std::ops::RangeInclusive;

use super::directory::Directory;

/// How the bodies of some segments start.
pub(crate) const XMP_PREFIX: &[u8] = b"http://ns.adobe.com/xap/1.0/\0";
pub(crate) const EXTENSION_PREFIX: &[u8] = b"http://ns.adobe.com/xmp/extension/\0";
pub(crate) const PHOTOSHOP_PREFIX: &[u8] = b"Photoshop 3.0\0";

pub(crate) const RESTART: RangeInclusive<u8> = 0xD0..=0xD7;
pub(crate) const SCAN: u8 = 0xDA;
const START: u8 = 0xD8;
const END: u8 = 0xD9;
/// Like the start and the restart markers, it has no length and no body.
const TEMPORARY: u8 = 0x01;

/// Gives the code and the body of each segment, and passes over the coded data that follows a scan's.
pub(crate) struct Segments<'a> {
    /// What follows the last segment that was given, or the end marker.
    pub rest: &'a [u8],
    /// Whether the end marker was reached.
    pub ended: bool,
}

impl<'a> Segments<'a> {
    /// `stream` opens with the start marker.
    pub fn of(stream: &'a [u8]) -> Self {
        Self { rest: stream.get(2..).unwrap_or_default(), ended: false }
    }

    /// Those that precede the first scan.
    pub fn in_header(stream: &'a [u8]) -> impl Iterator<Item = (u8, &'a [u8])> {
        Self::of(stream).take_while(|&(code, _)| code != SCAN)
    }
}

impl<'a> Iterator for Segments<'a> {
    type Item = (u8, &'a [u8]);

    fn next(&mut self) -> Option<Self::Item> {
        if self.ended {
            return None;
        }
        let stands_alone = |code| RESTART.contains(&code) || code == START || code == TEMPORARY;
        let (at, code) = markers(self.rest).find(|&(_, code)| !stands_alone(code))?;
        let after = &self.rest[at + 2..];
        if code == END {
            (self.rest, self.ended) = (after, true);
            return None;
        }
        let (length, after) = after.split_first_chunk()?;
        let body;
        (body, self.rest) = after.split_at_checked(u16::from_be_bytes(*length).saturating_sub(2).into())?;
        Some((code, body))
    }
}

/// The position and the code of each marker, passing over stuffing and padding.
pub(crate) fn markers(bytes: &[u8]) -> impl Iterator<Item = (usize, u8)> {
    let with_code = |at: usize| Some((at, *bytes.get(at + 1).filter(|code| !matches!(code, 0 | 0xFF))?));
    memchr::memchr_iter(0xFF, bytes).filter_map(with_code)
}

/// Whether a segment starts a frame in a coding that is read: sequential or progressive, by Huffman or arithmetic codes.
pub(crate) fn starts_frame(code: u8) -> bool {
    matches!(code, 0xC0..=0xC2 | 0xC9 | 0xCA)
}

/// From the body of such a segment: the bits of a sample, the size, and the rest, which is the count of the components
/// and three bytes for each.
pub(crate) fn frame_header(body: &[u8]) -> Option<(u8, (u32, u32), &[u8])> {
    let (&[precision, h0, h1, w0, w1], rest) = body.split_first_chunk()?;
    Some((precision, (u16::from_be_bytes([w0, w1]).into(), u16::from_be_bytes([h0, h1]).into()), rest))
}

/// The class of each picture that follows the first, if this segment lists them (CIPA DC-007).
pub(crate) fn further_pictures(body: &[u8]) -> Option<Vec<u8>> {
    const ENTRIES: u16 = 0xB002;
    let directory = Directory::first(body.strip_prefix(b"MPF\0")?)?;
    let (entries, _) = directory.bytes(ENTRIES)?.as_chunks::<16>();
    Some(entries.iter().skip(1).map(|entry| entry[if directory.big_endian { 1 } else { 2 }]).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_walk_passes_over_coded_data_and_stops_before_a_trailer() {
        let file = b"\xff\xd8\xff\xff\xe9\0\x04\xff\xd9\xff\xda\0\x02a\xff\0b\xff\xd0c\xff\xfe\0\x03d\xff\xd9\xff\xe1\0\x02";
        let mut segments = Segments::of(file);
        assert!(segments.by_ref().eq([(0xE9, &b"\xff\xd9"[..]), (SCAN, b""), (0xFE, b"d")]));
        assert_eq!((segments.next(), segments.ended, segments.rest), (None, true, &b"\xff\xe1\0\x02"[..]));
        assert_eq!(Segments::in_header(file).count(), 1);
    }
}
