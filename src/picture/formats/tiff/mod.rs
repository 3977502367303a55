//! TIFF, one band of strips or tiles at a time.
//!
//! [`ChunkLayout`] finds the chunks, [`Expander`] expands them, [`Samples`] reads the numbers in their rows, and
//! [`Photometric`] gives those their meaning.

mod compression;
mod expand;
mod fax;
mod layout;
mod photometric;
mod samples;

use crate::picture::container::directory::{Directory, chain, is_preview};
use crate::picture::container::tag;
use crate::picture::decode::{DecodeRequest, MOST_LOST, Picture, Reducer, Refusal};
use compression::Compression;
use expand::Expander;
use layout::ChunkLayout;
use photometric::Photometric;
use samples::{Byte, Samples};

/// How many leading previews are passed over in search of the image itself.
const MAX_PREVIEWS: usize = 8;

pub(crate) fn decode(bytes: &[u8], request: DecodeRequest) -> Result<Picture, Refusal> {
    decode_page(main_image(bytes)?, request)
}

pub(crate) fn decode_page(directory: Directory, request: DecodeRequest) -> Result<Picture, Refusal> {
    Ok(decode_as_stored(directory, request)?.turned(directory.orientation()))
}

/// The image of one directory, not yet turned.
pub(super) fn decode_as_stored(directory: Directory, request: DecodeRequest) -> Result<Picture, Refusal> {
    check_lists(&directory)?;
    let side = |tag| directory.number(tag).map_or(0, |length| length.try_into().unwrap_or(u32::MAX));
    let size = (side(tag::WIDTH), side(tag::HEIGHT));
    request.admit(size)?;
    let compression = Compression::of(&directory)?;
    let samples = Samples::of(&directory, compression)?;
    let photometric = Photometric::of(&directory, &samples, compression)?;
    let layout = ChunkLayout::of(&directory, size, &samples, request)?;
    // Twice the band, as JPEG and reversed bits need a copy.
    let _memory = request.reserve(size, 2 * layout.band_bytes())?;

    let mut expander = Expander::new(directory, compression, &layout, request);
    let reducer = Reducer::new(size, request.side, photometric.alpha, photometric.rgb_profile())?
        .leaving(request.unconverted);
    let mut rows = RowJoiner { layout: &layout, samples: &samples, photometric, reducer, levels: Vec::new() };
    let mut buffers = vec![Vec::new(); layout.across * layout.planes];
    for band in 0..layout.down {
        let mut chunks = Vec::with_capacity(buffers.len());
        for (stored, buffer) in layout.band(band).zip(&mut buffers) {
            chunks.push(expander.expand(stored?, layout.rows_in(band), &samples, buffer)?);
        }
        (0..layout.rows_in(band)).for_each(|y| rows.push(&chunks, y));
    }
    if expander.lost_rows as f64 > MOST_LOST * f64::from(size.1) * buffers.len() as f64 {
        return Err(Refusal::damaged("much of the fax data cannot be read"));
    }
    Ok(rows.reducer.finish()?.warned(expander.warning))
}

/// Puts each row of the image together from the chunks of its band.
struct RowJoiner<'a> {
    layout: &'a ChunkLayout<'a>,
    samples: &'a Samples,
    photometric: Photometric,
    reducer: Reducer,
    /// One row, scaled to 16 bits.
    levels: Vec<u16>,
}

impl RowJoiner<'_> {
    fn push(&mut self, chunks: &[&[u8]], y: usize) {
        let (&ChunkLayout { width, chunk_width, row_bytes, across, planes, .. }, count) =
            (self.layout, self.samples.count);
        let mut parts = chunks.iter().map(|chunk| &chunk[y * row_bytes..][..row_bytes]);
        if self.photometric.is_plain() && self.samples.are_bytes() && planes == 1 {
            let joined: Vec<u8>;
            let row = if let (1, Some(only)) = (across, parts.clone().next()) {
                only
            } else {
                joined = parts.collect::<Vec<_>>().concat();
                &joined
            };
            return self.reducer.push_samples(bytemuck::cast_slice::<_, Byte>(&row[..width * count]), count);
        }
        self.levels.resize(across * chunk_width * count, 0);
        for plane in 0..planes {
            for (levels, part) in self.levels.chunks_exact_mut(chunk_width * count).zip(parts.by_ref()) {
                self.samples.unpack(part, &mut levels[plane..], planes);
            }
        }
        self.photometric.push(&mut self.levels[..width * count], &mut self.reducer);
    }
}

/// The first directory that is not a preview.
fn main_image(bytes: &[u8]) -> Result<Directory<'_>, Refusal> {
    let first = Directory::first(bytes).ok_or(Refusal::Truncated)?;
    let main = chain(bytes).take(MAX_PREVIEWS).find(|directory| !is_preview(directory)).unwrap_or(first);
    // A preview whose successor lies beyond the end must not stand in for it.
    let has_lost_successor = is_preview(&main) && main.next_offset() != Some(0) && main.next().is_none();
    if !main.is_whole || has_lost_successor { Err(Refusal::Truncated) } else { Ok(main) }
}

/// A list that lies beyond the end would read as absent, and its default would give other pixels.
fn check_lists(directory: &Directory) -> Result<(), Refusal> {
    use tag::*;
    let extents = [STRIP_OFFSETS, STRIP_LENGTHS, TILE_OFFSETS, TILE_LENGTHS];
    let layout = [WIDTH, HEIGHT, ROWS_PER_STRIP, TILE_WIDTH, TILE_HEIGHT, PLANAR, SUBSAMPLING, SAMPLES];
    let coding =
        [BITS, SAMPLE_FORMAT, PHOTOMETRIC, COLOR_MAP, COMPRESSION, PREDICTOR, JPEG_TABLES, EXTRA_SAMPLES];
    let is_lost = |&tag: &u16| directory.has(tag) && directory.locate(tag).is_none();
    if extents.iter().chain(&layout).chain(&coding).any(is_lost) { Err(Refusal::Truncated) } else { Ok(()) }
}
