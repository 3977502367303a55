//! How alike every two superpixels look, wherever they lie: a kernel density model of the picture's colours.

use super::superpixels::Patch;

/// The kernel's width, as a share of the spread of the picture's looks. Wider generalises over shading,
/// and confuses the subject with a similar background.
const WIDTH: f32 = 0.27;
/// Added to the variance of the looks, so that noise in a plain picture is not told apart.
const NOISE: f32 = 16.0;

pub(super) struct Likeness {
    /// Symmetric, with ones on the diagonal.
    matrix: Vec<f32>,
}

impl Likeness {
    pub fn of(patches: &[Patch]) -> Self {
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

        let [l, a, b, texture] = looks.each_ref().map(|values| &values[..n]);
        let mut matrix = vec![0.0; n * n];
        for (i, row) in matrix.chunks_exact_mut(n).enumerate() {
            for j in 0..n {
                let (dl, da, db, dt) = (l[j] - l[i], a[j] - a[i], b[j] - b[i], texture[j] - texture[i]);
                row[j] = bell(dl * dl + da * da + db * db + dt * dt);
            }
        }
        Self { matrix }
    }

    /// For each superpixel, the sum of `amounts` over all of them, weighted by likeness.
    pub fn gather(&self, amounts: impl ExactSizeIterator<Item = f32>) -> Vec<f32> {
        // Adding whole rows vectorises, and fixes the order of each sum whatever the vector width.
        let mut sums = vec![0.0; amounts.len()];
        for (row, amount) in
            self.matrix.chunks_exact(sums.len()).zip(amounts).filter(|&(_, amount)| amount != 0.0)
        {
            sums.iter_mut().zip(row).for_each(|(sum, likeness)| *sum += likeness * amount);
        }
        sums
    }
}

/// Close to exp(-square), from operations that round alike on every machine.
pub(super) fn bell(square: f32) -> f32 {
    let root = 4.0 / (4.0 + square);
    (root * root) * (root * root)
}
