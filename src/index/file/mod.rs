//! The files of an index, whatever they hold.
//!
//! `disk` names them, and has each step by which they change. A `sealed` file is columns under checksums, and a `table` of
//! named fields that says where those are, in the `codec`'s bytes. `format_1` makes such tables for the first release's files.

pub(super) mod codec;
pub(super) mod disk;
pub(super) mod format_1;
mod sealed;
mod table;

pub(super) use sealed::{Column, FORMAT, Sealed, Sealing};
pub(super) use table::Table;
