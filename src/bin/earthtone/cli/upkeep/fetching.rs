//! The model's download as a person sees it: announced with its size, and with a progress bar.

use earthtone::{Match, MeaningModel, Result};

use crate::cli::console::{Meter, remark};
use crate::render::printable_path;

pub(crate) const MEGABYTE: usize = 1_000_000;

/// Before an index is touched for these kinds: fetches the model if one needs it.
pub(crate) fn provide_for(kinds: &[Match]) -> Result<()> {
    if kinds.contains(&Match::Meaning) { provide_model(fetch) } else { Ok(()) }
}

/// Calls `download` if the hub's cache lacks the model. A folder that was named is only checked.
pub(super) fn provide_model(download: impl FnOnce(&MeaningModel) -> Result<()>) -> Result<()> {
    let model = MeaningModel::current()?;
    model.check().or_else(|error| if model.is_in_hub_cache() { download(&model) } else { Err(error) })
}

/// Ctrl-C ends the program, and the next run goes on from there.
pub(crate) fn fetch(model: &MeaningModel) -> Result<()> {
    let (megabytes, mut meter) = ((model.bytes_to_fetch() as usize).div_ceil(MEGABYTE), None);
    let mut is_announced = model.is_being_fetched();
    if is_announced {
        remark("Another program is downloading the model; waiting for it.");
    }
    model.fetch(|progress| {
        if !std::mem::replace(&mut is_announced, true) {
            // A damaged file has its size, so only now is it known to be lacking.
            let size = if megabytes > 0 { megabytes } else { progress.total.unwrap_or(0).div_ceil(MEGABYTE) };
            let (name, folder) = (model.name(), printable_path(model.folder()));
            remark(&format!("Downloading the model for words, {name}: {size} MB, into {folder}"));
        }
        let meter = meter.get_or_insert_with(|| Meter::new("downloading, MB"));
        meter.show(progress.done / MEGABYTE, progress.total.map(|total| total / MEGABYTE));
        std::ops::ControlFlow::Continue(())
    })
}
