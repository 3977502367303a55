//! The filters through which samples are read.

/// The weight of a sample, by its distance.
#[derive(Clone, Copy)]
pub(crate) enum Kernel {
    /// The one sample that a point lies in.
    Nearest,
    /// Linear. It reads half as many samples as the others.
    Tent,
    /// The cubic B-spline: nearly a Gaussian with a deviation of 0.58. It leaves almost no aliasing, so the result
    /// hardly depends on the source's resolution.
    Smooth,
    /// Catmull and Rom's cubic. It passes through the samples, so it keeps their sharpness.
    Sharp,
}

impl Kernel {
    /// The distance from which the weight is zero.
    #[inline(always)]
    pub(super) fn reach(self) -> f32 {
        if matches!(self, Self::Nearest | Self::Tent) { 1.0 } else { 2.0 }
    }

    #[inline(always)]
    pub fn at(self, x: f32) -> f32 {
        let (outer, inner) = ((2.0 - x.abs()).max(0.0), (1.0 - x.abs()).max(0.0));
        match self {
            Self::Nearest => f32::from(-0.5 < x && x <= 0.5),
            Self::Tent => inner,
            Self::Smooth => (outer * outer * outer - 4.0 * inner * inner * inner) * (1.0 / 6.0),
            Self::Sharp => 0.5 * outer * outer * (outer - 1.0) - inner * inner * (2.0 * inner - 1.0),
        }
    }

    /// As [`at`](Self::at), but for the last bits of [`Sharp`](Self::Sharp): stored `content` vectors depend on this
    /// rounding of the cubic, and stored `look` signatures on the other.
    pub(super) fn finely_at(self, x: f64) -> f32 {
        match (self, x.abs()) {
            (Self::Sharp, x @ ..1.0) => ((1.5 * x - 2.5) * x * x + 1.0) as f32,
            (Self::Sharp, x @ ..2.0) => (((2.5 - 0.5 * x) * x - 4.0) * x + 2.0) as f32,
            // Rounding to fewer bits could leave a point with no sample.
            (Self::Nearest, _) => f32::from(-0.5 < x && x <= 0.5),
            _ => self.at(x as f32),
        }
    }
}
