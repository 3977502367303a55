//! The parts of PNG, WebP, GIF and BMP files.

use std::io::Read;

use flate2::bufread::ZlibDecoder;

use super::found::{FileParts, name_in, offset};
use super::label;
use crate::picture::container::chunks::{self, GIF_IMAGE, WEBP_HEADER};

const TIMING: &str = "the timing of its frames";
/// Keywords of texts that are history, or are among the blocks of metadata, in lower case.
const PASSED_OVER: [&str; 9] = [
    "date:create",
    "date:modify",
    "date:timestamp",
    "raw profile type app1",
    "raw profile type exif",
    "raw profile type iptc",
    "raw profile type xmp",
    "software",
    "xml:com.adobe.xmp",
];
/// A longer text is compared as it is stored.
const MAX_TEXT: u64 = 1 << 16;
/// sRGB's gamma and white, which many programs state. Any other is something that readers here do not apply.
const USUAL_GAMMA: [u8; 3] = [0, 0, 0xB1];
const USUAL_PRIMARIES: [u8; 12] = [0, 0, 0x7A, 0x26, 0, 0, 0x80, 0x84, 0, 0, 0xFA, 0];

pub(super) fn sort_png<'a>(file: &'a [u8], parts: &mut FileParts<'a>) -> Option<()> {
    const END: &[u8] = b"\0\0\0\0IEND\xae\x42\x60\x82";
    let (mut end, mut delays) = (8, Vec::new());
    for (kind, body) in chunks::of_png(file) {
        end = file.len().min(offset(file, body) + body.len() + 4);
        match &kind {
            b"IHDR" | b"PLTE" | b"tRNS" | b"IDAT" | b"fdAT" | b"acTL" => parts.code(body),
            b"fcTL" => {
                let [count, unit] =
                    [20, 22].map(|at| Some(u16::from_be_bytes(*body.get(at..)?.first_chunk()?)));
                let unit = unit.map(|unit| if unit == 0 { 100 } else { u32::from(unit) })?;
                delays.push(1000 * u32::from(count?) / unit);
                parts.code(body);
            }
            b"pHYs" => match *body {
                [a, b, c, d, _, _, _, _, 1] => {
                    parts.add_resolution(0.0254 * f64::from(u32::from_be_bytes([a, b, c, d])))
                }
                _ if body.get(..4) == body.get(4..8) => {}
                _ => parts.add("pixels that are not square", body),
            },
            b"iCCP" | b"cICP" => parts.show(body),
            b"gAMA" if body.starts_with(&USUAL_GAMMA) => {}
            b"cHRM" if body.starts_with(&USUAL_PRIMARIES) => {}
            b"eXIf" | b"sRGB" | b"tIME" | b"bKGD" | b"sBIT" | b"hIST" | b"iDOT" | b"vpAg" => {}
            b"tEXt" | b"zTXt" | b"iTXt" => add_png_text(&kind, body, parts),
            _ => parts.add(format!("the chunk {}", name_in(&kind)), body),
        }
    }
    add_timing(&delays, parts);
    parts.add_trailer(file[end..].strip_prefix(END).unwrap_or(&file[end..]));
    Some(())
}

fn add_png_text(kind: &[u8; 4], body: &[u8], parts: &mut FileParts) {
    let (keyword, rest) = body.split_at(memchr::memchr(0, body).unwrap_or(body.len()));
    let name = name_in(keyword);
    if PASSED_OVER.contains(&&*name.to_ascii_lowercase()) {
        return;
    }
    let mut expanded = Vec::new();
    let text = match (kind, rest) {
        (b"tEXt", [0, text @ ..]) | (b"iTXt", [0, 0, 0, 0, 0, text @ ..]) => text,
        (b"zTXt", [0, 0, stream @ ..]) | (b"iTXt", [0, 1, 0, 0, 0, stream @ ..]) => {
            let read = ZlibDecoder::new(stream).take(MAX_TEXT).read_to_end(&mut expanded);
            if read.is_ok_and(|length| (length as u64) < MAX_TEXT) { &expanded } else { rest }
        }
        _ => rest,
    };
    match &*name {
        "Comment" => parts.add_comment(text),
        "Description" => parts.add_text(label::CAPTION, text),
        "Title" => parts.add_text(label::TITLE, text),
        _ => parts.add_text(format!("the text \"{name}\""), text),
    }
}

pub(super) fn sort_webp<'a>(file: &'a [u8], parts: &mut FileParts<'a>) -> Option<()> {
    let (mut end, mut delays) = (WEBP_HEADER, Vec::new());
    for (kind, body) in chunks::of_webp(file) {
        end = offset(file, body) + body.len();
        match &kind {
            b"VP8 " | b"VP8L" | b"ALPH" | b"ANIM" => parts.code(body),
            b"ANMF" => {
                delays.push(u32::from_le_bytes(*body.get(12..)?.first_chunk()?) & 0xFF_FFFF);
                parts.code(body);
            }
            b"ICCP" => parts.show(body),
            b"VP8X" | b"EXIF" | b"XMP " => {}
            _ => parts.add(format!("the chunk {}", name_in(&kind)), body),
        }
    }
    add_timing(&delays, parts);
    parts.add_trailer(file.get(end..)?);
    Some(())
}

pub(super) fn sort_gif<'a>(file: &'a [u8], parts: &mut FileParts<'a>) -> Option<()> {
    const CONTROL: u8 = 0xF9;
    const COMMENT: u8 = 0xFE;
    let mut end = offset(file, chunks::of_gif(file).next()?.1) - 1;
    let mut delays = Vec::new();
    parts.code(&file[6..end]);
    for (code, body) in chunks::of_gif(file) {
        end = offset(file, body) + body.len();
        match body {
            _ if code == GIF_IMAGE || body.starts_with(b"\xff\x0bNETSCAPE2.0") => parts.code(body),
            &[CONTROL, 4, _, low, high, _, 0] => {
                delays.push(10 * u32::from(u16::from_le_bytes([low, high])));
                parts.code(body);
            }
            [COMMENT, _length, text @ ..] => parts.add_comment(text),
            _ if body.starts_with(b"\xff\x0bXMP DataXMP") => {}
            _ => parts.add("an extension", body),
        }
    }
    add_timing(&delays, parts);
    parts.add_trailer(file[end..].strip_prefix(b";").unwrap_or(&file[end..]));
    Some(())
}

pub(super) fn sort_bmp<'a>(file: &'a [u8], parts: &mut FileParts<'a>) -> Option<()> {
    let stated = u32::from_le_bytes(*file.strip_prefix(b"BM")?.first_chunk()?) as usize;
    let (picture, trailer) = file.split_at(stated.min(file.len()));
    parts.code(picture);
    parts.add_trailer(trailer);
    Some(())
}

/// In milliseconds.
fn add_timing(delays: &[u32], parts: &mut FileParts) {
    if delays.len() > 1 {
        parts.add(TIMING, &Vec::from_iter(delays.iter().flat_map(|delay| delay.to_le_bytes())));
    }
}
