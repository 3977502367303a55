//! Which images a command takes: `--in`, `--under` and the filters.

use std::path::PathBuf;

use clap::{Args, ValueHint};
use earthtone::{Index, Match, Scope};

use super::filters::Filters;
use crate::cli::console::{Outcome, remark, warn, warn_of_unread};
use crate::cli::options::Options;
use crate::cli::upkeep::{no_such_folder, refresh_first};
use crate::render::{counted, printable_path, shell_word};

#[derive(Args)]
pub(crate) struct ImageChoice {
    /// Refresh the index of this folder first, and take only its images
    #[arg(long = "in", value_name = "DIR", value_hint = ValueHint::DirPath)]
    refreshed: Vec<PathBuf>,
    /// Take only the images in this folder, as it was last indexed
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    under: Vec<PathBuf>,
    #[command(flatten)]
    filters: Filters,
}

impl ImageChoice {
    /// As if these were given to `--in`.
    pub fn add(&mut self, refreshed: Vec<PathBuf>) {
        self.refreshed.extend(refreshed);
    }

    /// Refreshes the folders of `--in`, which store `kind` from then on, and opens the index. It names each folder of
    /// `--under` in which that has no image, which is no error: an answer may be empty.
    pub fn open(&self, kind: Option<Match>, options: &Options) -> Outcome<Index> {
        let index = self.refreshed_index(kind, options)?;
        for folder in &self.under {
            if index.has_images_under(folder)? {
                continue;
            }
            let message = if earthtone::resolve(folder)?.is_dir() {
                let (shown, word) = (printable_path(folder), shell_word(&folder.to_string_lossy()));
                format!("{shown}: the index has no image in this folder; `--in {word}` indexes it first")
            } else {
                no_such_folder(folder)
            };
            warn(&message);
        }
        if self.needs_metadata() {
            warn_of_unread(index.lacking_metadata()?);
            let undated = index.undated(&self.scope()?)?;
            if undated > 0 {
                let (images, them) = (counted(undated, "image"), if undated == 1 { "it" } else { "them" });
                remark(&format!(
                    "Left out {images} with no date; `earthtone list --taken unknown` shows {them}."
                ));
            }
        }
        Ok(index)
    }

    /// The same, with nothing said of what the choice leaves out.
    pub fn refreshed_index(&self, kind: Option<Match>, options: &Options) -> Outcome<Index> {
        refresh_first(&self.refreshed, kind, options)?;
        options.open()
    }

    pub fn needs_metadata(&self) -> bool {
        self.filters.need_metadata()
    }

    pub fn scope(&self) -> Outcome<Scope> {
        self.filters.narrow(self.folders()?)
    }

    /// The scope without its filters. `--under` picks among what `--in` has refreshed.
    pub fn folders(&self) -> Outcome<Scope> {
        let folders = if self.under.is_empty() { &self.refreshed } else { &self.under };
        Ok(folders.iter().try_fold(Scope::default(), Scope::under)?)
    }
}
