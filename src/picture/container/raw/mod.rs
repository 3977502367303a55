//! Where a camera's RAW file has its previews and its EXIF.
//!
//! `canon`, `fuji` and `tagged` each fill in a [`Survey`] of their containers. `tagged` also follows the maker's `notes`.

mod canon;
mod fuji;
mod notes;
mod survey;
mod tagged;

use crate::error::Refusal;
pub(crate) use survey::{Preview, PreviewData, Survey};

/// Whether a file that starts with `head` is a RAW file in one of the containers that are read.
pub(super) fn is_raw(head: &[u8]) -> bool {
    canon::is_cr3(head) || fuji::is_raf(head) || tagged::is_raw(head)
}

pub(crate) fn survey(bytes: &[u8]) -> Survey<'_> {
    let mut survey = Survey::new(bytes);
    // A reader that meets damage gives up, and what it found before that stands.
    let _: Option<()> = match () {
        () if canon::is_cr3(bytes) => canon::read(&mut survey),
        () if fuji::is_raf(bytes) => fuji::read(&mut survey),
        () => tagged::read(&mut survey),
    };
    survey
}

/// How much of the file that starts with `head` is needed for its picture, as far as `head` shows. Once `head` is that
/// long, it gives the picture that the whole file does. None if it is not RAW.
pub(crate) fn needed_length(head: &[u8]) -> Option<usize> {
    is_raw(head).then(|| survey(head).reach)
}

pub(crate) fn no_preview() -> Refusal {
    Refusal::unsupported("camera RAW with no usable preview")
}
