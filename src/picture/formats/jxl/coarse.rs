//! A lossy JPEG XL picture from the means of its 8x8 blocks, which the file holds ahead of all detail.
//!
//! jxl-rs renders only at full size, so the parsers of jxl-oxide read them. The steps from there to colours are those of
//! ISO/IEC 18181-1, less the smoothing of the means, which averaging makes moot.

use std::borrow::Cow;
use std::sync::Arc;

use jxl_bitstream::Bitstream;
use jxl_frame::header::{Encoding, FrameType};
use jxl_frame::{Frame, FrameContext};
use jxl_grid::AllocTracker;
use jxl_image::{ImageHeader, ImageMetadata};
use jxl_oxide_common::Bundle;
use jxl_threadpool::JxlThreadPool;

use crate::picture::color::profile::{Profile, encode_srgb};
use crate::picture::container::boxes::Fields;
use crate::picture::decode::{Alpha, DecodeRequest, Picture, Reducer};
use crate::picture::size::longer;
use crate::turn::Turn;

const BLOCK: u32 = 8;
/// The blocks along the side of a group, which is parsed as a whole.
const GROUP: usize = 256;
/// The brightness of white in a picture of standard range, in cd/m².
const STANDARD_WHITE: f32 = 255.0;
/// What the parsers may take beyond a copy of the file.
const SLACK: usize = 64 << 20;

/// Whether a picture of this size has enough blocks for the request.
pub(super) fn has_detail(size: (u32, u32), request: DecodeRequest) -> bool {
    longer(size) / BLOCK >= request.least_detail()
}

/// None unless the means show the whole picture. `profile` is that of a picture made from a JPEG.
pub(super) fn stand_in(
    bytes: &[u8],
    profile: Option<Arc<Profile>>,
    request: DecodeRequest,
) -> Option<Picture> {
    let frame = &plain_frame(&codestream(bytes)?)?;
    let header = frame.image_header();
    let (size, profile) =
        ((header.size.width, header.size.height), profile.filter(|_| !header.metadata.xyb_encoded));
    let side = request.at_most(longer(size).div_ceil(BLOCK)).side;
    let mut reducer = Reducer::stepped(size, BLOCK, side, Alpha::Opaque, profile).ok()?;
    let (across, down) = (size.0.div_ceil(BLOCK) as usize, size.1.div_ceil(BLOCK) as usize);
    let mut means = block_means(frame, (across, down))?;
    if header.metadata.xyb_encoded {
        xyb_to_srgb(&mut means, &header.metadata);
    } else {
        means.iter_mut().for_each(|mean| *mean = ycbcr_to_rgb(*mean));
    }
    means.chunks_exact(across).for_each(|row| reducer.push_samples(row.as_flattened(), 3));
    Some(reducer.finish().ok()?.turned(Turn::from_exif(header.metadata.orientation as u8)?))
}

/// The file without its boxes. Each part starts with its number, and parts out of order are left to the decoder.
fn codestream(bytes: &[u8]) -> Option<Cow<'_, [u8]>> {
    if bytes.starts_with(b"\xff\x0a") {
        return Some(bytes.into());
    }
    if let Some(Fields(whole)) = Fields(bytes).child(b"jxlc") {
        return Some(whole.into());
    }
    let mut joined = Vec::new();
    for (number, (_, mut part)) in (0..).zip(Fields(bytes).boxes().filter(|(kind, _)| kind == b"jxlp")) {
        part.number(4).filter(|stated| stated % (1 << 31) == number)?;
        joined.extend_from_slice(part.0);
    }
    Some(joined.into())
}

/// The first frame, if all of it is there and its means can stand in for it.
fn plain_frame(codestream: &[u8]) -> Option<Frame> {
    let mut bits = Bitstream::new(codestream);
    let header = Arc::new(ImageHeader::parse(&mut bits, ()).ok()?);
    if header.metadata.preview.is_some() {
        return None;
    }
    if header.metadata.colour_encoding.want_icc() {
        jxl_color::icc::read_icc(&mut bits).ok()?;
    }
    bits.zero_pad_to_byte().ok()?;
    let tracker = AllocTracker::with_limit(codestream.len() + SLACK);
    let context =
        FrameContext { image_header: header.clone(), tracker: Some(&tracker), pool: JxlThreadPool::none() };
    let mut frame =
        Frame::parse(&mut bits, context).ok().filter(|frame| is_plain(frame, &header.metadata))?;
    frame.feed_bytes(codestream.get(bits.num_read_bits() / 8..)?).ok()?;
    frame.is_loading_done().then_some(frame)
}

