//! A picture with the steps that several kinds share, each taken once.

use std::borrow::Borrow;
use std::cell::OnceCell;

#[cfg(feature = "content")]
use crate::network::Features;
use crate::picture::Planes;
use crate::{Picture, Rect, Region, Warning, region};

pub(crate) struct Analysis<'a> {
    pub planes: Planes,
    /// The largest version at hand.
    pub detailed: &'a Picture,
    subject: OnceCell<Option<Rect>>,
    #[cfg(feature = "content")]
    features: OnceCell<Features>,
}

/// An image, decoded at the sides that some kinds need.
pub(crate) struct Decoded<P> {
    least: P,
    largest: Option<P>,
}

impl<P: Borrow<Picture>> Decoded<P> {
    /// `decode` gives the image with a longer side of at most the given one.
    pub fn at<E>(
        sides: impl Iterator<Item = u32> + Clone,
        decode: impl Fn(u32) -> Result<P, E>,
    ) -> Result<Self, E> {
        let [least, largest] =
            [sides.clone().min(), sides.max()].map(|side| side.unwrap_or(Picture::ANALYSIS_SIDE));
        let picture = decode(least)?;
        let has_more = largest > least && picture.borrow().width().max(picture.borrow().height()) > least;
        Ok(Self { largest: has_more.then(|| decode(largest)).transpose()?, least: picture })
    }

    pub fn warning(&self) -> Option<Warning> {
        self.least.borrow().warning().or_else(|| self.largest.as_ref()?.borrow().warning())
    }

    pub fn analysis(&self) -> Analysis<'_> {
        Analysis {
            detailed: self.largest.as_ref().unwrap_or(&self.least).borrow(),
            ..Analysis::of(self.least.borrow())
        }
    }
}

impl<'a> Analysis<'a> {
    pub fn of(picture: &'a Picture) -> Self {
        Self {
            planes: Planes::of(&picture.at_analysis_size()),
            detailed: picture,
            subject: OnceCell::new(),
            #[cfg(feature = "content")]
            features: OnceCell::new(),
        }
    }

    /// For a picture that was cut out as the subject: no further one is looked for in it.
    pub fn without_subject(self) -> Self {
        Self { subject: OnceCell::from(None), ..self }
    }

    /// Of the full-size image.
    pub fn size(&self) -> (u32, u32) {
        (self.detailed.width(), self.detailed.height())
    }

    #[cfg(feature = "content")]
    pub fn features(&self) -> &Features {
        self.features.get_or_init(|| Features::of(self.detailed))
    }

    pub fn regions_by_color(&self, count: usize) -> Vec<Region> {
        region::propose(&self.planes, self.size(), count)
    }

    /// The first region of interest, in pixels of the full-size image.
    pub fn subject(&self) -> Option<Rect> {
        let propose = || self.regions_by_color(1).first().map(|region| region.rect);
        *self.subject.get_or_init(propose)
    }

    /// The same in pixels of the planes.
    pub fn subject_in_planes(&self) -> Option<Rect> {
        let planes = (self.planes.width as u32, self.planes.height as u32);
        self.subject().map(|rect| rect.rescale(self.size(), planes))
    }
}
