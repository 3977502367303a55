//! What a video's outermost structure says. It takes a few small reads, and no `ffmpeg`.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;
use std::time::Duration;

use crate::error::{Error, Refusal, Result};
use crate::picture::{Fields, VideoContainer, open_regular};

/// The boxes that are looked at. A movie in fragments has two for each, and is then judged by `ffmpeg` alone.
const MOST_BOXES: usize = 4096;

/// `None` for a file that is no video. One that states a greater length than it has is refused.
pub(crate) fn container_of(path: &Path) -> Result<Option<VideoContainer>> {
    let (file, length) = open_regular(path).map_err(Error::io(path))?;
    let head = read_at(&file, 0, VideoContainer::HEAD).map_err(Error::io(path))?;
    let Some(container) = VideoContainer::of(&head) else { return Ok(None) };
    let is_cut = match container.demuxer {
        // What follows the last of these may be a camera's own trailer, in any form.
        "mov" => boxes(&file, 0..length)
            .any(|(kind, body)| matches!(&kind, b"moov" | b"moof" | b"mdat") && body.end > length),
        // A writer that cannot go back leaves the greatest size.
        "avi" => (length..u32::MAX.into())
            .contains(&bytemuck::pod_read_unaligned::<u32>(&head[4..8]).to_le().into()),
        _ => false,
    };
    if is_cut {
        Err(Error::Picture { path: path.into(), refusal: Refusal::Truncated })
    } else {
        Ok(Some(container))
    }
}

/// Of an MP4 or QuickTime movie whose header has one.
pub(crate) fn stated_length(path: &Path) -> Option<Duration> {
    let (file, length) = open_regular(path).ok()?;
    let find = |within, wanted: &[u8; 4]| {
        boxes(&file, within).find(|(kind, _)| kind == wanted).map(|(_, body)| body)
    };
    let header = read_at(&file, find(find(0..length, b"moov")?, b"mvhd")?.start, 32).ok()?;
    let mut fields = Fields(&header);
    let width = if fields.version()?.0 == 0 { 4 } else { 8 };
    fields.take(2 * width)?;
    let (per_second, ticks) = (fields.number(4)?, fields.number(width).filter(|&ticks| ticks > 0)?);
    Duration::try_from_secs_f64(ticks as f64 / per_second as f64).ok()
}

/// The kind of each box, and where its body lies by its own account.
fn boxes(file: &File, mut within: Range<u64>) -> impl Iterator<Item = ([u8; 4], Range<u64>)> {
    let next = move || {
        let header = read_at(file, within.start, 16).ok().filter(|_| !within.is_empty())?;
        let mut fields = Fields(&header);
        let (size, kind) = (fields.number(4)?, fields.kind()?);
        let (skipped, size) = match size {
            0 => (8, within.end - within.start),
            1 => (16, fields.number(8)?),
            _ => (8, size),
        };
        let body = within.start + skipped..within.start.saturating_add(size);
        within.start = body.end;
        (size >= skipped).then_some((kind, body))
    };
    std::iter::from_fn(next).take(MOST_BOXES)
}

fn read_at(mut file: &File, start: u64, most: u64) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(most as usize);
    file.seek(SeekFrom::Start(start))?;
    file.take(most).read_to_end(&mut bytes).map(|_| bytes)
}
