//! From a stored chunk to its rows.

use std::borrow::Cow;

use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::compression::Compression;
use super::fax;
use super::layout::{ChunkLayout, Stored};
use super::samples::Samples;
use crate::picture::container::directory::Directory;
use crate::picture::container::tag;
use crate::picture::decode::{DecodeRequest, Refusal, Warning};
use crate::picture::formats::{jpeg, lzw};

/// Expands the chunks of one image, and keeps count of their damage.
pub(super) struct Expander<'a> {
    compression: Compression,
    layout: &'a ChunkLayout<'a>,
    request: DecodeRequest,
    /// Whether each stored byte has its first bit in the lowest place.
    is_reversed: bool,
    jpeg_tables: Option<&'a [u8]>,
    /// How many more stored bytes may be read. Chunks can share their data, so the file's length is no limit.
    allowance: usize,
    pub warning: Option<Warning>,
    pub lost_rows: usize,
}

impl<'a> Expander<'a> {
    pub fn new(
        directory: Directory<'a>,
        compression: Compression,
        layout: &'a ChunkLayout,
        request: DecodeRequest,
    ) -> Self {
        // A JPEG stream has one order of bits, whatever the tag says.
        let is_reversed = directory.number(tag::FILL_ORDER) == Some(2) && compression != Compression::Jpeg;
        let jpeg_tables = directory.bytes(tag::JPEG_TABLES);
        Self {
            compression,
            layout,
            request,
            is_reversed,
            jpeg_tables,
            allowance: directory.file.len(),
            warning: None,
            lost_rows: 0,
        }
    }

