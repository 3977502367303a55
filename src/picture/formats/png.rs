//! PNG, a row at a time unless it is interlaced.

use std::sync::Arc;

use png::{BitDepth, ColorType, Decoder, DecodingError, Info, Transformations};

use super::source::EndWatch;
use crate::picture::color::profile::{ColorModel, Profile};
use crate::picture::container::directory::exif_orientation;
use crate::picture::decode::{Alpha, DecodeRequest, Picture, Reducer, Refusal};

pub(crate) fn decode(bytes: &[u8], request: DecodeRequest) -> Result<Picture, Refusal> {
    if bytes.get(12..16) == Some(b"CgBI") {
        return Err(Refusal::unsupported("Apple's CgBI variant of PNG"));
    }
    let source = EndWatch::default();
    let refusal = |error| source.refusal(in_plain_words(&error));
    let mut decoder = Decoder::new(source.reader(bytes));
    decoder.set_transformations(Transformations::EXPAND);
    decoder.set_ignore_text_chunk(true);
    let size = decoder.read_header_info().map_err(refusal)?.size();
    request.admit(size)?;
    let mut reader = decoder.read_info().map_err(refusal)?;

    let (color, depth) = reader.output_color_type();
    let (channels, info) = (color.samples(), reader.info());
    let profile = profile(info);
    let held = if info.interlaced { reader.output_buffer_size().ok_or(Refusal::OutOfMemory)? } else { 0 };
    let _memory = request.reserve(size, held as u64)?;

    let mut reducer = Reducer::new(size, request.side, Alpha::straight_if(channels % 2 == 0), profile)?
        .leaving(request.unconverted);
    let mut deep_samples = Vec::new();
    let mut push = |samples: &[u8]| {
        if depth == BitDepth::Sixteen {
            deep_samples.clear();
            deep_samples.extend(samples.as_chunks().0.iter().map(|&pair| u16::from_be_bytes(pair)));
            reducer.push_samples(&deep_samples, channels);
        } else {
            reducer.push_samples(samples, channels);
        }
    };
    if held > 0 {
        let mut image = vec![0; held];
        let frame = reader.next_frame(&mut image).map_err(refusal)?;
        image.chunks_exact(frame.line_size).for_each(push);
    } else {
        for _ in 0..size.1 {
            push(reader.next_row().map_err(refusal)?.ok_or(Refusal::Truncated)?.data());
        }
    }
    // EXIF may follow the pixels. They are all here, so whatever is wrong further on does not matter.
    let _ = reader.finish();
    Ok(reducer.finish()?.turned(exif_orientation(reader.info().exif_metadata.as_deref())))
}

/// The crate's message, less its dumps of a chunk's type and the names of its decompressor's errors.
fn in_plain_words(error: &DecodingError) -> String {
    let message = error.to_string();
    if message.starts_with("Corrupt deflate stream") {
        return "invalid compressed data in the PNG file".into();
    }
    let with_name_alone = || {
        let (before, dump) = message.split_once("ChunkType { type: ")?;
        let (name, after) = (dump.split_once(", critical")?.0, dump.rsplit_once(" }")?.1);
        Some(format!("{before}{}{after}", name.replace(|c: char| !c.is_ascii_alphabetic(), "?")))
    };
    with_name_alone().unwrap_or(message)
}

pub(crate) fn profile(info: &Info) -> Option<Arc<Profile>> {
    let is_grey = matches!(info.color_type, ColorType::Grayscale | ColorType::GrayscaleAlpha);
    match &info.coding_independent_code_points {
        Some(code) => Profile::from_cicp(code.color_primaries, code.transfer_function),
        None => Profile::from_icc(
            info.icc_profile.as_ref()?,
            if is_grey { ColorModel::Grey } else { ColorModel::Rgb },
        ),
    }
}
