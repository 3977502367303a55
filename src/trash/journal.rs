//! What one run set out to move.
//!
//! A journal is a text file, named by the time of its run. Each line is a file's hash and size, and four paths with
//! their odd bytes written as in an address: where it was, what stays for it, where it goes, and its record there. A line
//! is on the disk before its file is moved. The journal never says what has happened: the disk does.

use std::fmt::Write as _;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use crate::error::{Error, Result};
use crate::index::{path_from_bytes, path_to_bytes};

pub(super) const ENDING: &str = "journal";

/// A file that was moved to the trash.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Trashed {
    /// Where it was, and comes back to.
    pub path: PathBuf,
    /// What stayed in its place.
    pub keep: PathBuf,
    /// Where in the trash it was put.
    pub in_trash: PathBuf,
    /// Its size.
    pub bytes: u64,
    pub(super) hash: u128,
    /// Empty where the system keeps none.
    pub(super) record: PathBuf,
}

/// One use of the trash.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TrashRun {
    /// A later run has a greater one.
    pub id: u64,
    /// When it began.
    pub time: SystemTime,
    /// Those of its files that are not back in their places.
    pub files: Vec<Trashed>,
}

impl Trashed {
    pub(super) fn line(&self) -> String {
        let paths = [&self.path, &self.keep, &self.in_trash, &self.record].map(|path| escaped(path));
        format!("{:032x} {} {}\n", self.hash, self.bytes, paths.join(" "))
    }

    fn from_line(line: &str) -> Option<Self> {
        let mut fields = line.split(' ');
        let (hash, bytes) = (u128::from_str_radix(fields.next()?, 16).ok()?, fields.next()?.parse().ok()?);
        let mut path = || unescaped(fields.next()?);
        Some(Self {
            hash,
            bytes,
            path: path()?,
            keep: path()?,
            in_trash: path()?,
            record: path().unwrap_or_default(),
        })
    }

    /// One that was never moved, or has come back, has a file in its place and none of its size in the trash.
    fn is_away(&self) -> bool {
        self.path.symlink_metadata().is_err()
            || self.in_trash.metadata().is_ok_and(|found| found.len() == self.bytes)
    }
}

impl TrashRun {
    /// The id is the milliseconds since 1970.
    pub(super) fn read(journal: &Path, id: u64) -> Result<Self> {
        let bytes = fs::read(journal).map_err(Error::io(journal))?;
        let text = String::from_utf8_lossy(&bytes);
        // A line without its end was cut off by a crash, before its file was moved.
        let whole = text[..text.rfind('\n').unwrap_or(0)].trim_start_matches('\u{feff}');
        let file = |(number, line): (usize, &str)| {
            let damaged = || {
                Error::Invalid(format!(
                    "{}: line {number} is damaged; mend it or delete it",
                    journal.display()
                ))
            };
            Trashed::from_line(line.trim_end()).ok_or_else(damaged)
        };
        let lines = (1..).zip(whole.lines()).filter(|(_, line)| !line.trim().is_empty());
        let mut files: Vec<_> = lines.map(file).collect::<Result<_>>()?;
        files.retain(Trashed::is_away);
        Ok(Self { id, time: SystemTime::UNIX_EPOCH + Duration::from_millis(id), files })
    }
}

pub(super) fn escaped(path: &Path) -> String {
    let mut text = String::new();
    for &byte in &*path_to_bytes(path) {
        if byte.is_ascii_alphanumeric() || b"/-_.~".contains(&byte) {
            text.push(byte.into());
        } else {
            let _ = write!(text, "%{byte:02X}");
        }
    }
    text
}

fn unescaped(text: &str) -> Option<PathBuf> {
    let mut pieces = text.split('%');
    let mut bytes = pieces.next()?.as_bytes().to_vec();
    for piece in pieces {
        let (code, rest) = piece.split_at_checked(2)?;
        bytes.push(u8::from_str_radix(code, 16).ok()?);
        bytes.extend(rest.bytes());
    }
    Some(path_from_bytes(&bytes).into_owned())
}
