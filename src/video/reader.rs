//! An open video: its moments, and its frames at some time.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::ffmpeg::{Ffmpeg, Written};
use super::frames::{FrameReader, VideoFrame};
use super::probe::VideoProbe;
use super::shots::{MOST_MOMENTS, ShotCutter};
use crate::error::{Error, Refusal, Result};
use crate::extract;
use crate::picture::{Limits, Picture, Planes, VideoContainer, Warning};
use crate::progress::Checkpoint;

/// Every frame is taken from `ffmpeg` with this longer side, or more if it is to be shown larger. So a kind gets the same pixels
/// whichever others an index has.
const FRAME_SIDE: u32 = 320;

/// In seconds: the least time between two frames that are looked at. A long video has no more than two for each moment.
const LEAST_STEP: f64 = 0.24;

/// In seconds. Key frames alone serve if they are this close, as those of phones and cameras are, and there are a few.
/// A long video takes them if they are as close as an encoder sets them by default, which also puts one at each cut.
const CLOSE_KEYS: f64 = 2.1;
const FEWEST_KEYS: f64 = 3.0;
const LONG: f64 = 120.0;
const USUAL_KEYS: f64 = 12.5;

/// The seconds and the packets that are listed to find how close they are, at most.
const SURVEYED: [&str; 2] = ["30", "1800"];
/// What is kept of a probe's log and of its list.
const MOST_LINES: usize = 4000;
const MOST_LISTED: usize = 1 << 20;

/// A frame whose lightness spans less than this shows nothing, as between two fades.
const BLANK: f32 = 4.0;

/// A video is refused if it has a fault for so many frames that are looked at, and at least a few. With fewer it is read with a warning.
const FRAMES_PER_FAULT: u64 = 10;
const FEWEST_FAULTS: u64 = 3;

pub(crate) struct Video<'a> {
    ffmpeg: &'a Ffmpeg,
    /// As it was given, and absolute.
    paths: (&'a Path, PathBuf),
    container: VideoContainer,
    probe: VideoProbe,
    checkpoint: Checkpoint<'a>,
}

/// How a run of `ffmpeg` over the frames went.
#[derive(Default)]
struct Playback {
    frames: u64,
    /// The errors in the data, and the first of them.
    faults: u64,
    fault: Option<String>,
    ends_early: bool,
    has_failed: bool,
}

