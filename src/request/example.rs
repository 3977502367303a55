//! What stands for the thing searched for, and its signature.

use std::borrow::Cow;
use std::path::Path;

use super::part::Part;
use crate::error::{Error, Result};
use crate::index::{Image, Index};
use crate::kind::{Decoded, Match};
use crate::meaning::Words;
use crate::picture::{Limits, Picture, Rect, Warning};
use crate::search::signature_of;
use crate::shade::Shade;
use crate::transport::Signature;

/// The longer side at which an image is read for a small region, at most. More finds detail in tiny regions
/// of huge images, and takes more memory.
const MOST_DETAIL: u64 = 4096;

/// What the results should be like.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Example<'a> {
    /// An image file, or a video, which stands for the frame in its middle.
    File(&'a Path),
    /// The bytes of an image file, and what errors call it.
    Bytes(&'a [u8], &'a str),
    /// A decoded picture. A region of it has only the detail that the picture holds.
    Picture(&'a Picture),
    /// An indexed image. What the index has of it is used, so that its file is needed only for a region.
    Indexed(&'a Index, &'a Image),
    /// A signature that was made earlier.
    Signature(&'a Signature),
    /// The whole palette: sRGB colours with weights, as [`parse_palette`](crate::parse_palette) gives them.
    Palette(&'a [([u8; 3], f64)]),
    /// Colours that at least these shares of an image have, as [`parse_accents`](crate::parse_accents) gives them.
    Accents(&'a [([u8; 3], f64)]),
    /// The same for shades, as [`parse_shades`](crate::parse_shades) gives them.
    Shades(&'a [(Shade, f64)]),
    /// What the images should show.
    Words(&'a Words),
}

/// An example's signature, and what it describes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Description {
    /// Exactly as a search uses it.
    pub signature: Signature,
    /// The kind that it is compared as.
    pub kind: Match,
    /// The width and height of the image, if the example is one.
    pub size: Option<(u32, u32)>,
    /// The part of the image that it describes, if not the whole.
    pub region: Option<Rect>,
    /// The damage in spite of which the image was read, if it had to be read.
    pub warning: Option<Warning>,
}

impl Description {
    /// Of a signature that an index stores for an image.
    pub fn stored(image: &Image, kind: Match, signature: Signature) -> Self {
        let region = image.subject.filter(|_| kind.is_of_subject());
        Self { signature, kind, size: Some((image.width, image.height)), region, warning: None }
    }
}

impl<'a> Example<'a> {
    /// The image, with a longer side of at most `side`, or as it is if it has been decoded already.
    /// Fails for an example that is no image.
    pub fn picture(self, side: u32, limits: &Limits) -> Result<Cow<'a, Picture>> {
        let not_an_image = |what| Err(Error::Invalid(format!("this needs an image, not {what}")));
        match self {
            Self::Picture(picture) => return Ok(Cow::Borrowed(picture)),
            Self::File(path) => Picture::open_moment(path, None, side, limits),
            Self::Indexed(_, image) => image.picture(side, limits),
            Self::Bytes(bytes, name) => Picture::from_bytes_at(bytes, side, limits)
                .map_err(|refusal| Error::Picture { path: name.into(), refusal }),
            Self::Signature(_) => not_an_image("a signature"),
            Self::Palette(_) | Self::Accents(_) | Self::Shades(_) => not_an_image("colours"),
            Self::Words(_) => not_an_image("words"),
        }
        .map(Cow::Owned)
    }

    /// Whether it is a palette, accents or shades.
    pub fn is_of_colors(self) -> bool {
        matches!(self, Self::Palette(_) | Self::Accents(_) | Self::Shades(_))
    }

    pub(super) fn file(self) -> Option<&'a Path> {
        match self {
            Self::File(path) => Some(path),
            Self::Indexed(_, image) => Some(&image.path),
            _ => None,
        }
    }

    pub(super) fn describe(self, kind: Match, part: Option<Part>, limits: &Limits) -> Result<Description> {
        let given = |signature| Ok(Description { signature, kind, size: None, region: None, warning: None });
        match (self, part) {
            (Self::Signature(signature), None) => return given(signature.clone()),
            (Self::Palette(colors) | Self::Accents(colors), None) => {
                return given(signature_of(colors)?);
            }
            (Self::Indexed(index, image), None) => {
                if let Some(signature) = index.signature(image, kind)? {
                    return Ok(Description::stored(image, kind, signature));
                }
            }
            _ => {}
        }
        let decoded = Decoded::at(sides_for(kind), |side| self.picture(side, limits))?;
        let analysis = decoded.analysis();
        let size = analysis.size();
        let of_whole = |kind: Match| {
            let region = if kind.is_of_subject() { analysis.subject() } else { None };
            kind.definition().describe(&analysis).map(|signature| (signature, region))
        };
        let (signature, region) = match part {
            None => of_whole(kind)?,
            // The colours of the first region are what an index stores as the subject.
            Some(Part::Auto) if kind.is_palette() => of_whole(Match::Subject)?,
            Some(Part::Auto) => {
                match (kind.definition().regions)(&analysis, 1).first().map(|region| region.rect) {
                    Some(region) => (self.signature_of_region(region, size, kind, limits)?, Some(region)),
                    None => of_whole(kind)?,
                }
            }
            Some(Part::Given(region)) => {
                (self.signature_of_region(region, size, kind, limits)?, Some(region))
            }
        };
        Ok(Description { signature, kind, size: Some(size), region, warning: decoded.warning() })
    }

    fn signature_of_region(
        self,
        region: Rect,
        size: (u32, u32),
        kind: Match,
        limits: &Limits,
    ) -> Result<Signature> {
        let whole = self.picture_for_region(region, size, limits)?;
        let cut_out = Decoded::at(sides_for(kind), |side| whole.crop_at(region, side))?;
        kind.definition().describe(&cut_out.analysis().without_subject())
    }

    /// The whole image, with enough detail in a region of it.
    pub(super) fn picture_for_region(
        self,
        region: Rect,
        size: (u32, u32),
        limits: &Limits,
    ) -> Result<Cow<'a, Picture>> {
        // Four times the pixels that analysis keeps leave the region's edges within a small part of one.
        let wanted = 4 * u64::from(Picture::ANALYSIS_SIDE) * u64::from(size.0.max(size.1));
        let side = wanted.div_ceil(region.width.max(region.height).max(1).into()).min(MOST_DETAIL);
        self.picture(side as u32, limits)
    }
}

fn sides_for(kind: Match) -> [u32; 2] {
    [Picture::ANALYSIS_SIDE, kind.side()]
}
