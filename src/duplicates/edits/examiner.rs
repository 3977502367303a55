//! What the pixels say about edits, from the cache if it is there.

use std::sync::OnceLock;

use xxhash_rust::xxh3::xxh3_64;

use crate::compare::edit::{self, Alignment, Edit, Miniature};
use crate::duplicates::cache::Cache;
use crate::duplicates::content::FileContent;
use crate::duplicates::judge::{self, Judge, pair_key};
use crate::kind::Match;
use crate::transport::Signature;

pub(super) struct Examiner<'a> {
    pub judge: &'a Judge<'a>,
    /// What proposes the pairs.
    pub kind: Match,
    /// By pair: an edit, or no bytes for different pictures.
    edits: Cache,
    /// By content: the signature of what is inside its frame, or no bytes if it has none.
    insides: Cache,
    /// By content. They are most of the bytes, and a run that meets no new pair needs none.
    miniatures: OnceLock<Cache>,
}

impl<'a> Examiner<'a> {
    pub fn new(judge: &'a Judge, kind: Match) -> Self {
        let edits = judge.cache("edits", revision(kind), |_| true);
        let insides = judge.cache_by_content("insides", revision(kind), judge.contents.keys());
        Self { judge, kind, edits, insides, miniatures: OnceLock::new() }
    }

    /// The signature of a picture without its frame, if it has one and can be read.
    pub fn inside(&self, number: usize) -> Option<Signature> {
        let (content, limits) = (&self.judge.contents[&number], &self.judge.search.limits);
        let compute = || {
            let (miniature, inside) = Miniature::of_file(&content.read(limits)?, limits).ok()?;
            self.miniatures().insert(content.image().hash, miniature.to_bytes());
            Some(inside.map_or_else(Vec::new, |inside| signature_bytes(&inside.signature(self.kind))))
        };
        self.insides.get_or(
            content.image().hash,
            |bytes| Some(signature_of(bytes, self.kind.dimensions())),
            compute,
        )?
    }

    /// The edit from `a` to `b`. `None` if they are different pictures, or it is not cached and one cannot be read.
    pub fn compare(&self, a: usize, b: usize) -> Option<Edit> {
        if a > b {
            return self.compare(b, a).map(Edit::swapped);
        }
        let (first, second) = (&self.judge.contents[&a], &self.judge.contents[&b]);
        let compute = || {
            let Some(alignment) = Alignment::of([&self.miniature(first)?, &self.miniature(second)?]) else {
                return Some(Vec::new());
            };
            let limits = &self.judge.search.limits;
            let edit =
                Edit::of_files([&first.read(limits)?, &second.read(limits)?], alignment, limits).ok()?;
            Some(edit.map_or_else(Vec::new, Edit::to_bytes))
        };
        self.edits.get_or(pair_key(first, second), |bytes| Some(Edit::from_bytes(bytes)), compute)?
    }

    fn miniature(&self, content: &FileContent) -> Option<Miniature> {
        let limits = &self.judge.search.limits;
        let compute = || Some(Miniature::of_file(&content.read(limits)?, limits).ok()?.0.to_bytes());
        self.miniatures().get_or(content.image().hash, Miniature::from_bytes, compute)
    }

    fn miniatures(&self) -> &Cache {
        let numbers = self.judge.contents.keys();
        self.miniatures
            .get_or_init(|| self.judge.cache_by_content("descriptions", revision(self.kind), numbers))
    }
}

pub(super) fn revision(kind: Match) -> u64 {
    xxh3_64(
        [judge::revision(), edit::REVISION.into(), kind.version().into()]
            .map(u64::to_le_bytes)
            .as_flattened(),
    )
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
