//! Where the chunks of a TIFF image lie. A chunk is a strip or a tile, and a band is those that lie side by side.

use super::samples::Samples;
use crate::picture::container::directory::Directory;
use crate::picture::container::tag;
use crate::picture::decode::{DecodeRequest, Refusal};

/// How far the tiles may reach beyond the image, as a multiple of the limit on its pixels.
const MAX_PADDING: u64 = 4;

pub(super) struct ChunkLayout<'a> {
    file: &'a [u8],
    pub width: usize,
    height: usize,
    pub chunk_width: usize,
    pub chunk_height: usize,
    /// The length of one row of one chunk, expanded.
    pub row_bytes: usize,
    pub across: usize,
    pub down: usize,
    /// One, unless each channel has chunks of its own.
    pub planes: usize,
    offsets: Vec<usize>,
    lengths: Vec<usize>,
}

/// A chunk as it is stored.
#[derive(Clone, Copy)]
pub(super) struct Stored<'a> {
    /// From its start to the end of the file.
    pub rest: &'a [u8],
    /// Old writers leave it out, or give zero.
    pub length: Option<usize>,
}

impl<'a> ChunkLayout<'a> {
    pub fn of(
        directory: &Directory<'a>,
        size: (u32, u32),
        samples: &Samples,
        request: DecodeRequest,
    ) -> Result<Self, Refusal> {
        let tile = directory.size(tag::TILE_WIDTH, tag::TILE_HEIGHT);
        let rows_per_strip =
            directory.number(tag::ROWS_PER_STRIP).filter(|&rows| rows > 0).unwrap_or(usize::MAX);
        let chunk = tile.unwrap_or((size.0, rows_per_strip.min(size.1 as usize) as u32));
        request.admit(chunk)?;
        let [width, height, chunk_width, chunk_height] =
            [size.0, size.1, chunk.0, chunk.1].map(|n| n as usize);
        let (across, down) = (width.div_ceil(chunk_width), height.div_ceil(chunk_height));
        if (across * chunk_width) as u64 * height as u64 / MAX_PADDING > request.limits.max_pixels {
            return Err(Refusal::damaged("the TIFF tiles are far wider than the image"));
        }

        let planes = if directory.number(tag::PLANAR) == Some(2) { samples.count } else { 1 };
        let count = (across * planes).saturating_mul(down);
        // Some writers of tiles list them under the tags for strips.
        let list = |of_tiles, of_strips| -> Vec<_> {
            directory
                .numbers(if directory.has(of_tiles) { of_tiles } else { of_strips })
                .take(count)
                .collect()
        };
        let (offsets, lengths) =
            (list(tag::TILE_OFFSETS, tag::STRIP_OFFSETS), list(tag::TILE_LENGTHS, tag::STRIP_LENGTHS));
        if offsets.len() < count {
            return Err(Refusal::damaged("the TIFF file lists too few strips or tiles"));
        }
        // This is how a writer leaves a file that it has not finished.
        if offsets.iter().all(|&offset| offset == 0) {
            return Err(Refusal::Truncated);
        }
        let row_bytes = (chunk_width * samples.count / planes * samples.bits).div_ceil(8);
        let file = directory.file;
        Ok(Self {
            file,
            width,
            height,
            chunk_width,
            chunk_height,
            row_bytes,
            across,
            down,
            planes,
            offsets,
            lengths,
        })
    }

    pub fn band_bytes(&self) -> u64 {
        (self.across * self.planes) as u64 * self.row_bytes as u64 * self.chunk_height as u64
    }

    /// The rows of a band that lie inside the image.
    pub fn rows_in(&self, band: usize) -> usize {
        self.chunk_height.min(self.height - band * self.chunk_height)
    }

    /// From left to right, plane after plane. None is a chunk that a sparse file leaves out, for being all zero.
    pub fn band(&self, band: usize) -> impl Iterator<Item = Result<Option<Stored<'a>>, Refusal>> {
        let firsts = (0..self.planes).map(move |plane| (plane * self.down + band) * self.across);
        firsts.flat_map(|first| first..first + self.across).map(|n| {
            match (self.offsets[n], self.lengths.get(n).copied().filter(|&length| length > 0)) {
                (0, None) => Ok(None),
                (offset, length) => {
                    Ok(Some(Stored { rest: self.file.get(offset..).ok_or(Refusal::Truncated)?, length }))
                }
            }
        })
    }
}
