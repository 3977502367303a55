//! Finds and reads sidecars on the disk.

use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use super::names::{SUPPLEMENT, SidecarNames, is_sidecar, is_xmp};
use crate::metadata::readers::{takeout, xmp};
use crate::metadata::statement::Statement;
use crate::picture::{MAX_METADATA, open_regular};

/// Takeout writes about a thousand bytes. Another program's JSON may be huge, and this is all that is read of it.
const MAX_JSON: usize = 1 << 20;

pub(in crate::metadata) enum SidecarStatement {
    Xmp(Statement),
    Takeout(Statement),
}

impl SidecarStatement {
    /// None for JSON that is not Takeout's.
    pub fn read(path: &Path) -> Option<Self> {
        let name = path.file_name()?;
        let is_xmp = is_xmp(name.as_encoded_bytes());
        let limit = if is_xmp { MAX_METADATA } else { MAX_JSON };
        let statement = match read_start(path, limit) {
            Ok((bytes, is_whole)) => {
                let is_supplement = || name.to_string_lossy().to_ascii_lowercase().contains(SUPPLEMENT);
                let mut statement =
                    if is_xmp { xmp::read(&bytes) } else { takeout::read(&bytes, is_supplement())? };
                if !is_whole {
                    statement.fault =
                        Some(format!("is larger than {} MiB; the rest was left out", limit >> 20));
                }
                statement
            }
            Err(error) => {
                let fault = match error.kind() {
                    ErrorKind::IsADirectory => "is a folder".into(),
                    ErrorKind::InvalidInput => "is a pipe or a device".into(),
                    _ => format!("cannot be read: {error}"),
                };
                Statement { fault: Some(fault), ..Statement::default() }
            }
        };
        Some(if is_xmp { Self::Xmp(statement) } else { Self::Takeout(statement) })
    }
}

/// The first bytes of a regular file, and whether they are all.
fn read_start(path: &Path, limit: usize) -> io::Result<(Vec<u8>, bool)> {
    let (file, size) = open_regular(path)?;
    let mut bytes = Vec::with_capacity(size.min(limit as u64) as usize);
    file.take(limit as u64).read_to_end(&mut bytes)?;
    Ok((bytes, size <= limit as u64))
}

/// An image's sidecars, from a listing of its folder. A folder that cannot be listed has none.
pub(in crate::metadata) fn beside(image: &Path) -> Vec<PathBuf> {
    let folder = image.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let entries = folder.read_dir().into_iter().flatten().map_while(Result::ok);
    let names =
        SidecarNames::new(entries.map(|entry| entry.file_name()).filter(|name| is_sidecar(name)).collect());
    let places = names.of(image.file_name().unwrap_or_default());
    places.into_iter().map(|place| folder.join(names.name(place))).collect()
}
