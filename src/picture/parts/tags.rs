//! The tags of EXIF and TIFF, and Photoshop's resources.
//!
//! Programs write a directory anew, in either byte order and with other offsets. So each value is compared by itself,
//! as numbers or as text.

use std::borrow::Cow;
use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64;

use super::found::{FileParts, is_padding, offset, without_zeros};
use super::label;
use crate::picture::container::chunks::{IPTC_RESOURCE, photoshop_resources};
use crate::picture::container::directory::{Directory, EXIF_PREFIX, TagField};
use crate::picture::container::tag;
use crate::picture::metadata::names_program;

const GPS: u16 = 0x8825;
const INTEROPERABILITY: u16 = 0xA005;
const DESCRIPTION: u16 = 270;
const RESOLUTION: u16 = 282;
const RESOLUTION_UNIT: u16 = 296;
const ARTIST: u16 = 315;
const COPYRIGHT: u16 = 33432;
const RATING: u16 = 18246;
const RATING_IN_PERCENT: u16 = 18249;
const USER_COMMENT: u16 = 0x9286;
const LAYERS: u16 = 37724;
/// The zone and the fraction of the time of the last change, and the zone of the shot.
const MODIFIED_ZONE: u16 = 0x9010;
const MODIFIED_FRACTION: u16 = 0x9290;
const CAPTURED_ZONE: u16 = 0x9011;

/// Whether a tag says how the pixels are stored.
pub(super) fn describes_coding(tag: u16) -> bool {
    matches!(tag, 254..=259 | 262 | 266 | 277 | 278 | 284 | 292 | 293 | 317 | 320 | 322 | 323 | 332 | 336 | 338 | 339 | 346 | 347 | 529..=532)
}

/// Offsets; the orientation, the range and the rest of the resolution; programs; what is among the blocks; versions and padding.
fn carries_nothing(tag: u16) -> bool {
    describes_coding(tag)
        || matches!(tag, 273 | 279 | 324 | 325 | 513 | 514 | 274 | 280..=283 | 296 | 297 | 11 | 305 | 316)
        || matches!(tag, tag::XMP | tag::IPTC | tag::ICC | MODIFIED_FRACTION)
        || matches!(tag, 0x9000 | 0x9101 | 0x9102 | 0xA000..=0xA003 | 0xEA1C | 0xEA1D)
}

pub(super) fn sort_exif(block: &[u8], parts: &mut FileParts) {
    // The directories after the first hold a thumbnail.
    let sorted = Directory::of_exif(block).and_then(|first| sort_directory(first, 0, parts, &mut Vec::new()));
    if sorted.is_none() {
        parts.add("EXIF that cannot be read", block.strip_prefix(EXIF_PREFIX).unwrap_or(block));
    }
}

