//! Two files aligned, for a person to compare.

use crate::compare::overlay;
use crate::error::{Error, Result};
use crate::index::Image;
use crate::picture::{Limits, Picture, read_file};

impl Image {
    /// This image and another, cut to the part that both show and brought to one size and one way round, so that
    /// they lie over one another. The longer side is at most `side`. Pictures that are neither copies nor edits
    /// are only stretched. Two videos give their frames at this one's time, as they are.
    pub fn aligned_with(&self, other: &Self, side: u32, limits: &Limits) -> Result<[Picture; 2]> {
        self.check_here(limits).and(other.check_here(limits))?;
        if self.is_video() && other.is_video() {
            return Ok([
                self.picture(side, limits)?,
                Picture::open_moment(&other.path, self.time, side, limits)?,
            ]);
        }
        let (first, second) =
            (read_file(&self.path, limits)?.into_vec(), read_file(&other.path, limits)?.into_vec());
        overlay([&first, &second], side, limits).map_err(|refusal| {
            let culprit = if Picture::from_bytes(&first, limits).is_err() { self } else { other };
            Error::Picture { path: culprit.path.clone(), refusal }
        })
    }
}
