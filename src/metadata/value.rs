//! All that is known of one photo.

use std::time::Duration;

use super::place::Place;
use super::source::DateSource;
use crate::picture::CaptureTime;

/// When and where a photo was taken, with what, and what its owner wrote about it.
///
/// It is gathered from the file's EXIF, XMP, IPTC and PNG text, from XMP and Google Takeout files beside it, and from its
/// name. No text in it is empty or has a control character, but for the line breaks of a caption.
///
/// ```
/// use earthtone::{DateSource, Metadata};
///
/// # let scratch = tempfile::tempdir().unwrap();
/// # let folder = scratch.path();
/// let photo = folder.join("IMG-20210615-WA0007.jpg");
/// std::fs::copy("assets/photos/coffee.jpg", &photo).unwrap();
///
/// let metadata = Metadata::of_file(&photo)?;
/// assert_eq!(metadata.taken.unwrap().to_string(), "2021-06-15T00:00:00");
/// assert_eq!(metadata.taken_from, Some(DateSource::FileName));
/// assert_eq!(metadata.place, None);
/// # Ok::<(), earthtone::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Metadata {
    /// When it was taken, in the local time of that place. A date without a time of day reads as midnight.
    pub taken: Option<CaptureTime>,
    /// Where that date was found.
    pub taken_from: Option<DateSource>,
    /// The make and the model, such as `Canon EOS R5`.
    pub camera: Option<String>,
    /// The lens, as the camera names it.
    pub lens: Option<String>,
    /// The description, or else the title.
    pub caption: Option<String>,
    /// From 1 to 5 stars, 0 where a program wrote that it has none, and -1 for a rejected photo.
    pub rating: Option<i8>,
    /// Each once, in the order in which they are written. Each level of a hierarchical keyword is one.
    pub keywords: Vec<String>,
    /// Where it was taken.
    pub place: Option<Place>,
    /// How long it plays, if it is a video that says so.
    pub duration: Option<Duration>,
    /// The location, city, state and country as its owner wrote them. They need no position.
    pub(crate) locations: Vec<String>,
}

impl Metadata {
    /// Every name by which a filter on places finds the photo. Some may be equal.
    pub(crate) fn place_names(&self) -> impl Iterator<Item = &str> {
        self.place.iter().flat_map(Place::names).chain(self.locations.iter().map(String::as_str))
    }
}
