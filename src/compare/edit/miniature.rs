//! The few kilobytes from which one picture is found in another.

use super::frame::core_of;
use crate::compare::align::{Affine, LUMA, PlaneView, Window};
use crate::picture::{Limits, Picture, Refusal};
use crate::resample::{GreyPlane, over_grey};

/// The longer side at which a file is decoded.
const DECODED_SIDE: u32 = 480;
/// The cells of a miniature, at most. More would find smaller crops, for a larger cache.
const CELLS: f64 = 6144.0;
/// Margins that leave more than this share of a picture hardly change what it looks like as a whole.
const MOST_INSIDE: f64 = 0.93;
/// The bytes before the levels: the two corners of the core, and the width in cells.
const HEAD: usize = 4 * 4 + 2;

/// The lightness of a picture without its plain margins, much reduced.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Miniature {
    /// Of the core, in pixels of the full size.
    corners: [[f32; 2]; 2],
    width: u16,
    levels: Vec<u8>,
}

impl Miniature {
    /// Also gives the part of the picture inside its plain margins, if those are wide enough to matter.
    pub fn of_file(file: &[u8], limits: &Limits) -> Result<(Self, Option<Picture>), Refusal> {
        Ok(Self::of(&Picture::from_bytes_at(file, DECODED_SIDE, limits)?))
    }

    pub(super) fn of(picture: &Picture) -> (Self, Option<Picture>) {
        let core = core_of(picture);
        let view = PlaneView::of(picture, LUMA);
        let step = (core.area() / CELLS).sqrt().max(view.step());
        let size = core.size().map(|length| ((length / step) as usize).clamp(1, CELLS as usize));
        let plane = view.sampled(Affine::between(Window::of_size(size), core), size);
        let miniature = Self {
            corners: [core.start, core.end].map(|corner| corner.map(|edge| edge as f32)),
            width: size[0] as u16,
            levels: plane.levels.iter().map(|level| (level + 0.5) as u8).collect(),
        };
        (miniature, (core.area() < MOST_INSIDE * view.covers.area()).then(|| cut_out(picture, core)))
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let corners = self.corners.as_flattened().iter().flat_map(|edge| edge.to_le_bytes());
        let head = corners.chain(self.width.to_le_bytes());
        head.chain(self.levels.iter().copied()).collect()
    }

    /// `None` for bytes that no miniature gives.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (head, levels) = bytes.split_first_chunk::<HEAD>()?;
        let [edges @ .., low, high] = *head;
        let (edges, width) = (edges.as_chunks().0, u16::from_le_bytes([low, high]));
        let corners = [0, 2].map(|at| [edges[at], edges[at + 1]].map(f32::from_le_bytes));
        let is_box = (0..2).all(|axis| (0.0..corners[1][axis]).contains(&corners[0][axis]));
        let is_grid = !levels.is_empty() && levels.len().is_multiple_of(width.into());
        (is_box && is_grid).then(|| Self { corners, width, levels: levels.to_vec() })
    }

    pub(super) fn view(&self) -> PlaneView {
        let [start, end] = self.corners.map(|corner| corner.map(f64::from));
        let (width, levels) =
            (usize::from(self.width), self.levels.iter().map(|&level| level.into()).collect());
        PlaneView {
            plane: GreyPlane { size: [width, self.levels.len() / width], levels },
            covers: Window { start, end },
        }
    }
}

/// The `core` of a picture, on white.
fn cut_out(picture: &Picture, core: Window) -> Picture {
    let (width, height) = picture.reduced_size();
    let held =
        core.moved(Affine::between(Window::of(picture), Window::of_size([width as usize, height as usize])));
    let [[left, right], [top, bottom]] = held.edges().map(|edges| edges.map(|edge| edge.round() as usize));
    let rows = picture.rgba().as_chunks().0.chunks_exact(width as usize).take(bottom).skip(top);
    let opaque = rows.flat_map(|row| &row[left..right]).flat_map(|&pixel| over_grey(pixel, u8::MAX));
    Picture::unreduced((right - left) as u32, (bottom - top) as u32, opaque.collect())
}
