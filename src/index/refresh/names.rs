//! What does a walk take a file for? Its name says, and where that cannot, its first bytes.

use std::io::Read;
use std::path::Path;

use crate::index::places::transient_kind;
use crate::index::roots::Excludes;
use crate::picture::{Extension, VideoContainer, classify, is_image, mark, open_regular};
use crate::platform;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Named {
    Image,
    Video,
    /// A picture of this kind, which is not read.
    Unsupported(&'static str),
    /// It may be a video under an extension that programmers use too. If not, it has none, and may be an image.
    Undecided {
        may_be_video: bool,
    },
    Other,
}

impl Named {
    pub fn of(path: &Path) -> Self {
        match (classify(path), path.extension()) {
            (Extension::Image, _) => Self::Image,
            (Extension::Video, _) => Self::Video,
            (Extension::Unsupported(kind), _) => Self::Unsupported(kind),
            (Extension::Other, None) => Self::Undecided { may_be_video: false },
            (Extension::PerhapsVideo, _) => Self::Undecided { may_be_video: true },
            (Extension::Other, Some(_)) => Self::Other,
        }
    }

    /// For one that is undecided. A file that is only in the cloud is not opened.
    pub fn by_content(path: &Path, may_be_video: bool) -> Self {
        let is_here =
            path.metadata().is_ok_and(|found| found.is_file() && !platform::is_only_in_cloud(path, &found));
        match may_be_video {
            true if is_here && starts_as(path, |head| VideoContainer::of(head).is_some()) => Self::Video,
            false if is_here && starts_as(path, is_image) => Self::Image,
            _ => Self::Other,
        }
    }
}

/// Whether a walk passes over a file or a folder without a look at it.
pub(super) fn is_ignored(path: &Path, excludes: &Excludes) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
        || excludes.covers(path)
        || transient_kind(path).is_some()
}

/// Whether a file's first bytes pass a test.
pub(super) fn starts_as(path: &Path, test: fn(&[u8]) -> bool) -> bool {
    let (mut head, length) = (Vec::new(), VideoContainer::HEAD.max(mark::REACH as u64));
    open_regular(path).and_then(|(file, _)| file.take(length).read_to_end(&mut head)).is_ok() && test(&head)
}
