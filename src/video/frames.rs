//! From what `ffmpeg` writes to frames: the pixels are PPM files one after another, and the log has their times and sizes.

use std::collections::VecDeque;
use std::time::Duration;

use super::probe::{VideoProbe, pair};
use crate::error::Refusal;
use crate::picture::Picture;

/// The log is never more frames behind the pixels than fit the pipes.
const MOST_AHEAD: usize = 4096;
const LONGEST_HEADER: usize = 32;

/// A frame as `ffmpeg` has reduced it, upright and with square pixels.
pub(super) struct VideoFrame {
    pub time: Duration,
    /// Of the full-size frame as it is shown.
    shown: (u32, u32),
    pixels: Pixmap,
    color_codes: [u8; 2],
}

struct Pixmap {
    size: (u32, u32),
    /// Red, green and blue, in one byte or in two with the high one first.
    samples: Vec<u8>,
}

impl VideoFrame {
    /// With a longer side of at most `side`.
    pub fn picture(&self, side: u32) -> Result<Picture, Refusal> {
        Picture::of_frame((self.pixels.size, &self.pixels.samples), self.color_codes, self.shown, side)
    }
}

pub(super) struct FrameReader<'a> {
    probe: &'a VideoProbe,
    /// What has come of the next frames' pixels.
    bytes: Vec<u8>,
    pixmaps: VecDeque<Pixmap>,
    /// The time and the shown size of each frame, and how many the log has had.
    logged: VecDeque<(Duration, (u32, u32))>,
    count: u64,
}

impl<'a> FrameReader<'a> {
    pub fn new(probe: &'a VideoProbe) -> Self {
        Self { probe, bytes: Vec::new(), pixmaps: VecDeque::new(), logged: VecDeque::new(), count: 0 }
    }

    /// The options with which `ffmpeg` writes what this reads: the frames that a `choice` of filters lets pass, within `side`.
    pub fn options(&self, choice: &str, side: u32) -> Vec<String> {
        let (longer, matrix) = (format!("min({side},max(iw*max(sar,1),ih/min(sar,1)))"), self.probe.matrix());
        let filters = format!(
            "{choice},settb=1/1000000,showinfo=checksum=0,scale=w='max(1,round({longer}*min(1,dar)))':h='max(1,round({longer}/max(1,dar)))'\
             :in_color_matrix={matrix}:flags=area+accurate_rnd+full_chroma_int"
        );
        // Eight bits would leave steps in what HDR and wide gamuts become.
        let samples = if self.probe.color_codes() == [1, 13] { "rgb24" } else { "rgb48be" };
        let options = [
            "-vf",
            &filters,
            self.probe.timing_option(),
            "passthrough",
            "-c:v",
            "ppm",
            "-pix_fmt",
            samples,
            "-f",
            "image2pipe",
        ];
        options.map(String::from).into()
    }

    /// How many frames the log has told of.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Returns whether the line told of the next frame: `… n: 3 pts: 120000 pts_time:0.12 … sar:1/1 s:640x360 …`.
    pub fn take_line(&mut self, line: &str) -> bool {
        let field = |name: &str| line.split_once(name)?.1.split_ascii_whitespace().next();
        let described = || {
            let number: u64 = line.split_once(" pts:")?.0.rsplit_once("n:")?.1.trim().parse().ok()?;
            let time = Duration::from_micros(field(" pts:")?.parse().unwrap_or(0));
            let ((width, height), shape) = (pair(field(" s:")?, 'x')?, pair(field(" sar:")?, '/')?);
            let stretched = |length: u32, (more, less): (u32, u32)| match more.min(less) {
                0 => length,
                _ => ((f64::from(length) * f64::from(more) / f64::from(less)).round() as u32).max(1),
            };
            // Players stretch the coded rows, whichever way those then run.
            let shown = match self.probe.is_turned {
                true => (width, stretched(height, (shape.1, shape.0))),
                false => (stretched(width, shape), height),
            };
            (number == self.count).then_some((time, shown))
        };
        let Some(frame) = described() else { return false };
        self.count += 1;
        self.logged.push_back(frame);
        true
    }

    /// `None` if it is not what was asked for.
    pub fn take_bytes(&mut self, piece: &[u8]) -> Option<()> {
        self.bytes.extend(piece);
        loop {
            let head = &self.bytes[..self.bytes.len().min(LONGEST_HEADER)];
            let lines: Vec<&[u8]> = head.splitn(4, |&byte| byte == b'\n').collect();
            let [b"P6", size, levels, rest] = lines[..] else {
                return (head.len() < LONGEST_HEADER).then_some(());
            };
            let size = pair(str::from_utf8(size).ok()?, ' ').filter(|size| size.0.min(size.1) > 0)?;
            let length = (size.0 as usize)
                .checked_mul(size.1 as usize)?
                .checked_mul(if levels == b"255" { 3 } else { 6 })?;
            let start = head.len() - rest.len();
            let Some(samples) = self.bytes[start..].get(..length) else { return Some(()) };
            self.pixmaps.push_back(Pixmap { size, samples: samples.into() });
            self.bytes.drain(..start + length);
            (self.pixmaps.len() < MOST_AHEAD).then_some(())?;
        }
    }

    /// The next frame, once both its pixels and its line have come.
    pub fn next(&mut self) -> Option<VideoFrame> {
        self.pixmaps.front()?;
        let (time, shown) = self.logged.pop_front()?;
        Some(VideoFrame {
            time,
            shown,
            pixels: self.pixmaps.pop_front()?,
            color_codes: self.probe.color_codes(),
        })
    }
}
