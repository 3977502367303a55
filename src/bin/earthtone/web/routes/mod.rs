//! A file for each family of addresses, which `router` joins. `images` also describes an image for all the others, and
//! `page` serves the page's own files.

mod decisions;
mod duplicates;
mod folders;
mod groups;
mod images;
mod originals;
mod page;
mod router;
mod search;
mod thumbnails;
mod timeline;
mod trash;
mod uploads;
mod words;

pub(crate) use router::serve;
