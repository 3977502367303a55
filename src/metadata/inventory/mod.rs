//! What does a file hold besides its pixels? Another file accounts for it only if it holds all of that too.
//!
//! `picture` sorts the parts of the container. Here `xmp` and `iptc` are taken apart as well, so that a program may write
//! them in another form or order, and add to them. The `list` is what comes of it.

mod iptc;
mod list;
#[cfg(test)]
mod tests;
mod xmp;

pub(crate) use list::Inventory;
