//! The local web page and the JSON API under it. `docs/api.md` lists the routes and keys, which are promised to stay.
//!
//! `routes` answers each address, from what the requests share in `state`. Both stand on `http`, which knows nothing
//! of images. One thread moves bytes, and whatever reads a file or computes waits its turn in a bounded queue.

mod http;
mod routes;
mod state;

pub(crate) use routes::serve;
pub(crate) use state::{Activity, Server, Settings, Task};
