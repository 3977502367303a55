//! `earthtone verify`

use clap::Args;
use serde_json::{Value, json};

use crate::cli::console::{Outcome, Output, Status, complain};
use crate::cli::options::Options;
use crate::render::{advised, counted, json};
use earthtone::{Error, Index, Writer};

/// Check every byte of the index, and name what is damaged
#[derive(Args)]
#[command(after_help = "Examples:
  earthtone verify
  earthtone verify --repair && earthtone index")]
pub(super) struct VerifyCommand {
    /// Drop the damaged parts and keep the rest. The next `index` reads the dropped images again
    #[arg(long)]
    repair: bool,
}

impl VerifyCommand {
    pub fn run(self, options: &Options, output: &mut Output) -> Outcome {
        let mut status = Status::Done;
        for folder in if self.repair { options.folders_here() } else { options.folders() } {
            let found = if self.repair { Writer::repair(&folder) } else { Index::verify(&folder) }?;
            let (sound, images) = (found.faults.is_empty(), counted(found.images, "image"));
            for fault in &found.faults {
                match fault {
                    Error::Damaged { path, cause } if self.repair => {
                        complain("dropped", &format!("{}: {cause}", path.display()))
                    }
                    fault => complain("error", &advised(fault)),
                }
            }
            if output.is_json {
                let damaged: Value = found.faults.iter().map(as_json).collect();
                output.json(&json!({ "sound": sound, "images": found.images, "damaged": damaged, "repaired": self.repair && !sound }))?;
            } else if sound {
                output.line(format!("The index is sound: {images}."))?;
            } else if self.repair {
                let command = options.adding_command();
                output.line(format!(
                    "Repaired, with {images} kept. Run `{command}` on your folders to read the rest again."
                ))?;
            } else {
                output.line(format!(
                    "The index has {}; a repair would keep {images}.",
                    counted(found.faults.len(), "damaged file")
                ))?;
            }
            if !sound && !self.repair {
                status = Status::Failed;
            }
        }
        Ok(status)
    }
}

fn as_json(fault: &Error) -> Value {
    let (path, reason) = match fault {
        Error::Damaged { path, cause } | Error::Incompatible { path, cause } => (path, cause.clone()),
        Error::Io { path, source } => (path, source.to_string()),
        other => return json!({ "reason": other.to_string() }),
    };
    json::about(path, json!({ "reason": reason }))
}
