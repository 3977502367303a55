//! What tests are written with: `env` runs the program in a scratch folder, `server` talks to it through a socket, and
//! `json` reads what either says. `photos`, `raw_files` and `films` give them pictures.

#[cfg(feature = "cli")]
pub mod env;
#[cfg(feature = "cli")]
pub mod films;
pub mod json;
pub mod photos;
pub mod raw_files;
#[cfg(feature = "web")]
pub mod server;
