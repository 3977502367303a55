//! A network's layer as a square of vectors, to be compared with each other, and maps with one number for each cell.

/// The channels in a group, which is one vector.
pub(crate) const GROUP: usize = 16;

/// Row-major cells, each a whole number of groups long.
#[derive(Clone)]
pub(crate) struct Cells {
    pub side: usize,
    pub values: Vec<f32>,
}

impl Cells {
    /// The values in a cell, with the zeros that fill its last group.
    pub fn channels(&self) -> usize {
        self.values.len() / (self.side * self.side)
    }

    pub fn iter(&self) -> std::slice::ChunksExact<'_, f32> {
        self.values.chunks_exact(self.channels())
    }

    /// The direction of the cells' weighted sum, at unit length.
    pub fn direction(&self, weights: impl IntoIterator<Item = f32>) -> Vec<f32> {
        let mut sum = self.sum(weights);
        normalise(&mut sum);
        sum
    }

    fn sum(&self, weights: impl IntoIterator<Item = f32>) -> Vec<f32> {
        let mut sums = vec![0.0; self.channels()];
        for (cell, weight) in self.iter().zip(weights) {
            sums.iter_mut().zip(cell).for_each(|(sum, value)| *sum += value * weight);
        }
        sums
    }

    /// Each cell at unit length, so that products are cosines.
    pub fn unit(mut self) -> Self {
        let channels = self.channels();
        self.values.chunks_exact_mut(channels).for_each(normalise);
        self
    }

    /// The direction in which each cell differs from the mean cell.
    pub fn contrasts(mut self) -> Self {
        let mean = self.sum(std::iter::repeat(1.0 / (self.side * self.side) as f32));
        for cell in self.values.chunks_exact_mut(mean.len()) {
            cell.iter_mut().zip(&mean).for_each(|(value, mean)| *value -= mean);
        }
        self.unit()
    }

    /// The mean of every 2 x 2 cells.
    #[cfg(feature = "content")]
    pub fn halved(&self) -> Self {
        let (side, channels) = (self.side / 2, self.channels());
        let mut values = vec![0.0; side * side * channels];
        for (at, cell) in self.iter().enumerate() {
            let (x, y) = (at % self.side / 2, at / self.side / 2);
            let means = &mut values[(y * side + x) * channels..];
            means.iter_mut().zip(cell).for_each(|(mean, value)| *mean += 0.25 * value);
        }
        Self { side, values }
    }

    /// Each cell's product with one vector.
    pub fn along(&self, vector: &[f32]) -> Vec<f32> {
        self.iter().map(|cell| dot(cell, vector)).collect()
    }
}

/// Of whole groups. A sum for each lane lets it vectorise.
pub(crate) fn dot(a: &[f32], b: &[f32]) -> f32 {
    let mut sums = [0.0; GROUP];
    for (a, b) in a.as_chunks::<GROUP>().0.iter().zip(b.as_chunks::<GROUP>().0) {
        for lane in 0..GROUP {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let quarter = |lane: usize| (sums[lane] + sums[lane + 8]) + (sums[lane + 4] + sums[lane + 12]);
    (quarter(0) + quarter(2)) + (quarter(1) + quarter(3))
}

pub(crate) fn normalise(vector: &mut [f32]) {
    let gain = 1.0 / dot(vector, vector).sqrt().max(f32::EPSILON);
    vector.iter_mut().for_each(|value| *value *= gain);
}

/// The two of `side` cells whose centres lie round a place, given from 0 to 1, and the weight of each.
pub(crate) fn between(place: f32, side: usize) -> [(usize, f32); 2] {
    let at = (place * side as f32 - 0.5).clamp(0.0, (side - 1) as f32);
    let (before, part) = (at as usize, at - (at as usize) as f32);
    [(before, 1.0 - part), ((before + 1).min(side - 1), part)]
}

/// A square map at another size, by linear interpolation.
#[cfg(feature = "content")]
pub(crate) fn resized(map: &[f32], width: usize, height: usize) -> Vec<f32> {
    let side = map.len().isqrt();
    let axis = |length: usize| (0..length).map(move |at| between((at as f32 + 0.5) / length as f32, side));
    let blend = |rows: [(usize, f32); 2], [(left, a), (right, b)]: [(usize, f32); 2]| {
        rows.iter()
            .map(|&(y, weight)| weight * (a * map[y * side + left] + b * map[y * side + right]))
            .sum::<f32>()
    };
    axis(height).flat_map(|rows| axis(width).map(move |columns| blend(rows, columns))).collect()
}

/// Shifted and scaled to span 0 to 1. Equal values become 0.
#[cfg(feature = "content")]
pub(crate) fn stretched(mut map: Vec<f32>) -> Vec<f32> {
    let least = map.iter().copied().fold(f32::MAX, f32::min);
    let range = map.iter().fold(f32::MIN_POSITIVE, |range, value| range.max(value - least));
    map.iter_mut().for_each(|value| *value = (*value - least) / range);
    map
}
