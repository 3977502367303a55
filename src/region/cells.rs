//! The picture at half resolution, opaque, with the detail that halving loses kept as texture.

use crate::picture::{ANALYSIS_SIDE, Planes};

/// The most cells on a side. Pictures up to this size are not halved.
pub(super) const SIDE: usize = ANALYSIS_SIDE as usize / 2;
/// A picture is flat if no channel spans more than this many ΔE, about the least that a viewer notices.
pub(super) const FLAT: f32 = 2.0;
/// What a unit of lightness counts for. Shade changes lightness within one object, and leaves its hue.
const LIGHTNESS: f32 = 0.3;
/// Above this chroma, differences shrink as its square root, so that muted subjects count beside vivid ones.
const MUTED: f32 = 10.0;

/// Row-major planes of cells, each `step` pixels square.
pub(super) struct CellPlanes {
    pub width: usize,
    pub height: usize,
    pub step: usize,
    /// CIELAB, with lightness scaled down and chroma compressed.
    pub lab: [Vec<f32>; 3],
    /// The lightness differences within a cell.
    pub texture: Vec<f32>,
    /// Alpha, relative to the most opaque pixel.
    pub opacity: Vec<f32>,
}

impl CellPlanes {
    /// `None` if colour has nothing to say: the picture is flat, or is a cut-out on transparency.
    pub fn of(planes: &Planes) -> Option<Self> {
        let step = planes.width.max(planes.height).div_ceil(SIDE);
        let (width, height) = (planes.width.div_ceil(step), planes.height.div_ceil(step));
        let mean =
            |plane: &[f32]| reduce(plane, planes.width, step, |[a, b, c, d]| ((a + b) + (c + d)) * 0.25);
        let build = |lab: [&[f32]; 3], opacity| {
            let texture = reduce(lab[0], planes.width, step, |[a, b, c, d]| (a - d).abs() + (b - c).abs());
            Self { width, height, step, lab: lab.map(mean), texture, opacity }
        };
        let lab = [&planes.l[..], &planes.a, &planes.b];
        let cells = if planes.alpha.iter().fold(true, |opaque, &alpha| opaque & (alpha == 1.0)) {
            build(lab, vec![1.0; width * height])
        } else {
            let opacity = opacity(planes)?;
            let [l, a, b] = over_border_colour(lab, &opacity, planes.width)?;
            build([&l, &a, &b], mean(&opacity))
        };
        let varies = |plane: &Vec<f32>| {
            let (mut least, mut most) = (plane[0], plane[0]);
            plane.iter().any(|&value| {
                (least, most) = (least.min(value), most.max(value));
                most - least > FLAT
            })
        };
        cells.lab.iter().any(varies).then(|| cells.compressed())
    }

    fn compressed(mut self) -> Self {
        let [l, a, b] = &mut self.lab;
        l.iter_mut().for_each(|l| *l *= LIGHTNESS);
        for (a, b) in a.iter_mut().zip(b) {
            let scale = (MUTED / (MUTED + (*a * *a + *b * *b).sqrt())).sqrt();
            (*a, *b) = (*a * scale, *b * scale);
        }
        self
    }
}

/// Alpha relative to the most opaque pixel, or `None` if nothing is visible.
pub(super) fn opacity(planes: &Planes) -> Option<Vec<f32>> {
    let most = planes.alpha.iter().copied().fold(0.0, f32::max);
    (most > 0.0).then(|| planes.alpha.iter().map(|alpha| alpha / most).collect())
}

/// Shows the mean colour of the visible border through transparent pixels, so that they pass for
/// background. `None` if most of the border is transparent.
fn over_border_colour(lab: [&[f32]; 3], opacity: &[f32], width: usize) -> Option<[Vec<f32>; 3]> {
    let n = opacity.len();
    let border =
        || (0..width).chain(n - width..n).chain((0..n).step_by(width)).chain((width - 1..n).step_by(width));
    let visible: f32 = border().map(|at| opacity[at]).sum();
    (2.0 * visible > border().count() as f32).then(|| {
        lab.map(|plane| {
            let behind = border().map(|at| plane[at] * opacity[at]).sum::<f32>() / visible;
            plane.iter().zip(opacity).map(|(value, opacity)| behind + (value - behind) * opacity).collect()
        })
    })
}

/// Maps each cell's four corner pixels to a value. Cells on the last row and column may be cut short.
fn reduce(plane: &[f32], width: usize, step: usize, value: impl Fn([f32; 4]) -> f32) -> Vec<f32> {
    let height = plane.len() / width;
    let mut cells = Vec::with_capacity(width.div_ceil(step) * height.div_ceil(step));
    for rows in plane.chunks(step * width) {
        let (upper, lower) = (&rows[..width], &rows[rows.len() - width..]);
        // The usual step has a loop of its own, which vectorises.
        let paired = if step == 2 { width - width % 2 } else { 0 };
        let pairs = upper[..paired].as_chunks().0.iter().zip(lower.as_chunks().0);
        cells.extend(pairs.map(|(&[a, b], &[c, d])| value([a, b, c, d])));
        let rest = upper[paired..].chunks(step).zip(lower[paired..].chunks(step));
        cells.extend(rest.map(|(upper, lower)| {
            value([upper[0], upper[upper.len() - 1], lower[0], lower[lower.len() - 1]])
        }));
    }
    cells
}
