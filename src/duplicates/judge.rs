//! Whether two contents are one picture: by what the owner said, by their capture times, and then by their pixels.

use std::collections::HashSet;
use std::sync::{Arc, OnceLock};

use xxhash_rust::xxh3::{xxh3_64, xxh3_128};

use super::cache::Cache;
use super::content::{FileContent, Loaded};
use super::disk::Surroundings;
use super::options::DuplicateSearch;
use super::videos::VideoPair;
use crate::compare::copy::{self, CopyLikeness, Digest, Verdict};
use crate::compare::fingerprint::COPY_RADIUS;
use crate::compare::footage;
use crate::error::Result;
use crate::index::Index;
use crate::kind::Match;
use crate::metadata::Inventory;
use crate::picture::{CaptureTime, Format};

/// What says that two contents are copies.
#[derive(Clone, Copy)]
pub(super) enum Finding {
    /// The index alone: the pixels of one cannot be read.
    Unverified,
    Verified(CopyLikeness),
}

pub(super) struct Judge<'a> {
    pub index: &'a Index,
    pub contents: &'a Loaded,
    pub search: &'a DuplicateSearch,
    pub surroundings: &'a Arc<Surroundings>,
    verdicts: Cache,
    inventories: OnceLock<Cache>,
    footage: OnceLock<Cache>,
}

impl<'a> Judge<'a> {
    pub fn new(
        index: &'a Index,
        contents: &'a Loaded,
        search: &'a DuplicateSearch,
        surroundings: &'a Arc<Surroundings>,
    ) -> Self {
        let path =
            search.cache.as_ref().filter(|_| !contents.is_empty()).map(|folder| folder.join("verdicts"));
        let verdicts = Cache::open(path.as_deref(), revision(), |_| true);
        Self {
            index,
            contents,
            search,
            surroundings,
            verdicts,
            inventories: OnceLock::new(),
            footage: OnceLock::new(),
        }
    }

    /// Whether no look at their pixels could put them in one group.
    pub fn keeps_apart(&self, a: usize, b: usize) -> bool {
        let (first, second) = (&self.contents[&a], &self.contents[&b]);
        self.search.decisions.are_apart(first.image().hash, second.image().hash)
            || (captured(first).zip(captured(second)).is_some_and(|(first, second)| differ(first, second))
                && !self.have_one_picture(a, b))
    }

    /// The same compressed picture is one shot, whatever its clock has been set to since. Only files whose
    /// fingerprints are equal are read for this, so those of a burst are not.
    fn have_one_picture(&self, a: usize, b: usize) -> bool {
        let [first, second] =
            [a, b].map(|number| self.index.fingerprint(self.contents[&number].image().id).ok());
        let picture = |number| self.inventory(number).map(|inventory| inventory.picture);
        first == second && picture(a).is_some_and(|own| Some(own) == picture(b))
    }

    /// `None` if it is not cached, and no file of the content can be read.
    pub fn inventory(&self, number: usize) -> Option<Inventory> {
        let open = || self.cache_by_content("inventories", Inventory::REVISION.into(), self.contents.keys());
        let content = &self.contents[&number];
        let compute = || Some(Inventory::of(&content.read(&self.search.limits)?).to_bytes());
        self.inventories.get_or_init(open).get_or(content.image().hash, Inventory::from_bytes, compute)
    }

    /// Whether each of these has a capture time of its own, as the frames of a burst do.
    pub fn are_separate_shots(&self, numbers: &[usize]) -> bool {
        let times: Option<Vec<_>> = numbers.iter().map(|number| captured(&self.contents[number])).collect();
        times.is_some_and(|mut times| {
            times.sort_unstable();
            times.windows(2).all(|pair| differ(pair[0], pair[1]))
        })
    }

    /// `None` for different pictures. The sides of a likeness are in the order given.
    pub fn compare(&self, a: usize, b: usize) -> Result<Option<Finding>> {
        if self.keeps_apart(a, b) {
            return Ok(None);
        }
        let (first, second) = (&self.contents[&a], &self.contents[&b]);
        if first.image().is_video() || second.image().is_video() {
            return self.compare_videos(if a < b { [first, second] } else { [second, first] });
        }
        let verdict = if a < b {
            self.verdict(first, second)
        } else {
            self.verdict(second, first).map(Verdict::swapped)
        };
        Ok(match verdict {
            Some(Verdict::Copy(likeness)) => Some(Finding::Verified(likeness)),
            None if self.look_alike(first, second)? => Some(Finding::Unverified),
            _ => None,
        })
    }

