//! The program as a user runs it. `folders` and `durability` write indexes, `habits` types what people type, and each of
//! the others has a family of commands.

#[cfg(feature = "content")]
mod content;
mod drawing;
mod durability;
#[cfg(feature = "content")]
mod edits;
mod folders;
mod habits;
mod list;
mod organise;
mod query;
