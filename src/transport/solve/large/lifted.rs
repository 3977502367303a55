//! What does a guess at the columns' dual values prove, for a problem of any size?
//!
//! From any values g, set `u_i = min_j(c_ij - g_j)` and then `v_j = min_i(c_ij - u_i)`. Now `u_i + v_j <= c_ij`
//! everywhere, so no flow does less work than the weighted sum of u and v. A poor guess only weakens that bound.

use fearless_simd::{dispatch, i32x16, prelude::*};

use crate::transport::costs::{COST_BITS, WholeCosts};
use crate::transport::simd::{Padded, load};

/// The guess for a column that is only padding: so low that no row prefers it.
const SHUNNED: i32 = -8 << COST_BITS;

/// Feasible dual values under which every column has a tight arc.
pub(crate) struct Lifted {
    /// Of the rows, and of the columns.
    pub values: [Padded<i32>; 2],
    /// For each column, a row whose arc to it is tight.
    pub partners: Padded<i32>,
}

impl Lifted {
    /// Lifts a guess for each column.
    pub fn of(costs: &WholeCosts, guess: &[f32]) -> Self {
        Self::lift(costs, Padded::filled(0, costs.rows), Some(bounded(guess)))
    }

    /// Only the second step, from a guess for each row. Some rows may then have no tight arc.
    pub fn from_rows(costs: &WholeCosts, guess: &[f32]) -> Self {
        Self::lift(costs, bounded(guess), None)
    }

    /// Takes both steps while a row is in the cache.
    fn lift(costs: &WholeCosts, mut rows: Padded<i32>, guess: Option<Padded<i32>>) -> Self {
        let (mut columns, mut partners) =
            (Padded::filled(i32::MAX, costs.columns), Padded::filled(0, costs.columns));
        dispatch!(costs.level, simd => {
            let (columns, partners) = (columns.parts_mut(), partners.parts_mut());
            for (row, value) in rows[..costs.rows].iter_mut().enumerate() {
                if let Some(guess) = &guess {
                    let mut least = i32x16::splat(simd, i32::MAX);
                    for (costs, guess) in costs.parts(row).iter().zip(guess.parts()) {
                        least = least.min(load(simd, costs) - load(simd, guess));
                    }
                    *value = least.reduce_min();
                }
                for ((costs, column), partner) in costs.parts(row).iter().zip(&mut *columns).zip(&mut *partners) {
                    let (offer, best) = (load(simd, costs) - *value, load(simd, column));
                    offer.simd_lt(best).select(i32x16::splat(simd, row as i32), load(simd, partner)).store_array(partner);
                    offer.min(best).store_array(column);
                }
            }
        });
        Self { values: [rows, columns], partners }
    }

    /// How much of all mass the tight arcs to the columns' partners can carry.
    pub fn share_served(&self, [supplies, demands]: [&[u32]; 2]) -> f64 {
        let mut asked = vec![0; supplies.len()];
        self.partners.iter().zip(demands).for_each(|(&row, demand)| asked[row as usize] += demand);
        let served: u32 = asked.iter().zip(supplies).map(|(asked, supply)| asked.min(supply)).sum();
        f64::from(served) / f64::from(supplies.iter().sum::<u32>())
    }

    /// The dual objective: at most the least work.
    pub fn work(&self, masses: [&[u32]; 2]) -> i64 {
        let side = |side: usize| -> i64 {
            self.values[side]
                .iter()
                .zip(masses[side])
                .map(|(&value, &mass)| i64::from(value) * i64::from(mass))
                .sum()
        };
        side(0) + side(1)
    }
}

/// Only the differences between guesses matter, and optimal ones differ by no more than costs do. So they are moved and
/// clamped to −2·C..0, where C bounds the costs. Then u is within −C..C and v within −2·C..2·C, whatever the guesses were.
fn bounded(guess: &[f32]) -> Padded<i32> {
    let (highest, most) = (guess.iter().copied().fold(f32::MIN, f32::max), 1 << COST_BITS);
    Padded::of(guess.iter().map(|value| ((value - highest) as i32).clamp(-2 * most, 0)), SHUNNED)
}
