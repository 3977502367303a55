//! What a video says about itself: what `ffmpeg` logs on opening it, and the list of its first packets. No frame is decoded.

use std::time::Duration;

/// `ffmpeg` has had `-fps_mode` in place of `-vsync` since this version of libavformat.
const NEWER_OPTIONS: (u32, u32) = (59, 27);
/// The tags that are kept. A phone writes about twenty.
const MOST_TAGS: usize = 200;

#[derive(Debug, Default)]
pub(super) struct VideoProbe {
    /// That of libavformat, which every build states. `None` if the program is no `ffmpeg`.
    pub version: Option<(u32, u32)>,
    /// The file's, and then its streams'.
    pub tags: Vec<(String, String)>,
    pub duration: Option<Duration>,
    /// The line that describes the pictures.
    stream: Option<String>,
    /// Whether they are shown turned by a quarter.
    pub is_turned: bool,
    /// As coded.
    pub size: (u32, u32),
    /// The longest time without a key frame among the packets that were listed, in seconds.
    pub key_gap: f64,
    pub packets: usize,
}

impl VideoProbe {
    /// From the lines of a `log`, and from `packets` in the format `framecrc`. The file's name has so many `line_breaks`.
    pub fn of(log: &[String], packets: &str, line_breaks: usize) -> Self {
        let mut probe = Self { version: log.iter().find_map(|line| version_in(line)), ..Self::default() };
        let described =
            log.iter().skip_while(|line| !line.starts_with("[info] Input #0")).skip(1 + line_breaks);
        let mut is_own_stream = false;
        for line in described.take_while(|line| {
            !line.starts_with("[info] Output #0") && !line.starts_with("[info] Stream mapping")
        }) {
            let Some(line) = line.strip_prefix("[info] ") else {
                // A value goes on after a line break.
                let more = probe.tags.last_mut().zip(line.trim_start().strip_prefix(": "));
                more.into_iter().for_each(|((_, value), more)| value.extend(["\n", more]));
                continue;
            };
            if let Some(stream) = line.strip_prefix("  Stream #").or(line.strip_prefix("    Stream #")) {
                is_own_stream = probe.stream.is_none()
                    && stream.contains(": Video: ")
                    && !stream.contains("(attached pic)");
                probe.stream = probe.stream.or(is_own_stream.then(|| stream.into()));
            } else if let Some(length) = line.strip_prefix("  Duration: ") {
                probe.duration = duration_in(length);
            } else if let Some((_, degrees)) = line.split_once(": rotation of ").filter(|_| is_own_stream) {
                let degrees = degrees.split(' ').next().and_then(|degrees| degrees.parse::<f64>().ok());
                probe.is_turned =
                    degrees.is_some_and(|degrees| (degrees.rem_euclid(180.0) - 90.0).abs() < 1.0);
            } else if let Some((key, value)) = line.split_once(": ").filter(|_| probe.tags.len() < MOST_TAGS)
            {
                probe.tags.push((key.trim().to_ascii_lowercase(), value.into()));
            }
        }
        probe.take_packets(packets);
        probe
    }

    fn take_packets(&mut self, listed: &str) {
        let (mut tick, mut last_key) = (0.0, None);
        for line in listed.lines() {
            if let Some((count, per)) = line.strip_prefix("#tb 0: ").and_then(|text| pair(text, '/')) {
                tick = f64::from(count) / f64::from(per.max(1));
            } else if let Some(size) = line.strip_prefix("#dimensions 0: ").and_then(|text| pair(text, 'x')) {
                self.size = size;
            } else if let Some(time) =
                line.strip_prefix("0,").and_then(|rest| rest.split(',').next()?.trim().parse::<f64>().ok())
            {
                // Flags are listed unless they are just that of a key frame, which is the lowest.
                let flags = line
                    .split_once("F=0x")
                    .and_then(|(_, rest)| u32::from_str_radix(rest.split(',').next()?, 16).ok());
                self.key_gap = self.key_gap.max((time - *last_key.get_or_insert(time)) * tick);
                last_key = if flags.is_none_or(|flags| flags % 2 == 1) { Some(time) } else { last_key };
                self.packets += 1;
            }
        }
    }

