//! A use of the trash as a person sees it: with a progress bar, stopped by Ctrl-C, and followed by the index.

use std::ops::ControlFlow;

use earthtone::{Error, Moves, Progress, Result};

use crate::cli::console::{Meter, Outcome, Output, Status, complain, interrupt, warn};
use crate::cli::options::Options;
use crate::render::{advised, json, printable_path};

/// Runs `work`, and reports each file. The summary is left to the caller.
pub(crate) fn move_files(
    options: &Options,
    output: &mut Output,
    work: impl FnOnce(&mut dyn FnMut(Progress) -> ControlFlow<()>) -> Result<Moves>,
) -> Outcome<(Moves, Status)> {
    let meter = Meter::new("moving");
    let moves = interrupt::deferred(|| {
        work(&mut |progress| {
            meter.show(progress.done, progress.total);
            if interrupt::requested() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })
    })?;
    drop(meter);
    for left in &moves.left {
        complain("error", &format!("{}: not moved: {}", printable_path(&left.path), left.reason));
    }
    for index in options.folders() {
        match moves.update_index(index, &options.refresh()) {
            // Whoever is writing follows the folders.
            Ok(()) | Err(Error::Locked { .. }) => {}
            Err(error) => warn(&format!("the index was not brought up to date: {}", advised(&error))),
        }
    }
    for file in moves.moved.iter().filter(|_| options.json) {
        output.json(&json::about(&file.path, json::path("keep", &file.keep)))?;
    }
    output.flush()?;
    let status = match () {
        () if moves.interrupted => Status::Interrupted,
        () if moves.left.is_empty() => Status::Done,
        () => Status::Failed,
    };
    Ok((moves, status))
}
