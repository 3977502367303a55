//! The rounds of an alignment.

/// The most steps on one grid. Each gains up to a cell, and a right guess settles in about four.
pub(crate) const ROUNDS: usize = 8;

/// Takes steps until one is shorter than `settled` cells. `step` is given the number of its round, and returns its
/// length, or `None` to give up.
#[inline(always)]
pub(crate) fn descend(settled: f64, mut step: impl FnMut(usize) -> Option<f64>) -> Option<()> {
    for round in 0..ROUNDS {
        if step(round)? < settled {
            break;
        }
    }
    Some(())
}