/// Whether the frame is the opaque picture by itself, with nothing drawn over its blocks.
fn is_plain(frame: &Frame, metadata: &ImageMetadata) -> bool {
    let header = frame.header();
    header.frame_type == FrameType::RegularFrame
        && header.encoding == Encoding::VarDct
        && header.is_keyframe()
        && header.resets_canvas
        && !header.have_crop
        && header.upsampling == 1
        && !(header.flags.patches() || header.flags.splines() || header.flags.use_lf_frame())
        && metadata.ec_info.is_empty()
        && metadata.tone_mapping.intensity_target <= STANDARD_WHITE
        && (metadata.xyb_encoded || header.do_ycbcr)
}

/// X, Y and B, or Cb, Y and Cr, for each block, row by row.
fn block_means(frame: &Frame, (across, down): (usize, usize)) -> Option<Vec<[f32; 3]>> {
    let (header, global) = (frame.header(), frame.try_parse_lf_global::<i32>()?.ok()?);
    let (transform, weights) = (global.vardct.as_ref()?, &global.lf_dequant);
    let unit = 512.0 / (transform.quantizer.global_scale as f32 * transform.quantizer.quant_lf as f32);
    let mut means = vec![[0.0; 3]; across * down];
    for number in 0..header.num_lf_groups() {
        let group = frame
            .try_parse_lf_group::<i32>(Some(transform), global.gmodular.ma_config(), None, number)?
            .ok()?;
        let coded = group.lf_coeff.filter(|coded| !coded.partial)?;
        let [luma, first, last] = coded.lf_quant.image()?.image_channels() else { return None };
        let [left, top] = [number % header.lf_groups_per_row(), number / header.lf_groups_per_row()]
            .map(|n| n as usize * GROUP);
        for (channel, (grid, weight)) in
            [(first, weights.m_x_lf), (luma, weights.m_y_lf), (last, weights.m_b_lf)].into_iter().enumerate()
        {
            let (step, halved) = (
                weight * unit / f32::from(1_u8 << coded.extra_precision),
                halved(header.jpeg_upsampling, channel),
            );
            for (y, row) in means.chunks_exact_mut(across).skip(top).take(GROUP).enumerate() {
                let levels = grid.buf().get((y >> halved.1) * grid.width()..)?;
                for (x, mean) in row[left..].iter_mut().take(GROUP).enumerate() {
                    mean[channel] = *levels.get(x >> halved.0)? as f32 * step;
                }
            }
        }
    }
    // Chroma at full resolution is coded as its difference from a share of luma.
    if header.jpeg_upsampling == [0; 3] {
        let shares = &transform.lf_chan_corr;
        let share = |base: f32, factor: u32| base + (factor as f32 - 128.0) / shares.colour_factor as f32;
        let (of_x, of_b) = (
            share(shares.base_correlation_x, shares.x_factor_lf),
            share(shares.base_correlation_b, shares.b_factor_lf),
        );
        means.iter_mut().for_each(|[x, y, b]| (*x, *b) = (*x + of_x * *y, *b + of_b * *y));
    }
    Some(means)
}

/// One if a channel has half the blocks of another, and else zero: across, and down.
fn halved(sampling: [u32; 3], channel: usize) -> (usize, usize) {
    let is_halved = |doubling: [u32; 2]| {
        sampling.iter().any(|code| doubling.contains(code)) && !doubling.contains(&sampling[channel])
    };
    (is_halved([1, 2]).into(), is_halved([1, 3]).into())
}

fn xyb_to_srgb(means: &mut [[f32; 3]], metadata: &ImageMetadata) {
    let (opsin, scale) =
        (&metadata.opsin_inverse_matrix, STANDARD_WHITE / metadata.tone_mapping.intensity_target);
    // In double precision, so that the last bit of the platform's cube root is rounded away.
    let roots = opsin.opsin_bias.map(|bias| f64::from(bias).cbrt() as f32);
    for mean in means {
        let [x, y, b] = *mean;
        let cone = |n: usize, value: f32| {
            let root = value - roots[n];
            (root * root * root + opsin.opsin_bias[n]) * scale
        };
        let cones = [cone(0, y + x), cone(1, y - x), cone(2, b)];
        *mean = opsin.inv_mat.map(|row| {
            f32::from(encode_srgb(row[0] * cones[0] + row[1] * cones[1] + row[2] * cones[2])) / 255.0
        });
    }
}

/// JFIF's matrix, for a luma that is coded about middle grey.
fn ycbcr_to_rgb([blue, luma, red]: [f32; 3]) -> [f32; 3] {
    let luma = luma + 128.0 / 255.0;
    [luma + 1.402 * red, luma - 0.344_136 * blue - 0.714_136 * red, luma + 1.772 * blue]
        .map(|value| value.clamp(0.0, 1.0))
}
