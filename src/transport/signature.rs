//! Weighted points, normalised once so that every later step is exact.

use super::points::PointList;
use crate::error::{Error, Result};

/// Every signature's masses add up to this, so supply always equals demand.
pub(crate) const TOTAL_MASS: u32 = 1 << 30;

/// Signatures of up to this many points fit the vector solver.
pub(crate) const SMALL: usize = 32;

/// The vector solver keeps an arc's number in these low bits of a flow, so small signatures leave them zero.
pub(crate) const SPARE_BITS: u32 = 6;

/// From this many dimensions on, the way to the nearest point is most of the distance. Tests of that pay, and those
/// along axes or between centroids hardly do.
pub(crate) const MANY_DIMENSIONS: usize = 6;

/// Squared distances between coordinates up to this size stay finite in `f32`.
const MAX_COORDINATE: f64 = 1e15;

/// Weighted points in a Euclidean space of any dimension: what the Earth Mover's Distance compares.
#[derive(Clone, Debug, PartialEq)]
pub struct Signature {
    pub(super) points: PointList,
    /// Positive, and adding up to [`TOTAL_MASS`].
    masses: Vec<u32>,
    /// Empty if it has none.
    vector: Box<[f32]>,
    /// The parts of what the vector describes, as points in its space. They count in no distance between signatures.
    parts: Option<Box<Self>>,
}

impl Signature {
    /// The most points that a signature may have.
    pub const MAX_POINTS: usize = 1 << 20;

    /// The most coordinates that a point may have.
    pub const MAX_DIMENSIONS: usize = 4096;

    /// Makes a signature from points and non-negative weights on any scale.
    ///
    /// Coordinates are rounded to `f32`, and weights to shares of at most 2⁻²⁴ apart. Points
    /// left without weight are dropped.
    pub fn new<P: AsRef<[f64]>>(points: &[P], weights: &[f64]) -> Result<Self> {
        let dimensions = check_points(points, weights.len())?;
        check_weights(weights)?;
        let spare = if weights.iter().filter(|&&w| w > 0.0).count() <= SMALL { SPARE_BITS } else { 0 };
        let mut masses = apportion(weights, TOTAL_MASS >> spare);
        masses.iter_mut().for_each(|mass| *mass <<= spare);
        if spare == 0 && masses.iter().filter(|&&mass| mass > 0).count() <= SMALL {
            // Rounding dropped enough points to make it small after all.
            return Self::new(points, &masses.into_iter().map(f64::from).collect::<Vec<_>>());
        }
        let kept = points.iter().zip(&masses).filter(|(_, mass)| **mass > 0);
        let coordinates = kept.flat_map(|(point, _)| point.as_ref()).map(|&x| x as f32).collect();
        masses.retain(|&mass| mass > 0);
        Ok(Self {
            points: PointList::new(dimensions, coordinates),
            masses,
            vector: Box::default(),
            parts: None,
        })
    }

    /// Gives the signature a vector, in place of any that it had. The distance between two such signatures is that
    /// of their points plus the Euclidean distance of their vectors. Values are rounded to `f32`.
    ///
    /// ```
    /// use earthtone::Signature;
    ///
    /// let a = Signature::new(&[[0.0]], &[1.0])?.with_vector(&[3.0, 0.0])?;
    /// let b = Signature::new(&[[1.0]], &[1.0])?.with_vector(&[0.0, 4.0])?;
    /// assert_eq!(a.distance(&b)?, 1.0 + 5.0);
    /// # Ok::<(), earthtone::Error>(())
    /// ```
    pub fn with_vector(self, vector: &[f64]) -> Result<Self> {
        let (length, most) = (vector.len(), Self::MAX_DIMENSIONS);
        if !(1..=most).contains(&length) {
            return Err(Error::Invalid(format!("the vector has {length} values; give it 1 to {most}")));
        }
        if let Some(x) = vector.iter().find(|x| x.is_nan() || x.abs() > MAX_COORDINATE) {
            return Err(Error::Invalid(format!(
                "the vector has the value {x:e}; use numbers within ±{MAX_COORDINATE:e}"
            )));
        }
        Ok(self.joined_to(vector.iter().map(|&x| x as f32).collect()))
    }

    /// Its [vector](Self::with_vector), if it has one.
    pub fn vector(&self) -> Option<&[f32]> {
        Some(&*self.vector).filter(|vector| !vector.is_empty())
    }

    pub(crate) fn joined_to(self, vector: Box<[f32]>) -> Self {
        Self { vector, ..self }
    }

    pub(crate) fn with_parts(self, parts: Option<Self>) -> Self {
        Self { parts: parts.map(Box::new), ..self }
    }

    #[cfg(test)]
    pub(crate) fn parts(&self) -> impl Iterator<Item = &[f32]> {
        self.parts.iter().flat_map(|parts| parts.points())
    }

    /// Refuses a signature with points of another dimension, or with a vector of another length.
    pub(crate) fn check_comparable(&self, other: &Self) -> Result<()> {
        self.check_dimensions(other.dimensions())?;
        let (own, others) = (self.vector.len(), other.vector.len());
        if own == others {
            return Ok(());
        }
        Err(Error::Invalid(format!(
            "a signature with a vector of {own} values does not compare with one of {others}; use signatures of the same kind"
        )))
    }

