//! How alike every two superpixels look, wherever they lie: a kernel density model of the picture's colours.

use fearless_simd::{Level, dispatch};

use super::superpixels::Patch;

/// The kernel's width, as a share of the spread of the picture's looks. Wider generalises over shading,
/// and confuses the subject with a similar background.
const WIDTH: f32 = 0.27;
/// Added to the variance of the looks, so that noise in a plain picture is not told apart.
const NOISE: f32 = 16.0;

pub(super) struct Likeness {
    /// Symmetric, with ones on the diagonal.
    matrix: Vec<f32>,
    level: Level,
}

impl Likeness {
    pub fn of(patches: &[Patch], level: Level) -> Self {
        let n = patches.len();
        let mut looks =
            [0, 1, 2, 3].map(|axis| patches.iter().map(|patch| patch.look[axis]).collect::<Vec<_>>());
        let mut variance = NOISE;
        for values in &looks {
            let weighted = || values.iter().zip(patches);
            let mean: f32 = weighted().map(|(value, patch)| value * patch.area).sum();
            variance +=
                weighted().map(|(value, patch)| (value - mean) * (value - mean) * patch.area).sum::<f32>();
        }
        let scale = 1.0 / (WIDTH * variance.sqrt());
        looks.iter_mut().flatten().for_each(|value| *value *= scale);

        let mut matrix = vec![0.0; n * n];
        dispatch!(level, _ => compare(&looks, &mut matrix));
        Self { matrix, level }
    }

    /// For each superpixel, the sum of `amounts` over all of them, weighted by likeness.
    pub fn gather(&self, amounts: &[f32]) -> Vec<f32> {
        let mut sums = vec![0.0; amounts.len()];
        dispatch!(self.level, _ => add_rows(&self.matrix, amounts, &mut sums));
        sums
    }
}

#[inline(always)]
fn compare([l, a, b, texture]: &[Vec<f32>; 4], matrix: &mut [f32]) {
    let n = l.len();
    let (a, b, texture) = (&a[..n], &b[..n], &texture[..n]);
    for i in 0..n {
        let (row, own) = (&mut matrix[i * n..][..n], [l[i], a[i], b[i], texture[i]]);
        for j in 0..n {
            let (dl, da, db, dt) = (l[j] - own[0], a[j] - own[1], b[j] - own[2], texture[j] - own[3]);
            row[j] = bell(dl * dl + da * da + db * db + dt * dt);
        }
    }
}

/// Adding whole rows fixes the order of each sum, whatever the width of the vectors.
#[inline(always)]
fn add_rows(matrix: &[f32], amounts: &[f32], sums: &mut [f32]) {
    let n = sums.len();
    for (i, &amount) in amounts.iter().enumerate() {
        if amount != 0.0 {
            let row = &matrix[i * n..][..n];
            for j in 0..n {
                sums[j] += row[j] * amount;
            }
        }
    }
}

/// Close to exp(-square), from operations that round alike on every machine.
#[inline(always)]
pub(super) fn bell(square: f32) -> f32 {
    let root = 4.0 / (4.0 + square);
    (root * root) * (root * root)
}