/// Also those that it leads to. The bytes that they take are added to `taken`. None if any is damaged.
pub(super) fn sort_directory(
    first: Directory,
    page: usize,
    parts: &mut FileParts,
    taken: &mut Vec<Range<usize>>,
) -> Option<()> {
    let details = first.child(tag::EXIF);
    let has = |tag| first.has(tag) || details.is_some_and(|details| details.has(tag));
    // Where nothing else dates a photo, the time of its last change may be that of the shot.
    let is_history = |tag| match tag {
        tag::MODIFIED => has(tag::CAPTURED) || names_program(&first),
        _ => tag == MODIFIED_ZONE && has(CAPTURED_ZONE),
    };
    let children = [(tag::EXIF, first), (GPS, first), (INTEROPERABILITY, details.unwrap_or(first))];
    let mut directories = vec![(0, first)];
    for (pointer, parent) in
        children.into_iter().filter(|(tag, parent)| parent.pointer(*tag).is_some_and(|at| at > 0))
    {
        directories.push((pointer, parent.child(pointer)?));
    }
    for &(pointer, directory) in &directories {
        taken.push(Some(directory.own_extent()).filter(|_| directory.is_whole)?);
        for field in directory.fields() {
            let (tag, extent) = (field.tag, field.extent.clone()?);
            let bytes = directory.file.get(extent.clone())?;
            taken.push(extent);
            let is_gps = pointer == GPS;
            let add = |parts: &mut FileParts, label: Cow<'static, str>, value: &[u8]| {
                let key = [&page.to_le_bytes()[..], &tag.to_le_bytes(), value].concat();
                parts.add_digest(label, xxh3_64(&key));
            };
            match tag {
                0 if is_gps => {}
                _ if is_gps => add(parts, label::POSITION.into(), &value_of(&directory, &field, bytes)),
                // This alone says that a camera's JPEG is in Adobe RGB.
                1 if pointer == INTEROPERABILITY && bytes.starts_with(b"R03") => {
                    parts.add("a colour space", bytes)
                }
                _ if pointer == INTEROPERABILITY => {}
                tag::EXIF | GPS | INTEROPERABILITY => {
                    let start = directory.child(tag).map(|child| child.own_extent());
                    let is_followed = directories
                        .iter()
                        .any(|(own, child)| *own == tag && Some(child.own_extent()) == start);
                    (is_followed || is_padding(bytes)).then_some(())?;
                }
                RESOLUTION => {
                    let units_in_an_inch =
                        if directory.number(RESOLUTION_UNIT) == Some(3) { 2.54 } else { 1.0 };
                    directory
                        .fractions(tag)
                        .inspect(|[resolution]| parts.add_resolution(units_in_an_inch * resolution));
                }
                _ if carries_nothing(tag) || is_history(tag) => {}
                // What lies in further directories is not followed.
                _ if tag == tag::SUB_DIRECTORIES || matches!(field.kind, 13 | 18) => return None,
                _ if field.size == 1 && is_padding(bytes) => {}
                tag::PHOTOSHOP => sort_photoshop(bytes, parts),
                DESCRIPTION if page == 0 => parts.add_text(label::CAPTION, bytes),
                ARTIST => parts.add_text(label::AUTHOR, bytes),
                COPYRIGHT => parts.add_text(label::COPYRIGHT, bytes),
                RATING | RATING_IN_PERCENT if is_padding(bytes) => {}
                RATING => parts.add_text(label::RATING, directory.number(tag)?.to_string().as_bytes()),
                // Its character set comes first.
                USER_COMMENT if bytes.starts_with(b"ASCII\0\0\0") => parts.add_comment(&bytes[8..]),
                USER_COMMENT if bytes.strip_prefix(b"UNICODE\0").is_some_and(is_padding) => {}
                tag::MAKER_NOTE => add(parts, "the maker's notes".into(), &notes(&directory, bytes)),
                _ => add(parts, label_of(tag), &value_of(&directory, &field, bytes)),
            }
        }
    }
    Some(())
}

fn label_of(tag: u16) -> Cow<'static, str> {
    Cow::Borrowed(match tag {
        tag::MODIFIED | 0x9003 | 0x9004 | 0x9010..=0x9012 | 0x9291 | 0x9292 => label::DATE,
        DESCRIPTION | 0x9C9F => label::CAPTION,
        RATING_IN_PERCENT => label::RATING,
        USER_COMMENT | 0x9C9C => label::COMMENT,
        0x9C9B => label::TITLE,
        0x9C9D => label::AUTHOR,
        0x9C9E => label::KEYWORDS,
        LAYERS => "layers",
        tag::MAKE | tag::MODEL | 0x829A | 0x829D | 0x8822..=0x8835 | 0x9201..=0x9214 | 0xA20B..=0xA500 => {
            label::CAMERA
        }
        _ => return format!("the tag {tag:#06X}").into(),
    })
}

