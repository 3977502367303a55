//! One picture of a file that may be a video.

use std::path::Path;
use std::time::Duration;

use super::ffmpeg::Ffmpeg;
use super::outline::container_of;
use super::reader::Video;
use crate::error::{Error, Refusal, Result};
use crate::picture::{Limits, Picture};
use crate::progress::UNWATCHED;

impl Picture {
    /// As [`open_at`](Self::open_at), but the file may also be a video. It then gives what a player shows at `time`, or
    /// without one in the middle.
    ///
    /// # Errors
    /// As for `open_at`, and [`Error::NoFfmpeg`] for a video.
    pub fn open_moment(
        path: impl AsRef<Path>,
        time: Option<Duration>,
        side: u32,
        limits: &Limits,
    ) -> Result<Self> {
        let path = path.as_ref();
        let still = Self::open_at(path, side, limits);
        let Err(Error::Picture { refusal: Refusal::NotAnImage, .. }) = still else { return still };
        let Some(container) = container_of(path)? else { return still };
        let ffmpeg = Ffmpeg::find()?;
        let video = Video::open((path, container), false, &ffmpeg, limits, UNWATCHED)?;
        let time = time.unwrap_or(video.duration().unwrap_or_default() / 2);
        Ok(video.frames_from(time, 1, side.max(1))?.swap_remove(0))
    }
}
