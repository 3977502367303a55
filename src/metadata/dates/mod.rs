//! Which time does this text mean?
//!
//! `field` reads a text that is known to be a date, and `name` looks for one in a file's name, where most numbers are
//! not. Both leave what is not in a standard's form to `prose`.

mod field;
mod name;
mod prose;
#[cfg(test)]
mod tests;

pub(super) use field::{in_field, offset};
pub(crate) use name::day_in_name;
pub(super) use name::{NamedTime, in_name};
