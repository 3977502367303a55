//! The costs that a caller gives, as a matrix or as a list of the pairs that are allowed: their checks, and what a proof asks of them.

use fearless_simd::{Level, dispatch};

use super::listed::{Listed, listed_cost};
use crate::error::{Error, Result};
use crate::transport::solve::large::Arc;

pub(super) enum GivenCosts<'a> {
    Matrix(&'a [&'a [f64]]),
    Pairs {
        arcs: Listed,
        /// Each row's first arc, and then their number.
        starts: Vec<usize>,
    },
}

impl GivenCosts<'_> {
    /// Of pairs with the same ends, the cheapest counts.
    pub fn of_pairs(pairs: &[(usize, usize, f64)], (rows, columns): (usize, usize)) -> Result<Self> {
        let mut arcs = Vec::with_capacity(pairs.len());
        for &(row, column, cost) in pairs {
            if row >= rows || column >= columns {
                return Err(Error::Invalid(format!(
                    "the pair ({row}, {column}) lies outside {rows} supplies and {columns} demands; number both from 0"
                )));
            }
            check_cost(row, column, cost)?;
            arcs.extend(cost.is_finite().then_some(Arc { row: row as u32, column: column as u32, cost }));
        }
        arcs.sort_unstable_by(|a, b| {
            (a.row, a.column).cmp(&(b.row, b.column)).then(a.cost.total_cmp(&b.cost))
        });
        arcs.dedup_by_key(|arc| (arc.row, arc.column));
        let starts = (0..=rows as u32).map(|row| arcs.partition_point(|arc| arc.row < row)).collect();
        Ok(Self::Pairs { arcs, starts })
    }

    /// None for a matrix.
    pub fn listed(&self) -> &[Arc<f64>] {
        if let Self::Pairs { arcs, .. } = self { arcs } else { &[] }
    }

    /// Infinite for a pair that is forbidden.
    pub fn between(&self, row: usize, column: usize) -> f64 {
        match self {
            Self::Matrix(costs) => costs[row][column],
            Self::Pairs { arcs, starts } => {
                listed_cost(&arcs[starts[row]..starts[row + 1]], row, column).unwrap_or(f64::INFINITY)
            }
        }
    }

    /// Lowers the columns' values to what a row with this value allows.
    pub fn lower_to(&self, columns: &mut [f64], row: usize, value: f64) {
        match self {
            Self::Matrix(costs) => {
                columns.iter_mut().zip(costs[row]).for_each(|(column, cost)| lower(column, cost - value));
            }
            Self::Pairs { arcs, starts } => {
                for arc in &arcs[starts[row]..starts[row + 1]] {
                    lower(&mut columns[arc.column as usize], arc.cost - value);
                }
            }
        }
    }

    /// The greatest value that a row can have beside those of the `columns`, or 0 if all of its pairs are forbidden.
    pub fn greatest(&self, row: usize, columns: &[f64]) -> f64 {
        // Eight minima side by side become vector code.
        let mut lanes = [f64::INFINITY; 8];
        match self {
            Self::Matrix(costs) => {
                let ((whole, rest), (values, last_values)) =
                    (costs[row].as_chunks::<8>(), columns.as_chunks::<8>());
                let mut offer = |costs: &[f64], values: &[f64]| {
                    lanes
                        .iter_mut()
                        .zip(costs)
                        .zip(values)
                        .for_each(|((least, cost), value)| lower(least, cost - value));
                };
                whole.iter().zip(values).for_each(|(costs, values)| offer(costs, values));
                offer(rest, last_values);
            }
            Self::Pairs { arcs, starts } => {
                for arc in &arcs[starts[row]..starts[row + 1]] {
                    lower(&mut lanes[0], arc.cost - columns[arc.column as usize]);
                }
            }
        }
        let least = lanes.into_iter().fold(f64::INFINITY, f64::min);
        if least.is_finite() { least } else { 0.0 }
    }
}

#[inline(always)]
fn lower(least: &mut f64, offer: f64) {
    *least = if offer < *least { offer } else { *least };
}

/// Returns how far the farthest cost is from 0, which is infinite if some pair is forbidden.
pub(super) fn check_matrix(costs: &[&[f64]], (rows, columns): (usize, usize)) -> Result<f64> {
    let (refuse, mut largest) = (|message| Err(Error::Invalid(message)), 0);
    if costs.len() != rows {
        let found = costs.len();
        return refuse(format!("the costs have {found} rows for {rows} supplies; give one row a supply"));
    }
    dispatch!(Level::new(), _ => {
        for (row, &costs) in costs.iter().enumerate() {
            if costs.len() != columns {
                let (row, found) = (row + 1, costs.len());
                return refuse(format!("row {row} has {found} costs for {columns} demands; give one cost a demand"));
            }
            // Without its sign, a number's bits order as its size does, and those of NaN come last.
            let own = costs.iter().fold(0, |most, cost| (cost.abs().to_bits() as i64).max(most));
            if !f64::from_bits(own as u64).is_finite() {
                costs.iter().enumerate().try_for_each(|(column, &cost)| check_cost(row, column, cost))?;
            }
            largest = largest.max(own);
        }
        Ok(f64::from_bits(largest as u64))
    })
}

#[inline(always)]
fn check_cost(row: usize, column: usize, cost: f64) -> Result<()> {
    if cost > f64::NEG_INFINITY {
        return Ok(());
    }
    let (row, column) = (row + 1, column + 1);
    Err(Error::Invalid(format!(
        "the cost in row {row}, column {column} is {cost}; use finite costs, and inf to forbid a move"
    )))
}

/// A cost above what any cycle of the `allowed` ones can save. The optimum uses a pair of that price only if it must.
pub(super) fn forbidding_price(
    allowed: impl Iterator<Item = f64>,
    [rows, columns]: [usize; 2],
) -> Result<f64> {
    let largest = allowed.fold(f64::MIN_POSITIVE, |most, cost| cost.abs().max(most));
    let price = largest * (2 * rows.min(columns)) as f64;
    if price.is_infinite() {
        return Err(Error::Invalid(format!(
            "a cost of {largest:e} is too large beside forbidden pairs; scale the costs down"
        )));
    }
    Ok(price)
}
