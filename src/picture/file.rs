//! Reads an image file into memory, or refuses it as early as can be.

use std::fs::{File, OpenOptions};
use std::io::{self, Read};
use std::ops::Deref;
use std::path::Path;

use super::container::format::{Extension, Format, classify, is_raw};
use super::container::raw;
use super::decode::Limits;
use super::decode::budget::{FILES, Reservation, with_room};
use crate::error::{Error, Refusal, Result};

/// How much is read before the content is judged. A small photo arrives whole in this one call.
const HEAD: u64 = 64 << 10;

/// A file's content. It counts against the memory budget while it lives, so other threads may be waiting
/// for it to be dropped: decode it and let it go, before collecting more or starting parallel work.
#[derive(Debug)]
pub(crate) struct FileBytes {
    bytes: Vec<u8>,
    _reservation: Reservation<'static>,
}

impl FileBytes {
    /// Takes the bytes out of the budget.
    pub fn into_vec(self) -> Vec<u8> {
        self.bytes
    }
}

impl Deref for FileBytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.bytes
    }
}

/// Reads a regular file whose first bytes are those of a readable format, and whose size is within `limits`.
pub(crate) fn read_file(path: impl AsRef<Path>, limits: &Limits) -> Result<FileBytes> {
    read(path.as_ref(), limits, |_| None)
}

/// As [`read_file`], but of a RAW file only as much as holds its previews. That gives the same picture.
pub(super) fn read_for_decoding(path: &Path, limits: &Limits) -> Result<FileBytes> {
    read(path, limits, raw::needed_length)
}

/// `needed` is shown what has been read so far, and says how much of the file is wanted: None for all of it.
fn read(path: &Path, limits: &Limits, needed: fn(&[u8]) -> Option<usize>) -> Result<FileBytes> {
    let refuse = |refusal| Error::Picture { path: path.into(), refusal };
    let failed = |source| Error::io(path)(source);
    let (mut file, size) = open_regular(path).map_err(failed)?;

    let mut bytes = Vec::with_capacity(size.min(HEAD) as usize);
    file.by_ref().take(size.min(HEAD)).read_to_end(&mut bytes).map_err(failed)?;
    judge_head(&bytes, path).and_then(|()| limits.admit_bytes(size)).map_err(refuse)?;

    let reservation = FILES.reserve(size).map_err(refuse)?;
    if size > HEAD {
        let head = std::mem::replace(&mut bytes, with_room(size).map_err(refuse)?);
        bytes.extend(head);
    }
    loop {
        let (held, wanted) =
            (bytes.len() as u64, needed(&bytes).map_or(size, |length| size.min(length as u64)));
        // Growing by a share keeps the number of rounds small, whatever the file asks for.
        let more = wanted.max(held + held / 4).min(size) - held;
        if wanted <= held || file.by_ref().take(more).read_to_end(&mut bytes).map_err(failed)? == 0 {
            break;
        }
    }
    // The first image of such a file would be a thumbnail of unknown worth.
    if is_raw(path) && Format::of(&bytes) == Ok(Format::Tiff) {
        return Err(refuse(raw::no_preview()));
    }
    Ok(FileBytes { bytes, _reservation: reservation })
}

fn judge_head(head: &[u8], path: &Path) -> Result<(), Refusal> {
    match (Format::of(head), classify(path)) {
        // Some formats have no signature, and some have that of TIFF.
        (Ok(Format::Tiff) | Err(Refusal::NotAnImage), Extension::Unsupported(kind)) => {
            Err(Refusal::unsupported(kind))
        }
        (format, _) => format.map(drop),
    }
}

/// The kind is taken from the open file, so that nothing can be swapped in after the check.
pub(crate) fn open_regular(path: &Path) -> io::Result<(File, u64)> {
    let mut options = OpenOptions::new();
    // Opening a pipe would otherwise wait for a writer. Regular files ignore the flags.
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::custom_flags(&mut options, libc::O_NONBLOCK | libc::O_NOCTTY);
    let file = options.read(true).open(path)?;
    let metadata = file.metadata()?;
    if metadata.is_file() {
        Ok((file, metadata.len()))
    } else if metadata.is_dir() {
        Err(io::Error::new(io::ErrorKind::IsADirectory, "not an image, but a folder"))
    } else {
        Err(io::Error::new(io::ErrorKind::InvalidInput, "not an image, but a pipe or a device"))
    }
}
