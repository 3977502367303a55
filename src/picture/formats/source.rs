//! The bytes of a file as a reader for other crates' decoders.

use std::cell::Cell;
use std::fmt::Display;
use std::io::{self, BufRead, Cursor, Read, Seek, SeekFrom};

use image::{ImageError, ImageFormat};

use crate::error::Refusal;

/// Notes whether a decoder asked for more than there is. Each words that failure in its own way, or in several.
#[derive(Default)]
pub(super) struct EndWatch {
    exhausted: Cell<bool>,
}

impl EndWatch {
    pub fn reader<'a>(&'a self, bytes: &'a [u8]) -> WatchedBytes<'a> {
        WatchedBytes { cursor: Cursor::new(bytes), exhausted: &self.exhausted }
    }

    /// The refusal for an error of the decoder that reads this source.
    pub fn refusal(&self, error: impl Display) -> Refusal {
        if self.exhausted.get() { Refusal::Truncated } else { Refusal::damaged(error) }
    }

    /// The same for a decoder of the `image` crate.
    pub fn image_refusal(&self, error: ImageError) -> Refusal {
        match error {
            ImageError::Unsupported(what) => Refusal::unsupported(what),
            // Its words for WebP have lists of bytes in them.
            ImageError::Decoding(error) if error.format_hint() == ImageFormat::WebP.into() => {
                self.refusal("invalid WebP data")
            }
            other => self.refusal(other),
        }
    }
}

pub(super) struct WatchedBytes<'a> {
    cursor: Cursor<&'a [u8]>,
    exhausted: &'a Cell<bool>,
}

impl Read for WatchedBytes<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if !buffer.is_empty() {
            self.fill_buf()?;
        }
        self.cursor.read(buffer)
    }
}

impl BufRead for WatchedBytes<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        let rest = self.cursor.fill_buf()?;
        if rest.is_empty() {
            self.exhausted.set(true);
        }
        Ok(rest)
    }

    fn consume(&mut self, amount: usize) {
        self.cursor.consume(amount);
    }
}

impl Seek for WatchedBytes<'_> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.cursor.seek(position)
    }
}
