//! Everything that is computed from a picture and stored.

use std::fmt;

use super::record::Content;
use crate::extract::{self, Fingerprint, LOOK_DIMENSIONS};
use crate::picture::{ANALYSIS_SIDE, Planes};
use crate::transport::Axes;
use crate::{Picture, Rect, Signature, region};

/// Which of an image's signatures is compared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Match {
    /// The same palette, wherever it lies: up to 32 CIELAB colours, weighted by area.
    Color,
    /// The same thing on any background: as [`Color`](Self::Color), of the first region of interest alone.
    Subject,
    /// Looks alike: colour, texture and position.
    #[default]
    Look,
}

impl Match {
    /// In stored order: `kind as usize` indexes it.
    pub(crate) const ALL: [Self; 3] = [Self::Color, Self::Subject, Self::Look];

    pub(crate) fn dimensions(self) -> usize {
        if self == Self::Look { LOOK_DIMENSIONS } else { 3 }
    }

    pub(crate) fn name(self) -> &'static str {
        ["color", "subject", "look"][self as usize]
    }

    pub(super) fn axes(self) -> Axes {
        Axes::new(self.dimensions())
    }
}

impl fmt::Display for Match {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(self.name())
    }
}

/// Names the extractors and their settings.
pub(crate) fn extractor() -> String {
    format!("v{} at {ANALYSIS_SIDE} px", extract::VERSION)
}

impl Picture {
    /// The signature that an index stores for this picture.
    pub fn signature(&self, kind: Match) -> Signature {
        self.signature_and_subject(kind).0
    }

    /// For [`Match::Subject`], also the region that the signature describes.
    pub(crate) fn signature_and_subject(&self, kind: Match) -> (Signature, Option<Rect>) {
        let planes = Planes::of(self);
        let subject = if kind == Match::Subject { self.subject(&planes) } else { None };
        (self.extract(&planes, kind, subject), subject)
    }

    fn subject(&self, planes: &Planes) -> Option<Rect> {
        region::propose(planes, (self.width(), self.height()), 1).first().map(|region| region.rect)
    }

    fn extract(&self, planes: &Planes, kind: Match, subject: Option<Rect>) -> Signature {
        let window = |rect: Rect| rect.rescale((self.width(), self.height()), self.pixels().dimensions());
        let whole = || extract::color(planes, None);
        match kind {
            Match::Color => whole(),
            Match::Subject => {
                subject.and_then(|rect| extract::color(planes, Some(window(rect)))).or_else(whole)
            }
            Match::Look => extract::look(planes),
        }
        .expect("a picture has a visible pixel")
    }
}

/// A picture, ready to store.
pub(super) struct Description {
    pub content: Content,
    pub fingerprint: Fingerprint,
    /// By kind.
    pub signatures: [Signature; 3],
}

impl Description {
    pub fn of(picture: &Picture, hash: u128) -> Self {
        let planes = Planes::of(picture);
        let subject = picture.subject(&planes);
        Self {
            signatures: Match::ALL.map(|kind| picture.extract(&planes, kind, subject)),
            fingerprint: Fingerprint::of(&planes),
            content: Content {
                hash,
                width: picture.width(),
                height: picture.height(),
                subject: subject.map(|Rect { x, y, width, height }| [x, y, width, height]),
            },
        }
    }
}
