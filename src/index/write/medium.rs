//! An open file, as indexing sees it: a hash, facts, metadata, and one or more moments to decode.

use std::path::{Path, PathBuf};
use std::time::Duration;

use xxhash_rust::xxh3::xxh3_128;

use crate::error::{Error, Result};
use crate::kind::Decoded;
use crate::metadata::Metadata;
use crate::picture::{Facts, Limits, Picture, mark, read_file};

/// Opens a file. Gives `None` for a drawing of earthtone's own, unless it was asked for by name.
pub(in crate::index) type Open =
    for<'a> fn(&'a Path, bool, &'a Limits) -> Result<Option<Box<dyn Medium + 'a>>>;

/// Takes a moment's time, if it has one, and its picture.
pub(in crate::index) type EachMoment<'a> =
    &'a mut dyn FnMut(Option<Duration>, Decoded<Picture>) -> Result<()>;

/// None of this needs the whole file in memory, nor more than one moment's pixels.
pub(in crate::index) trait Medium {
    /// XXH3-128 of the whole file.
    fn hash(&self) -> u128;

    fn facts(&self) -> Facts;

    /// From the file and these sidecars, with the cause if any of it could not be read.
    fn metadata(&self, sidecars: &[PathBuf]) -> (Metadata, Option<String>);

    /// Decodes moments at these sides, in order of time: those at `times`, or if there are none, at least one of its
    /// own choice.
    fn decode(self: Box<Self>, times: &[Duration], sides: &[u32], each: EachMoment) -> Result<()>;
}

/// One picture, read whole.
struct Still<'a, B> {
    path: &'a Path,
    limits: &'a Limits,
    bytes: B,
    facts: Facts,
}

pub(in crate::index) fn open_still<'a>(
    path: &'a Path,
    is_named: bool,
    limits: &'a Limits,
) -> Result<Option<Box<dyn Medium + 'a>>> {
    let bytes = read_file(path, limits)?;
    if !is_named && mark::is_drawing(&bytes) {
        return Ok(None);
    }
    let facts = Facts::of(&bytes).map_err(|refusal| Error::Picture { path: path.into(), refusal })?;
    Ok(Some(Box::new(Still { path, limits, bytes, facts })))
}

impl<B: std::ops::Deref<Target = [u8]>> Medium for Still<'_, B> {
    fn hash(&self) -> u128 {
        xxh3_128(&self.bytes)
    }

    fn facts(&self) -> Facts {
        self.facts
    }

    fn metadata(&self, sidecars: &[PathBuf]) -> (Metadata, Option<String>) {
        Metadata::read(&self.bytes, self.path, sidecars)
    }

    fn decode(self: Box<Self>, _: &[Duration], sides: &[u32], each: EachMoment) -> Result<()> {
        let Self { path, limits, bytes, .. } = *self;
        let decoded = Decoded::at(sides.iter().copied(), |side| Picture::from_bytes_at(&bytes, side, limits));
        // The bytes count against the memory budget, so they go as soon as they are decoded.
        drop(bytes);
        each(None, decoded.map_err(|refusal| Error::Picture { path: path.into(), refusal })?)
    }
}
