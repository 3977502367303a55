//! Joins the pictures that are versions of one another.
//!
//! A group of copies stays whole, and its original speaks for it; so does a content that has no copy. Each such
//! *head* of one of the `sets` is paired by `propose` with the few that are nearest by what they show, which are
//! `remembered`. The `examiner`
//! says which pairs are edits, and `versions` gathers those round their originals.

mod examiner;
mod propose;
mod remembered;
mod sets;
mod versions;

pub(super) use versions::join;

#[cfg(test)]
thread_local! {
    /// The searches that this thread has made for edits.
    pub(super) static SEARCHES: std::cell::Cell<usize> = const { std::cell::Cell::new(0) };
}
