//! What all decoders share.
//!
//! Every decoder does the same three things. It has the [`DecodeRequest`] admit the size in the header, and reserve memory
//! from the `budget`. It pushes rows into a [`Reducer`], which averages them and converts them to sRGB. And it turns
//! the [`Picture`] upright, with a [`Warning`] if it met damage, or else gives a [`Refusal`].

pub(super) mod budget;
mod from_pixels;
mod picture;
mod reduce;
mod request;
mod warning;

pub(crate) use picture::ANALYSIS_SIDE;
pub use picture::Picture;
pub(super) use reduce::{Alpha, Reducer};
pub use request::Limits;
pub(super) use request::{DecodeRequest, most_blank_frames};
pub(super) use warning::MOST_LOST;
pub use warning::Warning;

pub(super) use crate::error::Refusal;
