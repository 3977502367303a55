//! An open file, as indexing sees it: a hash, facts, metadata, and one or more moments to decode.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::Duration;

use xxhash_rust::xxh3::xxh3_128;

use crate::error::{Error, Result};
use crate::kind::Decoded;
use crate::metadata::{Metadata, video_facts};
use crate::picture::{Extension, Facts, Limits, Picture, Refusal, classify, mark, open_regular, read_file};
use crate::platform::hash_of;
use crate::progress::Checkpoint;
use crate::video::{Ffmpeg, Video, container_of};

/// Opens a file. Gives `None` for a drawing of earthtone's own, unless it was asked for by name.
pub(in crate::index) type Open =
    for<'a> fn(&'a Path, bool, Means<'a>) -> Result<Option<Box<dyn Medium + 'a>>>;

/// What files are read with.
#[derive(Clone, Copy)]
pub(in crate::index) struct Means<'a> {
    pub limits: &'a Limits,
    /// If videos are read.
    pub ffmpeg: Option<&'a Ffmpeg>,
    /// A video can take an hour.
    pub checkpoint: Checkpoint<'a>,
}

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

/// A file that is named like an image is never taken for a video.
pub(in crate::index) fn open_file<'a>(
    path: &'a Path,
    is_named: bool,
    means: Means<'a>,
) -> Result<Option<Box<dyn Medium + 'a>>> {
    let still = open_still(path, is_named, means.limits);
    if !matches!(still, Err(Error::Picture { refusal: Refusal::NotAnImage, .. }))
        || classify(path) == Extension::Image
    {
        return still;
    }
    let refused = |refusal| Err(Error::Picture { path: path.into(), refusal });
    let (container, ffmpeg) = match (container_of(path)?, means.ffmpeg) {
        (Some(container), Some(ffmpeg)) => (container, ffmpeg),
        (Some(_), None) => return refused(Refusal::Video),
        (None, _) if classify(path) == Extension::Video => {
            return refused(Refusal::damaged("it does not start as a video does"));
        }
        (None, _) => return still,
    };
    let video = Video::open((path, container), true, ffmpeg, means.limits, means.checkpoint)?;
    let hash = open_regular(path).and_then(|(file, _)| hash_of(Stoppable(file, means.checkpoint)));
    Ok(Some(Box::new(Footage { path, video, hash: hash.map_err(Error::io(path))? })))
}

fn open_still<'a>(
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

struct Footage<'a> {
    path: &'a Path,
    video: Video<'a>,
    hash: u128,
}

impl Medium for Footage<'_> {
    fn hash(&self) -> u128 {
        self.hash
    }

    fn facts(&self) -> Facts {
        video_facts(self.video.tags())
    }

    fn metadata(&self, sidecars: &[PathBuf]) -> (Metadata, Option<String>) {
        let (metadata, fault) = Metadata::of_video(self.video.tags(), self.path, sidecars);
        (Metadata { duration: self.video.duration(), ..metadata }, fault)
    }

    fn decode(self: Box<Self>, times: &[Duration], sides: &[u32], each: EachMoment) -> Result<()> {
        self.video.moments(times, &mut |time, picture| {
            each(Some(time), Decoded::at(sides.iter().copied(), picture)?)
        })
    }
}

struct Stoppable<'a>(File, Checkpoint<'a>);

impl Read for Stoppable<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        (self.1)().map_err(io::Error::other).and_then(|()| self.0.read(buffer))
    }
}
