//! Are these two files one picture? The pixels decide, at the worst place.
//!
//! [`Verdict::of`] finds which way round two [`Candidate`]s lie, aligns them, undoes a change of tone, and
//! looks for a place that differs by more than resampling and compression explain: first on small previews,
//! and then at the resolution of the smaller file. For a copy it goes on to ask what each file holds that the
//! other lacks.
//!
//! Where many files resemble one another, [`possible_copies`] picks the pairs worth a verdict from their
//! [`Digest`]s.

mod align;
mod aligned;
mod candidate;
mod compare;
mod cosines;
mod crowd;
mod detail;
mod digest;
mod grid;
mod holdings;
mod lattice;
mod least_squares;
mod member;
mod noise;
mod outcome;
mod overlay;
mod places;
mod raster;
#[cfg(test)]
mod specimens;
#[cfg(test)]
mod tests;
mod tone;

pub(crate) use candidate::Candidate;
pub(crate) use crowd::possible_copies;
pub(crate) use digest::Digest;
pub(crate) use outcome::{Likeness, Side, Verdict};
pub(crate) use overlay::overlay;

/// Raised whenever some files get another verdict or another digest, so that caches forget the old ones.
pub(crate) const REVISION: u16 = 1;
