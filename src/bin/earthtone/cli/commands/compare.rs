//! `earthtone compare`

use std::path::PathBuf;

use clap::{Args, ValueHint};
use serde_json::json;

use crate::cli::console::{Outcome, Output, Status};
use crate::cli::files::Input;
use crate::cli::options::{Options, match_parser};
use crate::render::printable_path;
use earthtone::{Decision, Match};

/// Give the exact distance between two images or signatures
#[derive(Args)]
#[command(after_help = "Examples:
  earthtone compare a.jpg b.jpg --match color
  earthtone compare a.json b.json --threshold 12 && echo alike")]
pub(super) struct CompareCommand {
    /// An image, a .json file of one signature, or - for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    a: PathBuf,
    /// The other
    #[arg(value_hint = ValueHint::FilePath)]
    b: PathBuf,
    /// Only decide whether the distance is at most this, by the staged test: exit 0 if so, else 1
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    threshold: Option<f64>,
    /// What to compare [default: $EARTHTONE_MATCH, else look]
    #[arg(long = "match", value_name = "KIND", value_parser = match_parser(), ignore_case = true)]
    kind: Option<Match>,
}

impl CompareCommand {
    pub fn run(self, options: &Options, output: &mut Output) -> Outcome {
        let single = |path: &PathBuf| {
            <[Input; 1]>::try_from(Input::all(std::slice::from_ref(path), &options.limits()))
                .map(|[input]| input)
                .map_err(|all| {
                    format!(
                        "{}: it holds {} signatures; give `compare` files of one each",
                        printable_path(path),
                        all.len()
                    )
                })
        };
        let inputs = [single(&self.a)?, single(&self.b)?];
        let mut request = options.request()?;
        // An image is described as the signature that it is compared with.
        let implied = inputs.iter().find_map(|input| Some(request.kind_for(input.signature()?)));
        request.kind = self.kind.or(implied);
        let describe = |side: usize| inputs[side].describe(&request).map(|description| description.signature);
        let (a, b) = rayon::join(|| describe(0), || describe(1));
        let (a, b) = (a?, b?);
        let of_both = |error| format!("{} and {}: {error}", printable_path(&self.a), printable_path(&self.b));

        let Some(threshold) = self.threshold else {
            let distance = a.distance(&b).map_err(of_both)?;
            output.tell(json!({ "distance": distance }), format!("{distance:.4}"))?;
            return Ok(Status::Done);
        };
        let Decision { within, stage, .. } = a.within(&b, threshold).map_err(of_both)?;
        output.tell(
            json!({ "within": within, "stage": stage.to_string() }),
            format!("{} {threshold} (proved at the {stage} stage)", if within { "within" } else { "beyond" }),
        )?;
        Ok(Status::matched(within))
    }
}
