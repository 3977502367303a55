//! The filters through which samples are read.

/// The weight of a sample, by its distance.
#[derive(Clone, Copy)]
pub(crate) enum Kernel {
    /// The cubic B-spline: nearly a Gaussian with a deviation of 0.58. It leaves almost no aliasing, so the result
    /// hardly depends on the source's resolution.
    Smooth,
    /// Catmull and Rom's cubic. It passes through the samples, so it keeps their sharpness.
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
