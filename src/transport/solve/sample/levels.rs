//! One side's points in an order in which neighbours lie together, and their contractions.

use crate::transport::solve::large::Mass;

/// The points of a level that become one of the next.
pub(super) const MERGED: usize = 4;

/// Weighted points, in the order of a k-d tree: any run of 2ᵏ that starts at a multiple of 2ᵏ is a cluster.
pub(super) struct Level {
    pub dimensions: usize,
    /// Point after point.
    pub coordinates: Vec<f64>,
    /// With their traces.
    pub masses: Vec<i128>,
}

impl Level {
    pub fn len(&self) -> usize {
        self.coordinates.len() / self.dimensions
    }

    #[inline(always)]
    pub fn point(&self, number: usize) -> &[f64] {
        &self.coordinates[number * self.dimensions..][..self.dimensions]
    }

    /// Each run of `merged` points as its centroid.
    pub fn contracted(&self, merged: usize) -> Self {
        let masses = Vec::from_iter(self.masses.chunks(merged).map(|masses| masses.iter().sum::<i128>()));
        let mut coordinates = Vec::with_capacity(masses.len() * self.dimensions);
        for ((points, own), &total) in
            self.coordinates.chunks(merged * self.dimensions).zip(self.masses.chunks(merged)).zip(&masses)
        {
            // It is measured from the first point, so that rounding takes it out of no box that holds them all.
            for (axis, &first) in points[..self.dimensions].iter().enumerate() {
                let along = points[axis..].iter().step_by(self.dimensions).zip(own);
                let moment: f64 = along.map(|(x, mass)| mass.approximate() * (x - first)).sum();
                coordinates.push(first + moment / total.approximate());
            }
        }
        Self { dimensions: self.dimensions, coordinates, masses }
    }
}

/// Puts the numbers of some points in that order, by splitting along the longest side of their box.
pub(super) fn arrange<'a>(numbers: &mut [usize], point: &impl Fn(usize) -> &'a [f64]) {
    if numbers.len() <= 2 {
        return;
    }
    let length = |axis: usize| {
        let values = numbers.iter().map(|&number| point(number)[axis]);
        let (least, most) = values.fold((f64::MAX, f64::MIN), |(least, most), x| (least.min(x), most.max(x)));
        (most - least, axis)
    };
    let (_, axis) =
        (0..point(numbers[0]).len()).map(length).fold((-1.0, 0), |a, b| if b.0 > a.0 { b } else { a });
    let middle = numbers.len().next_power_of_two() / 2;
    numbers
        .select_nth_unstable_by(middle, |&a, &b| point(a)[axis].total_cmp(&point(b)[axis]).then(a.cmp(&b)));
    let (low, high) = numbers.split_at_mut(middle);
    arrange(low, point);
    arrange(high, point);
}
