//! The program as a user runs it. `folders` and `durability` write indexes, `habits` types what people type, and each of
//! the others has a family of commands.

// Elsewhere these would fill the real trash.
#[cfg(target_os = "linux")]
mod clean_up;
#[cfg(feature = "content")]
mod content;
mod drawing;
mod durability;
#[cfg(feature = "content")]
mod edits;
mod folders;
mod habits;
mod left_out;
mod list;
mod organise;
mod own_library;
mod query;
mod videos;
mod watching;
mod words;
