//! Which of two copies is the original, and whether the other can go.

use std::cmp::{Ordering, Reverse};
use std::fmt;

use super::content::{File, FileContent};
use super::member::Hold;
use super::presence::Presence;
use crate::compare::copy::{CopyLikeness, CopySide};
use crate::compare::edit::Edit;
use crate::picture::{Format, is_raw};

/// Why the first file of a group comes before the next. The rules apply in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reason {
    /// The other is gone, changed, a link, or in a recycle bin.
    Lasting,
    /// The owner chose it.
    Chosen,
    /// It is a camera's RAW file.
    Raw,
    /// A camera wrote it, and not the other.
    Camera,
    /// The other is an edit: it is cropped, framed or marked, or has lost colour.
    Unedited,
    /// The other is trimmed.
    Whole,
    /// The pixels show that the other was made from it.
    Source,
    /// It holds what the other lacks: detail, fidelity, bit depth, colour, transparency or an embedded video.
    Quality,
    /// It has its capture time, and the other has none.
    CaptureTime,
    /// Both have a camera's tags, and it is the HEIC from which phones export a JPEG.
    Format,
    /// It is in a preferred folder.
    Preferred,
    /// It is in an application's library.
    Library,
    /// It is half of a RAW and JPEG pair.
    RawPair,
    /// It has more pixels, or else more bytes.
    Size,
    /// It has the shorter name, since copying adds to a name; or else the earlier path.
    Name,
}

impl Reason {
    /// The word for it in JSON. [`Display`](fmt::Display) gives a phrase for people.
    pub fn name(self) -> &'static str {
        self.words().0
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Lasting => ("lasting", "the next is gone, changed, a link or in a recycle bin"),
            Self::Chosen => ("chosen", "you chose it"),
            Self::Raw => ("raw", "it is the RAW file"),
            Self::Camera => ("camera", "a camera wrote it"),
            Self::Unedited => ("unedited", "the others are edits of it"),
            Self::Whole => ("whole", "it is not trimmed"),
            Self::Source => ("source", "the next was made from it"),
            Self::Quality => ("quality", "it holds more detail or data"),
            Self::CaptureTime => ("capture_time", "it has its capture time"),
            Self::Format => ("format", "it is in the phone's own format"),
            Self::Preferred => ("preferred", "it is in a preferred folder"),
            Self::Library => ("library", "it is in an application's library"),
            Self::RawPair => ("raw_pair", "it lies beside its RAW file"),
            Self::Size => ("size", "it is larger"),
            Self::Name => ("name", "it has the plainest name"),
        }
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(self.words().1)
    }
}

/// A file as it stands in a comparison.
#[derive(Clone, Copy)]
pub(super) struct Contender<'a> {
    pub content: &'a FileContent,
    pub file: &'a File,
    pub presence: &'a Presence,
}

impl<'a> Contender<'a> {
    /// As it was when the search began.
    fn as_found(content: &'a FileContent, file: &'a File) -> Self {
        Self { content, file, presence: &file.presence }
    }

    /// A content's first file, likewise.
    pub fn best_of(content: &'a FileContent) -> Self {
        Self::as_found(content, &content.files[0])
    }

    fn is_from_camera(self) -> bool {
        self.content.facts.is_some_and(|facts| facts.from_camera)
    }

    fn has_capture_time(self) -> bool {
        self.content.facts.is_some_and(|facts| facts.captured.is_some())
    }

    fn is_raw(self) -> bool {
        is_raw(&self.file.image.path) || self.content.facts.is_some_and(|facts| facts.format == Format::Raw)
    }

    fn is_phone_format(self) -> bool {
        self.content.facts.is_some_and(|facts| facts.from_camera && facts.format == Format::Heic)
    }
}

