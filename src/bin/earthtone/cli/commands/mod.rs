//! A file for each command: its flags, and how it runs. `grammar` joins them into one command line, and `hints` answers
//! what people type by mistake. No command calls another, though `export` prints as `signature` does.

mod albums;
mod cluster;
mod compare;
mod completions;
mod duplicates;
mod export;
mod grammar;
mod hints;
mod index;
mod info;
mod list;
mod merge;
mod model;
mod query;
mod regions;
mod remove;
mod restore;
#[cfg(feature = "web")]
mod serve;
mod signature;
mod verify;

pub(crate) use grammar::{parse, run};
