//! Is an image wide, tall or square?

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result};

/// The shape of an image as it is displayed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Orientation {
    /// Wider than high.
    Landscape,
    /// Higher than wide.
    Portrait,
    /// Neither side is more than 1% longer than the other.
    Square,
}

impl Orientation {
    /// Every orientation.
    pub const ALL: &'static [Self] = &[Self::Landscape, Self::Portrait, Self::Square];

    /// That of an image of this size.
    pub fn of(width: u32, height: u32) -> Self {
        match width.abs_diff(height) {
            excess if excess <= width.min(height) / 100 => Self::Square,
            _ if width > height => Self::Landscape,
            _ => Self::Portrait,
        }
    }

    /// The word for it. [`str::parse`] reads it back.
    pub fn name(self) -> &'static str {
        match self {
            Self::Landscape => "landscape",
            Self::Portrait => "portrait",
            Self::Square => "square",
        }
    }
}

impl fmt::Display for Orientation {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(self.name())
    }
}

impl FromStr for Orientation {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::ALL.iter().copied().find(|known| known.name().eq_ignore_ascii_case(text.trim())).ok_or_else(
            || Error::Invalid(format!("{text:?} is no orientation; give landscape, portrait or square")),
        )
    }
}
