//! Where is this picture's subject?
//!
//! `propose` takes the steps. The picture's `cells` are joined into `superpixels`, and each is given a `saliency`, with
//! the help of `likeness` and `smoothing`; `content` adds the network's opinion. On that map the maximum-variance
//! rectangle finds the core of the subject, and `growth` extends it to the salient pixels connected to it. `named`
//! boxes what some words name instead.

mod cells;
#[cfg(feature = "content")]
mod content;
mod growth;
mod likeness;
mod named;
mod propose;
mod saliency;
mod smoothing;
mod superpixels;
#[cfg(test)]
pub(crate) mod tests;

#[cfg(feature = "content")]
pub(crate) use content::by_content;
pub use growth::Region;
pub(crate) use propose::propose;