    pub fn has_pictures(&self) -> bool {
        self.stream.is_some()
    }

    /// The option that leaves every frame its own time.
    pub fn timing_option(&self) -> &'static str {
        if self.version >= Some(NEWER_OPTIONS) { "-fps_mode" } else { "-vsync" }
    }

    /// Its primaries and its transfer curve, as ITU-T H.273 numbers them.
    pub fn color_codes(&self) -> [u8; 2] {
        let code = |codes: &[(&str, u8)], usual| {
            codes.iter().find(|(name, _)| self.states(name)).map_or(usual, |code| code.1)
        };
        [
            code(&[("bt2020", 9), ("smpte431", 11), ("smpte432", 12)], 1),
            code(&[("smpte2084", 16), ("arib-std-b67", 18)], 13),
        ]
    }

    /// The matrix from luma and chroma to RGB, as `scale` names it. Where none is stated, players go by the size.
    pub fn matrix(&self) -> &'static str {
        let is_stated = ["bt709", "bt470bg", "smpte170m", "smpte240m", "bt2020nc", "bt2020c", "fcc"]
            .iter()
            .any(|name| self.states(name));
        let is_high_definition = self.size.0.max(self.size.1) >= 1280 || self.size.0.min(self.size.1) > 576;
        if !is_stated && is_high_definition { "bt709" } else { "auto" }
    }

    fn states(&self, word: &str) -> bool {
        self.stream
            .iter()
            .flat_map(|stream| stream.split([' ', ',', '/', '(', ')']))
            .any(|stated| stated == word)
    }
}

pub(super) fn pair(text: &str, sign: char) -> Option<(u32, u32)> {
    let (first, second) = text.split_once(sign)?;
    first.trim().parse().ok().zip(second.trim().parse().ok())
}

/// `libavformat    59. 27.100 / 59. 27.100`
fn version_in(line: &str) -> Option<(u32, u32)> {
    pair(line.split_once("  libavformat ")?.1.split_once('/')?.0.rsplit_once('.')?.0, '.')
}

/// `01:02:03.45, start: …`
fn duration_in(text: &str) -> Option<Duration> {
    let mut parts = text.split(',').next()?.split(':');
    let seconds = parts.try_fold(0.0, |sum, part| Some(60.0 * sum + part.parse::<f64>().ok()?))?;
    Duration::try_from_secs_f64(seconds).ok().filter(|length| !length.is_zero())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_log_gives_the_tags_and_the_pictures_and_a_name_adds_none() {
        let log = "[info]   libavformat    58. 76.100 / 58. 76.100
[info] Input #0, mov,mp4, from 'file:/a
[info]   Duration: 09:00:00.00, b.mov':
[info]   Metadata:
[info]     Title           : a: b
                    : c
[info]   Duration: 01:02:03.50, start: 0.000000, bitrate: 777 kb/s
[info]   Stream #0:0: Video: png, rgb24(pc), 9x9 (attached pic)
[info]   Stream #0:1(und): Video: hevc (Main 10), yuv420p10le(tv, bt2020nc/bt2020/arib-std-b67), 1920x1080
[info]     Side data:
[info]       displaymatrix: rotation of -90.00 degrees
[info] Output #0, framecrc, to 'pipe:1':
[info]     comment         : of the output";
        let packets = "#tb 0: 1/10\n#dimensions 0: 1920x1080\n0, -1, 0, 1, 9, 0x1\n0, 9, 9, 1, 9, 0x1, F=0x0\n\
                       0, 14, 14, 1, 9, 0x1, F=0x11, S=1\n0, 20, 20, 1, 9, 0x1, F=0x10\n";
        let probe = VideoProbe::of(&Vec::from_iter(log.lines().map(String::from)), packets, 1);
        assert_eq!(probe.tags, [("title".into(), "a: b\nc".into())]);
        assert_eq!(
            (probe.duration, probe.is_turned, probe.size),
            (Some(Duration::from_millis(3_723_500)), true, (1920, 1080))
        );
        assert_eq!((probe.key_gap, probe.packets, probe.color_codes()), (1.5, 4, [9, 18]));
        assert_eq!((probe.matrix(), probe.timing_option()), ("auto", "-vsync"));
    }
}
