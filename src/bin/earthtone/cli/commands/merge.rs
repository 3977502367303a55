//! `earthtone merge`

use std::path::PathBuf;

use clap::{Args, ValueHint};
use serde_json::json;

use crate::cli::console::{Outcome, Output, Status};
use crate::cli::options::Options;
use crate::cli::upkeep::open_writer;
use crate::render::counted;
use earthtone::Index;

/// Add other indexes to this one, without reading any image
///
/// Where several hold the same path, the last one named counts, so merging twice changes nothing.
#[derive(Args)]
#[command(after_help = "Example:\n  earthtone merge part-0 part-1 part-2 --index whole")]
pub(super) struct MergeCommand {
    /// The index folders to take from. They stay as they are
    #[arg(value_name = "INDEX", required = true, value_hint = ValueHint::DirPath)]
    sources: Vec<PathBuf>,
}

impl MergeCommand {
    pub fn run(self, options: &Options, output: &mut Output) -> Outcome {
        // A source that is refused must be so before anything is written.
        let sources: Vec<_> = self.sources.iter().map(Index::open).collect::<Result<_, _>>()?;
        open_writer(&options.folder()?)?.merge_all(&sources)?;
        let merged = sources.iter().map(Index::len).sum();
        let images = options.open()?.len();
        output.tell(
            json!({ "merged": merged, "images": images }),
            format!("Merged {}; the index now holds {images}.", counted(merged, "image")),
        )?;
        Ok(Status::Done)
    }
}
