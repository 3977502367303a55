//! JPEG XL, through jxl-rs, which renders a frame whole and upright.

mod coarse;
mod hlg;
mod stream;

use std::sync::Arc;

use jxl::api::{
    Endianness, Event, ExtraChannel, JxlBasicInfo, JxlColorEncoding, JxlColorProfile, JxlColorType,
    JxlDataFormat, JxlDecoderOptions, JxlOutputBuffer, JxlPixelFormat, JxlPrimaries, JxlTransferFunction,
};

use crate::picture::color::profile::{ColorModel, Profile, inks_to_srgb};
use crate::picture::decode::budget::with_room;
use crate::picture::decode::{Alpha, DecodeRequest, Picture, Reducer, Refusal, most_blank_frames};
use crate::picture::size::area;
use hlg::SkippedPower;
use stream::Stream;
pub(crate) use stream::{basic_info, count_frames};

/// The most that is held for each sample of the image: the result, and two planes of 32 bits while it is made.
const BYTES_PER_SAMPLE: u64 = 10;

pub(crate) fn decode(bytes: &[u8], request: DecodeRequest) -> Result<Picture, Refusal> {
    let info = basic_info(bytes)?;
    let size = (info.size.0 as u32, info.size.1 as u32);
    request.admit(size)?;
    let mut stream = Stream::of_image(bytes, &info, JxlDecoderOptions::default())?;
    let layout = SampleLayout::of(&info, stream.profile()?);
    stream.set_format(layout.format(&info))?;
    let (space, peak) = (stream.profile()?, info.tone_mapping.intensity_target);
    let squeezed = stream.icc_of_source().and_then(|icc| Profile::of_squeezed_hdr(icc, peak));
    let is_hdr = squeezed.is_some() || hdr_code_points(space).is_some();
    let profile = squeezed.or_else(|| conversion(space, layout.model));
    if request.allows_stand_in && !is_hdr && coarse::has_detail(size, request) {
        let _memory = request.reserve((1, 1), 2 * bytes.len() as u64 + area(size) / 2)?;
        if let Some(picture) = coarse::stand_in(bytes, profile.clone(), request) {
            return Ok(picture);
        }
    }
    let planes = 3 + info.extra_channels.len() as u64;
    let _memory = request.reserve(size, area(size).saturating_mul(planes * BYTES_PER_SAMPLE))?;
    for _ in 0..most_blank_frames(size) {
        if stream.advance(None)? != Event::FrameHeader {
            break;
        }
        match render(&mut stream, (size, layout), profile.clone(), request) {
            Err(Refusal::Transparent) => {}
            outcome => return outcome,
        }
    }
    Err(Refusal::Transparent)
}

/// How the samples of a pixel are asked for, and what they still need.
#[derive(Clone, Copy)]
struct SampleLayout {
    model: ColorModel,
    alpha: Alpha,
    /// The extra channel that holds the alpha of inks, which comes as a plane of its own.
    alpha_apart: Option<usize>,
    skipped_power: Option<SkippedPower>,
}

impl SampleLayout {
    fn of(info: &JxlBasicInfo, profile: &JxlColorProfile) -> Self {
        let find = |wanted| info.extra_channels.iter().position(|channel| channel.ec_type == wanted);
        let model = match profile.channels() {
            1 => ColorModel::Grey,
            _ if find(ExtraChannel::Black).is_some() => ColorModel::Cmyk,
            _ => ColorModel::Rgb,
        };
        let channel = find(ExtraChannel::Alpha);
        let alpha = match channel {
            Some(number) if info.extra_channels[number].alpha_associated => Alpha::Premultiplied,
            _ => Alpha::straight_if(channel.is_some()),
        };
        let is_lossy_hlg =
            !info.uses_original_profile && profile.transfer_function() == Some(&JxlTransferFunction::HLG);
        let primaries = hdr_code_points(profile).map_or(0, |[primaries, _]| primaries);
        let skipped_power =
            SkippedPower::of(info.tone_mapping.intensity_target, primaries, model == ColorModel::Grey)
                .filter(|_| is_lossy_hlg);
        Self { model, alpha, alpha_apart: channel.filter(|_| model == ColorModel::Cmyk), skipped_power }
    }

