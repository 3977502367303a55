//! The library as a host program uses it: an `index` of photos, the `formats` and `raw` files that it reads, and the
//! `mathematics` alone, with its `proofs`.

mod formats;
mod index;
mod mathematics;
mod proofs;
mod raw;
