//! Which part of this result answers the query?
//!
//! `colors` or `content` rates how well each place in the result matches, the latter after trying a `placement` of the
//! whole query. The box, or `part`, is that map's maximum-variance rectangle.

mod colors;
#[cfg(feature = "content")]
mod content;
mod part;
#[cfg(feature = "content")]
mod placement;
#[cfg(all(test, feature = "content"))]
mod tests;

pub(crate) use colors::{Sought, by_colors};
#[cfg(feature = "content")]
pub(crate) use content::{Pattern, by_content};
