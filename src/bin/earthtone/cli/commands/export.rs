//! `earthtone export`

use clap::Args;

use super::signature::as_json;
use crate::cli::console::{Outcome, Output, PathsOnly, Status, warn_of_unseen};
use crate::cli::options::{Options, match_parser};
use crate::render::json;
use earthtone::{Description, Match, Scope};

/// Print every stored signature of one kind as JSON Lines, in order of path
#[derive(Args)]
#[command(after_help = "Examples:
  earthtone export --match color > palettes.jsonl
  earthtone export --paths")]
pub(super) struct ExportCommand {
    /// Which signatures [default: $EARTHTONE_MATCH, else look]
    #[arg(long = "match", value_name = "KIND", value_parser = match_parser(), ignore_case = true)]
    kind: Option<Match>,
    #[command(flatten)]
    paths_only: PathsOnly,
}

impl ExportCommand {
    pub fn run(self, options: &Options, output: &mut Output) -> Outcome {
        let (index, kind) = (options.open()?, self.kind.map_or_else(|| options.usual_match_in_index(), Ok)?);
        for entry in index.signatures(kind)? {
            let (image, signature) = entry?;
            if let Some(terminator) = self.paths_only.terminator() {
                output.path(&image.path, terminator)?;
                continue;
            }
            let description = Description::stored(&image, kind, signature);
            output.json(&as_json(json::path("path", &image.path), &description))?;
        }
        warn_of_unseen(index.lacking(kind, &Scope::default())?, kind);
        Ok(Status::Done)
    }
}
