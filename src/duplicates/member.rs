//! What a group says of each of its files.

use std::fmt;
use std::str::FromStr;

use super::disk::FileState;
use crate::error::{Error, Result};
use crate::index::Image;
use crate::kind::Match;

/// How one file relates to another, from the closest to the loosest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Relation {
    /// The same bytes.
    Identical,
    /// Once they are aligned, no place differs by more than resampling and compression explain. It may be resized,
    /// recompressed, mirrored, turned by quarters, or slightly trimmed or brightened.
    Copy,
    /// Most of one aligns with the other: it is cropped, framed, marked, straightened or given new tones. Neither can
    /// stand in for the other.
    Edit,
}

impl Relation {
    /// Every relation. Later versions may add to the end.
    pub const ALL: &'static [Self] = &[Self::Identical, Self::Copy, Self::Edit];

    /// The word for it in JSON and on a command line. [`str::parse`] reads it back.
    pub fn name(self) -> &'static str {
        match self {
            Self::Identical => "identical",
            Self::Copy => "copy",
            Self::Edit => "edit",
        }
    }

    /// The [optional](Match::is_optional) kind that an index must keep for groups to reach this far.
    /// Fails if this build lacks that kind.
    pub fn needs(self) -> Result<Option<Match>> {
        let lacking = |_| {
            Error::Invalid("edits are found by content, and this build lacks the `content` feature".into())
        };
        (self == Self::Edit).then(|| "content".parse().map_err(lacking)).transpose()
    }
}

impl FromStr for Relation {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::ALL.iter().copied().find(|known| known.name().eq_ignore_ascii_case(text.trim())).ok_or_else(
            || {
                let names: Vec<_> = Self::ALL.iter().map(|known| known.name()).collect();
                Error::Invalid(format!("{text:?} is no relation; give one of {}", names.join(", ")))
            },
        )
    }
}

/// One way in which a file differs from the first of its group.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Change {
    /// It has another number of pixels for the same part of the picture.
    Resized,
    /// It is flipped.
    Mirrored,
    /// It is turned by quarters.
    Turned,
    /// One of the two shows less of the picture.
    Cropped,
    /// Its lightness or colour has changed.
    Retoned,
    /// One of the two has a frame, bars or a screen round it.
    Framed,
    /// It is turned by a small angle.
    Straightened,
    /// It is pulled to another shape.
    Stretched,
    /// One of the two has lost its colour.
    BlackAndWhite,
    /// A part differs, as under a watermark, a caption or a retouching brush.
    Marked,
}

impl Change {
    /// The word for it, for people and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Resized => "resized",
            Self::Mirrored => "mirrored",
            Self::Turned => "turned",
            Self::Cropped => "cropped",
            Self::Retoned => "retoned",
            Self::Framed => "framed",
            Self::Straightened => "straightened",
            Self::Stretched => "stretched",
            Self::BlackAndWhite => "black-and-white",
            Self::Marked => "marked",
        }
    }
}

/// Why a file is not spare.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Hold {
    /// It is the first of its group.
    First,
    /// It, or every file that could stand in for it, cannot be read just now.
    Unverified,
    /// The group has this very file under another path too: through a link, a hard link or a second mount.
    SameFile,
    /// It is in an application's library, which only that application should change.
    Library,
    /// It is in a recycle bin, a snapshot or a thumbnail cache, which the system looks after.
    Transient,
    /// It is a RAW file or lies beside one, or the kept file is a RAW file.
    RawPair,
    /// It is mirrored, turned, trimmed or retoned, may be a separate shot, or is not what resizing and compressing
    /// the kept file gives.
    Altered,
    /// The kept file was made from it, or may have been.
    Original,
    /// It holds something that the kept file lacks.
    HoldsMore,
    /// It is another version of the first, and no copy of a file that stays.
    Edit,
    /// Its owner has said that it stays: it was chosen, or is among those to keep or to compare against.
    Protected,
    /// A symbolic link leads to it.
    Linked,
    /// A file that shares its name or names it, such as a sidecar or a Live Photo's clip, has no twin by the kept file.
    Companion,
    /// Its name holds a date that would be lost.
    Name,
    /// What would stay is on a camera's card, or in a copy of one.
    Card,
    /// Its data is damaged, so it cannot be shown to hold nothing more.
    Damaged,
}

impl Hold {
    /// The word for it in JSON. [`Display`](fmt::Display) gives a phrase for people.
    pub fn name(self) -> &'static str {
        self.words().0
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::First => ("first", "the one to keep"),
            Self::Unverified => ("unverified", "unverified"),
            Self::SameFile => ("same_file", "one file under several paths"),
            Self::Library => ("library", "in an application's library"),
            Self::Transient => ("transient", "in a recycle bin, snapshot or cache"),
            Self::RawPair => ("raw_pair", "belongs with a RAW file"),
            Self::Altered => ("altered", "not quite the same"),
            Self::Original => ("original", "the kept file may have been made from it"),
            Self::HoldsMore => ("holds_more", "holds more than the kept file"),
            Self::Edit => ("edit", "another version of the picture"),
            Self::Protected => ("protected", "to be kept"),
            Self::Linked => ("linked", "a link leads to it"),
            Self::Companion => ("companion", "another file belongs to it"),
            Self::Name => ("name", "its name says more"),
            Self::Card => ("card", "its copy is in a camera's DCIM folder"),
            Self::Damaged => ("damaged", "damaged"),
        }
    }
}

impl fmt::Display for Hold {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(self.words().1)
    }
}

/// One file of a group, as of one look at the disk.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Member<'a> {
    /// As the index has it.
    pub image: &'a Image,
    /// What its path holds.
    pub state: FileState,
    /// To the first file.
    pub relation: Relation,
    /// Whether both files are as they were indexed, and their bytes or their pixels have been compared.
    pub verified: bool,
    /// From the first file.
    pub changes: Vec<Change>,
    /// Why it must stay. `None` if it is spare.
    pub hold: Option<Hold>,
    /// If it is spare, the file that stays in its place.
    pub keep: Option<&'a Image>,
    /// If it stays, what it has that the first file lacks; for the first, what the next few lack. These are words for
    /// people, such as `keywords` or `IMG_1.MOV beside it`, and may hold any text that a file's name can.
    pub has: Vec<String>,
}
