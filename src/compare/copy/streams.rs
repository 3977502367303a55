//! What the coded pictures of two files say, before either is decoded.

use super::outcome::{CopyLikeness, CopySide, Holds};
use crate::picture::{FileParts, MetadataBlocks};

/// Shorter streams agree in their tables alone.
const LEAST_LENGTH: usize = 1024;

pub(super) enum Streams {
    /// The same compressed picture, shown alike.
    Same,
    /// This side is the start of the other, and at least half of it.
    Cut(usize),
    /// Half of the shorter is the same, byte for byte, counted from the start or from the end.
    Near {
        have_one_length: bool,
    },
    Unrelated,
}

impl Streams {
    pub fn of(files: [&[u8]; 2]) -> Self {
        let parts = files.map(|file| FileParts::of(file, &MetadataBlocks::default()));
        if parts[0].showing != parts[1].showing {
            return Self::Unrelated;
        }
        if parts[0].picture() == parts[1].picture() {
            return Self::Same;
        }
        let coded = parts.map(|parts| parts.coded.concat());
        let are_jpeg = files.iter().all(|file| file.starts_with(b"\xff\xd8"));
        // Elsewhere the start of a stream can be a whole picture, such as the first page.
        let streams = if are_jpeg { coded.each_ref().map(Vec::as_slice) } else { files };
        let shorter = usize::from(streams[1].len() < streams[0].len());
        let (short, long) = (streams[shorter], streams[1 - shorter]);
        if short.len() < LEAST_LENGTH {
            return Self::Unrelated;
        }
        if long.starts_with(short) && 2 * short.len() >= long.len() {
            return Self::Cut(shorter);
        }
        let agree = |part: &[u8]| 2 * short.iter().zip(part).filter(|(a, b)| a == b).count() >= short.len();
        if agree(long) || agree(&long[long.len() - short.len()..]) {
            return Self::Near { have_one_length: are_jpeg && short.len() == long.len() };
        }
        Self::Unrelated
    }

    /// Where that needs no pixels.
    pub fn likeness(&self) -> Option<CopyLikeness> {
        let mut sides = CopyLikeness::SAME.sides;
        match *self {
            Self::Same => {}
            Self::Cut(side) => {
                let holds = Holds { detail: true, ..Holds::default() };
                sides[side].is_damaged = true;
                sides[1 - side] = CopySide { holds, is_source: true, ..CopySide::WHOLE };
            }
            _ => return None,
        }
        Some(CopyLikeness { sides, ..CopyLikeness::SAME })
    }
}
