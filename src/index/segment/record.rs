//! What an index knows of a file, apart from its signatures.

use std::fs::Metadata;
use std::time::UNIX_EPOCH;

use serde::{Deserialize, Serialize};

use crate::picture::{CaptureTime, Facts, Format, Rect, Warning};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(in crate::index) struct Record<'a> {
    pub path: &'a [u8],
    pub stamp: Stamp,
    pub content: Content,
}

/// While this stays the same, the file is not read again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Stamp {
    pub bytes: u64,
    pub modified: i64,
    /// The time of the last change of any kind, which editors that keep the modification time cannot set back.
    changed: i64,
}

impl Stamp {
    /// Of a picture that was inserted. No indexed file has it, since an empty file is no picture.
    pub const NO_FILE: Self = Self { bytes: 0, modified: 0, changed: 0 };

    pub fn of(metadata: &Metadata) -> Self {
        let since = metadata.modified().ok().and_then(|time| time.duration_since(UNIX_EPOCH).ok());
        #[cfg(unix)]
        let changed = {
            use std::os::unix::fs::MetadataExt;
            metadata.ctime().wrapping_mul(1_000_000_000).wrapping_add(metadata.ctime_nsec())
        };
        #[cfg(not(unix))]
        let changed = 0;
        Self { bytes: metadata.len(), modified: since.map_or(0, |since| since.as_nanos() as i64), changed }
    }
}

/// What follows from a file's bytes and its pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(in crate::index) struct Content {
    /// XXH3-128 of the whole file.
    pub hash: u128,
    pub width: u32,
    pub height: u32,
    /// The first region of interest: x, y, width and height.
    pub subject: Option<[u32; 4]>,
}

impl Content {
    pub fn subject(&self) -> Option<Rect> {
        self.subject.map(|[x, y, width, height]| Rect { x, y, width, height })
    }
}

/// Which reader gave a record its pixels, and what the file's headers say. It has a fixed width, so that a
/// filter can look at it without decoding the record, and it is carried from segment to segment as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::index) struct Provenance(pub [u8; 16]);

const FROM_CAMERA: u8 = 1;
const HAS_CAPTURE_TIME: u8 = 2;
const WARNINGS: [(u8, Warning); 2] = [(4, Warning::EndsEarly), (8, Warning::Damaged)];

impl Provenance {
    /// Of an inserted picture, and of every record of format 1, whose readers were all at revision 1.
    pub const UNKNOWN: Self = Self([0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]);

    pub fn new(facts: &Facts, revision: u16) -> Self {
        let mut bytes = [0; 16];
        bytes[0] = facts.format.code();
        bytes[1] = (FROM_CAMERA * u8::from(facts.from_camera))
            | (HAS_CAPTURE_TIME * u8::from(facts.captured.is_some()));
        bytes[2..4].copy_from_slice(&revision.to_le_bytes());
        bytes[4..8].copy_from_slice(&facts.frames.to_le_bytes());
        bytes[8..].copy_from_slice(&facts.captured.map_or(0, CaptureTime::millis).to_le_bytes());
        Self(bytes)
    }

    pub fn with_warning(mut self, warning: Option<Warning>) -> Self {
        self.0[1] |= WARNINGS.iter().find(|(_, known)| Some(*known) == warning).map_or(0, |(flag, _)| *flag);
        self
    }

    pub fn warning(self) -> Option<Warning> {
        WARNINGS.iter().find(|(flag, _)| self.0[1] & flag != 0).map(|(_, warning)| *warning)
    }

    /// Whether the headers have been read, perhaps by a later earthtone that knows more formats.
    pub fn has_facts(self) -> bool {
        self.0[0] != 0
    }

    pub fn is_video(self) -> bool {
        self.0[0] == Format::Video.code()
    }

    pub fn revision(self) -> u16 {
        bytemuck::pod_read_unaligned(&self.0[2..4])
    }

    pub fn facts(self) -> Option<Facts> {
        let (flags, millis) = (self.0[1], bytemuck::pod_read_unaligned(&self.0[8..]));
        Some(Facts {
            format: Format::from_code(self.0[0])?,
            frames: bytemuck::pod_read_unaligned(&self.0[4..8]),
            captured: (flags & HAS_CAPTURE_TIME != 0).then(|| CaptureTime::from_millis(millis)),
            from_camera: flags & FROM_CAMERA != 0,
        })
    }
}