    /// Takes masses that are already normalised.
    pub(crate) fn from_masses(dimensions: usize, coordinates: Vec<f32>, masses: Vec<u32>) -> Self {
        debug_assert_eq!(coordinates.len(), dimensions * masses.len());
        debug_assert_eq!(masses.iter().sum::<u32>(), TOTAL_MASS);
        Self { points: PointList::new(dimensions, coordinates), masses, vector: Box::default(), parts: None }
    }

    /// How many coordinates each point has.
    pub fn dimensions(&self) -> usize {
        self.points.dimensions()
    }

    /// The points, of which there is at least one.
    pub fn points(&self) -> impl ExactSizeIterator<Item = &[f32]> + Clone {
        (0..self.len()).map(|number| self.points.get(number))
    }

    /// The weight of each point: positive, and adding up to exactly 1.
    pub fn weights(&self) -> impl ExactSizeIterator<Item = f64> + Clone {
        self.masses.iter().map(|&mass| f64::from(mass) / f64::from(TOTAL_MASS))
    }

    pub(crate) fn len(&self) -> usize {
        self.masses.len()
    }

    pub(crate) fn point(&self, number: usize) -> &[f32] {
        self.points.get(number)
    }

    pub(crate) fn masses(&self) -> &[u32] {
        &self.masses
    }

    /// The coordinates, axis by axis.
    pub(crate) fn axes(&self) -> Vec<Vec<f32>> {
        (0..self.dimensions()).map(|axis| self.points().map(|point| point[axis]).collect()).collect()
    }

    pub(crate) fn check_dimensions(&self, other: usize) -> Result<()> {
        if self.dimensions() == other {
            return Ok(());
        }
        let own = self.dimensions();
        Err(Error::Invalid(format!(
            "a signature of {own} dimensions does not compare with one of {other}; use signatures of the same kind"
        )))
    }

    /// The weighted mean of the points.
    pub(crate) fn centroid(&self) -> Vec<f64> {
        let mut sum = vec![0.0; self.dimensions()];
        for (point, weight) in self.points().zip(self.weights()) {
            sum.iter_mut().zip(point).for_each(|(total, &x)| *total += weight * f64::from(x));
        }
        sum
    }
}

/// Splits `total` in proportion to `weights`. Rounding the running sum keeps the total exact and
/// each share within one unit, and gives nothing to a zero weight.
pub(crate) fn apportion(weights: &[f64], total: u32) -> Vec<u32> {
    // Dividing by the largest first keeps the sum finite on any scale.
    let largest = weights.iter().copied().fold(0.0, f64::max);
    let sum: f64 = weights.iter().map(|weight| weight / largest).sum();
    let (mut running, mut given) = (0.0, 0);
    let share = |weight: &f64| {
        running += weight / largest;
        let due = (running / sum * f64::from(total) + 0.5) as u32;
        due - std::mem::replace(&mut given, due)
    };
    weights.iter().map(share).collect()
}

fn check_points<P: AsRef<[f64]>>(points: &[P], weights: usize) -> Result<usize> {
    let refuse = |message| Err(Error::Invalid(message));
    let (count, dimensions) = (points.len(), points.first().map_or(0, |point| point.as_ref().len()));
    if count == 0 {
        return refuse("the signature has no points; give it at least one".into());
    }
    if count > Signature::MAX_POINTS {
        return refuse(format!(
            "the signature has {count} points; reduce it to {} or fewer",
            Signature::MAX_POINTS
        ));
    }
    if count != weights {
        return refuse(format!(
            "the signature has {count} points but {weights} weights; give one weight a point"
        ));
    }
    if !(1..=Signature::MAX_DIMENSIONS).contains(&dimensions) {
        return refuse(format!(
            "point 1 has {dimensions} coordinates; give it 1 to {}",
            Signature::MAX_DIMENSIONS
        ));
    }
    for (number, point) in (1..).zip(points.iter().map(AsRef::as_ref)) {
        if point.len() != dimensions {
            let found = point.len();
            return refuse(format!(
                "point {number} has {found} dimensions but point 1 has {dimensions}; give all points the same number"
            ));
        }
        if let Some(x) = point.iter().find(|x| x.is_nan() || x.abs() > MAX_COORDINATE) {
            return refuse(format!(
                "point {number} has the coordinate {x:e}; use numbers within ±{MAX_COORDINATE:e}"
            ));
        }
    }
    Ok(dimensions)
}

fn check_weights(weights: &[f64]) -> Result<()> {
    if let Some((number, weight)) = (1..).zip(weights).find(|(_, w)| !w.is_finite() || **w < 0.0) {
        return Err(Error::Invalid(format!(
            "weight {number} is {weight}; use finite weights that are not negative"
        )));
    }
    if weights.iter().all(|&weight| weight == 0.0) {
        return Err(Error::Invalid("all weights are zero; give at least one point a positive weight".into()));
    }
    Ok(())
}
