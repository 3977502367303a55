//! Do two files show one picture?
//!
//! There are three answers. A [`fingerprint`] is stored for every image, and proposes pairs without a file being read.
//! [`copy`] decides from the pixels whether a pair is one picture, and [`edit`] whether one is a version of the other.
//! [`footage`] asks the same of a video's frames. None of them knows of an index, or of more files than it is given.
//!
//! All three first lay one picture over the other, by `align`, and [`overlay()`] shows a person the result.
//!
//! Only arithmetic that IEEE 754 defines exactly is used, in a fixed order, so every CPU gives the same answer.

mod align;
pub(crate) mod copy;
pub(crate) mod edit;
pub(crate) mod fingerprint;
mod flags;
pub(crate) mod footage;
mod overlay;

pub(crate) use overlay::overlay;
