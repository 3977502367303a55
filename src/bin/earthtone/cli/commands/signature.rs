//! `earthtone signature`

use std::path::PathBuf;

use clap::{Args, ValueHint};
use serde_json::Value;

use crate::cli::console::{Outcome, Output, Status};
use crate::cli::files::{Input, in_order};
use crate::cli::options::{Options, match_parser};
use crate::render::{counted, hex, json};
use earthtone::{Description, Match, Part};

/// Show an image's signature: its weighted points, exactly as search uses them
#[derive(Args)]
#[command(after_help = "Examples:
  earthtone signature sunset.jpg --match color
  earthtone signature sunset.jpg --json > sunset.json")]
pub(super) struct SignatureCommand {
    /// Images, .json or .jsonl files of signatures, or - for standard input
    #[arg(value_name = "IMAGE", required = true, value_hint = ValueHint::FilePath)]
    images: Vec<PathBuf>,
    /// Which signature [default: $EARTHTONE_MATCH, else look; subject with --region]
    #[arg(long = "match", value_name = "KIND", value_parser = match_parser(), ignore_case = true)]
    kind: Option<Match>,
    /// Describe only this part of the image: auto, or X,Y,W,H in pixels
    #[arg(long, value_name = "auto|X,Y,W,H", allow_hyphen_values = true)]
    region: Option<Part>,
}

impl SignatureCommand {
    pub fn run(self, options: &Options, output: &mut Output) -> Outcome {
        let (mut request, mut status) = (options.request()?, Status::Done);
        (request.kind, request.region) = (self.kind, self.region);
        let describe = |input: &Input| input.describe(&request);
        in_order(&Input::all(&self.images, &request.limits), describe, |input, described| match described {
            Ok(described) if output.is_json => output.json(&as_json(input.label("path"), &described)),
            Ok(described) => show(input, &described, output),
            Err(error) => {
                status = Status::Failed;
                output.refuse(input.label("path"), &error)
            }
        })?;
        Ok(status)
    }
}

pub(super) fn as_json(mut line: Value, Description { signature, size, region, .. }: &Description) -> Value {
    line["width"] = size.map(|size| size.0).into();
    line["height"] = size.map(|size| size.1).into();
    if let Some(region) = region {
        line["region"] = json::rect(*region);
    }
    json::joined(line, json::signature(signature))
}

fn show(
    input: &Input,
    Description { signature, kind, size, .. }: &Description,
    output: &mut Output,
) -> Outcome<()> {
    let size = size.map_or_else(String::new, |(width, height)| format!("{width}x{height}, {kind}, "));
    let about = output.dim(format!("{size}{}", counted(signature.points().len(), "point")));
    output.line(format!(
        "{}{}  {about}",
        output.bar(signature.colors()),
        output.bold(output.shown(&input.path))
    ))?;
    let mut rows: Vec<_> = signature.colors().into_iter().zip(signature.points()).collect();
    rows.sort_by(|a, b| b.0.1.total_cmp(&a.0.1));
    for ((color, weight), point) in rows {
        let coordinates: String = point.iter().map(|x| format!(" {x:6.1}")).collect();
        output.line(format!(
            "  {}{} {:5.1}% {}",
            output.cells([color; 4]),
            hex(color),
            100.0 * weight,
            output.dim(coordinates)
        ))?;
    }
    Ok(())
}
