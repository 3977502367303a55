//! A picture at the sizes that some kinds need, and the steps that they share, each taken once.

use std::borrow::Borrow;
use std::cell::OnceCell;
use std::collections::BTreeSet;

use crate::picture::{Picture, Planes, Rect, Warning};
use crate::region;
use crate::region::Region;

/// An image, decoded once for each side. No kind is given pixels that were made for another's side, so a new kind
/// changes no other's values.
pub(crate) struct Decoded<P>(Vec<(u32, P)>);

impl<P: Borrow<Picture>> Decoded<P> {
    /// `decode` gives the image with a longer side of at most the given one. There is at least one side.
    pub fn at<E>(
        sides: impl IntoIterator<Item = u32>,
        decode: impl Fn(u32) -> Result<P, E>,
    ) -> Result<Self, E> {
        let mut pictures = Vec::new();
        for side in BTreeSet::from_iter(sides) {
            let picture = decode(side)?;
            let is_tiny = picture.borrow().width().max(picture.borrow().height()) <= Picture::ANALYSIS_SIDE;
            pictures.push((side, picture));
            if is_tiny && side == Picture::ANALYSIS_SIDE {
                break;
            }
        }
        Ok(Self(pictures))
    }

    pub fn warning(&self) -> Option<Warning> {
        self.0.iter().find_map(|(_, picture)| picture.borrow().warning())
    }

    pub fn analysis(&self) -> Analysis<'_> {
        Analysis::of_sides(self.0.iter().map(|(side, picture)| (*side, picture.borrow())).collect())
    }
}

pub(crate) struct Analysis<'a> {
    /// With the side that each was decoded for, ascending.
    pictures: Vec<(u32, &'a Picture)>,
    planes: OnceCell<Planes>,
    subject: OnceCell<Option<Rect>>,
}

impl<'a> Analysis<'a> {
    /// Of one picture, which then stands for every side.
    pub fn of(picture: &'a Picture) -> Self {
        Self::of_sides(vec![(0, picture)])
    }

    fn of_sides(pictures: Vec<(u32, &'a Picture)>) -> Self {
        Self { pictures, planes: OnceCell::new(), subject: OnceCell::new() }
    }

    /// For a picture that was cut out as the subject: no further one is looked for in it.
    pub fn without_subject(self) -> Self {
        Self { subject: OnceCell::from(None), ..self }
    }

    /// The picture that was decoded for this side, or else the one that holds all that there is.
    pub fn picture(&self, side: u32) -> &'a Picture {
        let own = self.pictures.iter().find(|(decoded_for, _)| *decoded_for == side);
        own.unwrap_or(&self.pictures[self.pictures.len() - 1]).1
    }

    /// At [`Picture::ANALYSIS_SIDE`].
    pub fn planes(&self) -> &Planes {
        self.planes.get_or_init(|| Planes::of(&self.picture(Picture::ANALYSIS_SIDE).at_analysis_size()))
    }

    /// Of the full-size image.
    pub fn size(&self) -> (u32, u32) {
        let picture = self.picture(Picture::ANALYSIS_SIDE);
        (picture.width(), picture.height())
    }

    pub fn regions_by_color(&self, count: usize) -> Vec<Region> {
        region::propose(self.planes(), self.size(), count)
    }

    /// The first region of interest, in pixels of the full-size image.
    pub fn subject(&self) -> Option<Rect> {
        let propose = || self.regions_by_color(1).first().map(|region| region.rect);
        *self.subject.get_or_init(propose)
    }

    /// The same in pixels of the planes.
    pub fn subject_in_planes(&self) -> Option<Rect> {
        let planes = (self.planes().width as u32, self.planes().height as u32);
        self.subject().map(|rect| rect.rescale(self.size(), planes))
    }
}
