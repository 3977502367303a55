//! Searching with a part of an image.

use std::str::FromStr;

use crate::picture::ANALYSIS_SIDE;
use crate::{Error, Match, Picture, Rect, Result, Signature};

/// The longer side at which an image is read for a small region, at most. More finds detail in tiny regions
/// of huge images, and takes more memory.
const MOST_DETAIL: u64 = 4096;

/// Which part of an image to search with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    /// The first region of interest, or the whole image if it has none.
    Auto,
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

/// The signature of a picture or of a part of it, with the region that it describes, if it is not the whole.
/// `read` decodes the same image again, to a given longer side.
pub(crate) fn signature_of_part(
    picture: &Picture,
    part: Option<Part>,
    kind: Match,
    read: impl FnOnce(u32) -> Result<Picture>,
) -> Result<(Signature, Option<Rect>)> {
    let region = match (part, kind) {
        (None, _) => return Ok(picture.signature_and_subject(kind)),
        (Some(Part::Auto), Match::Color | Match::Subject) => {
            return Ok(picture.signature_and_subject(Match::Subject));
        }
        (Some(Part::Auto), _) => picture.regions(1).first().map(|region| region.rect),
        (Some(Part::Given(rect)), _) => Some(rect),
    };
    let Some(region) = region else { return Ok((picture.signature(kind), None)) };
    // Four times the pixels that analysis keeps leave the region's edges within a small part of one.
    let wanted = 4 * u64::from(ANALYSIS_SIDE) * u64::from(picture.width().max(picture.height()));
    let side = wanted.div_ceil(region.width.max(region.height).max(1).into()).min(MOST_DETAIL);
    let part = read(side as u32)?.crop(region)?;
    // The region is the subject.
    Ok((part.signature(if kind == Match::Subject { Match::Color } else { kind }), Some(region)))
}