/// In a form that depends neither on the byte order, nor on the width of an integer, nor on the terms of a fraction.
pub(super) fn value_of<'a>(directory: &Directory, field: &TagField, bytes: &'a [u8]) -> Cow<'a, [u8]> {
    let number = |bytes: &[u8]| {
        let append = |n: u64, &byte| n << 8 | u64::from(byte);
        if directory.big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) }
    };
    let fraction = |bytes: &[u8]| {
        let term =
            |bytes| if field.kind == 10 { f64::from(number(bytes) as i32) } else { number(bytes) as f64 };
        let value = term(&bytes[..4]) / term(&bytes[4..]);
        if value.is_nan() { 0 } else { value.to_bits() }
    };
    match field.kind {
        2 => without_zeros(bytes).trim_ascii_end().into(),
        _ if field.size == 1 => bytes.into(),
        5 | 10 => bytes.chunks_exact(8).flat_map(|bytes| fraction(bytes).to_le_bytes()).collect(),
        _ => bytes.chunks_exact(field.size).flat_map(|bytes| number(bytes).to_le_bytes()).collect(),
    }
}

/// Most makers' notes are a directory behind a name. A program that adds a tag moves them, and mends their offsets.
fn notes<'a>(parent: &Directory<'a>, notes: &'a [u8]) -> Cow<'a, [u8]> {
    /// What may be left over once all values are taken: Canon ends with eight bytes that say where the notes lay.
    const FOOTER: usize = 8;
    let start = offset(parent.file, notes);
    // Offsets count from the EXIF, from the notes, or from Nikon's own header within them.
    let as_directory = |(name_length, base, big_endian): (usize, usize, bool)| {
        let file = parent.file.get(base..start + notes.len())?;
        let directory = Directory::bare(file, (start + name_length).checked_sub(base)?, big_endian)?;
        let (mut values, mut rest) = (notes.get(..name_length)?.to_vec(), notes.to_vec());
        let mut take = |extent: Range<usize>| {
            let within = (extent.start + base).checked_sub(start)?..(extent.end + base).checked_sub(start)?;
            rest.get_mut(within).map(|bytes| bytes.fill(0))
        };
        take(directory.extent_of_entries())
            .filter(|()| directory.is_whole && directory.fields().count() > 0)?;
        for field in directory.fields() {
            let extent = field.extent.filter(|_| (1..=13).contains(&field.kind))?;
            values.extend([field.tag, field.kind].map(u16::to_le_bytes).as_flattened());
            values.extend(xxh3_64(file.get(extent.clone())?).to_le_bytes());
            if !extent.is_empty() {
                take(extent)?;
            }
        }
        let rest = without_zeros(rest.get(name_length + 2..)?);
        let has_footer = [b"II*\0", b"MM\0*"]
            .iter()
            .any(|&mark| notes[notes.len().saturating_sub(FOOTER)..].starts_with(mark));
        let end = (notes.len() - name_length - 2).saturating_sub(if has_footer { FOOTER } else { 0 });
        values.extend(rest[..end.min(rest.len())].iter().filter(|&&byte| byte != 0));
        Some(values)
    };
    let ways = [0, 6, 8, 10, 12, 14, 18].into_iter().flat_map(|name_length| {
        let bases = [0, start, start + 10].into_iter();
        bases.flat_map(move |base| {
            [parent.big_endian, !parent.big_endian].map(|order| (name_length, base, order))
        })
    });
    ways.into_iter().find_map(as_directory).map_or(notes.into(), Cow::Owned)
}

pub(super) fn sort_photoshop(list: &[u8], parts: &mut FileParts) {
    /// The resolution, thumbnails, digests, versions, the quality, and the settings for printing and lighting.
    const CARRY_NOTHING: [u16; 16] = [
        0x03ED, 0x03F3, 0x03F5, 0x03F8, 0x0406, 0x0409, 0x040C, 0x040D, 0x0414, 0x0419, 0x0421, 0x0425,
        0x0426, 0x043A, 0x043B, 0x2710,
    ];
    let (mut end, mut has_iptc) = (0, false);
    for (id, data, _) in photoshop_resources(list) {
        end = offset(list, data) + data.len();
        match id {
            IPTC_RESOURCE if !has_iptc => has_iptc = true,
            _ if CARRY_NOTHING.contains(&id) => {}
            0x07D0..=0x0BB7 => parts.add("a path", data),
            _ => parts.add(format!("the Photoshop resource {id}"), data),
        }
    }
    parts.add("Photoshop's data", &list[end..]);
}
