//! `--in` and `--under`: which folders a command refreshes, and which it takes.

use std::path::PathBuf;

use clap::{Args, ValueHint};
use earthtone::{Index, Match, Scope};

use super::output::complain;
use super::refreshing::{no_such_folder, refresh_first};
use super::{Options, Outcome};
use crate::render::{printable_path, shell_word};

#[derive(Args)]
pub(super) struct Folders {
    /// Refresh the index of this folder first, and take only its images
    #[arg(long = "in", value_name = "DIR", value_hint = ValueHint::DirPath)]
    refreshed: Vec<PathBuf>,
    /// Take only the images in this folder, as it was last indexed
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    under: Vec<PathBuf>,
}

impl Folders {
    /// With more folders for `--in`.
    pub fn and(&self, refreshed: &[PathBuf]) -> Self {
        Self { refreshed: [&self.refreshed, refreshed].concat(), under: self.under.clone() }
    }

    /// `kind` is stored from then on. Returns `Done` or `Interrupted`.
    pub fn refresh(&self, kind: Option<Match>, options: &Options) -> Outcome {
        refresh_first(&self.refreshed, kind, options)
    }

    /// Names each folder of `--under` in which the index has no image. That is no error: an answer may be empty.
    pub fn check(&self, index: &Index) -> Outcome<()> {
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
            complain("warning", &message);
        }
        Ok(())
    }

    /// `--under` picks among what `--in` has refreshed.
    pub fn scope(&self) -> Outcome<Scope> {
        let folders = if self.under.is_empty() { &self.refreshed } else { &self.under };
        Ok(folders.iter().try_fold(Scope::default(), Scope::under)?)
    }
}
