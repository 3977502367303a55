//! JPEG XL, through jxl-oxide, which renders the first frame whole and upright.

use jxl_oxide::color::RenderingIntent::Relative;
use jxl_oxide::{AllocTracker, EnumColourEncoding, InitializeResult, JxlImage};

use super::profile::{Model, Profile, inks_to_srgb};
use super::sample::widen;
use super::size::area;
use super::{Alpha, Picture, Reducer, Refusal, Request};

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
    let metadata = &image.image_header().metadata;
    let associated = metadata.ec_info.iter().find_map(|channel| channel.alpha_associated());
    let (is_xyb, planes) = (metadata.xyb_encoded, 3 + metadata.ec_info.len() as u64);
    let working = area(size).saturating_mul(planes * BYTES_PER_SAMPLE) + bytes.len() as u64;
    let _memory = request.reserve(size, working)?;
    tracker.expand_limit((working as usize).saturating_mul(2));
    while image.num_loaded_keyframes() == 0 {
        feed(&mut rest, |portion| image.feed_bytes(portion))?;
    }

    // Lossy files hold absolute colours, whatever space they name. The others hold that space's own samples.
    if is_xyb {
        image.request_color_encoding(EnumColourEncoding::srgb(Relative));
    }
    let format = image.pixel_format();
    let model = match (format.has_black(), format.is_grayscale()) {
        (true, _) => Model::Cmyk,
        (_, true) => Model::Grey,
        _ => Model::Rgb,
    };
    let profile = match image.rendered_cicp() {
        Some([primaries, transfer @ (13 | 16 | 18), ..]) => Profile::from_cicp(primaries, transfer),
        _ => Profile::from_icc(&image.rendered_icc(), model),
    };
    let frame = image.render_frame(0).map_err(Refusal::damaged)?;
    let mut stream = frame.stream();
    let channels = stream.channels() as usize;

    let alpha =
        if associated == Some(true) { Alpha::Premultiplied } else { Alpha::straight_if(format.has_alpha()) };
    let mut reducer =
        Reducer::new(size, request.side, alpha, profile.clone().filter(|_| model != Model::Cmyk))?;
    let (mut samples, mut row) = (vec![0_u16; size.0 as usize * channels], Vec::new());
    while stream.write_to_buffer(&mut samples) == samples.len() {
        if model == Model::Cmyk {
            // The samples are the absence of ink.
            let pixels = samples.chunks_exact(channels);
            let mut inks: Vec<_> =
                pixels.clone().map(|p| [p[0], p[1], p[2], p[3]].map(|n| !(n >> 8) as u8)).collect();
            inks_to_srgb(profile.as_deref(), &mut inks);
            for (pixel, samples) in inks.iter_mut().zip(pixels) {
                pixel[3] = samples.get(4).map_or(u8::MAX, |alpha| (alpha >> 8) as u8);
            }
            reducer.push(&inks);
        } else {
            reducer.push(widen(&samples, channels, &mut row));
        }
    }
    reducer.finish()
}

/// Takes from `rest` until the image's header is whole.
pub(super) fn read_header(rest: &mut &[u8], tracker: AllocTracker) -> Result<JxlImage, Refusal> {
    let mut header = JxlImage::builder().alloc_tracker(tracker).build_uninit();
    loop {
        feed(rest, |portion| header.feed_bytes(portion))?;
        match header.try_init().map_err(Refusal::damaged)? {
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
    match accept(&rest[..rest.len().min(PORTION)]).map_err(Refusal::damaged)? {
        0 => return Err(Refusal::Truncated),
        taken => *rest = &rest[taken..],
    }
    Ok(())
}
