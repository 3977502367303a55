//! `earthtone export`

use clap::Args;

use super::options::match_parser;
use super::output::{PathsOnly, warn_of_unseen};
use super::signature::as_json;
use super::{Options, Outcome, Output, Status};
use crate::render::json;
use earthtone::{Description, Match, Scope};

/// Print every stored signature of one kind as JSON Lines, in order of path
#[derive(Args)]
#[command(after_help = "Examples:
  earthtone export --match color > palettes.jsonl
  earthtone export --paths")]
pub(super) struct Arguments {
    /// Which signatures
    #[arg(long = "match", value_name = "KIND", value_parser = match_parser(), ignore_case = true, default_value = "look")]
    kind: Match,
    #[command(flatten)]
    paths_only: PathsOnly,
}

impl Arguments {
    pub fn run(self, options: &Options, output: &mut Output) -> Outcome {
        let index = options.open()?;
        for entry in index.signatures(self.kind)? {
            let (image, signature) = entry?;
            if let Some(terminator) = self.paths_only.terminator() {
                output.path(&image.path, terminator)?;
                continue;
            }
            let description = Description::stored(&image, self.kind, signature);
            output.json(&as_json(json::path("path", &image.path), &description))?;
        }
        warn_of_unseen(index.lacking(self.kind, &Scope::default())?, self.kind);
        Ok(Status::Done)
    }
}
