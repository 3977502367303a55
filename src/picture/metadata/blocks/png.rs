//! The blocks in a PNG file's chunks. All but EXIF come as text under a keyword, compressed or not.

use std::borrow::Cow;

use flate2::bufread::ZlibDecoder;

use super::found::{MetadataBlocks, PngText};
use crate::picture::container::boxes::FourCc;
use crate::picture::container::chunks;
use crate::picture::container::jpeg::XMP_PREFIX;

#[derive(Clone, Copy)]
enum PngKeyword {
    Xmp,
    Text(PngText),
    /// ImageMagick's and Exiv2's "raw profiles": what a JPEG segment would hold, in hexadecimal.
    RawApplication,
    RawXmp,
    RawIptc,
}

/// ImageMagick's `date:create` is not among them: it is the time of the file that was converted.
const KEYWORDS: [(&str, PngKeyword); 10] = [
    ("XML:com.adobe.xmp", PngKeyword::Xmp),
    ("Creation Time", PngKeyword::Text(PngText::CreationTime)),
    ("exif:DateTimeOriginal", PngKeyword::Text(PngText::CreationTime)),
    ("Description", PngKeyword::Text(PngText::Description)),
    ("Title", PngKeyword::Text(PngText::Title)),
    ("Raw profile type exif", PngKeyword::RawApplication),
    ("Raw profile type APP1", PngKeyword::RawApplication),
    ("Raw profile type xmp", PngKeyword::RawXmp),
    ("Raw profile type iptc", PngKeyword::RawIptc),
    ("Raw profile type 8bim", PngKeyword::RawIptc),
];

pub(super) fn find<'a>(file: &'a [u8], blocks: &mut MetadataBlocks<'a>) {
    for (kind, body) in chunks::of_png(file) {
        match &kind {
            b"eXIf" => blocks.add_exif(body.into()),
            b"tEXt" | b"zTXt" | b"iTXt" => {
                let Some((name, rest)) = split_at_zero(body) else { continue };
                let known = KEYWORDS.iter().find(|known| known.0.as_bytes().eq_ignore_ascii_case(name));
                if known.is_some_and(|&(_, keyword)| take(kind, keyword, rest, blocks).is_none()) {
                    blocks.fail("PNG text");
                }
            }
            _ => {}
        }
    }
}

fn take<'a>(
    kind: FourCc,
    keyword: PngKeyword,
    rest: &'a [u8],
    blocks: &mut MetadataBlocks<'a>,
) -> Option<()> {
    let (is_compressed, stored) = match &kind {
        b"zTXt" => (true, rest.get(1..)?),
        b"iTXt" => {
            let (_language, translated) = split_at_zero(rest.get(2..)?)?;
            (rest[0] != 0, split_at_zero(translated)?.1)
        }
        _ => (false, rest),
    };
    let text: Cow<[u8]> = match is_compressed {
        false => stored.into(),
        // A decompressor takes long to set up, so each counts as a block.
        true if blocks.has_room() => blocks.expand(ZlibDecoder::new(stored)).into(),
        true => return Some(()),
    };
    match keyword {
        PngKeyword::Xmp => blocks.add_xmp(text),
        PngKeyword::Text(kind) => blocks.add_text(kind, text),
        PngKeyword::RawIptc => blocks.add_iptc(raw_profile(&text)?.into()),
        PngKeyword::RawXmp | PngKeyword::RawApplication => {
            let profile = raw_profile(&text)?;
            match (profile.strip_prefix(XMP_PREFIX), keyword) {
                (Some(packet), _) => blocks.add_xmp(packet.to_vec().into()),
                (None, PngKeyword::RawXmp) => blocks.add_xmp(profile.into()),
                (None, _) => blocks.add_exif(profile.into()),
            }
        }
    }
    Some(())
}

fn split_at_zero(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    memchr::memchr(0, bytes).map(|at| (&bytes[..at], &bytes[at + 1..]))
}

/// A line with the profile's name, a line with its length, and then its digits.
fn raw_profile(text: &[u8]) -> Option<Vec<u8>> {
    let lines = text.strip_prefix(b"\n").unwrap_or(text).splitn(3, |&byte| byte == b'\n');
    let mut digits = lines.into_iter().nth(2)?.iter().filter_map(|&byte| char::from(byte).to_digit(16));
    Some(std::iter::from_fn(|| Some((digits.next()? << 4 | digits.next()?) as u8)).collect())
}
