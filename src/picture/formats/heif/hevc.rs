//! One HEVC frame, through heic-decoder.
//!
//! That crate takes whole files, and for a grid it holds every tile and the canvas at four bytes a sample,
//! on rayon's threads. Handing it each tile as a file of its own keeps the memory to one band of tiles, and
//! the work on this thread.

use heic_decoder::{DecodeOptions, HeifError};

use super::frame::{Cicp, Frame, FramePlane};
use crate::error::Refusal;
use crate::picture::size::area;

/// Decodes an item's `data` under its `hvcC` property.
pub(super) fn decode(configuration: &[u8], data: &[u8], max_pixels: u64) -> Result<Frame, Refusal> {
    let file = single_item_file(configuration, data);
    if area(probe(&file)?) > max_pixels {
        return Err(Refusal::damaged("an HEVC frame is larger than its header says"));
    }
    decode_file(&file)
}

/// The size of the frame that [`decode_file`] would give.
pub(super) fn probe(file: &[u8]) -> Result<(u32, u32), Refusal> {
    let info = heic_decoder::probe(file).map_err(refusal)?;
    Ok((info.coded_width as u32, info.coded_height as u32))
}

/// Decodes a file of one item, or the first frame of a sequence.
pub(super) fn decode_file(file: &[u8]) -> Result<Frame, Refusal> {
    let image =
        heic_decoder::decode_with(file, &DecodeOptions { apply_transforms: false }).map_err(refusal)?;
    let plane = |samples: Vec<i32>, width, bits| FramePlane {
        samples: samples.iter().map(|&n| n as u16).collect(),
        width,
        bits,
    };
    let chroma = [image.cb, image.cr].map(|samples| plane(samples, image.cb_width, image.bit_depth_chroma));
    Ok(Frame {
        size: (image.width as u32, image.height as u32),
        luma: plane(image.y, image.width, image.bit_depth_luma),
        chroma: (image.chroma_format_idc != 0).then_some(chroma),
        halved: (image.chroma_format_idc < 3, image.chroma_format_idc == 1),
        cicp: image.color_info.map(|info| Cicp {
            primaries: info.color_primaries as u8,
            transfer: info.transfer_characteristics as u8,
            matrix: info.matrix_coefficients as u8,
            full_range: info.full_range,
        }),
    })
}

fn refusal(error: HeifError) -> Refusal {
    match error {
        HeifError::Truncated { .. } => Refusal::Truncated,
        HeifError::Unsupported(what) | HeifError::LimitExceeded(what) => {
            Refusal::unsupported(format_args!("HEIC ({what})"))
        }
        HeifError::MalformedHevc(_) | HeifError::CabacDesync(_) => Refusal::damaged("invalid HEVC data"),
        other => Refusal::damaged(other),
    }
}

/// The least HEIF file that holds `data`, as item 1.
fn single_item_file(configuration: &[u8], data: &[u8]) -> Vec<u8> {
    fn boxed(kind: &[u8; 4], parts: &[&[u8]]) -> Vec<u8> {
        let length = 8 + parts.iter().map(|part| part.len()).sum::<usize>();
        [&[&(length as u32).to_be_bytes()[..], kind], parts].concat().concat()
    }
    let (version_0, one) = (&[0; 4][..], &[0, 1][..]);
    let entry = boxed(b"infe", &[&[2, 0, 0, 0], one, &[0, 0], b"hvc1\0"]);
    // Version 1, with no offsets and four-byte lengths: one item, number 1, in `idat`, as one extent.
    let length = (data.len() as u32).to_be_bytes();
    let location = boxed(b"iloc", &[&[1, 0, 0, 0, 4, 0], one, one, one, &[0, 0], one, &length]);
    let properties = boxed(b"ipco", &[&boxed(b"hvcC", &[configuration])]);
    let associations = boxed(b"ipma", &[version_0, &[0, 0, 0, 1], one, &[1, 0x81]]);
    let meta = [
        version_0,
        &boxed(b"hdlr", &[version_0, &[0; 4], b"pict", &[0; 13]]),
        &boxed(b"pitm", &[version_0, one]),
        &boxed(b"iinf", &[version_0, one, &entry]),
        &location,
        &boxed(b"iprp", &[&properties, &associations]),
        &boxed(b"idat", &[data]),
    ];
    [boxed(b"ftyp", &[b"heic\0\0\0\0mif1heic"]), boxed(b"meta", &meta)].concat()
}
