//! The parts of a TIFF file.

use std::collections::HashSet;
use std::ops::Range;

use super::found::FileParts;
use super::tags;
use crate::picture::container::directory::{Directory, chain, is_preview};
use crate::picture::container::tag;

/// A file with more directories than this is not taken apart.
const MAX_DIRECTORIES: usize = 2000;

pub(super) fn sort<'a>(file: &'a [u8], parts: &mut FileParts<'a>) -> Option<()> {
    let header = 0..if file.get(2..4)?.contains(&b'+') { 16 } else { 8 };
    let (mut taken, mut seen, mut pages) = (Vec::from([header]), HashSet::new(), 0);
    let mut has_unseen = false;
    for directory in chain(file) {
        if !seen.insert(directory.own_extent().start) || seen.len() > MAX_DIRECTORIES {
            return None;
        }
        let pieces = pieces(&directory);
        taken.extend(pieces.iter().cloned());
        if is_preview(&directory) && pages > 0 {
            taken.extend(directory.fields().filter_map(|field| field.extent).chain([directory.own_extent()]));
            continue;
        }
        tags::sort_directory(directory, pages, parts, &mut taken)?;
        for field in directory.fields().filter(|field| tags::describes_coding(field.tag)) {
            let value = tags::value_of(&directory, &field, file.get(field.extent.clone()?)?);
            parts.code([&field.tag.to_le_bytes(), &*value].concat());
        }
        // Samples of more than a byte are in the file's order.
        parts.code(&file[..2]);
        parts.show(directory.bytes(tag::ICC).unwrap_or_default());
        parts.show(&[directory.orientation().bits()]);
        let mut room = file.len();
        for piece in pieces {
            room = room.checked_sub(piece.len())?;
            parts.code(file.get(piece)?);
        }
        has_unseen |= has_unseen_channels(&directory);
        pages += 1;
    }
    if has_unseen {
        parts.add_unseen("channels that are not shown");
    }
    taken.sort_unstable_by_key(|extent| extent.start);
    let mut end = 0;
    for extent in taken.into_iter().chain(std::iter::once(file.len()..file.len())) {
        // A writer may skip a byte to reach an even offset, and leave anything in it.
        let gap = file.get(end..extent.start).filter(|gap| gap.len() > 1);
        parts.add("data that no tag leads to", gap.unwrap_or_default());
        end = end.max(extent.end);
    }
    Some(())
}

/// Where its strips or tiles lie, or its JPEG stream.
fn pieces(directory: &Directory) -> Vec<Range<usize>> {
    let lists = [
        (tag::STRIP_OFFSETS, tag::STRIP_LENGTHS),
        (tag::TILE_OFFSETS, tag::TILE_LENGTHS),
        (tag::JPEG_OFFSET, tag::JPEG_LENGTH),
    ];
    let pairs = lists
        .into_iter()
        .flat_map(|(starts, lengths)| directory.numbers(starts).zip(directory.numbers(lengths)));
    pairs.map(|(start, length)| start..start.saturating_add(length)).collect()
}

/// Whether it is a mask, is in inks or CIELAB, or has any channel besides colour and one of alpha.
fn has_unseen_channels(directory: &Directory) -> bool {
    let colors = match directory.number(tag::PHOTOMETRIC) {
        Some(0 | 1 | 3) => 1,
        Some(2 | 6) => 3,
        _ => return true,
    };
    let has_alpha = matches!(directory.number(tag::EXTRA_SAMPLES), Some(1 | 2));
    directory.number(tag::SAMPLES).unwrap_or(1) > colors + usize::from(has_alpha)
}
