//! One channel of a picture, as numbers.

use super::kernel::Kernel;

/// Rows of levels. There is at least one.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct GreyPlane {
    /// The width and the height.
    pub size: [usize; 2],
    pub levels: Vec<f32>,
}

impl GreyPlane {
    #[inline(always)]
    pub fn row(&self, y: usize) -> &[f32] {
        &self.levels[y * self.size[0]..][..self.size[0]]
    }

    /// The whole of it at another size, through a kernel as wide as the larger cells.
    #[inline(always)]
    pub fn resized(&self, [width, height]: [usize; 2], kernel: Kernel) -> Self {
        self.resized_and_transposed(height, kernel).resized_and_transposed(width, kernel)
    }

    #[inline(always)]
    fn resized_and_transposed(&self, height: usize, kernel: Kernel) -> Self {
        let step = self.size[1] as f32 / height as f32;
        let width = step.max(1.0);
        let reach = kernel.reach() * width;
        let (mut levels, mut sums) = (vec![0.0; self.size[0] * height], vec![0.0; self.size[0]]);
        for y in 0..height {
            let centre = (y as f32 + 0.5) * step - 0.5;
            let mut total = 0.0;
            sums.fill(0.0);
            for row in (centre - reach + 1.0) as usize..=((centre + reach) as usize).min(self.size[1] - 1) {
                let weight = kernel.at((row as f32 - centre) / width);
                sums.iter_mut().zip(self.row(row)).for_each(|(sum, level)| *sum += weight * level);
                total += weight;
            }
            let scale = total.recip();
            levels.chunks_exact_mut(height).zip(&sums).for_each(|(column, sum)| column[y] = sum * scale);
        }
        Self { size: [height, self.size[0]], levels }
    }
}
