//! `earthtone list`

use std::path::PathBuf;

use clap::{Args, ValueEnum, ValueHint};

use crate::cli::console::{Outcome, Output, PathsOnly, warn_of_unread};
use crate::cli::flags::{ImageChoice, list_images};
use crate::cli::options::Options;

/// List the images that pass the filters, with their dates, places and tags
#[derive(Args)]
#[command(after_help = "Examples:
  earthtone list --taken 'July 2019' --place lisbon --sort taken
  earthtone list ~/Pictures --rating 4.. --not-keyword printed --paths
  earthtone list --near=38.71,-9.14,5 --json")]
pub(super) struct ListCommand {
    /// The same as --in
    #[arg(value_name = "DIR", value_hint = ValueHint::DirPath)]
    folders: Vec<PathBuf>,
    /// The order
    #[arg(long, value_name = "ORDER", ignore_case = true, default_value = "path")]
    sort: ListOrder,
    /// Turn the order round
    #[arg(long)]
    reverse: bool,
    #[command(flatten)]
    paths_only: PathsOnly,
    #[command(flatten)]
    choice: ImageChoice,
}

#[derive(Clone, Copy, ValueEnum)]
enum ListOrder {
    /// by the bytes of the path
    Path,
    /// oldest first, and the undated last
    Taken,
}

impl ListCommand {
    pub fn run(mut self, options: &Options, output: &mut Output) -> Outcome {
        self.choice.add(self.folders);
        let (scope, index) = (self.choice.scope()?, self.choice.open(None, options)?);
        let mut ids = match self.sort {
            ListOrder::Path => index.ids(&scope)?,
            ListOrder::Taken => index.ids_by_date(&scope)?,
        };
        if self.reverse {
            ids.reverse();
        }
        if !self.choice.needs_metadata() && self.paths_only.terminator().is_none() {
            warn_of_unread(index.lacking_metadata()?);
        }
        list_images(&index, &ids, self.paths_only, output)
    }
}
