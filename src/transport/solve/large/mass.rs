//! Whole amounts of mass, in as many bits as a problem needs.

use std::ops::{Add, AddAssign, Neg, Shl, Shr, Sub};

/// A whole amount of mass: `u32` for signatures, and `i128` for weights that must keep all their bits.
pub(crate) trait Mass: Copy + PartialEq + std::iter::Sum {
    /// Has room for the sum of all masses, with the traces below it.
    type Traced: Copy
        + Ord
        + From<Self>
        + From<i32>
        + Add<Output = Self::Traced>
        + AddAssign
        + Sub<Output = Self::Traced>
        + Neg<Output = Self::Traced>
        + Shl<u32, Output = Self::Traced>
        + Shr<u32, Output = Self::Traced>;

    /// More than any arc carries.
    const MOST: Self::Traced;

    /// Takes back an amount that is no more than some mass.
    fn narrow(amount: Self::Traced) -> Self;

    /// The nearest `f64`, or the next to it.
    fn approximate(self) -> f64;

    /// Both sides with the same total of about `wanted`, for the solvers that find a start. Equal masses stay
    /// equal and get traces like those here, so that where many flows tie, those solvers end at a basis that suits this one.
    fn shares(masses: [&[Self]; 2], wanted: u32) -> [Vec<u32>; 2] {
        let total: f64 = masses[0].iter().map(|mass| mass.approximate()).sum();
        let scale = f64::from(wanted) / total;
        let [mut supplies, mut demands]: [Vec<u32>; 2] =
            masses.map(|side| side.iter().map(|mass| (mass.approximate() * scale) as u32).collect());
        supplies.iter_mut().for_each(|supply| *supply += 1);
        let [supplied, demanded] = [&supplies, &demands].map(|side| side.iter().sum::<u32>());
        supplies[0] += demanded.saturating_sub(supplied);
        demands[masses[1].len() - 1] += supplied.saturating_sub(demanded);
        [supplies, demands]
    }
}

impl Mass for u32 {
    type Traced = i64;
    const MOST: i64 = i64::MAX;

    fn narrow(amount: i64) -> Self {
        amount as Self
    }

    fn approximate(self) -> f64 {
        self.into()
    }
}

impl Mass for i128 {
    type Traced = Self;
    const MOST: Self = Self::MAX;

    fn narrow(amount: Self) -> Self {
        amount
    }

    fn approximate(self) -> f64 {
        // Three pieces that the CPU converts itself take a fraction of the time of `self as f64`.
        let piece = |shift: u32| (self >> shift) as i64 & ((1 << 48) - 1);
        [96, 48, 0].iter().fold(0.0, |high, &shift| high * (1u64 << 48) as f64 + piece(shift) as f64)
    }
}
