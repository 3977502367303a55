//! Where do SigLIP's weights come from?
//!
//! The `release` pins the published files. They lie in a `place`: the hub's cache, or a folder that a person names.
//! `download` brings them there, and is the only code that uses a network. Once their sums have passed, they are turned
//! into one `converted` file, which is mapped. `files` is the public way to all that, and `loaded` hands out the towers.

mod converted;
#[cfg(feature = "download")]
mod download;
mod files;
mod loaded;
mod place;
mod release;
#[cfg(test)]
mod specimens;
#[cfg(test)]
mod tests;

pub use files::MeaningModel;
#[cfg(test)]
pub(crate) use loaded::published_towers;
pub(crate) use loaded::{text_tower, vision_tower};
pub(crate) use release::NAME_IN_INDEX;
