//! A plane of numbers, and resampling of it.

/// Row-major values.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Grid {
    pub width: usize,
    pub height: usize,
    pub values: Vec<f32>,
}

/// A cubic filter that reaches two samples each way.
#[derive(Clone, Copy)]
pub(super) enum Kernel {
    /// The B-spline. It leaves almost no aliasing, so the result hardly depends on the source's resolution.
    Smooth,
    /// Catmull-Rom. It passes through the samples, so it keeps their sharpness.
    Sharp,
}

impl Kernel {
    #[inline(always)]
    pub fn at(self, x: f32) -> f32 {
        let (outer, inner) = ((2.0 - x.abs()).max(0.0), (1.0 - x.abs()).max(0.0));
        match self {
            Self::Smooth => (outer * outer * outer - 4.0 * inner * inner * inner) * (1.0 / 6.0),
            Self::Sharp => 0.5 * outer * outer * (outer - 1.0) - inner * inner * (2.0 * inner - 1.0),
        }
    }
}

impl Grid {
    /// Resamples through a kernel as wide as the coarser of the two spacings.
    #[inline(always)]
    pub fn resample(&self, width: usize, height: usize, kernel: Kernel) -> Self {
        self.resample_and_transpose(height, kernel).resample_and_transpose(width, kernel)
    }

    #[inline(always)]
    fn resample_and_transpose(&self, height: usize, kernel: Kernel) -> Self {
        let step = self.height as f32 / height as f32;
        let reach = step.max(1.0);
        let mut values = vec![0.0; self.width * height];
        let mut sums = vec![0.0; self.width];
        for y in 0..height {
            let centre = (y as f32 + 0.5) * step - 0.5;
            let first = (centre - 2.0 * reach + 1.0) as usize;
            let last = ((centre + 2.0 * reach) as usize).min(self.height - 1);
            let mut total = 0.0;
            sums.fill(0.0);
            for row in first..=last {
                let weight = kernel.at((row as f32 - centre) / reach);
                let row = &self.values[row * self.width..][..self.width];
                sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += weight * value);
                total += weight;
            }
            let scale = total.recip();
            values.chunks_exact_mut(height).zip(&sums).for_each(|(column, sum)| column[y] = sum * scale);
        }
        Self { width: height, height: self.width, values }
    }
}
