//! Does one video show, at some time, the frame that another has then?

use std::time::Duration;

use super::fingerprint::Fingerprint;
use crate::error::Result;
use crate::extract;
use crate::picture::{Picture, Planes};
use crate::transport::Signature;
use crate::video::Video;

/// Raised with any change to the method.
pub(crate) const REVISION: u16 = 1;

/// Another rate moves a frame by up to this much, so the frames within it either way are tried.
const SLIP: Duration = Duration::from_millis(100);
const TRIED: usize = 7;

/// How far apart two frames of one shot can look, a tenth of a second and a re-encoding apart.
const SAME_SHOT: f64 = 6.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum FrameLikeness {
    Other,
    /// As where the picture moves fast and the rates differ, but also in another take from the same spot.
    SameShot,
    SameFrame,
}

/// How the `video` at `time` compares with the frame that has this `fingerprint` and this `look`.
pub(crate) fn likeness_at(
    video: &Video,
    time: Duration,
    fingerprint: &Fingerprint,
    look: &Signature,
) -> Result<FrameLikeness> {
    let likeness = |frame: &Picture| {
        let planes = Planes::of(frame);
        let is_near = |own: Signature| own.distance(look).is_ok_and(|distance| distance <= SAME_SHOT);
        match extract::look(&planes).is_some_and(is_near) {
            true if Fingerprint::of(&planes).confirms(fingerprint) => FrameLikeness::SameFrame,
            true => FrameLikeness::SameShot,
            false => FrameLikeness::Other,
        }
    };
    let frames = video.frames_from(time.saturating_sub(SLIP), TRIED, Picture::ANALYSIS_SIDE)?;
    Ok(frames.iter().map(likeness).max().unwrap_or(FrameLikeness::Other))
}
