//! What the pixels say about edits, from the cache if it is there.

use std::collections::HashSet;
use std::sync::OnceLock;

use xxhash_rust::xxh3::xxh3_64;

use super::Search;
use crate::compare::edit::{self, Alignment, Description, Edit, inside_frame};
use crate::duplicates::cache::Cache;
use crate::duplicates::content::Content;
use crate::duplicates::judge::{self, pair_key};
use crate::{Picture, Signature};

pub(super) struct Examiner<'a> {
    search: &'a Search<'a>,
    /// By pair: an edit, or no bytes for different pictures.
    edits: Cache,
    /// By content: the signature of what is inside its frame, or no bytes if it has none.
    insides: Cache,
    /// By content. They are most of the bytes, and a run that meets no new pair needs none.
    descriptions: OnceLock<Cache>,
}

impl<'a> Examiner<'a> {
    pub fn new(search: &'a Search) -> Self {
        let (edits, insides) = (open(search, "edits", |_| true), open_by_content(search, "insides"));
        Self { search, edits, insides, descriptions: OnceLock::new() }
    }

    /// The signature of a picture without its frame, if it has one and can be read.
    pub fn inside(&self, number: usize) -> Option<Signature> {
        let (content, kind) = (&self.search.contents[&number], self.search.kind);
        let bytes = self.insides.get(content.image().hash).or_else(|| {
            let picture = self.decode(content, Description::SIDE)?;
            self.describe(content, &picture);
            let bytes = inside_frame(&picture)
                .map_or_else(Vec::new, |inside| signature_bytes(&inside.signature(kind)));
            self.insides.insert(content.image().hash, bytes.clone());
            Some(bytes)
        })?;
        signature_of(&bytes, kind.dimensions())
    }

    /// The edit from `a` to `b`. `None` if they are different pictures, or it is not cached and one cannot be read.
    pub fn compare(&self, a: usize, b: usize) -> Option<Edit> {
        if a > b {
            return self.compare(b, a).map(Edit::swapped);
        }
        let (first, second) = (&self.search.contents[&a], &self.search.contents[&b]);
        let key = pair_key(first, second);
        let bytes = self.edits.get(key).or_else(|| {
            let bytes = self.examine(first, second)?;
            self.edits.insert(key, bytes.clone());
            Some(bytes)
        })?;
        Edit::from_bytes(&bytes)
    }

    /// The bytes to cache, or `None` if a file cannot be read.
    fn examine(&self, first: &Content, second: &Content) -> Option<Vec<u8>> {
        let Some(alignment) = Alignment::of([&self.description(first)?, &self.description(second)?]) else {
            return Some(Vec::new());
        };
        let pictures = [&self.decode(first, Edit::SIDE)?, &self.decode(second, Edit::SIDE)?];
        Some(Edit::of(pictures, alignment).map_or_else(Vec::new, Edit::to_bytes))
    }

    fn description(&self, content: &Content) -> Option<Description> {
        let cached =
            self.descriptions().get(content.image().hash).and_then(|bytes| Description::from_bytes(&bytes));
        cached.or_else(|| Some(self.describe(content, &self.decode(content, Description::SIDE)?)))
    }

    fn describe(&self, content: &Content, picture: &Picture) -> Description {
        let description = Description::of(picture);
        self.descriptions().insert(content.image().hash, description.to_bytes());
        description
    }

    fn descriptions(&self) -> &Cache {
        self.descriptions.get_or_init(|| open_by_content(self.search, "descriptions"))
    }

    fn decode(&self, content: &Content, side: u32) -> Option<Picture> {
        let limits = &self.search.settings.limits;
        Picture::from_bytes_at(&content.read(limits)?, side, limits).ok()
    }
}

fn open(search: &Search, name: &str, wanted: impl Fn(u128) -> bool) -> Cache {
    let revisions = [judge::revision(), edit::REVISION.into(), search.kind.version().into()];
    let path = search.settings.cache.as_ref().map(|folder| folder.join(name));
    Cache::open(path.as_deref(), xxh3_64(revisions.map(u64::to_le_bytes).as_flattened()), wanted)
}

fn open_by_content(search: &Search, name: &str) -> Cache {
    let hashes: HashSet<_> = search.contents.values().map(|content| content.image().hash).collect();
    open(search, name, |hash| hashes.contains(&hash))
}

/// The number of points, their masses, their coordinates and the vector, in four bytes each.
fn signature_bytes(signature: &Signature) -> Vec<u8> {
    let values = signature.points().chain(signature.vector()).flatten().map(|value| value.to_bits());
    let words = [signature.len() as u32].into_iter().chain(signature.masses().iter().copied()).chain(values);
    words.flat_map(u32::to_le_bytes).collect()
}

fn signature_of(bytes: &[u8], dimensions: usize) -> Option<Signature> {
    let words: Vec<_> = bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect();
    let (&points, words) = words.split_first()?;
    let (masses, values) = words.split_at_checked(points as usize)?;
    let (coordinates, vector) = bytemuck::cast_slice(values).split_at_checked(masses.len() * dimensions)?;
    Some(Signature::from_masses(dimensions, coordinates.to_vec(), masses.to_vec()).joined_to(vector.into()))
}