impl<'a> Video<'a> {
    /// Reads its headers, and if it `is_surveyed` also what [`moments`](Self::moments) needs.
    pub fn open(
        (path, container): (&'a Path, VideoContainer),
        is_surveyed: bool,
        ffmpeg: &'a Ffmpeg,
        limits: &Limits,
        checkpoint: Checkpoint<'a>,
    ) -> Result<Self> {
        let absolute = std::path::absolute(path).map_err(Error::io(path))?;
        let [seconds, packets] = if is_surveyed { SURVEYED } else { [SURVEYED[0], "1"] };
        let output = ["-c", "copy", "-t", seconds, "-frames:v", packets, "-f", "framecrc"];
        let (mut running, mut log, mut listed) =
            (ffmpeg.start(&absolute, container, &[], &output)?, Vec::new(), Vec::new());
        while let Some(written) = running.next(checkpoint)? {
            match written {
                Written::Log(line) => log.extend((log.len() < MOST_LINES).then_some(line)),
                Written::Result(_) if listed.len() > MOST_LISTED => {
                    return Err(ffmpeg.fault(path, "it does not end"));
                }
                Written::Result(bytes) => listed.extend(bytes),
            }
        }
        running.has_succeeded()?;
        let line_breaks =
            absolute.as_os_str().as_encoded_bytes().iter().filter(|&&byte| byte == b'\n').count();
        let probe = VideoProbe::of(&log, &String::from_utf8_lossy(&listed), line_breaks);
        if probe.version.is_none() {
            let said = log.first().map_or("nothing".into(), |line| format!("{line:.200?}"));
            return Err(ffmpeg.fault(path, format_args!("it is not ffmpeg 4.2 or later, and said {said}")));
        }
        let video = Self { ffmpeg, paths: (path, absolute), container, probe, checkpoint };
        if video.probe.packets == 0 {
            let mut playback = Playback::default();
            log.iter().for_each(|line| playback.note(line));
            let is_only_sound =
                !video.probe.has_pictures() && log.iter().any(|line| line.contains(": Audio: "));
            return Err(video.refused(if is_only_sound {
                Refusal::unsupported("sound without pictures")
            } else {
                playback.refusal()
            }));
        }
        limits.admit_pixels(video.probe.size).map_err(|refusal| video.refused(refusal))?;
        Ok(video)
    }

    /// In lower case, with their values.
    pub fn tags(&self) -> &[(String, String)] {
        &self.probe.tags
    }

    pub fn duration(&self) -> Option<Duration> {
        self.probe.duration
    }

    /// Hands `each` the time of a moment and what gives its picture at a side, in order of time: for those at `times`, or if there
    /// are none, for one in each [stretch](super::shots). The last picture has any warning.
    pub fn moments(&self, times: &[Duration], each: EachFrame) -> Result<()> {
        let (mut cutter, mut wanted) = (ShotCutter::new(self.duration()), times.iter().peekable());
        // The last frame that was not given. It stands in where none shows anything, or another `ffmpeg` ends sooner.
        let mut spare = None;
        let mut give = |time, frame: &VideoFrame, warning| {
            each(time, &|side| {
                Ok(frame.picture(side).map_err(|refusal| self.refused(refusal))?.warned(warning))
            })
        };
        let warning = self.scan(&mut |frame| {
            while let Some(&time) = wanted.next_if(|&&time| time <= frame.time) {
                give(time, &frame, None)?;
            }
            let planes = times.is_empty().then(|| frame.picture(Picture::ANALYSIS_SIDE)).transpose();
            let planes = planes.map_err(|refusal| self.refused(refusal))?.map(|picture| Planes::of(&picture));
            match planes.filter(shows_something).and_then(|planes| extract::look(&planes)) {
                Some(look) => cutter
                    .push(frame.time, look, frame)
                    .map_or(Ok(()), |ended| give(ended.time, &ended, None))?,
                None => spare = Some(frame),
            }
            Ok(())
        })?;
        let Some(last) = cutter.finish().or(spare) else { return Ok(()) };
        match times {
            [] => give(last.time, &last, warning),
            _ => wanted.try_for_each(|&time| give(time, &last, warning)),
        }
    }

    /// What a player shows at `start`, and then at so many times a thirtieth of a second apart.
    pub fn frames_from(&self, start: Duration, count: usize, side: u32) -> Result<Vec<Picture>> {
        // Times are rounded, so this goes a little past the frame that is meant.
        let (start, count) = (format!("{:.6}", start.as_secs_f64() + 0.002), count.to_string());
        let (input, mut frames) = (["-noaccurate_seek", "-ss", &start], Vec::new());
        let choice = ("fps=30:start_time=0:round=up:eof_action=pass", side.max(FRAME_SIDE));
        let playback = self.play(&input, choice, &["-frames:v", &count], &mut |frame| {
            frames.push(frame.picture(side).map_err(|refusal| self.refused(refusal))?);
            Ok(())
        })?;
        if frames.is_empty() { Err(self.refused(playback.refusal())) } else { Ok(frames) }
    }

    /// Hands `each` the frames that are worth a look, at times that rise.
    fn scan(&self, each: &mut dyn FnMut(VideoFrame) -> Result<()>) -> Result<Option<Warning>> {
        let (seconds, gap) = (self.duration().unwrap_or_default().as_secs_f64(), self.probe.key_gap);
        let keys_serve =
            (gap <= CLOSE_KEYS && seconds >= FEWEST_KEYS * gap) || (gap <= USUAL_KEYS && seconds >= LONG);
        let step = LEAST_STEP.max(seconds / (2 * MOST_MOMENTS) as f64);
        let choice = format!("select='isnan(prev_selected_t)+gte(abs(t-prev_selected_t),{step:.3})'");
        let (mut playback, mut last) = (Playback::default(), None);
        let mut rising = |frame: VideoFrame| {
            if last.is_some_and(|last| frame.time <= last) {
                return Ok(());
            }
            last = Some(frame.time);
            each(frame)
        };
        // No frame needs one of those that are left out. Some files mark no frame as a key.
        for kept in keys_serve.then_some("nokey").into_iter().chain(["noref", "default"]) {
            playback = self.play(&["-skip_frame", kept], (&choice, FRAME_SIDE), &[], &mut rising)?;
            if playback.frames > 0 {
                break;
            }
        }
        let is_damaged = playback.faults >= FEWEST_FAULTS.max(playback.frames / FRAMES_PER_FAULT);
        if playback.frames == 0 || playback.has_failed || playback.ends_early || is_damaged {
            return Err(self.refused(playback.refusal()));
        }
        Ok((playback.faults > 0).then_some(Warning::Damaged))
    }

    /// One run, with options for the `input`, the filters that choose frames and their side, and options for the `output`.
    fn play(
        &self,
        input: &[&str],
        (choice, side): (&str, u32),
        output: &[&str],
        each: &mut dyn FnMut(VideoFrame) -> Result<()>,
    ) -> Result<Playback> {
        let (mut reader, mut playback) = (FrameReader::new(&self.probe), Playback::default());
        let options = reader.options(choice, side);
        let output = Vec::from_iter(output.iter().copied().chain(options.iter().map(String::as_str)));
        let mut running = self.ffmpeg.start(&self.paths.1, self.container, input, &output)?;
        while let Some(written) = running.next(self.checkpoint)? {
            match written {
                Written::Log(line) if reader.take_line(&line) => {
                    // A recording may start in the middle of a group of frames, which cannot be decoded.
                    playback = if reader.count() == 1 {
                        Playback { ends_early: playback.ends_early, ..Playback::default() }
                    } else {
                        playback
                    };
                }
                Written::Log(line) => playback.note(&line),
                Written::Result(bytes) => {
                    reader
                        .take_bytes(&bytes)
                        .ok_or_else(|| self.ffmpeg.fault(self.paths.0, "it wrote no frames"))?;
                }
            }
            while let Some(frame) = reader.next() {
                playback.frames += 1;
                each(frame)?;
            }
        }
        Ok(Playback { has_failed: !running.has_succeeded()?, ..playback })
    }

    fn refused(&self, refusal: Refusal) -> Error {
        Error::Picture { path: self.paths.0.into(), refusal }
    }
}

/// Takes a moment's time, and what gives its picture with a longer side of at most the given one.
pub(crate) type EachFrame<'a> = &'a mut dyn FnMut(Duration, &dyn Fn(u32) -> Result<Picture>) -> Result<()>;

fn shows_something(planes: &Planes) -> bool {
    let (least, most) =
        planes.l.iter().fold((f32::MAX, f32::MIN), |(least, most), &l| (least.min(l), most.max(l)));
    // An even colour is something, as a title's ground or a clear sky is.
    most - least >= BLANK || most >= 2.0 * BLANK
}

impl Playback {
    fn note(&mut self, line: &str) {
        let Some((_, message)) = ["[error] ", "[fatal] "].iter().find_map(|level| line.split_once(level))
        else {
            return;
        };
        let (lower, message) = (
            message.to_ascii_lowercase(),
            message.rsplit_once("file:").map_or(message, |_| "it cannot be opened"),
        );
        let says = |words: &[&str]| words.iter().any(|word| lower.contains(word));
        self.ends_early |= says(&["partial file", "ended prematurely"]);
        // Leaving frames out makes a decoder miss them.
        if !says(&["ref", "mmco", "rps", "poc", "non monoton"]) {
            self.faults += 1;
            self.fault.get_or_insert_with(|| message.into());
        }
    }

    fn refusal(self) -> Refusal {
        let lacks_decoder = |fault: &String| {
            fault.to_ascii_lowercase().contains("decoder")
                && (fault.contains("not found") || fault.contains("no decoder"))
        };
        match self.fault {
            _ if self.ends_early => Refusal::Truncated,
            Some(fault) if lacks_decoder(&fault) => Refusal::unsupported("a codec that this ffmpeg lacks"),
            fault => Refusal::damaged(fault.unwrap_or("it has no frame".into())),
        }
    }
}