    fn colors(self) -> JxlColorType {
        match (self.model, self.alpha) {
            (ColorModel::Grey, Alpha::Opaque) => JxlColorType::Grayscale,
            (ColorModel::Grey, _) => JxlColorType::GrayscaleAlpha,
            (ColorModel::Rgb, Alpha::Opaque) => JxlColorType::Rgb,
            (ColorModel::Rgb, _) => JxlColorType::Rgba,
            (ColorModel::Cmyk, _) => JxlColorType::Cmyk,
        }
    }

    fn format(self, info: &JxlBasicInfo) -> JxlPixelFormat {
        let sample = JxlDataFormat::U16 { endianness: Endianness::native(), bit_depth: 16 };
        let extras = 0..info.extra_channels.len();
        JxlPixelFormat {
            color_type: self.colors(),
            color_data_format: Some(sample),
            extra_channel_format: extras.map(|at| (self.alpha_apart == Some(at)).then_some(sample)).collect(),
        }
    }
}

/// The way to sRGB from samples in `profile`.
fn conversion(profile: &JxlColorProfile, model: ColorModel) -> Option<Arc<Profile>> {
    match hdr_code_points(profile) {
        Some([primaries, transfer]) => Profile::from_cicp(primaries, transfer),
        None => Profile::from_icc(&profile.try_as_icc()?, model),
    }
}

/// Those of ITU-T H.273, so that HDR gets the white and the roll-off of every other format and not the decoder's.
fn hdr_code_points(profile: &JxlColorProfile) -> Option<[u8; 2]> {
    let transfer = match profile.transfer_function()? {
        JxlTransferFunction::PQ => 16,
        JxlTransferFunction::HLG => 18,
        _ => return None,
    };
    let primaries = match profile {
        JxlColorProfile::Simple(JxlColorEncoding::RgbColorSpace { primaries, .. }) => match primaries {
            JxlPrimaries::SRGB => 1,
            JxlPrimaries::P3 => 12,
            JxlPrimaries::BT2100 => 9,
            JxlPrimaries::Chromaticities { .. } => return None,
        },
        _ => 1,
    };
    Some([primaries, transfer])
}

/// The frame whose header was read last.
fn render(
    stream: &mut Stream,
    (size, layout): ((u32, u32), SampleLayout),
    profile: Option<Arc<Profile>>,
    request: DecodeRequest,
) -> Result<Picture, Refusal> {
    let (width, height, channels) = (size.0 as usize, size.1 as usize, layout.colors().samples_per_pixel());
    let mut planes = Vec::new();
    for channels in [channels].into_iter().chain(layout.alpha_apart.map(|_| 1)) {
        let mut plane: Vec<u16> = with_room(area(size) * channels as u64)?;
        plane.resize(width * height * channels, 0);
        planes.push(plane);
    }
    let buffers = planes.iter_mut().map(|plane| {
        let row_bytes = size_of_val(&plane[..]) / height;
        JxlOutputBuffer::new(bytemuck::cast_slice_mut(plane), height, row_bytes)
    });
    stream.advance(Some(&mut buffers.collect::<Vec<_>>()))?;
    if let Some(power) = layout.skipped_power {
        power.apply(&mut planes[0], channels);
    }

    let has_inks = layout.model == ColorModel::Cmyk;
    let mut reducer = Reducer::new(size, request.side, layout.alpha, profile.clone().filter(|_| !has_inks))?
        .leaving(request.unconverted);
    for (y, samples) in planes[0].chunks_exact(width * channels).enumerate() {
        if has_inks {
            let alpha = planes.get(1).map_or(&[][..], |alpha| &alpha[y * width..]);
            reducer.push(&printed(samples, alpha, profile.as_deref()));
        } else {
            reducer.push_samples(samples, channels);
        }
    }
    reducer.finish()
}

/// The colours of a row whose samples are the absence of each ink. Without `alpha` they are opaque.
fn printed(samples: &[u16], alpha: &[u16], profile: Option<&Profile>) -> Vec<[u8; 4]> {
    let mut row: Vec<_> = samples.as_chunks().0.iter().map(|pixel| pixel.map(|n| !(n >> 8) as u8)).collect();
    inks_to_srgb(profile, &mut row);
    for (x, pixel) in row.iter_mut().enumerate() {
        pixel[3] = alpha.get(x).map_or(u8::MAX, |alpha| (alpha >> 8) as u8);
    }
    row
}
