//! A picture's lightness in the coordinates of its file, and two of them laid on one grid.

use super::affine::{Affine, Point, Window, length, middle};
use crate::picture::Picture;
use crate::resample::{GreyPlane, Kernel};

/// Levels, and the part of the full-size picture that they cover.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct PlaneView {
    pub plane: GreyPlane,
    pub covers: Window,
}

/// Two views at the same places.
pub(crate) struct Laid {
    pub planes: [GreyPlane; 2],
    /// From the grid to the first picture.
    pub place: Affine,
    /// From the grid to the second picture, and the part of that which counts.
    other: (Affine, Window),
}

impl PlaneView {
    /// A mix of the channels of a whole picture.
    pub fn of(picture: &Picture, mix: [f32; 3]) -> Self {
        Self { plane: GreyPlane::of(picture, mix), covers: Window::of(picture) }
    }

    /// The pixels of the full size that one of its cells spans.
    pub fn step(&self) -> f64 {
        self.place().zoom()
    }

    /// From its cells to the picture.
    pub fn place(&self) -> Affine {
        Affine::between(Window::of_size(self.plane.size), self.covers)
    }

    pub fn at(&self, point: Point) -> f32 {
        self.plane.between(self.place().inverse().apply(point))
    }

    /// A grid of the given size, whose cells `place` takes into the picture. Nothing finer than they are is left.
    pub fn sampled(&self, place: Affine, size: [usize; 2]) -> GreyPlane {
        let steps = place.then(self.place().inverse()).0.map(|[a, b, _]| length([a, b]));
        if steps.iter().all(|&step| step < 1.1) {
            return self.plane.warped(place.then(self.place().inverse()), size);
        }
        let reduced =
            [0, 1].map(|axis| (self.plane.size[axis] as f64 / steps[axis].max(1.0)).ceil() as usize);
        let to_reduced = Affine::between(self.covers, Window::of_size(reduced));
        self.plane.resized(reduced, Kernel::Tent).warped(place.then(to_reduced), size)
    }
}

impl Laid {
    /// The fewest cells along a side in which anything can be told.
    const LEAST_SIDE: usize = 8;

    /// Lays out what lies in both `parts`, given the `map` from the first picture to the second. The grid has about
    /// `side` cells each way, or as many as the coarser view has. `None` if they share too little.
    pub fn of(views: [&PlaneView; 2], parts: [Window; 2], map: Affine, side: f64) -> Option<Self> {
        let shared = parts[0].within(parts[1].moved(map.inverse()));
        let step = (shared.area().sqrt() / side).max(views[0].step()).max(views[1].step() / map.zoom());
        let size = shared.size().map(|length| (length / step).round() as usize);
        if size[0].min(size[1]) < Self::LEAST_SIDE {
            return None;
        }
        let place = Affine::between(Window::of_size(size), shared);
        let planes = [views[0].sampled(place, size), views[1].sampled(place.then(map), size)];
        Some(Self { planes, place, other: (place.then(map), parts[1]) })
    }

    pub fn size(&self) -> [usize; 2] {
        self.planes[0].size
    }

    /// Whether both pictures show a cell, and `margin` cells round it.
    #[inline(always)]
    pub fn shares(&self, x: usize, y: usize, margin: usize) -> bool {
        let ([width, height], (place, part)) = (self.size(), self.other);
        x.min(y) >= margin
            && x + margin < width
            && y + margin < height
            && part.shrunk(margin as f64 * place.zoom()).contains(place.apply(middle(x, y)))
    }
}
