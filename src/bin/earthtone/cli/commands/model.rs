//! `earthtone model`

use clap::{Args, Subcommand};
use earthtone::MeaningModel;
use serde_json::{Value, json};

use crate::cli::console::{Outcome, Output, Status};
use crate::cli::upkeep::{MEGABYTE, fetch};
use crate::render::{json, printable_path};

/// Fetch, show or remove the model that a search by words needs
///
/// It is SigLIP, from the Hugging Face hub, and is kept in that hub's usual cache, or in the folder of --model.
/// Nothing is sent but the request for its two files.
#[derive(Args)]
#[command(after_help = "Examples:
  earthtone model fetch
  earthtone model fetch --model /shared/siglip   # for machines without a network")]
pub(super) struct ModelCommand {
    #[command(subcommand)]
    action: Action,
}

#[derive(Subcommand)]
enum Action {
    /// Download it, or what is left of it, and check it
    Fetch,
    /// Say where it is, and whether it is there
    List,
    /// Remove the download, and the weights that were converted from it. A folder that you named stays as it is
    Remove,
}

impl ModelCommand {
    pub fn run(self, output: &mut Output) -> Outcome {
        let model = MeaningModel::current()?;
        let (name, folder) = (model.name(), printable_path(model.folder()));
        if let Action::Remove = self.action {
            let freed = model.remove()?;
            let kept =
                if model.is_present() { format!(" The files in {folder} stay.") } else { String::new() };
            let line = json::joined(as_json(&model), json!({ "freed": freed }));
            return output.tell(line, format!("Freed {}.{kept}", megabytes(freed))).map(|()| Status::Done);
        }
        if let Action::Fetch = self.action {
            fetch(&model)?;
        }
        let state = if model.is_present() {
            model.check()?;
            format!("{} with its converted weights, in {folder}", megabytes(model.bytes_on_disk()))
        } else {
            format!(
                "not in {folder}; `earthtone model fetch` downloads {}",
                megabytes(model.bytes_to_fetch())
            )
        };
        output.tell(as_json(&model), format!("{name} ({:.7}): {state}", model.revision()))?;
        Ok(Status::Done)
    }
}

fn as_json(model: &MeaningModel) -> Value {
    let about = json!({
        "name": model.name(),
        "revision": model.revision(),
        "present": model.is_present(),
        "bytes": model.bytes_on_disk(),
        "bytes_to_fetch": model.bytes_to_fetch(),
    });
    json::about(model.folder(), about)
}

fn megabytes(bytes: u64) -> String {
    format!("{} MB", bytes.div_ceil(MEGABYTE as u64))
}
