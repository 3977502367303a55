//! Are these two files one picture? The pixels decide, at the worst place.
//!
//! [`Verdict::of`] runs its `stages` on a pair. Their coded `streams` may settle it, and else each `file` is decoded as
//! far as it needs to be. Their `silhouette`s say
//! which way round they lie. Once they are aligned, `tone` undoes a change of tone, and `places` looks for a place
//! that differs by more than resampling and the files' `noise` explain: first on small previews, and then
//! at the resolution of the smaller file. A `rough` reduction is compared with one that is made in its way.
//! Of an `aligned` copy, `holdings` asks what each file holds that the other
//! lacks, and `derivation` whether making one from the other gives it. With `lattice` and `detail`, they read that
//! from the `cosines` of their patches. The `outcome` fits in a few bytes.
//!
//! Where many files resemble one another, `crowd` picks the pairs worth a verdict from their [`Digest`]s, each as a
//! `laid_digest` over the same one.

mod aligned;
mod cosines;
mod crowd;
mod derivation;
mod detail;
mod digest;
mod file;
mod holdings;
mod laid_digest;
mod lattice;
mod noise;
mod outcome;
mod places;
mod rough;
mod silhouette;
#[cfg(test)]
mod specimens;
mod stages;
mod streams;
#[cfg(test)]
mod tests;
mod tone;

pub(crate) use crowd::possible_copies;
pub(crate) use digest::Digest;
pub(crate) use outcome::{CopyLikeness, CopySide, Verdict};

/// Raised whenever some files get another verdict or another digest, so that caches forget the old ones.
pub(crate) const REVISION: u16 = 3;
