//! What is the distance of a pair whose rounded costs are too coarse for it? The optimum for costs that are not rounded.
//!
//! Whether a pair is solved again depends on the pair alone, and so does the result: every optimal plan has the same
//! exact cost, and that is summed without rounding. So searches still equal brute force to the last bit.

use super::candidate::Candidate;
use super::prepared::Prepared;
use crate::progress::UNWATCHED;
use crate::transport::costs::{FRACTION_BITS, LEAST_EXPONENT, Scale, power_of_two};
use crate::transport::signature::{Signature, TOTAL_MASS};
use crate::transport::solve::real::Optimum;
use crate::transport::solve::small::Packed;
use crate::transport::vector::gap;

/// An exact sum is held in digits of this many bits. Before its carry is taken, a digit sums 2¹³ products of a
/// mass and a shifted significand, which just fits `u128`.
const DIGIT_BITS: usize = 32;

/// The optimum for a pair's whole costs.
#[derive(Clone, Copy)]
pub(crate) struct Rounded {
    pub distance: f64,
    pub scale: Scale,
}

impl Rounded {
    /// Whether this is the pair's distance.
    ///
    /// It always is between signatures that an index can store, and for a partial match, which compares colours.
    /// Their coordinates are bounded, so the error is far below the step to which stored ones are rounded anyway,
    /// and near copies of a photo stay as quick to compare as any others.
    pub fn stands(self, query: &Prepared, candidate: Candidate) -> bool {
        let is_storable =
            || matches!(candidate, Candidate::Stored(_)) || Packed::holds(&candidate.signature());
        self.scale.resolves(self.distance)
            || query.is_partial()
            || (Packed::holds(query.signature()) && is_storable())
    }

    /// The pair's distance, if it is at most `limit`.
    pub fn settle(self, query: &Prepared, candidate: Candidate, limit: f64) -> Option<f64> {
        let distance = if self.stands(query, candidate) {
            self.distance
        } else {
            unrounded_plan(query.signature(), &candidate.signature()).0
        };
        (distance <= limit).then_some(distance)
    }
}

/// The least cost for ground distances in `f64`, and the row, column and mass of each flow.
#[cold]
pub(crate) fn unrounded_plan(a: &Signature, b: &Signature) -> (f64, Vec<(usize, usize, u32)>) {
    let ground = |from: &[f32], to: &[f32]| gap(from, to.iter().copied());
    let mut costs = Vec::with_capacity(a.len() * b.len());
    a.points().for_each(|from| costs.extend(b.points().map(|to| ground(from, to))));
    let [supplies, demands]: [Vec<i128>; 2] =
        [a, b].map(|side| side.masses().iter().map(|&mass| mass.into()).collect());
    let largest = costs.iter().copied().fold(0.0, f64::max);
    let optimum =
        Optimum::of(&Vec::from_iter(costs.chunks(b.len())), largest, [&supplies, &demands], UNWATCHED)
            .expect("nothing stops it");
    let mut flows = Vec::from_iter(optimum.flows().map(|(from, to, mass)| (from, to, mass as u32)));
    flows.sort_unstable();
    let work = exact_sum(flows.iter().map(|&(from, to, mass)| (mass, ground(a.point(from), b.point(to)))));
    (work / f64::from(TOTAL_MASS), flows)
}

/// The sum of mass times distance, rounded only once it is complete: terms with the same sum give the same bits.
/// No distance between `f32` points is subnormal in `f64`.
pub(crate) fn exact_sum(terms: impl Iterator<Item = (u32, f64)>) -> f64 {
    let mut digits = [0u128; 2048 / DIGIT_BITS];
    for (mass, distance) in terms.filter(|term| term.1 > 0.0) {
        let (bits, leading) = (distance.to_bits(), 1 << FRACTION_BITS);
        let (place, significand) = ((bits >> FRACTION_BITS) as usize - 1, leading | (bits % leading));
        digits[place / DIGIT_BITS] += (u128::from(significand) * u128::from(mass)) << (place % DIGIT_BITS);
    }
    let (mut sum, mut carry) = (0.0, 0);
    for (digit, exponent) in digits.into_iter().zip((LEAST_EXPONENT..).step_by(DIGIT_BITS)) {
        sum += f64::from((digit + carry) as u32) * power_of_two(exponent);
        carry = (digit + carry) >> DIGIT_BITS;
    }
    sum
}
