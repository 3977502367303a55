//! How many results to keep.

use crate::error::{Error, Result};
use crate::transport::check_radius;

/// How many results a search keeps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limit {
    count: usize,
    max_distance: f64,
}

impl Limit {
    /// The `count` nearest images.
    pub fn nearest(count: usize) -> Self {
        Self { count, max_distance: f64::INFINITY }
    }

    /// All images at most this far away.
    pub fn within(max_distance: f64) -> Self {
        Self { count: usize::MAX, max_distance }
    }

    /// Of those, only the `count` nearest.
    pub fn at_most(self, count: usize) -> Self {
        Self { count: count.min(self.count), ..self }
    }

    pub(crate) fn checked(self) -> Result<(usize, f64)> {
        if self.count == 0 {
            return Err(Error::Invalid("a count of 0 asks for no results; ask for 1 or more".into()));
        }
        check_radius(self.max_distance).map(|()| (self.count, self.max_distance))
    }
}
