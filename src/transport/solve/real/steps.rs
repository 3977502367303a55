//! How is a problem with `f64` costs solved in whole numbers? A few of their bits at a time.
//!
//! A round splits each cost into whole steps and a remainder of less than one step, and solves for the steps. Taking
//! the potentials off the costs changes every plan's cost alike, and leaves reduced costs that are 0 where the plan
//! flows and not negative elsewhere.
//!
//! Any other plan differs from this one by cycles of at most L = 2·min(rows, columns) arcs, which take mass only
//! off arcs of this plan. If a cycle puts mass on an arc whose reduced cost is L or more, its steps add up to at
//! least L and its remainders to more than −L, so the other plan is cheaper without that cycle. No optimal plan
//! therefore uses such an arc, which is *closed*: it can be dropped, or its cost cut down to L. All costs are then small,
//! which makes room for the next bits of the remainders, and the next round can go on from the same plan.
//!
//! The plan is exactly optimal when the arcs still open have no remainder, or are just its own.

use crate::transport::costs::{FRACTION_BITS, LEAST_EXPONENT, exponent_above, power_of_two};

/// A number this large has no bits below 1.
const WHOLE: f64 = (1u64 << FRACTION_BITS) as f64;

/// What one round counts costs in: a power of two.
#[derive(Clone, Copy)]
pub(super) struct Step {
    exponent: i32,
    size: f64,
    /// In two factors, since the inverse of a subnormal number overflows.
    inverse: [f64; 2],
}

impl Step {
    /// The step of which costs up to `largest` have so many `bits`, at most 50.
    pub fn within(largest: f64, bits: i32) -> Self {
        let exponent = (exponent_above(largest) - bits).max(LEAST_EXPONENT);
        let inverse = [-exponent / 2, exponent / 2 - exponent].map(power_of_two);
        Self { exponent, size: power_of_two(exponent), inverse }
    }

    /// The whole steps in a cost. They are its leading bits, so nothing rounds.
    #[inline(always)]
    pub fn count(self, cost: f64) -> i64 {
        // In a sum with 1.5·2⁵² the low bits hold a whole number. Unlike a cast, this becomes vector code.
        (self.steps(cost) + 1.5 * WHOLE).to_bits().wrapping_sub((1.5 * WHOLE).to_bits()) as i64
    }

    /// The bits of a cost that lie below a step.
    #[inline(always)]
    pub fn remainder(self, cost: f64) -> f64 {
        let steps = self.steps(cost);
        if steps.abs() < WHOLE { cost - steps * self.size } else { 0.0 }
    }

    #[inline(always)]
    fn steps(self, cost: f64) -> f64 {
        (cost * self.inverse[0] * self.inverse[1]).trunc()
    }
}

/// The reduced cost that closes an arc: L, raised to a power of two.
pub(super) fn closing_cost([rows, columns]: [usize; 2]) -> i64 {
    (2 * rows.min(columns)).next_power_of_two() as i64
}

/// The way from one round's reduced costs to the next round's costs.
#[derive(Clone, Copy)]
pub(super) struct Finer {
    last: Step,
    pub step: Step,
    closed: i64,
    /// A cost that the shift would take too far is first cut down to this.
    most: i64,
    shift: i32,
}

impl Finer {
    /// The new costs have so many `bits`. `None` if the `largest_remainder` of the open arcs is 0.
    pub fn after(last: Step, largest_remainder: f64, closed: i64, bits: i32) -> Option<Self> {
        // One bit is kept for the sum of the reduced cost and the new bits.
        let (closed_bits, top) = (closed.ilog2() as i32, exponent_above(largest_remainder));
        let step = Step::within(largest_remainder, bits - 1 - closed_bits);
        // Bits that are zero in every remainder need no round: the step shrinks past them, and the plan stays optimal.
        let skipped = (last.exponent - top).min(closed_bits);
        let (most, shift) = (closed >> skipped, skipped + top - step.exponent);
        (largest_remainder > 0.0).then_some(Self { last, step, closed, most, shift })
    }

    /// The new whole cost of an arc, from the `given` one.
    #[inline(always)]
    pub fn cost(self, reduced: i64, given: f64) -> i64 {
        let remainder = if reduced < self.closed { self.last.remainder(given) } else { 0.0 };
        (reduced.min(self.most) << self.shift) + self.step.count(remainder)
    }
}
