//! `--in` and `--under`: which folders a command refreshes, and which it takes.

use std::path::PathBuf;

use clap::{Args, ValueHint};
use earthtone::{Match, Scope};

use super::index::refresh_first;
use super::{Options, Outcome};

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

    /// `--under` picks among what `--in` has refreshed.
    pub fn scope(&self) -> Outcome<Scope> {
        let folders = if self.under.is_empty() { &self.refreshed } else { &self.under };
        Ok(folders.iter().try_fold(Scope::default(), Scope::under)?)
    }
}
