//! The pages of a document and the frames of an animation, one after another.

use super::animation::Animation;
use super::contain::refusing_panics;
use super::container::directory::page_directories;
use super::container::format::Format;
use super::decode::{DecodeRequest, Limits, Picture};
use super::formats::tiff;
use crate::error::Refusal;

pub(crate) type Pages<'a> = Box<dyn Iterator<Item = Result<Picture, Refusal>> + 'a>;

/// Every page or frame, with its longer side at most `side`. None for a format of which only the first is
/// read.
///
/// The frames of an animation are not turned.
pub(crate) fn pages<'a>(bytes: &'a [u8], side: u32, limits: &Limits) -> Option<Pages<'a>> {
    let request = DecodeRequest::exact(side, limits);
    if Format::of(bytes).ok()? == Format::Tiff {
        let decode = move |directory| refusing_panics(|| tiff::decode_page(directory, request));
        return Some(Box::new(page_directories(bytes).map(decode)));
    }
    // This also has the file's own reader check what the lengths in it claim.
    Picture::stated_size(bytes).ok()?;
    let mut animation = refusing_panics(|| Ok(Animation::open(bytes, request))).ok()??;
    Some(Box::new(std::iter::from_fn(move || refusing_panics(|| animation.next_frame()).transpose())))
}
