//! A picture's structure in a few hundred bytes: enough to tell a copy from a picture with the same colours.
//!
//! Three parts are compared, cheapest first. The *tone* is the overall colour. The *outline* is the
//! lowest spatial frequencies, which say whether the two can match, and which way round. The *detail*
//! is a map of local contrast, which must agree everywhere once a trim is undone.

mod align;
mod detail;
mod map;
mod outline;
#[cfg(test)]
mod tests;

use fearless_simd::{Level, dispatch};

use super::grid::{Grid, Kernel};
use crate::picture::Planes;
use detail::DETAIL_BYTES;
use map::SIDE;
pub(crate) use outline::{Outline, OutlineBatch};

/// The size of a stored fingerprint.
pub(crate) const FINGERPRINT_BYTES: usize = SHAPE + 2 + DETAIL_BYTES;

/// Where the pixels cannot be read, copies must also have colour signatures within this distance. It holds 99%
/// of copies brightened by 8%. A larger one lets stronger edits pass, and more lookalikes.
pub(crate) const COPY_RADIUS: f64 = 6.5;

/// The outline holds this many frequencies along each axis.
const ORDERS: usize = 5;

const TONE_BYTES: usize = 5;

/// Where the width and the height are kept: after the tone and the outline, and before the detail.
const SHAPE: usize = TONE_BYTES + ORDERS * ORDERS;

/// Transparent pixels count as this lightness, darker than black, so that a shape of any colour shows.
const BACKDROP: f32 = -50.0;

/// The length of the outline of a picture with plenty of contrast.
const OUTLINE_LENGTH: f32 = 127.0;

/// Outlines weaker than about this, in lightness, shrink to nothing rather than magnify noise.
const OUTLINE_FLOOR: f32 = 2.0;

/// How far apart the outlines of copies may be, as a share of their length. More allows a deeper trim,
/// and sends more pairs on to the slow comparison of detail.
const OUTLINE_TOLERANCE: f32 = 0.7;

/// What confirms that two pictures are copies of one another.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fingerprint([u8; FINGERPRINT_BYTES]);

/// One of the eight ways to mirror and turn a picture: flips first, then the transposition.
#[derive(Clone, Copy)]
struct Turn {
    flip_x: bool,
    flip_y: bool,
    transpose: bool,
}

impl Fingerprint {
    pub fn of(planes: &Planes) -> Self {
        Self::at(Level::new(), planes)
    }

    fn at(level: Level, planes: &Planes) -> Self {
        let mut bytes = [0; FINGERPRINT_BYTES];
        dispatch!(level, _ => fill(&mut bytes, planes));
        Self(bytes)
    }

    pub fn from_bytes(bytes: &[u8; FINGERPRINT_BYTES]) -> Self {
        Self(*bytes)
    }

    pub fn as_bytes(&self) -> &[u8; FINGERPRINT_BYTES] {
        &self.0
    }

    /// Whether one picture is the other, perhaps resized, recompressed, mirrored, turned, slightly
    /// trimmed or brightened. The order of the two does not matter.
    pub fn confirms(&self, other: &Self) -> bool {
        // Aligning is not symmetric, so the bytes decide which is aligned to which.
        let (a, b) = if self.0 <= other.0 { (self, other) } else { (other, self) };
        tones_agree(a.tone(), b.tone())
            && turns(a.outline(), b.outline()).any(|turn| {
                detail::agrees(a.detail(), b.detail(), turn, a.aspect(false) / b.aspect(turn.transpose))
            })
    }

    fn tone(&self) -> &[i8] {
        bytemuck::cast_slice(&self.0[..TONE_BYTES])
    }

    fn outline(&self) -> &[i8] {
        bytemuck::cast_slice(&self.0[TONE_BYTES..][..ORDERS * ORDERS])
    }

    fn aspect(&self, transposed: bool) -> f32 {
        let [width, height] = [SHAPE, SHAPE + 1].map(|at| f32::from(self.0[at]));
        if transposed { height / width } else { width / height }
    }

    fn detail(&self) -> &[u8] {
        &self.0[FINGERPRINT_BYTES - DETAIL_BYTES..]
    }
}

#[inline(always)]
fn fill(bytes: &mut [u8; FINGERPRINT_BYTES], planes: &Planes) {
    let values = planes.l.iter().zip(&planes.alpha).map(|(l, alpha)| (l - BACKDROP) * alpha).collect();
    let lightness =
        Grid { width: planes.width, height: planes.height, values }.resample(SIDE, SIDE, Kernel::Smooth);
    let (summary, detail) = bytes.split_at_mut(FINGERPRINT_BYTES - DETAIL_BYTES);
    for (byte, value) in summary.iter_mut().zip(tone(planes).into_iter().chain(outline(&lightness))) {
        *byte = value.round() as i8 as u8;
    }
    summary[SHAPE..].copy_from_slice(&[planes.width as u8, planes.height as u8]);
    detail::encode(&lightness, detail);
}

