//! Which images a command takes: `--in`, `--under`, the filters, and those in the line of a `search`.

use std::path::PathBuf;

use clap::{Args, ValueHint};
use earthtone::{Index, Match, Scope, SearchLine};

use super::filters::Filters;
use crate::cli::console::{Outcome, remark, warn, warn_of_unread};
use crate::cli::options::Options;
use crate::cli::upkeep::{no_such_folder, provide_for, refresh_first};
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
    #[arg(skip)]
    line: Option<SearchLine>,
}

impl ImageChoice {
    /// As if these were given to `--in`.
    pub fn add(&mut self, refreshed: Vec<PathBuf>) {
        self.refreshed.extend(refreshed);
    }

    /// Reads a line, whose filters count from then on. Only the folders can tell whether `lisbon` is a place, so they are
    /// refreshed first, without the model.
    pub fn read(&mut self, typed: &str, options: &Options) -> Outcome<SearchLine> {
        let line = SearchLine::new(typed, &self.refreshed_index(None, options)?, &self.folders()?)?;
        Ok(self.line.insert(line).clone())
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

    fn refreshed_index(&self, kind: Option<Match>, options: &Options) -> Outcome<Index> {
        // Reading a line has just refreshed the folders, so only a kind that they lack is worth another walk.
        if self.line.is_some() && !self.refreshed.is_empty() {
            provide_for(kind.as_slice())?;
            let (index, folders) = (options.open()?, self.folders()?);
            if kind.is_none_or(|kind| index.keeps(kind) && matches!(index.lacking(kind, &folders), Ok(0))) {
                return Ok(index);
            }
        }
        refresh_first(&self.refreshed, kind, options)?;
        options.open()
    }

    pub fn needs_metadata(&self) -> bool {
        self.filters.need_metadata() || self.line.is_some()
    }

    pub fn scope(&self) -> Outcome<Scope> {
        let scope = self.filters.narrow(self.folders()?)?;
        Ok(self.line.iter().try_fold(scope, |scope, line| line.narrow(scope))?)
    }

    /// The scope without its filters. `--under` picks among what `--in` has refreshed.
    fn folders(&self) -> Outcome<Scope> {
        let folders = if self.under.is_empty() { &self.refreshed } else { &self.under };
        Ok(folders.iter().try_fold(Scope::default(), Scope::under)?)
    }
}