    /// The first `rows` rows of a chunk, with any prediction undone. They lie in the file or in `buffer`.
    pub fn expand<'b>(
        &mut self,
        stored: Option<Stored<'b>>,
        rows: usize,
        samples: &Samples,
        buffer: &'b mut Vec<u8>,
    ) -> Result<&'b [u8], Refusal> {
        let length = rows * self.layout.row_bytes;
        let Some(stored) = stored else {
            *buffer = vec![0; length];
            return Ok(buffer);
        };
        let data = self.data(stored, length)?;
        if let (Compression::None, Cow::Borrowed(data)) = (self.compression, &data) {
            return Ok(data);
        }
        if buffer.len() != length {
            // Fresh zeros cost no memory until they are written, which a chunk that only claims its size never does.
            *buffer = vec![0; length];
        }
        match self.compression {
            Compression::None => buffer.copy_from_slice(&data),
            Compression::Fax(coding) => self.read_fax(coding, &data, buffer)?,
            Compression::Lzw => lzw::expand_tiff(&data, buffer).ok_or_else(|| too_short("LZW"))?,
            Compression::Jpeg => self.read_jpeg(&data, buffer)?,
            Compression::Deflate => self.warning = inflate(&data, buffer)?.or(self.warning),
            Compression::PackBits => unpack_bits(&data, buffer).ok_or_else(|| too_short("PackBits"))?,
        }
        let channels = samples.count / self.layout.planes;
        buffer.chunks_exact_mut(self.layout.row_bytes).for_each(|row| samples.undo_prediction(row, channels));
        Ok(buffer)
    }

    /// The stored bytes of a chunk that expands to `expanded` bytes.
    fn data<'b>(
        &mut self,
        Stored { rest, length }: Stored<'b>,
        expanded: usize,
    ) -> Result<Cow<'b, [u8]>, Refusal> {
        // No coding here takes more, so a chunk of no stated length is not followed through the whole file.
        let most = 8 * expanded + 4096;
        // Some writers misstate the length of plain chunks, which follows from their size.
        let length = match self.compression {
            Compression::None => expanded,
            _ => length.unwrap_or(rest.len().min(most)),
        };
        let data = rest.get(..length).ok_or(Refusal::Truncated)?;
        let overlap = || Refusal::damaged("the strips or tiles of the TIFF file overlap");
        self.allowance = self.allowance.saturating_add(most).checked_sub(length).ok_or_else(overlap)?;
        Ok(if self.is_reversed { data.iter().map(|byte| byte.reverse_bits()).collect() } else { data.into() })
    }

    fn read_fax(&mut self, coding: fax::FaxCoding, data: &[u8], rows: &mut [u8]) -> Result<(), Refusal> {
        let outcome = fax::decode(data, coding, self.layout.chunk_width, rows)?;
        self.lost_rows += outcome.lost_rows;
        self.warning = outcome.warning.or(self.warning);
        Ok(())
    }

    /// The channels are taken as they are coded, since the TIFF tags say what they mean.
    fn read_jpeg(&mut self, data: &[u8], rows: &mut [u8]) -> Result<(), Refusal> {
        // The tables are a stream of their own, so their end marker and the chunk's start marker go.
        let stream: Cow<[u8]> = match self.jpeg_tables.and_then(|tables| tables.split_last_chunk::<2>()) {
            Some((tables, _)) => [tables, data.get(2..).unwrap_or_default()].concat().into(),
            None => data.into(),
        };
        let (width, height) = (self.layout.chunk_width, self.layout.chunk_height);
        // Some writers pad a chunk to whole units, which have at most 32 pixels each way.
        let options = DecoderOptions::default().set_max_width(width + 32).set_max_height(height + 32);
        let invalid = |_| Refusal::damaged("a strip or tile of the TIFF file holds invalid JPEG data");
        // The decoder fills gaps with grey, and says nothing.
        match jpeg::check(&stream, self.request) {
            Ok(warning) => self.warning = warning.or(self.warning),
            Err(Refusal::Unsupported(_)) => {}
            Err(refusal) => return Err(refusal),
        }
        let mut decoder = JpegDecoder::new_with_options(ZCursor::new(&*stream), options);
        decoder.decode_headers().map_err(invalid)?;
        let (space, (_, coded_rows)) =
            decoder.input_colorspace().zip(decoder.dimensions()).ok_or_else(|| too_short("JPEG"))?;
        decoder.set_options(options.jpeg_set_out_colorspace(space));
        let (samples, row_bytes) = (decoder.decode().map_err(invalid)?, self.layout.row_bytes);
        let stride = samples.len() / coded_rows.max(1);
        if stride < row_bytes
            || coded_rows * row_bytes < rows.len()
            || space.num_components() * width != row_bytes
        {
            return Err(Refusal::damaged(
                "a strip or tile of the TIFF file holds a JPEG picture of another size",
            ));
        }
        for (row, coded) in rows.chunks_exact_mut(row_bytes).zip(samples.chunks_exact(stride)) {
            row.copy_from_slice(&coded[..row_bytes]);
        }
        Ok(())
    }
}

/// Gives a warning if the rows are all there, and their checksum is wrong.
fn inflate(data: &[u8], rows: &mut [u8]) -> Result<Option<Warning>, Refusal> {
    let mut stream = flate2::Decompress::new(true);
    let outcome = stream.decompress(data, rows, flate2::FlushDecompress::Finish);
    if stream.total_out() < rows.len() as u64 {
        return Err(too_short("Deflate"));
    }
    Ok(outcome.is_err().then_some(Warning::Damaged))
}

fn unpack_bits(mut data: &[u8], mut rows: &mut [u8]) -> Option<()> {
    while !rows.is_empty() {
        let code = *data.split_off_first()? as i8;
        if code == i8::MIN {
            continue;
        }
        let length = (usize::from(code.unsigned_abs()) + 1).min(rows.len());
        let run = rows.split_off_mut(..length)?;
        if code >= 0 {
            run.copy_from_slice(data.split_off(..length)?);
        } else {
            run.fill(*data.split_off_first()?);
        }
    }
    Some(())
}

fn too_short(coding: &str) -> Refusal {
    Refusal::damaged(format_args!("the {coding} data of a TIFF strip or tile is invalid or too short"))
}
