//! `earthtone remove`

use std::path::PathBuf;

use clap::{Args, ValueHint};
use serde_json::json;

use crate::cli::console::{Outcome, Output, Status};
use crate::cli::options::Options;
use crate::render::{counted, json};
use earthtone::resolve;

/// Take images or whole folders out of the index. The files stay as they are
#[derive(Args)]
#[command(after_help = "Example:\n  earthtone remove ~/Pictures/2019 /media/old-drive")]
pub(super) struct RemoveCommand {
    /// Images or folders, which need not exist any more
    #[arg(value_name = "PATH", required = true, value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
}

impl RemoveCommand {
    pub fn run(self, options: &Options, output: &mut Output) -> Outcome {
        let counts = options.existing_writer()?.remove(&self.paths)?;
        for (path, &removed) in self.paths.iter().zip(&counts) {
            output.tell(
                json::about(&resolve(path)?, json!({ "removed": removed })),
                format!("{}: {} removed from the index.", output.shown(path), counted(removed, "image")),
            )?;
        }
        Ok(Status::matched(counts.iter().any(|&removed| removed > 0)))
    }
}