/// `Less` if `a` comes first, and the rule that says so. Without a likeness, the order is total.
pub(super) fn rank(a: Contender, b: Contender, likeness: Option<&CopyLikeness>) -> (Ordering, Reason) {
    fn by<T: Ord>(a: Contender, b: Contender, merit: impl Fn(Contender) -> T) -> Ordering {
        merit(b).cmp(&merit(a))
    }
    let sides = likeness.map(|likeness| likeness.sides);
    let shown =
        |merit: fn(&CopySide) -> bool| sides.map_or(Ordering::Equal, |[a, b]| merit(&b).cmp(&merit(&a)));
    let size = |File { image, .. }: &File| (u64::from(image.width) * u64::from(image.height), image.bytes);
    let name_length = |file: &File| file.image.path.file_name().map_or(0, |name| name.len());
    let rules = [
        (by(a, b, |it| Reverse(it.presence.standing())), Reason::Lasting),
        (by(a, b, |it| it.file.chosen), Reason::Chosen),
        (by(a, b, |it| it.is_raw()), Reason::Raw),
        (by(a, b, |it| it.is_from_camera()), Reason::Camera),
        (shown(|side| side.shows_more), Reason::Whole),
        (shown(|side| side.is_source), Reason::Source),
        (shown(|side| side.holds.any()), Reason::Quality),
        (by(a, b, |it| it.has_capture_time()), Reason::CaptureTime),
        (by(a, b, |it| it.is_phone_format()), Reason::Format),
        (by(a, b, |it| it.file.preferred.map(Reverse)), Reason::Preferred),
        (by(a, b, |it| it.presence.is_managed), Reason::Library),
        (by(a, b, |it| it.file.is_of_raw_pair), Reason::RawPair),
        (by(a, b, |it| size(it.file)), Reason::Size),
        (by(a, b, |it| Reverse(name_length(it.file))), Reason::Name),
    ];
    let by_path = (a.file.image.path.as_os_str().cmp(b.file.image.path.as_os_str()), Reason::Name);
    rules.into_iter().find(|(order, _)| order.is_ne()).unwrap_or(by_path)
}

/// The order of two contents before their pixels are compared.
pub(super) fn by_rank(a: &FileContent, b: &FileContent) -> Ordering {
    rank(Contender::best_of(a), Contender::best_of(b), None).0
}

/// As [`rank`], for two versions of a picture.
pub(super) fn rank_versions(a: Contender, b: Contender, edit: &Edit) -> (Ordering, Reason) {
    match rank(a, b, None) {
        decided @ (_, Reason::Lasting | Reason::Chosen | Reason::Raw | Reason::Camera) => decided,
        _ if edit.precedence().is_ne() => (edit.precedence(), Reason::Unedited),
        otherwise => otherwise,
    }
}

/// Puts the files of one content in order of rank.
pub(super) fn order_files(content: &mut FileContent) {
    let mut files = std::mem::take(&mut content.files);
    files.sort_by(|a, b| rank(Contender::as_found(content, a), Contender::as_found(content, b), None).0);
    content.files = files;
}

/// What would be lost with `other` if only `kept`, which has other bytes, stayed.
pub(super) fn loss(kept: Contender, other: Contender, likeness: Option<&CopyLikeness>) -> Option<Hold> {
    let Some(CopyLikeness { sides: [theirs, own], plain, .. }) = likeness else {
        return Some(Hold::Unverified);
    };
    // A camera enlarges nothing.
    let is_earlier = own.is_source
        || ((own.may_be_source || other.is_from_camera()) && !kept.is_from_camera())
        || (other.is_phone_format() && !kept.is_phone_format() && !theirs.is_source);
    match () {
        () if other.file.is_of_raw_pair || other.is_raw() || kept.is_raw() => Some(Hold::RawPair),
        () if !plain => Some(Hold::Altered),
        () if is_earlier => Some(Hold::Original),
        () if own.holds.any() || (other.has_capture_time() && !kept.has_capture_time()) => {
            Some(Hold::HoldsMore)
        }
        () => None,
    }
}
