//! Two files aligned, for a person to compare.

use super::judge::verdict_on;
use crate::compare::copy::{Verdict, overlay};
use crate::compare::edit::{Alignment, Description, Edit};
use crate::picture::read_file;
use crate::{Error, Image, Limits, Picture, Refusal, Result};

impl Image {
    /// This image and another, cut to the part that both show and brought to one size and one way round, so that
    /// they lie over one another. The longer side is at most `side`. Pictures that are neither copies nor edits
    /// are only stretched.
    pub fn aligned_with(&self, other: &Self, side: u32, limits: &Limits) -> Result<[Picture; 2]> {
        let (first, second) =
            (read_file(&self.path, limits)?.into_vec(), read_file(&other.path, limits)?.into_vec());
        aligned([&first, &second], side, limits).map_err(|refusal| {
            let culprit = if Picture::from_bytes(&first, limits).is_err() { self } else { other };
            Error::Picture { path: culprit.path.clone(), refusal }
        })
    }
}

fn aligned(files: [&[u8]; 2], side: u32, limits: &Limits) -> Result<[Picture; 2], Refusal> {
    let decode = |side| {
        Ok([Picture::from_bytes_at(files[0], side, limits)?, Picture::from_bytes_at(files[1], side, limits)?])
    };
    let verdict = verdict_on(files, limits)?;
    if verdict == Verdict::Different
        && let Some(alignment) =
            Alignment::of(decode(Description::SIDE)?.each_ref().map(Description::of).each_ref())
        && let Some(edit) = Edit::of(decode(Edit::SIDE)?.each_ref(), alignment)
    {
        return Ok(edit.overlay(decode(side)?.each_ref(), side.max(1)));
    }
    let aligned = overlay(files, verdict, side, limits)?;
    Ok(aligned.rgba.map(|rgba| Picture::unreduced(aligned.width, aligned.height, rgba)))
}
