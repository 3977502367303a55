//! JPEG XL, through jxl-oxide, which renders a frame whole and upright.

mod coarse;
mod planes;

use std::sync::Arc;

use jxl_oxide::color::RenderingIntent::Relative;
use jxl_oxide::color::{ColourEncoding, TransferFunction};
use jxl_oxide::{AllocTracker, EnumColourEncoding, HdrType, InitializeResult, JxlImage};

use super::animation::most_blank_frames;
use super::profile::{Model, Profile, inks_to_srgb};
use super::size::area;
use super::{Alpha, Picture, Reducer, Refusal, Request};
use planes::Planes;

/// How much is handed over at a time, so that neither a refused image nor later frames are copied.
const PORTION: usize = 64 << 10;
/// What the renderer holds for each sample of the image: floats, before and after filtering.
const BYTES_PER_SAMPLE: u64 = 12;
/// What the renderer may take beyond twice that. A frame can be larger than its canvas.
pub(super) const SLACK: u64 = 64 << 20;

pub(super) fn decode(bytes: &[u8], request: Request) -> Result<Picture, Refusal> {
    let tracker = AllocTracker::with_limit(SLACK as usize);
    let mut rest = bytes;
    let mut image = read_header(&mut rest, tracker.clone())?;
    let size = (image.width(), image.height());
    request.admit(size)?;
    let planes = 3 + image.image_header().metadata.ec_info.len() as u64;
    let working = area(size).saturating_mul(planes * BYTES_PER_SAMPLE) + bytes.len() as u64;
    tracker.expand_limit((working as usize).saturating_mul(2));
    if let Some(encoding) = rendered_encoding(&image) {
        image.request_color_encoding(encoding);
    }
    for frame in 0..most_blank_frames(size) {
        let loading = request.reserve((1, 1), bytes.len() as u64 + area(size) / 2)?;
        while image.num_loaded_keyframes() <= frame {
            if image.is_loading_done() {
                return Err(Refusal::Transparent);
            }
            feed(&mut rest, |portion| image.feed_bytes(portion))?;
        }
        if let Some(picture) = coarse::stand_in(&image, profile(&image), request) {
            return Ok(picture);
        }
        drop(loading);
        let _memory = request.reserve(size, working)?;
        match render(&image, frame, request) {
            Err(Refusal::Transparent) => {}
            outcome => return outcome,
        }
    }
    Err(Refusal::Transparent)
}

/// What a lossy file, which holds absolute colours, is rendered in. The others hold the samples of their own space.
fn rendered_encoding(image: &JxlImage) -> Option<EnumColourEncoding> {
    let metadata = &image.image_header().metadata;
    // HDR stays as it is, so that it gets the white and the roll-off of every other format and not the renderer's.
    let encoding = match (image.hdr_type(), &metadata.colour_encoding) {
        (None, _) => EnumColourEncoding::srgb(Relative),
        // A change of primaries clips at the stated peak, and some encoders leave that at its default.
        (Some(HdrType::Pq), _) if metadata.tone_mapping.intensity_target <= coarse::STANDARD_WHITE => {
            EnumColourEncoding { tf: TransferFunction::Pq, ..EnumColourEncoding::srgb(Relative) }
        }
        (Some(_), ColourEncoding::Enum(own)) => {
            EnumColourEncoding { rendering_intent: Relative, ..own.clone() }
        }
        (Some(HdrType::Pq), _) => EnumColourEncoding::bt2100_pq(Relative),
        (Some(HdrType::Hlg), _) => EnumColourEncoding::bt2100_hlg(Relative),
    };
    metadata.xyb_encoded.then_some(encoding)
}

fn model(image: &JxlImage) -> Model {
    match image.pixel_format() {
        format if format.has_black() => Model::Cmyk,
        format if format.is_grayscale() => Model::Grey,
        _ => Model::Rgb,
    }
}

fn profile(image: &JxlImage) -> Option<Arc<Profile>> {
    match image.rendered_cicp() {
        Some([primaries, transfer @ (13 | 16 | 18), ..]) => Profile::from_cicp(primaries, transfer),
        _ => Profile::from_icc(&image.rendered_icc(), model(image)),
    }
}

fn render(image: &JxlImage, frame: usize, request: Request) -> Result<Picture, Refusal> {
    let (size, profile, has_inks) =
        ((image.width(), image.height()), profile(image), model(image) == Model::Cmyk);
    let frame = image.render_frame(frame).map_err(invalid)?;
    let mut stream = frame.stream();
    let channels = stream.channels() as usize;

    let alpha =
        match image.image_header().metadata.ec_info.iter().find_map(|channel| channel.alpha_associated()) {
            Some(true) => Alpha::Premultiplied,
            _ => Alpha::straight_if(image.pixel_format().has_alpha()),
        };
    let mut reducer = Reducer::new(size, request.side, alpha, profile.clone().filter(|_| !has_inks))?;
    let mut samples = vec![0_u16; size.0 as usize * channels];
    let planes = Planes::of(image, &frame);
    for y in 0..size.1 as usize {
        match &planes {
            Some(planes) => planes.write_row(y, &mut samples),
            None => _ = stream.write_to_buffer(&mut samples),
        }
        if has_inks {
            reducer.push(&printed(&samples, channels, profile.as_deref()));
        } else {
            reducer.push_samples(&samples, channels);
        }
    }
    reducer.finish()
}

/// The colours of a row whose samples are the absence of each ink, and perhaps alpha.
fn printed(samples: &[u16], channels: usize, profile: Option<&Profile>) -> Vec<[u8; 4]> {
    let pixels = samples.chunks_exact(channels);
    let mut row: Vec<_> = pixels.clone().map(|p| [p[0], p[1], p[2], p[3]].map(|n| !(n >> 8) as u8)).collect();
    inks_to_srgb(profile, &mut row);
    for (pixel, samples) in row.iter_mut().zip(pixels) {
        pixel[3] = samples.get(4).map_or(u8::MAX, |alpha| (alpha >> 8) as u8);
    }
    row
}

/// The decoder's own words name its types and variables.
fn invalid<E>(_error: E) -> Refusal {
    Refusal::damaged("invalid JPEG XL data")
}

/// Takes from `rest` until the image's header is whole.
pub(super) fn read_header(rest: &mut &[u8], tracker: AllocTracker) -> Result<JxlImage, Refusal> {
    let mut header = JxlImage::builder().alloc_tracker(tracker).build_uninit();
    loop {
        feed(rest, |portion| header.feed_bytes(portion))?;
        match header.try_init().map_err(invalid)? {
            InitializeResult::NeedMoreData(more) => header = more,
            InitializeResult::Initialized(image) => return Ok(image),
        }
    }
}

/// Offers the next portion of `rest` to `accept`, which says how much it took.
pub(super) fn feed(
    rest: &mut &[u8],
    accept: impl FnOnce(&[u8]) -> jxl_oxide::Result<usize>,
) -> Result<(), Refusal> {
    match accept(&rest[..rest.len().min(PORTION)]).map_err(invalid)? {
        0 => return Err(Refusal::Truncated),
        taken => *rest = &rest[taken..],
    }
    Ok(())
}
