//! The colours of a search, from the three lists in which people give them.

use super::example::Example;
use super::palette::{parse_accents, parse_palette, parse_shades};
use crate::error::{Error, Result};
use crate::shade::Shade;

/// What a search asks of colours. It owns what its [`Example`] borrows.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Coloring {
    /// See [`Example::Palette`].
    Palette(Vec<([u8; 3], f64)>),
    /// See [`Example::Accents`].
    Accents(Vec<([u8; 3], f64)>),
    /// See [`Example::Shades`].
    Shades(Vec<(Shade, f64)>),
}

impl Coloring {
    /// Reads a [palette](parse_palette), or else [accents](parse_accents) and [shades](parse_shades), which go together.
    /// `None` if all three are empty.
    pub fn parse<T: AsRef<str>>(palette: &[T], accents: &[T], shades: &[T]) -> Result<Option<Self>> {
        Ok(Some(match (palette, accents, shades) {
            ([], [], []) => return Ok(None),
            (_, [], []) => Self::Palette(parse_palette(palette)?),
            ([], _, []) => Self::Accents(parse_accents(accents)?),
            ([], ..) => {
                let exact = parse_accents(accents)?.into_iter().map(|(color, share)| (color.into(), share));
                Self::Shades(parse_shades(shades)?.into_iter().chain(exact).collect())
            }
            _ => {
                let cause =
                    "give one of a palette, which is of the whole image, and colours that it contains";
                return Err(Error::Invalid(cause.into()));
            }
        }))
    }

    /// For a [`Request`](crate::Request).
    pub fn example(&self) -> Example<'_> {
        match self {
            Self::Palette(colors) => Example::Palette(colors),
            Self::Accents(colors) => Example::Accents(colors),
            Self::Shades(shades) => Example::Shades(shades),
        }
    }
}
