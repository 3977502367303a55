//! What tests are written with: `env` runs the program in a scratch folder, `server` talks to it through a socket, and
//! `json` reads what either says. `photos` and `raw_files` give them pictures.

#[cfg(feature = "cli")]
pub mod env;
pub mod json;
pub mod photos;
pub mod raw_files;
#[cfg(feature = "web")]
pub mod server;
