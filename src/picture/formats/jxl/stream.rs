//! The decoder on a whole file in memory, with its limits set and its failures as refusals.

use jxl::api::{
    Event, JxlBasicInfo, JxlColorProfile, JxlDecoder, JxlDecoderOptions, JxlOutputBuffer, JxlPixelFormat,
    ProfileLevel,
};
use jxl::error::Error;

use crate::error::Refusal;

/// The samples that a frame may have beyond twice those of the image. A frame can be larger than its canvas.
const SLACK: usize = 4 << 20;

pub(super) struct Stream<'a> {
    decoder: JxlDecoder,
    rest: &'a [u8],
}

/// What the file's first header states. No frame is looked at.
pub(crate) fn basic_info(bytes: &[u8]) -> Result<JxlBasicInfo, Refusal> {
    Stream::open(bytes, JxlDecoderOptions::default())?.decoder.basic_info().cloned().ok_or_else(invalid)
}

/// The frames that are shown, found without decoding them. Where the file is damaged, one more was on its way.
pub(crate) fn count_frames(bytes: &[u8], info: &JxlBasicInfo) -> Result<usize, Refusal> {
    let mut options = JxlDecoderOptions::default();
    options.scan_frames_only = true;
    let (mut stream, mut frames) = (Stream::of_image(bytes, info, options)?, 1);
    loop {
        match stream.advance(None) {
            Ok(Event::FrameHeader) => {}
            Ok(Event::FrameComplete { has_more_frames: true }) => frames += 1,
            _ => return Ok(frames),
        }
    }
}

impl<'a> Stream<'a> {
    /// Stands before the first frame, and refuses one that is far larger than the image.
    pub fn of_image(
        bytes: &'a [u8],
        info: &JxlBasicInfo,
        mut options: JxlDecoderOptions,
    ) -> Result<Self, Refusal> {
        // The decoder counts a row as at least 16 wide, before it turns the image.
        let factors = [info.size.0.max(16), info.size.1.max(16), 3 + info.extra_channels.len(), 2];
        options.sample_limit = Some(factors.into_iter().fold(1, usize::saturating_mul).saturating_add(SLACK));
        Self::open(bytes, options)
    }

    fn open(bytes: &'a [u8], mut options: JxlDecoderOptions) -> Result<Self, Refusal> {
        options.max_profile_level = ProfileLevel::Main10;
        let mut stream = Self { decoder: JxlDecoder::new(options), rest: bytes };
        if stream.advance(None)? == Event::BasicInfo { Ok(stream) } else { Err(invalid()) }
    }

    /// That of the samples. A lossy file holds absolute colours, and is rendered in the space that it names, or else in
    /// sRGB.
    pub fn profile(&self) -> Result<&JxlColorProfile, Refusal> {
        self.decoder.output_color_profile().ok_or_else(invalid)
    }

    /// The ICC profile of what a lossy file was made from.
    pub fn icc_of_source(&self) -> Option<&[u8]> {
        match self.decoder.embedded_color_profile()? {
            JxlColorProfile::Icc(icc) if !self.decoder.basic_info()?.uses_original_profile => Some(icc),
            _ => None,
        }
    }

    pub fn set_format(&mut self, format: JxlPixelFormat) -> Result<(), Refusal> {
        self.decoder.set_pixel_format(format).map_err(refusal)
    }

    /// Reads to the end of the next header or frame.
    pub fn advance(&mut self, buffers: Option<&mut [JxlOutputBuffer]>) -> Result<Event, Refusal> {
        match self.decoder.process(&mut self.rest, buffers, None).map_err(refusal)? {
            Event::NeedMoreInput { .. } => Err(Refusal::Truncated),
            event => Ok(event),
        }
    }
}

/// The decoder's own words name its types and variables.
fn refusal(error: Error) -> Refusal {
    match error {
        Error::OutOfMemory(_) | Error::ImageOutOfMemory(..) => Refusal::OutOfMemory,
        Error::LevelLimitExceeded { .. } => Refusal::unsupported("JPEG XL beyond the level that it states"),
        _ => invalid(),
    }
}

fn invalid() -> Refusal {
    Refusal::damaged("invalid JPEG XL data")
}
