//! Small files and standard input, as editors and shells save them.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::Path;

use crate::cli::console::at;
use earthtone::{Error, Refusal, Result};

/// Whether an argument stands for standard input.
pub(crate) fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Reads a file, or standard input for `-`, unless it has more than `limit` bytes.
pub(crate) fn read(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let too_large =
        |bytes| Error::Picture { path: path.into(), refusal: Refusal::TooManyBytes { bytes, limit } };
    let source: Box<dyn Read> = if !is_stdin(path) {
        let file = File::open(path).map_err(at(path))?;
        match file.metadata().map_err(at(path))?.len() {
            size if size > limit => return Err(too_large(size)),
            _ => Box::new(file),
        }
    } else if io::stdin().is_terminal() {
        return Err(Error::Invalid("`-` reads standard input, which is a terminal; pipe a file in".into()));
    } else {
        Box::new(io::stdin())
    };
    let mut bytes = Vec::new();
    source.take(limit.saturating_add(1)).read_to_end(&mut bytes).map_err(at(path))?;
    if bytes.len() as u64 > limit { Err(too_large(bytes.len() as u64)) } else { Ok(bytes) }
}

/// Drops a byte-order mark, and turns the UTF-16 that one announces into UTF-8. Other bytes stay as they are.
pub(crate) fn without_mark(bytes: &[u8]) -> Cow<'_, [u8]> {
    let wide = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&rest.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
            .into_bytes()
            .into()
    };
    match bytes {
        [0xef, 0xbb, 0xbf, rest @ ..] => rest.into(),
        [0xff, 0xfe, rest @ ..] => wide(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => wide(rest, u16::from_be_bytes),
        _ => bytes.into(),
    }
}
