//! Which of two copies is the original?

use std::cmp::{Ordering, Reverse};
use std::fmt;
use std::path::Path;

use super::content::{File, FileContent};
use super::disk::Presence;
use crate::compare::copy::{CopyLikeness, CopySide};
use crate::compare::edit::Edit;
use crate::picture::{Format, is_raw};

/// Why the first file of a group comes before the next.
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
    /// A person named it, or else it has the shorter name, since copying adds to a name; or else the earlier path.
    Name,
    /// The other is damaged.
    Sound,
    /// It has all that the next has, and something that must stay.
    Accounts,
    /// It is among those to keep, or to compare against.
    Protected,
    /// The other is on a camera's card.
    OffCard,
    /// A person named its folder, or that has more pictures. So the spares lie together, and folders stay whole.
    Folder,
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
            Self::Name => ("name", "it has the better name"),
            Self::Sound => ("sound", "the next is damaged"),
            Self::Accounts => ("accounts", "it has all that the next has, and more"),
            Self::Protected => ("protected", "it is among those to be kept"),
            Self::OffCard => ("off_card", "the next is on a camera's card"),
            Self::Folder => ("folder", "its folder is the one to keep whole"),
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

    pub fn is_from_camera(self) -> bool {
        self.content.facts.is_some_and(|facts| facts.from_camera)
    }

    pub fn is_damaged(self) -> bool {
        self.file.image.warning.is_some()
    }

    fn has_capture_time(self) -> bool {
        self.content.facts.is_some_and(|facts| facts.captured.is_some())
    }

    pub fn is_raw(self) -> bool {
        is_raw(&self.file.image.path) || self.content.facts.is_some_and(|facts| facts.format == Format::Raw)
    }

    pub fn is_phone_format(self) -> bool {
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
    let size = |File { image, .. }: &File| (crate::picture::area((image.width, image.height)), image.bytes);
    let name_length = |file: &File| file.image.path.file_name().map_or(0, |name| name.len());
    let rules = [
        (by(a, b, |it| Reverse(it.presence.standing())), Reason::Lasting),
        (by(a, b, |it| !it.is_damaged()).then(shown(|side| !side.is_damaged)), Reason::Sound),
        (by(a, b, |it| it.file.chosen), Reason::Chosen),
        (by(a, b, |it| it.is_raw()), Reason::Raw),
        (by(a, b, |it| it.is_from_camera()), Reason::Camera),
        (shown(|side| side.shows_more), Reason::Whole),
        (shown(|side| side.is_source), Reason::Source),
        (shown(|side| side.holds.any()), Reason::Quality),
        (by(a, b, |it| it.has_capture_time()), Reason::CaptureTime),
        (by(a, b, |it| it.is_phone_format()), Reason::Format),
        (by(a, b, |it| it.file.preferred.map(Reverse)), Reason::Preferred),
        (by(a, b, |it| it.file.is_protected()), Reason::Protected),
        (by(a, b, |it| it.presence.card.is_none()), Reason::OffCard),
        (by(a, b, |it| it.presence.is_managed), Reason::Library),
        (by(a, b, |it| it.file.is_of_raw_pair), Reason::RawPair),
        (by(a, b, |it| size(it.file)), Reason::Size),
        (by(a, b, |it| (it.file.naming.is_given, !it.file.naming.is_of_copy)), Reason::Name),
        (by(a, b, |it| (it.file.naming.is_folder_given, it.file.pictures_in_folder)), Reason::Folder),
        (shared_folder(a.file).cmp(&shared_folder(b.file)), Reason::Folder),
        (by(a, b, |it| Reverse(name_length(it.file))), Reason::Name),
    ];
    let by_path = (a.file.image.path.as_os_str().cmp(b.file.image.path.as_os_str()), Reason::Name);
    rules.into_iter().find(|(order, _)| order.is_ne()).unwrap_or(by_path)
}

/// Of two folders that are otherwise equal, the same one keeps all of its files. Copying adds to a name.
fn shared_folder(file: &File) -> Option<(usize, &Path)> {
    let folder = file.image.path.parent().filter(|_| file.pictures_in_folder > 1)?;
    Some((folder.as_os_str().len(), folder))
}

/// The order of two contents before their pixels are compared.
pub(super) fn by_rank(a: &FileContent, b: &FileContent) -> Ordering {
    rank(Contender::best_of(a), Contender::best_of(b), None).0
}

/// As [`rank`], for two versions of a picture.
pub(super) fn rank_versions(a: Contender, b: Contender, edit: &Edit) -> (Ordering, Reason) {
    match rank(a, b, None) {
        decided @ (_, Reason::Lasting | Reason::Sound | Reason::Chosen | Reason::Raw | Reason::Camera) => {
            decided
        }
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
