//! Do two files show one picture?
//!
//! There are three answers, each slower and surer than the last. A [`fingerprint`] is stored for every image, and
//! proposes pairs without a file being read. [`copy`] decides from the pixels whether a pair is one picture, and [`edit`]
//! whether one is a version of the other. None of them knows of an index, or of more files than it is given.
//!
//! Only arithmetic that IEEE 754 defines exactly is used, in a fixed order, so every CPU gives the same answer.

pub(crate) mod copy;
pub(crate) mod edit;
pub(crate) mod fingerprint;
