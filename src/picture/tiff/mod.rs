//! TIFF, one band of strips or tiles at a time.
//!
//! The `tiff` crate unpacks the samples and [`Photometric`] gives them their meaning. The crate declines some
//! meanings (a palette, CIELAB), so it is shown the file as if it held plain bands of grey.

mod photometric;

use std::io::{self, Read, Seek, SeekFrom};

use tiff::TiffError;
use tiff::decoder::{Decoder, DecodingResult, Limits};

use super::directory::Directory;
use super::format::RAW;
use super::size::area;
use super::source::{Reader, Source};
use super::{Picture, Reducer, Refusal, Request};
use photometric::Photometric;

pub(super) mod tag {
    pub const SUBFILE_TYPE: u16 = 254;
    pub const WIDTH: u16 = 256;
    pub const HEIGHT: u16 = 257;
    pub const BITS: u16 = 258;
    pub const COMPRESSION: u16 = 259;
    pub const PHOTOMETRIC: u16 = 262;
    pub const STRIP_OFFSETS: u16 = 273;
    pub const SAMPLES: u16 = 277;
    pub const ROWS_PER_STRIP: u16 = 278;
    pub const STRIP_LENGTHS: u16 = 279;
    pub const PLANAR: u16 = 284;
    pub const PREDICTOR: u16 = 317;
    pub const COLOR_MAP: u16 = 320;
    pub const TILE_WIDTH: u16 = 322;
    pub const TILE_HEIGHT: u16 = 323;
    pub const TILE_OFFSETS: u16 = 324;
    pub const TILE_LENGTHS: u16 = 325;
    pub const SUB_DIRECTORIES: u16 = 330;
    pub const EXTRA_SAMPLES: u16 = 338;
    pub const SAMPLE_FORMAT: u16 = 339;
    pub const JPEG_TABLES: u16 = 347;
    pub const SUBSAMPLING: u16 = 530;
    pub const ICC: u16 = 34675;
    pub const DNG_VERSION: u16 = 50706;
}

/// How many leading previews are passed over in search of the image itself.
const MAX_PREVIEWS: usize = 8;

pub(super) fn decode(bytes: &[u8], request: Request) -> Result<Picture, Refusal> {
    let (page, directory) = main_image(bytes)?;
    decode_page(bytes, page, directory, request)
}

/// Decodes the image of `directory`, which is at position `page` in the chain.
pub(super) fn decode_page(
    bytes: &[u8],
    page: usize,
    directory: Directory,
    request: Request,
) -> Result<Picture, Refusal> {
    let side = |tag| directory.number(tag).map_or(0, |length| length.try_into().unwrap_or(u32::MAX));
    let size = (side(tag::WIDTH), side(tag::HEIGHT));
    request.admit(size)?;
    // The crate reads every directory on its way to the one that is wanted.
    pages(bytes).take(page + 1).try_for_each(|page| check_extents(&page, bytes.len()))?;
    let photometric = Photometric::of(&directory)?;

    let source = Source::default();
    let refusal = |error| match error {
        TiffError::UnsupportedError(what) => Refusal::unsupported(format_args!("TIFF ({what})")),
        other => source.refusal(other),
    };
    let reader = PatchedReader::new(source.reader(bytes), &directory);
    let mut decoder = Decoder::new(reader).map_err(refusal)?.with_limits(Limits::unlimited());
    if page > 0 {
        decoder.seek_to_image(page).map_err(refusal)?;
    }

    let (width, samples) = (size.0 as usize, photometric.samples);
    let planes = if directory.number(tag::PLANAR) == Some(2) { samples } else { 1 };
    let padded_width = decoder.dimensions().map_err(refusal)?.0 as usize;
    let (chunk_width, chunk_height) = decoder.chunk_dimensions();
    let (across, down) = (size.0.div_ceil(chunk_width), size.1.div_ceil(chunk_height));
    let band = (
        across * chunk_width,
        if directory.has(tag::TILE_OFFSETS) { chunk_height } else { chunk_height.min(size.1) },
    );
    request.admit((chunk_width, band.1))?;
    // Twice the band, as some decompressors keep a copy of their own.
    let _memory =
        request.reserve(size, area(band).saturating_mul(2 * (samples * photometric.bits) as u64) / 8)?;

    let mut reducer = Reducer::new(size, request.side, photometric.alpha, photometric.rgb_profile())?;
    let (mut levels, mut row) = (vec![0; width * samples], Vec::new());
    for band in 0..down {
        let indices =
            (0..planes as u32).flat_map(|plane| (0..across).map(move |x| (plane * down + band) * across + x));
        let chunks: Vec<_> =
            indices.map(|n| decoder.read_chunk(n)).collect::<Result<_, _>>().map_err(refusal)?;
        for y in 0..chunk_height.min(size.1 - band * chunk_height) as usize {
            for (n, chunk) in chunks.iter().enumerate() {
                let (plane, left) = (n / across as usize, n % across as usize * chunk_width as usize);
                let count = (chunk_width as usize).min(padded_width - left) * samples / planes;
                let targets = levels[left * samples + plane..].iter_mut().step_by(planes);
                unpack(chunk, photometric.bits, y, count, targets);
            }
            photometric.interpret(&levels, &mut row);
            reducer.push(&row);
        }
    }
    Ok(reducer.finish()?.turned(directory.orientation()))
}

