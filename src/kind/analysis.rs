//! A picture with the steps that several kinds share, each taken once.

use std::cell::OnceCell;

use crate::picture::Planes;
use crate::{Picture, Rect, region};

pub(crate) struct Analysis {
    pub planes: Planes,
    /// Of the full-size image.
    size: (u32, u32),
    subject: OnceCell<Option<Rect>>,
}

impl Analysis {
    pub fn of(picture: &Picture) -> Self {
        let size = (picture.width(), picture.height());
        Self { planes: Planes::of(&picture.at_analysis_size()), size, subject: OnceCell::new() }
    }

    /// For a picture that was cut out as the subject: no further one is looked for in it.
    pub fn of_cut_out(picture: &Picture) -> Self {
        Self { subject: OnceCell::from(None), ..Self::of(picture) }
    }

    /// The first region of interest, in pixels of the full-size image.
    pub fn subject(&self) -> Option<Rect> {
        let propose = || region::propose(&self.planes, self.size, 1).first().map(|region| region.rect);
        *self.subject.get_or_init(propose)
    }

    /// The same in pixels of the planes.
    pub fn subject_in_planes(&self) -> Option<Rect> {
        let planes = (self.planes.width as u32, self.planes.height as u32);
        self.subject().map(|rect| rect.rescale(self.size, planes))
    }
}
