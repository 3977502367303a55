//! What does it cost to move a unit from one point to another?

use std::str::FromStr;

use fearless_simd::{f64x8, prelude::*};

use crate::error::{Error, Result};

/// The cost between two points, for [`solve_sample`](crate::solve_sample). [`str::parse`] reads SciPy's names for them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Metric {
    /// `sqeuclidean`: Σ (xₖ − yₖ)².
    #[default]
    SquaredEuclidean,
    /// `euclidean`: the root of that.
    Euclidean,
    /// `cityblock`: Σ |xₖ − yₖ|.
    Cityblock,
}

impl Metric {
    #[inline(always)]
    pub(super) fn between(self, x: &[f64], y: &[f64]) -> f64 {
        let gaps = x.iter().zip(y).map(|(x, y)| y - x);
        match self {
            Self::SquaredEuclidean => gaps.fold(0.0, |sum, gap| sum + gap * gap),
            Self::Euclidean => gaps.fold(0.0, |sum, gap| sum + gap * gap).sqrt(),
            Self::Cityblock => gaps.fold(0.0, |sum, gap| sum + gap.abs()),
        }
    }

    /// The same to the bit, for eight points that are given axis by axis.
    #[inline(always)]
    pub(super) fn to_eight<S: Simd>(self, simd: S, x: &[f64], ys: &[[f64; 8]]) -> f64x8<S> {
        let mut sum = f64x8::splat(simd, 0.0);
        for (&x, ys) in x.iter().zip(ys) {
            let gap = f64x8::load_array_ref(simd, ys) - x;
            sum += if self == Self::Cityblock { gap.abs() } else { gap * gap };
        }
        if self == Self::Euclidean { sum.sqrt() } else { sum }
    }

    /// How fast a `cost` grows along an axis on which its far end lies `gap` ahead. Each metric is convex, so it lies above
    /// the plane with these slopes.
    #[inline(always)]
    pub(super) fn slope<S: Simd>(self, gap: f64x8<S>, cost: f64x8<S>) -> f64x8<S> {
        match self {
            Self::SquaredEuclidean => gap + gap,
            Self::Euclidean => gap / cost.max(f64::MIN_POSITIVE.sqrt()),
            Self::Cityblock => gap / gap.abs().max(f64::MIN_POSITIVE),
        }
    }
}

impl FromStr for Metric {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "sqeuclidean" => Ok(Self::SquaredEuclidean),
            "euclidean" => Ok(Self::Euclidean),
            "cityblock" => Ok(Self::Cityblock),
            _ => Err(Error::Invalid(format!(
                "{name:?} is no metric; give sqeuclidean, euclidean or cityblock"
            ))),
        }
    }
}
