//! Which images belong together?
//!
//! Every answer depends on the images alone: not on the threads, nor on the order in which they were indexed.

mod albums;
mod clusters;
mod color_name;
mod duplicates;
mod presence;
#[cfg(test)]
mod tests;

pub(crate) use albums::{Album, AlbumOrder, albums};
pub(crate) use clusters::{Cluster, Clustering, Clusters, cluster};
pub(crate) use duplicates::duplicates;
pub(crate) use presence::{State, checked};

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::index::ImageId;
use crate::{Error, Index, Result};

/// The images to organise. An `&Index` stands for all of its own.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'a> {
    pub index: &'a Index,
    /// Resolved. If there are any, only the images under them count.
    pub folders: &'a [PathBuf],
}

impl<'a> From<&'a Index> for Scope<'a> {
    fn from(index: &'a Index) -> Self {
        Self { index, folders: &[] }
    }
}

impl Scope<'_> {
    pub fn len(self) -> Result<usize> {
        self.ids().map(|ids| ids.len())
    }

    /// In order of path.
    pub fn ids(self) -> Result<Vec<ImageId>> {
        let mut ids = Vec::new();
        for id in self.index.ids_by_path()? {
            let path = self.index.path(id)?;
            if self.folders.is_empty() || self.folders.iter().any(|folder| path.starts_with(folder)) {
                ids.push(id);
            }
        }
        Ok(ids)
    }
}

/// Is told, from any thread, how many steps are done and how many there are.
pub(crate) type Progress<'a> = &'a (dyn Fn(usize, usize) + Sync);

/// Steps between two reports. Fewer make a smoother bar, and more calls.
const REPORT_EVERY: usize = 64;

/// Adds up the steps of all threads.
struct Tally<'a> {
    done: AtomicUsize,
    total: usize,
    progress: Progress<'a>,
}

impl<'a> Tally<'a> {
    fn new(total: usize, progress: Progress<'a>) -> Self {
        progress(0, total);
        Self { done: AtomicUsize::new(0), total, progress }
    }

    fn add(&self, steps: usize) {
        let done = self.done.fetch_add(steps, Ordering::Relaxed) + steps;
        if done % REPORT_EVERY < steps || done == self.total {
            (self.progress)(done, self.total);
        }
    }
}

/// Refuses a number of groups, or a size of group, that `images` cannot provide.
fn check_count(count: usize, images: usize, wanted: &str) -> Result<()> {
    let remedy = match images {
        _ if (1..=images).contains(&count) => return Ok(()),
        0 => "there are 0 images; index some first".into(),
        1 => "there is 1 image, so ask for 1".into(),
        _ => format!("there are {images} images, so ask for 1 to {images}"),
    };
    Err(Error::Invalid(format!("cannot make {wanted}: {remedy}")))
}
