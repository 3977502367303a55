//! `earthtone restore`

use std::collections::BTreeMap;

use clap::Args;
use earthtone::Trash;

use crate::cli::console::{Consent, Outcome, Output, Status, remark};
use crate::cli::options::Options;
use crate::cli::upkeep::move_files;
use crate::render::counted;

/// Bring back what the last `duplicates --trash` moved
///
/// It shows the files by folder, and asks. Nothing is overwritten: a file whose place has been taken stays in the trash.
/// Once all of them are back, another `restore` undoes the clean-up before that one.
#[derive(Args)]
#[command(after_help = "Examples:
  earthtone restore
  earthtone restore --run 2 --yes")]
pub(super) struct RestoreCommand {
    /// Undo an earlier clean-up: 2 is the one before the last
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..))]
    run: u16,
    #[command(flatten)]
    consent: Consent,
}

impl RestoreCommand {
    pub fn run(self, options: &Options, output: &mut Output) -> Outcome {
        let trash = Trash::of_user()?;
        let runs = trash.runs()?;
        let Some(run) = runs.get(usize::from(self.run) - 1) else {
            remark(&match runs.len() {
                0 => "There is nothing to restore.".into(),
                count => format!("Only {} can be undone.", counted(count, "clean-up")),
            });
            return Ok(Status::NothingMatched);
        };
        let mut folders = BTreeMap::<_, usize>::new();
        run.files
            .iter()
            .filter_map(|file| file.path.parent())
            .for_each(|folder| *folders.entry(folder).or_default() += 1);
        for (folder, count) in folders {
            remark(&format!("{}  {}", output.shown(folder), counted(count, "file")));
        }
        if !self
            .consent
            .is_given(&format!("Bring {} back from the trash?", counted(run.files.len(), "file")))?
        {
            return Ok(Status::NothingMatched);
        }
        let (moves, status) = move_files(options, output, |progress| trash.restore(run, progress))?;
        let has_earlier = !moves.left.is_empty() && runs.len() > self.run.into();
        let earlier =
            has_earlier.then(|| format!(" `--run {}` undoes the clean-up before this one.", self.run + 1));
        remark(&format!("Restored {}.{}", counted(moves.moved.len(), "file"), earlier.unwrap_or_default()));
        Ok(status)
    }
}