pub(super) fn pages(bytes: &[u8]) -> impl Iterator<Item = Directory<'_>> {
    std::iter::successors(Directory::first(bytes), Directory::next)
}

/// Whether a directory holds a reduced copy of another.
fn is_preview(directory: &Directory) -> bool {
    directory.number(tag::SUBFILE_TYPE).is_some_and(|kind| kind & 1 == 1)
}

/// The first directory that is not a preview, and its position.
///
/// Most RAW formats are TIFF files that open with a preview and keep the sensor's data in a sub-directory.
fn main_image(bytes: &[u8]) -> Result<(usize, Directory<'_>), Refusal> {
    let first = Directory::first(bytes).ok_or(Refusal::Truncated)?;
    let mut candidates = pages(bytes).take(MAX_PREVIEWS).enumerate();
    let (page, main) = candidates.find(|(_, directory)| !is_preview(directory)).unwrap_or((0, first));
    // A preview whose successor lies beyond the end must not stand in for it.
    if !main.is_whole || (is_preview(&main) && main.promises_next() && main.next().is_none()) {
        return Err(Refusal::Truncated);
    }
    let is_raw = first.has(tag::DNG_VERSION)
        || (first.has(tag::SUB_DIRECTORIES) && (is_preview(&first) || !first.has(tag::WIDTH)))
        || matches!(main.number(tag::PHOTOMETRIC), Some(32803 | 34892));
    if is_raw { Err(Refusal::unsupported(RAW)) } else { Ok((page, main)) }
}

/// The crate allocates whatever a list claims, and some of its decompressors pad a strip that is cut short.
fn check_extents(directory: &Directory, file_length: usize) -> Result<(), Refusal> {
    use tag::*;
    let extents = [(STRIP_OFFSETS, STRIP_LENGTHS), (TILE_OFFSETS, TILE_LENGTHS)];
    let layout =
        [WIDTH, HEIGHT, ROWS_PER_STRIP, TILE_WIDTH, TILE_HEIGHT, PLANAR, SUBSAMPLING, SAMPLES, EXTRA_SAMPLES];
    let coding = [BITS, SAMPLE_FORMAT, PHOTOMETRIC, COLOR_MAP, COMPRESSION, PREDICTOR, JPEG_TABLES];
    let mut lists =
        extents.iter().flat_map(|&(offsets, lengths)| [offsets, lengths]).chain(layout).chain(coding);
    let lost_list = lists.any(|tag| directory.has(tag) && directory.locate(tag).is_none());
    // Some writers overstate the length of plain strips, whose true length follows from the size.
    let compressed = directory.number(COMPRESSION).is_some_and(|method| method != 1);
    let mut chunks = extents
        .iter()
        .flat_map(|&(offsets, lengths)| directory.numbers(offsets).zip(directory.numbers(lengths)));
    let lost_chunk = compressed && chunks.any(|(offset, length)| offset.saturating_add(length) > file_length);
    if lost_list || lost_chunk { Err(Refusal::Truncated) } else { Ok(()) }
}

