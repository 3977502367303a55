//! What is wrong with a file that is read all the same.

use std::fmt;

/// The largest share of a picture that may be missing from a file that is read. With more, the signatures would
/// describe the gap rather than the picture.
pub(crate) const MOST_LOST: f64 = 0.25;

/// Damage in spite of which a picture was read. The pixels are those that a viewer shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Warning {
    /// The coded data stops a little before the picture does, and the rest is blank or coarse.
    EndsEarly,
    /// Some of the coded data breaks the format's rules, and the picture may be wrong there.
    Damaged,
}

impl Warning {
    /// The name for programs, such as `ends_early`. It never changes.
    pub fn name(self) -> &'static str {
        match self {
            Self::EndsEarly => "ends_early",
            Self::Damaged => "damaged",
        }
    }
}

/// A phrase for people.
impl fmt::Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(match self {
            Self::EndsEarly => "the data ends early, so a part of the picture is missing",
            Self::Damaged => "the data is damaged, so a part of the picture may be wrong",
        })
    }
}
