//! The RAW formats that are made of TIFF directories: ARW, CR2, DNG, NEF, NRW, ORF, PEF, RW2 and SRW.

use std::collections::VecDeque;

use super::notes;
use super::survey::{Preview, PreviewData, Survey};
use crate::picture::container::directory::{Directory, is_preview};
use crate::picture::container::tag;
use crate::picture::size::area;

/// Cameras write fewer than ten. The limit also ends a circle.
const MAX_DIRECTORIES: usize = 32;

/// DNG's size of the photo, without the sensor's margin.
const DEFAULT_CROP_SIZE: u16 = 50720;
/// Marks the directory of CR2's sensor data, which has no colour model.
const CANON_SLICES: u16 = 50752;

/// DNG 1.7's compression, in which each strip or tile is a stream of its own.
const JPEG_XL: usize = 52546;

const PANASONIC: &[u8] = b"IIU\0";
const PANASONIC_PREVIEWS: [u16; 2] = [0x2E, 0x127];
/// The top, left, bottom and right of the photo on the sensor.
const PANASONIC_BORDERS: [u16; 4] = [4, 5, 6, 7];

pub(super) fn is_raw(head: &[u8]) -> bool {
    let has_own_signature =
        [&b"IIRO"[..], b"IIRS", b"MMOR", PANASONIC].iter().any(|magic| head.starts_with(magic))
            || (head.starts_with(b"II*\0") && head.get(8..11) == Some(b"CR\x02"));
    has_own_signature || Directory::first(head).is_some_and(|first| leads_to_sensor_data(&first))
}

/// Most RAW formats open with a preview or with no image at all, and keep the sensor data in a sub-directory.
fn leads_to_sensor_data(first: &Directory) -> bool {
    let has_image_below =
        first.has(tag::SUB_DIRECTORIES) && (is_preview(first) || (first.is_whole && !first.has(tag::WIDTH)));
    first.has(tag::DNG_VERSION)
        || has_image_below
        || directories(&mut Survey::new(first.file), *first).iter().any(is_sensor_data)
}

fn is_sensor_data(directory: &Directory) -> bool {
    const MOSAIC: usize = 32803;
    const LINEAR: usize = 34892;
    matches!(directory.number(tag::PHOTOMETRIC), Some(MOSAIC | LINEAR)) || directory.has(CANON_SLICES)
}

pub(super) fn read(survey: &mut Survey) -> Option<()> {
    const HEADER: usize = 16;
    survey.part(0, HEADER)?;
    let Some(first) = Directory::first(survey.file) else {
        // Where the directory lies is known only to the header, which the whole file must then satisfy.
        return survey.part(0, usize::MAX).map(drop);
    };
    survey.exif.push(survey.file);
    survey.take_orientation(&first);
    let directories = directories(survey, first);
    directories.iter().for_each(|directory| add_previews(survey, directory));

    let details = first.number(tag::EXIF).and_then(|offset| survey.follow(&first, offset));
    survey.size = if survey.file.starts_with(PANASONIC) {
        PANASONIC_PREVIEWS
            .into_iter()
            .filter_map(|tag| first.bytes(tag))
            .for_each(|jpeg| _ = survey.add_jpeg(jpeg));
        panasonic_size(&first)
    } else {
        stated_size(&directories, details)
    };
    notes::read(survey, &details?)
}

/// The first directory, and all that it leads to as successors and as sub-directories.
fn directories<'a>(survey: &mut Survey<'a>, first: Directory<'a>) -> Vec<Directory<'a>> {
    survey.visit(&first);
    let (mut found, mut waiting) = (Vec::new(), VecDeque::from([first]));
    while let Some(directory) = waiting.pop_front() {
        found.push(directory);
        let offsets = directory.numbers(tag::SUB_DIRECTORIES).chain(directory.next_offset());
        for offset in offsets.take(MAX_DIRECTORIES - found.len() - waiting.len()) {
            waiting.extend(survey.follow(&directory, offset));
        }
    }
    found
}

fn add_previews<'a>(survey: &mut Survey<'a>, directory: &Directory<'a>) {
    survey.add_listed_jpeg(directory, tag::JPEG_OFFSET, tag::JPEG_LENGTH);
    // DNG's masks, depth maps and enhanced images have other bits set than those of a first and a further preview.
    let is_picture = directory.number(tag::SUBFILE_TYPE).unwrap_or(0) & !0x1_0001 == 0;
    let is_jxl = directory.number(tag::COMPRESSION) == Some(JPEG_XL) && cfg!(feature = "jxl");
    if !is_picture
        || is_sensor_data(directory)
        || (!is_jxl && directory.number(tag::BITS).is_some_and(|bits| bits != 8))
    {
        return;
    }
    let is_one_stream =
        directory.numbers(tag::STRIP_OFFSETS).count() == 1 && !directory.has(tag::JPEG_TABLES);
    match directory.number(tag::COMPRESSION) {
        Some(6 | 7) if is_one_stream => {
            _ = survey.add_listed_jpeg(directory, tag::STRIP_OFFSETS, tag::STRIP_LENGTHS)
        }
        Some(1 | 5 | 7 | 8) if is_preview(directory) => {
            add_chunked_preview(survey, directory, PreviewData::Tiff(*directory))
        }
        #[cfg(feature = "jxl")]
        Some(JPEG_XL) if is_preview(directory) => {
            add_chunked_preview(survey, directory, PreviewData::Jxl(*directory))
        }
        _ => {}
    }
}

/// A preview in plain rows, in tiles or in several strips.
fn add_chunked_preview<'a>(survey: &mut Survey<'a>, directory: &Directory<'a>, content: PreviewData<'a>) {
    let Some(size) = directory.size(tag::WIDTH, tag::HEIGHT) else { return };
    let end = directory.chunks().map(|chunk| chunk.end).max();
    if end.and_then(|end| survey.part(0, end)).is_some() {
        survey.add(Preview { size, content });
    }
}

/// The size of the photo if the file states it, and else that of the sensor data.
fn stated_size(directories: &[Directory], details: Option<Directory>) -> Option<(u32, u32)> {
    let size_of = |directory: &Directory| directory.size(tag::WIDTH, tag::HEIGHT);
    // A CR2 does not mark its previews as such, and the directory of its sensor data may state no size.
    let knows_sensor = directories.iter().any(is_sensor_data);
    let full_images = directories
        .iter()
        .filter(|directory| !is_preview(directory) && (is_sensor_data(directory) || !knows_sensor));
    let sensor = full_images.max_by_key(|directory| size_of(directory).map(area));
    let cropped = sensor
        .and_then(|sensor| sensor.fractions(DEFAULT_CROP_SIZE))
        .map(|[width, height]| (width as u32, height as u32));
    let whole = sensor.and_then(size_of);
    // In some files EXIF has the size of a preview, or that of the photo once it is turned.
    let fills_sensor =
        |size: &(u32, u32)| whole.is_none_or(|whole| size.0 >= whole.0 / 10 * 9 && size.1 <= whole.1);
    let in_exif = details.and_then(|details| details.size(tag::PIXEL_WIDTH, tag::PIXEL_HEIGHT));
    cropped.filter(|&size| area(size) > 0).or(in_exif.filter(fills_sensor)).or(whole)
}

fn panasonic_size(first: &Directory) -> Option<(u32, u32)> {
    let [top, left, bottom, right] = PANASONIC_BORDERS.map(|tag| u32::try_from(first.number(tag)?).ok());
    Some((right?.checked_sub(left?)?, bottom?.checked_sub(top?)?)).filter(|&size| area(size) > 0)
}