    /// The first has the smaller hash.
    fn compare_videos(&self, contents: [&FileContent; 2]) -> Result<Option<Finding>> {
        let Some(pair) = VideoPair::of(self.index, contents)? else { return Ok(None) };
        let cache = self
            .footage
            .get_or_init(|| self.cache("videos", revision() ^ u64::from(footage::REVISION), |_| true));
        let compute = || Some(vec![pair.is_one_video(&self.search.limits)?.into()]);
        Ok(match cache.get_or(pair_key(contents[0], contents[1]), |bytes| Some(bytes == [1]), compute) {
            Some(is_one) => is_one.then_some(Finding::Verified(CopyLikeness::SAME)),
            None => pair.looks_alike().then_some(Finding::Unverified),
        })
    }

    /// One of the user's caches, with the `wanted` values.
    pub fn cache(&self, name: &str, revision: u64, wanted: impl Fn(u128) -> bool) -> Cache {
        Cache::open(self.search.cache.as_ref().map(|folder| folder.join(name)).as_deref(), revision, wanted)
    }

    /// The same, with the values of these contents.
    pub fn cache_by_content<'n>(
        &self,
        name: &str,
        revision: u64,
        numbers: impl Iterator<Item = &'n usize>,
    ) -> Cache {
        let hashes: HashSet<u128> = numbers.map(|number| self.contents[number].image().hash).collect();
        self.cache(name, revision, |hash| hashes.contains(&hash))
    }

    /// `None` if it is not cached, and no file of the content can be read.
    pub fn digest(&self, number: usize, cache: &Cache) -> Option<Digest> {
        let (content, limits) = (&self.contents[&number], &self.search.limits);
        let compute = || Some(Digest::of(&content.read(limits)?, limits).ok()?.as_bytes().to_vec());
        cache.get_or(content.image().hash, |bytes| Some(Digest::from_bytes(bytes.try_into().ok()?)), compute)
    }

    /// `first` has the smaller hash.
    fn verdict(&self, first: &FileContent, second: &FileContent) -> Option<Verdict> {
        let limits = &self.search.limits;
        let compute = || {
            Some(Verdict::of([&first.read(limits)?, &second.read(limits)?], limits).ok()?.to_bytes().into())
        };
        self.verdicts.get_or(
            pair_key(first, second),
            |bytes| Verdict::from_bytes(bytes.try_into().ok()?),
            compute,
        )
    }

    /// The best that the index can do without the files.
    fn look_alike(&self, first: &FileContent, second: &FileContent) -> Result<bool> {
        let [a, b] = [first, second].map(|content| content.image().id);
        let frames = |content: &FileContent| content.facts.map(|facts| facts.frames);
        if frames(first).zip(frames(second)).is_some_and(|(first, second)| first != second)
            || !self.index.fingerprint(a)?.confirms(&self.index.fingerprint(b)?)
        {
            return Ok(false);
        }
        let colors = |content: &FileContent| self.index.signature(content.image(), Match::Color);
        colors(first)?.zip(colors(second)?).map_or(Ok(true), |(a, b)| Ok(a.within(&b, COPY_RADIUS)?.within))
    }
}

/// Under which what is known of two contents, in this order, is cached.
pub(super) fn pair_key(first: &FileContent, second: &FileContent) -> u128 {
    xxh3_128([first, second].map(|content| content.image().hash.to_le_bytes()).as_flattened())
}

fn captured(content: &FileContent) -> Option<CaptureTime> {
    content.facts?.captured
}

/// Programs that save a copy often drop the fraction of the second.
fn differ(a: CaptureTime, b: CaptureTime) -> bool {
    let [(a_second, a_fraction), (b_second, b_fraction)] =
        [a, b].map(|time| (time.millis().div_euclid(1000), time.millis().rem_euclid(1000)));
    a_second != b_second || (a_fraction != b_fraction && a_fraction != 0 && b_fraction != 0)
}

/// Changes with the method and with any reader.
pub(super) fn revision() -> u64 {
    let readers = (0..=u8::MAX).filter_map(Format::from_code).map(Format::revision);
    xxh3_64(&readers.chain([copy::REVISION]).flat_map(u16::to_le_bytes).collect::<Vec<_>>())
}
