//! A part of an image, as people write it.

use std::str::FromStr;

use crate::error::{Error, Result};
use crate::picture::Rect;

/// Which part of an image to search with. [`str::parse`] reads `auto` and `X,Y,W,H`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part {
    /// The first region of interest, or the whole image if it has none.
    Auto,
    /// This box, which must lie within the image.
    Given(Rect),
}

impl FromStr for Part {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let numbers: Result<Vec<u32>, _> = text.split(',').map(|number| number.trim().parse()).collect();
        match numbers.as_deref() {
            Ok(&[x, y, width, height]) => Ok(Self::Given(Rect { x, y, width, height })),
            _ if text.trim().eq_ignore_ascii_case("auto") => Ok(Self::Auto),
            _ => Err(Error::Invalid(format!(
                "{text:?} is not a region; write auto, or X,Y,W,H in whole pixels from the top left"
            ))),
        }
    }
}
