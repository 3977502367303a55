//! Where in space do sketches look, and how finely?
//!
//! A sketch holds 16-bit numbers, which cover ±256 *units* around a centre. Moving two signatures alike leaves their
//! distance as it is, and scaling them scales it, so a bound between sketches is a bound in units on any grid.

use crate::transport::costs::rounding;
use crate::transport::signature::Signature;

/// The units that a sketch covers on either side of the centre. No signature of a store has a point beyond them.
const RANGE: f64 = 256.0;

/// A fitted grid puts its signatures' farthest coordinate here. Along a turned axis a point can lie 5/3 as far
/// out, and queries lie a little outside the data too.
const FITTED_RANGE: f64 = RANGE / 2.0;

/// The centre and the unit of one store's sketches.
pub(crate) struct Grid {
    /// Missing coordinates are zero.
    centre: Vec<f64>,
    /// Units for each 1 of the signatures' own coordinates.
    scale: f64,
}

/// The grid of an index's files, whose coordinates are in units already.
pub(crate) static STORED_GRID: Grid = Grid { centre: Vec::new(), scale: 1.0 };

impl Grid {
    /// A grid for signatures whose [`reach`] from `centre` is at most `farthest`.
    pub(crate) fn fitted(centre: Vec<f64>, farthest: f64) -> Self {
        Self { centre, scale: if farthest > 0.0 { FITTED_RANGE / farthest } else { 1.0 } }
    }

    /// One coordinate of a point, from the centre. Subtracting before anything is summed keeps every later
    /// rounding in proportion to the data's spread, however far from the origin the data lie.
    pub(crate) fn offset(&self, point: &[f32], axis: usize) -> f64 {
        offset(&self.centre, point, axis)
    }

    pub(crate) fn in_units(&self, length: f64) -> f64 {
        length * self.scale
    }

    /// Whether all of a signature lies where its sketch can show it.
    pub(crate) fn covers(&self, signature: &Signature) -> bool {
        self.in_units(reach(&self.centre, signature)) <= RANGE
    }

    /// How far a bound from sketches or from balls can be above the distance from `query` to a stored signature.
    ///
    /// No point of the query is more than `extent` from a stored one, or from a ball's centre, and no ball's radius
    /// is above twice that. In `d` dimensions, each of those lengths is an `f32` sum that is off by at most
    /// (d + 4)·2⁻²⁵ of itself. A ball's bound is a length less a radius, so three such errors of `extent` cover it, and
    /// one covers a sketch's bound. The distance adds a fourth and one step, as [`rounding`] derives. That is under
    /// `extent·(1e-6 + 1.2e-7·d) + 2e-21` in all, which `rounding` exceeds for twice the dimensions. Sums in `f64` add
    /// under 10⁻¹² of `extent`. The sketches' own whole steps are given up where they are compared.
    pub(crate) fn margin(&self, query: &Signature) -> f64 {
        let dimensions = query.dimensions();
        let extent = (reach(&self.centre, query) + RANGE / self.scale) * (dimensions as f64).sqrt();
        rounding(extent, 2 * dimensions)
    }
}

/// The farthest that a signature's points are from `centre` along any axis.
pub(crate) fn reach(centre: &[f64], signature: &Signature) -> f64 {
    let offsets =
        signature.points().flat_map(|point| (0..point.len()).map(|axis| offset(centre, point, axis)));
    offsets.fold(0.0, |most, offset| offset.abs().max(most))
}

fn offset(centre: &[f64], point: &[f32], axis: usize) -> f64 {
    f64::from(point[axis]) - centre.get(axis).unwrap_or(&0.0)
}
