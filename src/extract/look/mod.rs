//! The look signature: colour, texture and height in the picture.
//!
//! The picture is laid out in `layers`, each of its `cells` becomes a point, and the points are quantised. Nothing in a
//! point tells left from right, so a mirrored picture has nearly the same look.

mod cells;
mod layers;
#[cfg(test)]
mod tests;

use fearless_simd::{Level, Simd, dispatch};

use super::quantize::{Weighted, means, refine, spread, storable};
use crate::picture::Planes;
use crate::transport::Signature;
use cells::{CELLS, Cell, cells};

/// How many coordinates a point of a look signature has.
pub(crate) const LOOK_DIMENSIONS: usize = 12;

/// The points start as this many tiles along each side. Sixteen points are one vector in the solver.
const TILES: usize = 4;

/// Chroma c is compressed to c / (c + this), so that the hue of a muted colour counts nearly in full.
const CHROMA_KNEE: f32 = 8.0;

/// One coordinate: a measure's typical value, and what a unit of difference in it costs.
struct LookAxis {
    centre: f32,
    scale: f32,
    is_texture: bool,
}

impl LookAxis {
    const fn plain(centre: f32, scale: f32) -> Self {
        Self { centre, scale, is_texture: false }
    }

    const fn texture(centre: f32, scale: f32) -> Self {
        Self { centre, scale, is_texture: true }
    }
}

/// In the order of `measures`: the axes along which whole photos differ most come first.
const AXES: [LookAxis; LOOK_DIMENSIONS] = [
    LookAxis::plain(0.0, 16.0),    // yellow
    LookAxis::texture(2.7, 12.0),  // roughness
    LookAxis::texture(0.2, 36.0),  // squareness
    LookAxis::texture(1.7, 20.0),  // colorfulness
    LookAxis::plain(0.0, 16.0),    // red
    LookAxis::plain(50.0, 0.3),    // lightness
    LookAxis::texture(0.0, 45.0),  // sparkle
    LookAxis::texture(-0.1, 25.0), // fineness
    LookAxis::texture(-0.1, 12.0), // uprightness
    LookAxis::texture(0.1, 36.0),  // slant
    LookAxis::texture(0.0, 20.0),  // shading
    LookAxis::plain(0.0, 12.0),    // height
];

/// The axes that hold L, a and b.
const COLOR_AXES: [usize; 3] = [5, 4, 0];

/// The share of a point's texture that is the whole picture's. More steadies the points and lets the
/// centroid bound reject more, and loses what sets the parts of a picture apart.
const SHARED_TEXTURE: f32 = 0.25;

/// A point's texture is drawn towards a sphere of this radius about the typical texture. The kind of
/// texture then counts for more than its strength, and bland pictures are not near everything.
const TEXTURE_RADIUS: f32 = 20.0;

/// Textures nearer to the typical one than this stay well inside the sphere.
const TEXTURE_KNEE: f32 = 10.0;

/// A cell weighs by the root of its slope plus this. More gives a blank sky more say against the subject.
const BLANK_SLOPE: f32 = 0.3;

/// The picture's look, or `None` if nothing is visible.
pub(crate) fn look(planes: &Planes) -> Option<Signature> {
    look_at(Level::new(), planes)
}

fn look_at(level: Level, planes: &Planes) -> Option<Signature> {
    let mut points = dispatch!(level, simd => summarize(simd, &cells(simd, planes)));
    temper_texture(&mut points);
    storable(&points)
}

/// Applies `SHARED_TEXTURE`, and then `TEXTURE_RADIUS`.
fn temper_texture(points: &mut [Weighted<LOOK_DIMENSIONS>]) {
    let Some(whole) = means(points, &[0.0; TILES * TILES], 1).pop() else { return };
    let axes = || (0..LOOK_DIMENSIONS).filter(|&axis| AXES[axis].is_texture);
    for Weighted { point, .. } in points {
        axes().for_each(|axis| point[axis] += SHARED_TEXTURE * (whole.point[axis] - point[axis]));
        let square = axes().fold(TEXTURE_KNEE * TEXTURE_KNEE, |sum, axis| sum + point[axis] * point[axis]);
        axes().for_each(|axis| point[axis] *= TEXTURE_RADIUS / square.sqrt());
    }
}

/// The CIELAB colour that a point of a look signature stands for.
pub(crate) fn look_color(point: &[f32]) -> [f32; 3] {
    let [l, a, b] = COLOR_AXES.map(|axis| point[axis] / AXES[axis].scale + AXES[axis].centre);
    // No colour in sRGB is compressed to more than 0.95; a point from a user's file may be.
    let expand = CHROMA_KNEE / (1.0 - (a * a + b * b).sqrt().min(0.95));
    [l, a * expand, b * expand]
}

#[inline(always)]
fn measures(cell: &Cell) -> [f32; LOOK_DIMENSIONS] {
    let ([l, a, b], texture) = (cell.color, cell.texture);
    let compress = ((a * a + b * b).sqrt() + CHROMA_KNEE).recip();
    [
        b * compress,
        texture.roughness,
        texture.squareness,
        texture.colorfulness,
        a * compress,
        l,
        texture.sparkle,
        texture.fineness,
        texture.uprightness,
        texture.slant,
        texture.shading,
        cell.height,
    ]
}

/// Starting from tiles takes no decision that a small change could tip, as splitting by variance does,
/// which keeps a resized copy's points nearer to the original's.
#[inline(always)]
fn summarize<S: Simd>(simd: S, cells: &[Cell]) -> Vec<Weighted<LOOK_DIMENSIONS>> {
    let mut samples = Vec::with_capacity(cells.len());
    for cell in cells {
        let mut point = measures(cell);
        point.iter_mut().zip(&AXES).for_each(|(x, axis)| *x = (*x - axis.centre) * axis.scale);
        samples.push(Weighted { point, weight: cell.area * (cell.slope + BLANK_SLOPE).sqrt() });
    }
    let (rows, columns) = (tiling(cells, |cell| cell.row), tiling(cells, |cell| cell.column));
    let tiles: Vec<f32> =
        cells.iter().map(|cell| rows[cell.row] * TILES as f32 + columns[cell.column]).collect();
    refine(simd, &samples, spread(&samples, &means(&samples, &tiles, TILES * TILES), TILES * TILES))
}

/// The tile of each row or column, when the tiles span just the visible cells.
fn tiling(cells: &[Cell], place: impl Fn(&Cell) -> usize) -> [f32; CELLS] {
    let first = cells.iter().map(&place).min().unwrap_or(0);
    let span = cells.iter().map(&place).max().unwrap_or(0) + 1 - first;
    std::array::from_fn(|place| ((2 * place.saturating_sub(first) + 1) * TILES / (2 * span)) as f32)
}
