//! How the dual simplex ends, at any size.

/// How a run of pivots ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Optimal,
    /// The bound passed the limit.
    Abandoned,
    /// The pivots ran out.
    Stalled,
}
