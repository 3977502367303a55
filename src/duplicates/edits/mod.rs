//! Joins the pictures that are versions of one another.
//!
//! A group of copies stays whole, and its original speaks for it; so does a content that has no copy. Each such
//! *head* of one of the `sets` is paired by `propose` with the few that are nearest by what they show. The `examiner`
//! says which pairs are edits, and `versions` gathers those round their originals.

mod examiner;
mod propose;
mod sets;
mod versions;

pub(super) use versions::join;