/// Writes row `y` of a chunk that has `count` samples in each row, scaled to 16 bits.
fn unpack<'a>(
    chunk: &DecodingResult,
    bits: usize,
    y: usize,
    count: usize,
    targets: impl Iterator<Item = &'a mut u16>,
) {
    fn copy<'a, T: Copy>(row: &[T], targets: impl Iterator<Item = &'a mut u16>, level: impl Fn(T) -> u16) {
        targets.zip(row).for_each(|(target, &sample)| *target = level(sample));
    }
    let (row, real) = (y * count..(y + 1) * count, |value: f32| (value * 65535.0 + 0.5) as u16);
    match chunk {
        DecodingResult::U8(packed) if bits < 8 => {
            let (packed, top) = (&packed[y * (count * bits).div_ceil(8)..], (1 << bits) - 1);
            for (target, bit) in targets.zip((0..count * bits).step_by(bits)) {
                *target = (u16::from(packed[bit / 8] >> (8 - bits - bit % 8)) & top) * (u16::MAX / top);
            }
        }
        DecodingResult::U8(all) => copy(&all[row], targets, |n| u16::from(n) * 257),
        DecodingResult::U16(all) => copy(&all[row], targets, |n| n),
        DecodingResult::U32(all) => copy(&all[row], targets, |n| (n >> 16) as u16),
        DecodingResult::U64(all) => copy(&all[row], targets, |n| (n >> 48) as u16),
        DecodingResult::I8(all) => copy(&all[row], targets, |n| real(f32::from(n) / f32::from(i8::MAX))),
        DecodingResult::I16(all) => copy(&all[row], targets, |n| real(f32::from(n) / f32::from(i16::MAX))),
        DecodingResult::I32(all) => copy(&all[row], targets, |n| real(n as f32 / i32::MAX as f32)),
        DecodingResult::I64(all) => copy(&all[row], targets, |n| real(n as f32 / i64::MAX as f32)),
        DecodingResult::F16(all) => copy(&all[row], targets, |n| real(n.to_f32())),
        DecodingResult::F32(all) => copy(&all[row], targets, real),
        DecodingResult::F64(all) => copy(&all[row], targets, |n| real(n as f32)),
    }
}

/// Reads the file as the crate handles it best: as bands of grey, and with a size that fills its tiles.
/// The crate reads a partial tile in pieces, and its LZW reader then fails on sound data.
struct PatchedReader<'a> {
    reader: Reader<'a>,
    /// Positions in the file, and the bytes that are read there instead.
    replaced: Vec<(usize, u8)>,
}

impl<'a> PatchedReader<'a> {
    fn new(reader: Reader<'a>, directory: &Directory) -> Self {
        const BLACK_IS_ZERO: usize = 1;
        let filled = |side, tile| directory.number(side)?.checked_next_multiple_of(directory.number(tile)?);
        let mut replaced = Vec::new();
        for (tag, value) in [
            (tag::PHOTOMETRIC, Some(BLACK_IS_ZERO)),
            (tag::WIDTH, filled(tag::WIDTH, tag::TILE_WIDTH)),
            (tag::HEIGHT, filled(tag::HEIGHT, tag::TILE_HEIGHT)),
        ] {
            let Some(((place, size), value)) = directory.locate(tag).zip(value) else { continue };
            let bytes = (value as u64).to_le_bytes();
            if bytes[size..].iter().all(|&byte| byte == 0) {
                let position = |n| place.start + if directory.big_endian { size - 1 - n } else { n };
                replaced.extend((0..size).map(|n| (position(n), bytes[n])));
            }
        }
        Self { reader, replaced }
    }
}

impl Read for PatchedReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let start = self.reader.stream_position()? as usize;
        let length = self.reader.read(buffer)?;
        for &(at, byte) in self.replaced.iter().filter(|(at, _)| (start..start + length).contains(at)) {
            buffer[at - start] = byte;
        }
        Ok(length)
    }
}

impl Seek for PatchedReader<'_> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.reader.seek(position)
    }
}