/// The mean colour, then the accent: the mean of a and b weighted by chroma, which is the colour of a
/// small thing on a neutral ground.
#[inline(always)]
fn tone(planes: &Planes) -> [f32; TONE_BYTES] {
    /// Added to the chroma weights, so that the noise in a grey picture makes no accent.
    const GREY: f32 = 0.1;
    let mut columns = vec![0.0; 7 * planes.width];
    let mut sums = columns.chunks_exact_mut(planes.width);
    let [area, ls, reds, yellows, strength, accent_a, accent_b] =
        [(); 7].map(|()| sums.next().unwrap_or_default());
    for first in (0..planes.l.len()).step_by(planes.width) {
        let row = first..first + planes.width;
        let (l, a, b) = (&planes.l[row.clone()], &planes.a[row.clone()], &planes.b[row.clone()]);
        for (x, &alpha) in planes.alpha[row].iter().enumerate() {
            let chroma = (a[x].abs() + b[x].abs() + GREY) * alpha;
            area[x] += alpha;
            ls[x] += l[x] * alpha;
            reds[x] += a[x] * alpha;
            yellows[x] += b[x] * alpha;
            strength[x] += chroma;
            accent_a[x] += a[x] * chroma;
            accent_b[x] += b[x] * chroma;
        }
    }
    let total = |sums: &[f32]| sums.iter().sum::<f32>();
    let (area, strength) = (total(area).max(f32::MIN_POSITIVE), total(strength).max(f32::MIN_POSITIVE));
    let accent = [total(accent_a) / strength, total(accent_b) / strength];
    [total(ls) / area, total(reds) / area, total(yellows) / area, accent[0], accent[1]]
}

fn tones_agree(a: &[i8], b: &[i8]) -> bool {
    let near = |at: usize, slack: i32| {
        let size = |tone: &[i8]| i32::from(tone[at]).abs() + i32::from(tone[at + 1]).abs();
        let gap = |at: usize| i32::from(a[at].abs_diff(b[at]));
        gap(at) + gap(at + 1) <= slack + size(a).max(size(b)) / 3
    };
    a[0].abs_diff(b[0]) <= 12 && near(1, 5) && near(3, 8)
}

/// The lowest cosine coefficients, each multiplied by its frequency, since in photos they fall off
/// about that fast, and then scaled to one length.
#[inline(always)]
fn outline(lightness: &Grid) -> [f32; ORDERS * ORDERS] {
    let mut waves = [[0.0; SIDE]; ORDERS];
    for (order, wave) in waves.iter_mut().enumerate() {
        *wave = std::array::from_fn(|x| cosine(order * (2 * x + 1), 2 * SIDE) / SIDE as f32);
    }
    let mut outline = [0.0; ORDERS * ORDERS];
    for v in 0..ORDERS {
        let mut columns = [0.0; SIDE];
        for (row, wave) in lightness.values.chunks_exact(SIDE).zip(waves[v]) {
            columns.iter_mut().zip(row).for_each(|(sum, l)| *sum += l * wave);
        }
        for u in 0..ORDERS {
            let coefficient: f32 = columns.iter().zip(waves[u]).map(|(sum, wave)| sum * wave).sum();
            outline[v * ORDERS + u] = coefficient * ((u * u + v * v) as f32).sqrt();
        }
    }
    let energy = outline.iter().map(|x| x * x).sum::<f32>() + OUTLINE_FLOOR * OUTLINE_FLOOR;
    outline.map(|x| x * OUTLINE_LENGTH / energy.sqrt())
}

/// cos(π n / d) to within 0.002, by Bhaskara's formula: the library's cosine differs between systems.
fn cosine(n: usize, d: usize) -> f32 {
    let angle = (n % (2 * d)).abs_diff(d) as f32 / d as f32;
    let (x, sign) = if angle < 0.5 { (angle, -1.0) } else { (1.0 - angle, 1.0) };
    sign * (1.0 - 4.0 * x * x) / (1.0 + x * x)
}

/// The turns of `b` that bring its outline near that of `a`.
fn turns(a: &[i8], b: &[i8]) -> impl Iterator<Item = Turn> {
    // A flip negates the odd frequencies along its axis, so four partial products serve four turns.
    let (mut products, mut energy) = ([[0; 4]; 2], 0);
    for v in 0..ORDERS {
        for u in 0..ORDERS {
            let (own, other) = (i32::from(a[v * ORDERS + u]), i32::from(b[v * ORDERS + u]));
            products[0][v % 2 * 2 + u % 2] += own * other;
            products[1][v % 2 * 2 + u % 2] += i32::from(a[u * ORDERS + v]) * other;
            energy += own * own + other * other;
        }
    }
    let tolerance = OUTLINE_TOLERANCE * OUTLINE_LENGTH;
    (0..8).filter_map(move |way| {
        let turn = Turn { flip_x: way & 1 != 0, flip_y: way & 2 != 0, transpose: way & 4 != 0 };
        let [even, odd_x, odd_y, odd] = products[usize::from(turn.transpose)];
        let (x, y) = (1 - 2 * i32::from(turn.flip_x), 1 - 2 * i32::from(turn.flip_y));
        let product = even + x * odd_x + y * odd_y + x * y * odd;
        (energy - 2 * product <= (tolerance * tolerance) as i32).then_some(turn)
    })
}
