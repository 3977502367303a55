//! The boxes of a JPEG XL file, and the headers in its codestream.

use std::borrow::Cow;
use std::io::Read;

use crate::picture::contain::refusing_panics;
use crate::picture::container::boxes::Fields;
use crate::picture::formats::jxl::{basic_info, count_frames};
use crate::picture::metadata::headers::{Headers, boxed_exif};

/// The most that a compressed EXIF box is expanded to. Cameras write at most 64 KiB.
const MAX_EXIF: u64 = 1 << 20;

pub(super) fn read(bytes: &[u8], headers: &mut Headers) -> Option<()> {
    let is_bare_codestream = bytes.starts_with(b"\xff\x0a");
    for (kind, Fields(body)) in Fields(if is_bare_codestream { &[] } else { bytes }).boxes() {
        match &kind {
            b"Exif" if headers.exif.is_none() => headers.exif = boxed_exif(body),
            // An empty block stands for a damaged one, so that only one box is ever expanded.
            b"brob" if headers.exif.is_none() && body.starts_with(b"Exif") => {
                headers.exif = Some(expand_exif(&body[4..]).unwrap_or_default());
            }
            b"jbrd" => headers.lossy = true,
            _ => {}
        }
    }
    refusing_panics(|| {
        let info = basic_info(bytes)?;
        headers.depth = info.bit_depth.bits_per_sample() as u8;
        headers.lossy |= !info.uses_original_profile;
        // Only its frames say how long an animation is.
        headers.frames = if info.animation.is_some() { count_frames(bytes, &info)? as u32 } else { 1 };
        Ok(())
    })
    .ok()
}

fn expand_exif(compressed: &[u8]) -> Option<Cow<'static, [u8]>> {
    let mut content = Vec::new();
    brotli_decompressor::Decompressor::new(compressed, 4096).take(MAX_EXIF).read_to_end(&mut content).ok()?;
    boxed_exif(&content)
}
