//! GIF: the first frame. One that fills its canvas is expanded here, at a byte a pixel, in half the time that the
//! `image` crate takes. That crate reads the others, and says what is wrong with a damaged file.

use std::num::NonZeroU64;

use gif::{DecodeOptions, MemoryLimit};
use image::codecs::gif::GifDecoder;

use super::lzw;
use super::raster::{self, ZeroAlpha};
use super::source::EndWatch;
use crate::picture::color::profile::{ColorModel, Profile};
use crate::picture::decode::{Alpha, DecodeRequest, Picture, Reducer, Refusal};
use crate::picture::size::area;

pub(crate) fn decode(bytes: &[u8], request: DecodeRequest) -> Result<Picture, Refusal> {
    decode_plain(bytes, request).unwrap_or_else(|| decode_any(bytes, request))
}

fn decode_any(bytes: &[u8], request: DecodeRequest) -> Result<Picture, Refusal> {
    raster::decode(bytes, &EndWatch::default(), GifDecoder::new, ZeroAlpha::Transparent, request)
}

/// None unless the file is sound and within the limits, and its first frame fills the canvas.
fn decode_plain(bytes: &[u8], request: DecodeRequest) -> Option<Result<Picture, Refusal>> {
    let mut options = DecodeOptions::new();
    options.skip_frame_decoding(true);
    options.set_memory_limit(MemoryLimit::Bytes(NonZeroU64::new(bytes.len() as u64)?));
    let mut decoder = options.read_info(bytes).ok()?;
    let size = (u32::from(decoder.width()), u32::from(decoder.height()));
    request.admit(size).ok()?;
    let _memory = request.reserve(size, area(size) + bytes.len() as u64).ok()?;
    let profile = decoder.icc_profile().and_then(|icc| Profile::from_icc(icc, ColorModel::Rgb));
    let shared_palette = decoder.global_palette().map(<[u8]>::to_vec);

    let frame = decoder.read_next_frame().ok()??;
    if (frame.left, frame.top, frame.width.into(), frame.height.into()) != (0, 0, size.0, size.1) {
        return None;
    }
    let (&literal_bits, data) = frame.buffer.split_first()?;
    let mut numbers = vec![0; area(size) as usize];
    lzw::expand_gif(data, literal_bits, &mut numbers)?;

    let palette = frame.palette.as_ref().or(shared_palette.as_ref())?.as_chunks().0;
    let mut colors = [[0; 4]; 256];
    for (number, (color, &[red, green, blue])) in (0..=u8::MAX).zip(colors.iter_mut().zip(palette)) {
        *color = [red, green, blue, if frame.transparent == Some(number) { 0 } else { u8::MAX }];
    }
    let highest = numbers.iter().fold(0, |highest, &number| number.max(highest));
    let is_opaque = colors[..=highest.into()].iter().all(|color| color[3] > 0);

    let (width, height) = (size.0 as usize, size.1 as usize);
    let mut reducer = Reducer::new(size, request.side, Alpha::straight_if(!is_opaque), profile)
        .ok()?
        .leaving(request.unconverted);
    let mut row = vec![[0; 4]; width];
    for y in 0..height {
        let stored = if frame.interlaced { interlaced_place(y, height) } else { y };
        let pairs = row.iter_mut().zip(&numbers[stored * width..]);
        pairs.for_each(|(pixel, &number)| *pixel = colors[usize::from(number)]);
        reducer.push(&row);
    }
    Some(reducer.finish())
}

/// Every eighth row comes first, and then each pass has the rows halfway between those before.
fn interlaced_place(y: usize, height: usize) -> usize {
    match y.trailing_zeros() {
        3.. => y / 8,
        zeros => height.div_ceil(2 << zeros) + (y >> (zeros + 1)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Limits;

    #[test]
    fn a_plain_frame_gives_the_pixels_that_the_general_decoder_does() {
        let mut rng = fastrand::Rng::with_seed(1);
        for round in 0..200 {
            let (width, height, colors) = (rng.u16(1..120), rng.u16(1..120), rng.usize(2..=256));
            let palette: Vec<u8> = (0..3 * colors).map(|_| rng.u8(..)).collect();
            let numbers = (0..usize::from(width * height)).map(|_| rng.usize(..colors) as u8);
            let frame = gif::Frame {
                width,
                height,
                buffer: numbers.collect::<Vec<_>>().into(),
                interlaced: round % 2 == 0,
                transparent: (round % 3 == 0).then_some(1),
                palette: (round % 5 == 0).then(|| palette.iter().map(|level| !level).collect()),
                ..gif::Frame::default()
            };
            let mut encoder = gif::Encoder::new(Vec::new(), width, height, &palette).unwrap();
            encoder.write_frame(&frame).unwrap();
            let (bytes, request) =
                (encoder.into_inner().unwrap(), DecodeRequest::exact(200, &Limits::default()));
            let [plain, any] = [decode_plain(&bytes, request).unwrap(), decode_any(&bytes, request)];
            assert_eq!(
                plain.map(|picture| picture.pixels),
                any.map(|picture| picture.pixels),
                "round {round}"
            );
        }
    }
}
